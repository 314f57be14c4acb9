/* SPDX-License-Identifier: GPL-2.0-only */

/* Tables: expiry, eviction, order and failed allocation. */

#include "solo.h"

typedef struct item
{
    mc_entry entry;
    unsigned* releases;
} item;

static void
release_item(mc_node* node, void* entry)
{
    (void)node;
    const item* released = entry;
    if (released->releases)
    {
        ++*released->releases;
    }
}

static const mc_table_kind small_kind = {sizeof(item), 3, release_item};
static const mc_table_kind large_kind = {.entry_size = sizeof(item), .limit = 64};

SOLO_TEST(an_entry_is_gone_at_its_deadline_and_comes_back_zeroed)
{
    mc_table table = {0};
    unsigned releases = 0;
    assert_null(mc_table_find(node, &table, 7));
    item* first = mc_table_obtain(node, &table, &small_kind, 7, 100);
    first->releases = &releases;
    solo_advance(n, 99);
    assert_ptr_equal(mc_table_find(node, &table, 7), first);
    solo_advance(n, 100);
    assert_null(mc_table_find(node, &table, 7));
    const item* second = mc_table_obtain(node, &table, &small_kind, 7, 100);
    assert_null(second->releases);
    assert_int_equal(releases, 1);
    mc_table_clear(node, &table);
}

SOLO_TEST(obtaining_lengthens_a_life_and_never_shortens_it)
{
    mc_table table = {0};
    const mc_entry* entry = mc_table_obtain(node, &table, &small_kind, 7, 100);
    solo_advance(n, 50);
    assert_ptr_equal(mc_table_obtain(node, &table, &small_kind, 7, 10), entry);
    assert_int_equal(entry->expires, 100);
    mc_table_obtain(node, &table, &small_kind, 7, 100);
    assert_int_equal(entry->expires, 150);
    mc_table_obtain(node, &table, &small_kind, 7, MC_NEVER);
    assert_int_equal(entry->expires, MC_NEVER);
    mc_table_clear(node, &table);
}

SOLO_TEST(a_full_table_gives_up_the_first_to_expire)
{
    mc_table table = {0};
    unsigned releases[4] = {0};
    static const mc_time lifetimes[] = {300, 100, 200, 50};
    for (size_t key = 0; key < MC_COUNT_OF(lifetimes); key++)
    {
        assert_int_equal(mc_table_full(node, &table), key == 3);
        item* added = mc_table_obtain(node, &table, &small_kind, key, lifetimes[key]);
        added->releases = &releases[key];
    }
    for (size_t key = 0; key < MC_COUNT_OF(lifetimes); key++)
    {
        assert_int_equal(mc_table_find(node, &table, key) == NULL, key == 1);
        assert_int_equal(releases[key], key == 1);
    }
    mc_table_clear(node, &table);
    assert_memory_equal(releases, ((unsigned[]){1, 1, 1, 1}), sizeof releases);
}

SOLO_TEST(expired_entries_neither_pile_up_nor_displace_live_ones)
{
    const size_t live_counts[] = {5, large_kind.limit};
    for (size_t i = 0; i < 2; i++)
    {
        mc_table table = {0};
        const size_t live = live_counts[i];
        for (size_t key = 0; key < 500; key++)
        {
            solo_advance(n, node->now + 1);
            assert_non_null(mc_table_obtain(node, &table, &large_kind, key, (mc_time)live));
            assert_int_equal(mc_table_count(node, &table), key < live ? key + 1 : live);
            assert_in_range(table.used, 1, i == 0 ? 2 * live : large_kind.limit);
        }
        mc_table_clear(node, &table);
    }
}

/* An array of deadlines is the oracle, through additions, removals and refused allocations. */
SOLO_TEST(agrees_with_a_plain_array)
{
    enum
    {
        KEYS = 40
    };

    mc_table table = {0};
    mc_time expires[KEYS] = {0};
    const mc_entry* places[KEYS] = {NULL};
    uint64_t rng = 1;
    unsigned refusals = 0;
    n->allocation_failure = 0.3;
    for (mc_time now = 0; now < 2000; now++)
    {
        solo_advance(n, now);
        const uint32_t key = (uint32_t)rng_below(&rng, KEYS);
        const mc_time lifetime = 1 + (mc_time)rng_below(&rng, 100);
        mc_entry* entry = mc_table_obtain(node, &table, &large_kind, mc_key(key, ~key), lifetime);
        if (expires[key] > now)
        {
            assert_ptr_equal(entry, places[key]);
        }
        refusals += !entry;
        places[key] = entry;
        expires[key] = entry ? mc_later(expires[key], now + lifetime) : 0;

        size_t position = 0;
        for (uint32_t live = 0; live < KEYS; live++)
        {
            if (expires[live] <= now)
            {
                continue;
            }
            entry = mc_table_next(node, &table, &position);
            assert_ptr_equal(entry, places[live]);
            assert_int_equal(mc_key_high(entry), live);
            assert_int_equal(mc_key_low(entry), ~live);
            if (rng_chance(&rng, 0.01))
            {
                mc_table_remove(node, entry);
                expires[live] = 0;
            }
        }
        assert_null(mc_table_next(node, &table, &position));
    }
    assert_true(refusals > 0);
    mc_table_clear(node, &table);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_is_gone_at_its_deadline_and_comes_back_zeroed),
        cmocka_unit_test(obtaining_lengthens_a_life_and_never_shortens_it),
        cmocka_unit_test(a_full_table_gives_up_the_first_to_expire),
        cmocka_unit_test(expired_entries_neither_pile_up_nor_displace_live_ones),
        cmocka_unit_test(agrees_with_a_plain_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
