/* SPDX-License-Identifier: GPL-2.0-only */

/* Duplicate detection, and the numbers that it is given. */

#include "solo.h"

static bool
is_new(mc_node* node, int origin, uint32_t number)
{
    return mc_seen_first(node, &node->seen_packets, NODE(origin), number);
}

SOLO_TEST(each_number_is_new_once_in_any_order_across_the_wrap)
{
    bool offered[2][400] = {{false}};
    uint64_t rng = 1;
    for (int round = 0; round < 4000; round++)
    {
        const int origin = (int)rng_below(&rng, 2);
        const uint32_t step = (uint32_t)rng_below(&rng, 400);
        const uint32_t number = UINT32_MAX - 200 + step;
        assert_int_equal(mc_seen_holds(node, &node->seen_packets, NODE(origin), number),
                         offered[origin][step]);
        assert_int_equal(is_new(node, origin, number), !offered[origin][step]);
        offered[origin][step] = true;
    }
}

SOLO_TEST(an_origin_may_reboot_with_earlier_numbers)
{
    assert_true(is_new(node, 0, 1000000));
    assert_true(is_new(node, 0, 5));
    assert_false(is_new(node, 0, 1000000));
    assert_false(is_new(node, 0, 5));
}

SOLO_TEST(a_number_is_remembered_for_two_minutes)
{
    assert_true(is_new(node, 0, 5));
    assert_true(is_new(node, 2, 5));
    solo_advance(n, SECONDS(120) - 1);
    assert_false(is_new(node, 0, 5));
    solo_advance(n, SECONDS(120));
    assert_true(is_new(node, 2, 5));
}

SOLO_TEST(without_memory_nothing_is_new)
{
    n->allocation_failure = 1;
    assert_false(is_new(node, 0, 5));
    n->allocation_failure = 0;
    assert_true(is_new(node, 0, 5));
}

SOLO_TEST(serial_numbers_follow_the_clock_and_outrun_it_in_a_burst)
{
    solo_advance(n, SECONDS(10));
    assert_int_equal(mc_next_serial(node), 1000);
    assert_int_equal(mc_next_serial(node), 1001);
    solo_advance(n, SECONDS(10) + MS(10));
    assert_int_equal(mc_next_serial(node), 1002);
    solo_advance(n, SECONDS(11));
    assert_int_equal(mc_next_serial(node), 1100);
}

TEST(serial_numbers_keep_their_order_over_reboots_as_the_clock_wraps)
{
    net* n = solo_create("flood", MS(INT64_C(10) << 32) - SECONDS(3));
    uint32_t last = mc_next_serial(solo_core(n));
    for (int reboot = 0; reboot < 6; reboot++)
    {
        n->now += SECONDS(1);
        net_boot(n, SOLO_NODE);
        const uint32_t next = mc_next_serial(solo_core(n));
        assert_true(mc_serial_after(next, last));
        last = next;
    }
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_number_is_new_once_in_any_order_across_the_wrap),
        cmocka_unit_test(an_origin_may_reboot_with_earlier_numbers),
        cmocka_unit_test(a_number_is_remembered_for_two_minutes),
        cmocka_unit_test(without_memory_nothing_is_new),
        cmocka_unit_test(serial_numbers_follow_the_clock_and_outrun_it_in_a_burst),
        cmocka_unit_test(serial_numbers_keep_their_order_over_reboots_as_the_clock_wraps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
