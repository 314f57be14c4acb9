/* SPDX-License-Identifier: GPL-2.0-only */

/* The window of recent packets, against a plain list of what has come. */

#include "plus/mc_window.h"
#include "solo.h"

TEST(it_wants_just_the_recent_packets_that_have_not_come)
{
    enum
    {
        COUNT = 3000
    };

    static bool arrived[COUNT + 50];
    const uint32_t first = UINT32_MAX - COUNT / 2;
    uint64_t rng = 1;
    mc_window window = {0};
    mc_window_note(&window, first + 50);
    for (uint32_t i = 0; i <= 50; i++)
    {
        arrived[i] = true;
    }
    for (uint32_t newest = 50; newest < COUNT;)
    {
        const uint32_t step = (uint32_t)rng_below(&rng, 40);
        const uint32_t at = rng_below(&rng, 8) == 0 ? newest + step : newest - step;
        assert_int_equal(mc_window_note(&window, first + at),
                         at > newest         ? MC_ARRIVAL_NEWEST
                         : step >= MC_WINDOW ? MC_ARRIVAL_TOO_OLD
                         : arrived[at]       ? MC_ARRIVAL_UNWANTED
                                             : MC_ARRIVAL_MISSING);
        arrived[at] = true;
        newest = at > newest ? at : newest;
        for (uint32_t i = newest - 40; i <= newest + 2; i++)
        {
            assert_int_equal(mc_wants_include(&window.wants, first + i),
                             i + MC_WINDOW > newest && !arrived[i]);
        }
    }
}

TEST(a_number_far_back_starts_it_afresh)
{
    mc_window window = {0};
    mc_window_note(&window, 5000);
    assert_int_equal(mc_window_note(&window, 4500), MC_ARRIVAL_TOO_OLD);
    assert_int_equal(mc_window_note(&window, 7), MC_ARRIVAL_NEWEST);
    assert_true(mc_wants_include(&window.wants, 8));
    assert_false(mc_wants_include(&window.wants, 6));
}

SOLO_TEST(it_takes_on_the_wants_of_a_child_but_for_what_it_keeps)
{
    mc_window window = {0};
    const mc_packet packet = {.datagram = solo_datagram(n), .origin = NODE(0)};
    mc_window_note(&window, 10);
    mc_window_keep(node, &window, 10, &packet, SECONDS(1));
    assert_int_equal(mc_window_held(&window, 12), 2);

    const mc_wants child = {true, 9, 4};
    assert_true(mc_window_want(&window, &child));
    assert_int_equal(window.wants.missing, 0x12);
    assert_false(mc_window_want(&window, &child));
    assert_true(mc_wants_any_of(&window.wants, 10, 1));
    assert_false(mc_wants_any_of(&window.wants, 10, 6));

    solo_advance(n, SECONDS(1));
    mc_window_expire(node, &window);
    assert_null(mc_window_find(&window, 10));
    assert_int_equal(packet.datagram->references, 1);
    solo_release(packet.datagram);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_wants_just_the_recent_packets_that_have_not_come),
        cmocka_unit_test(a_number_far_back_starts_it_afresh),
        cmocka_unit_test(it_takes_on_the_wants_of_a_child_but_for_what_it_keeps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
