/* SPDX-License-Identifier: GPL-2.0-only */

/* Joining and leaving while the source sends. */

#include "mlpbr_net.h"

MLPBR_TEST(a_joiner_takes_the_shortest_path_to_the_source_not_the_nearest_tree_node)
{
    /* The tree is 0>2 2>3 3>5. Node 4 is beside 5 and 3, but nearer the source through 1. */
    net* n = mlpbr_place(state, MLPBR_RING, "5");
    net_place(n, 5, 500, 200);
    net_cut(n, 1, 4, true);
    mlpbr_settle(n);
    net_cut(n, 1, 4, false);
    net_join(n, 4, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>1 0>2 1>4 2>3 3>5");
    assert_string_equal(mlpbr_nodes_in(n, "JOIN-REPLY", 3, 4, 0), "34");
    assert_events(n, MLPBR_SETTLED, 1, 1, 0);
    assert_int_equal(net_counter(n, 4, "join_searches"), 1);
    assert_int_equal(net_count_frames(n, "MTRM", 0, NET_ANY, MLPBR_SETTLED), 0);
    net_destroy(n);
}

MLPBR_TEST(of_two_equally_short_paths_a_joiner_takes_the_one_that_adds_fewer_links)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "2");
    n->lateness = MS(20);
    mlpbr_disturb(n, "JOIN-REPLY", 2, 3, NET_LATE, 1);
    net_join(n, 3, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>2 2>3");
    assert_string_equal(mlpbr_nodes_in(n, "JOIN-REPLY", 1, 3, 0), "013");
    assert_int_equal(net_count_routes(n, 0, 2), 2);
    net_destroy(n);
}

MLPBR_TEST(a_relay_joins_without_a_flood)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "3");
    net_join(n, 2, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3");
    assert_int_equal(net_count_routes(n, 0, 1), 2);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(a_joiner_that_nobody_answers_gives_up_and_waits_for_a_request)
{
    net* n = mlpbr_place(state, MLPBR_CHAIN, "");
    net_run(n, SECONDS(1));
    net_join(n, 2, GROUP(0));
    net_run(n, SECONDS(30));
    assert_events(n, 0, 1, 3, 0);
    mlpbr_settle(n);
    assert_string_equal(mlpbr_links(n), "0>1 1>2");
    net_destroy(n);
}

MLPBR_TEST(a_leave_prunes_the_branch_up_to_the_fork)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "14");
    net_leave(n, 4, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>1");
    assert_string_equal(mlpbr_nodes_in(n, "LEAVE", 1, 0, 0), "4");
    assert_int_equal(net_count_frames(n, "DATA", 1, 2, MLPBR_SETTLED), 0);
    assert_int_equal(net_counter(n, 4, "predictions_tried"), 0);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(a_pruned_relay_forgets_its_upstream)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "13");
    net_leave(n, 3, GROUP(0));
    net_run(n, MS(20));
    net_join(n, 2, GROUP(0));
    assert_int_equal(net_count_routes(n, 2, NET_ANY), 0);
    assert_string_equal(mlpbr_links(n), "0>1 1>2");
    net_destroy(n);
}

MLPBR_TEST(a_member_that_leaves_keeps_relaying)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "13");
    net_leave(n, 1, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3");
    assert_int_equal(net_count_routes(n, 0, 1), 1);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(packets_for_a_group_that_all_have_left_are_not_kept_for_a_later_joiner)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "2");
    net_leave(n, 2, GROUP(0));
    assert_string_equal(mlpbr_links(n), "");
    const mc_time joined_at = n->now;
    net_join(n, 3, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3");
    assert_int_equal(net_count_delivered(n, GROUP(0), 3, 0, joined_at), 0);
    net_destroy(n);
}

MLPBR_TEST(a_leave_ends_both_paths_of_a_receiver_that_has_just_predicted)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "36");
    mlpbr_force_prediction(n, "023");
    net_run(n, MS(20));
    net_leave(n, 3, GROUP(0));
    assert_string_equal(mlpbr_links(n), "0>4 4>6");
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(a_receiver_that_leaves_and_returns_counts_once_towards_the_group_size)
{
    net* n = mlpbr_place(state, MLPBR_FORK, "34");
    net_cut(n, 2, 4, true);
    mlpbr_settle(n);
    net_leave(n, 3, GROUP(0));
    net_run(n, MS(300));
    net_join(n, 3, GROUP(0));
    net_run(n, SECONDS(2));
    net_cut(n, 2, 4, false);
    net_run(n, SECONDS(8));
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3 2>4");
    net_destroy(n);
}

int
main(void)
{
    struct CMUnitTest tests[] = {
        cmocka_unit_test(a_joiner_takes_the_shortest_path_to_the_source_not_the_nearest_tree_node),
        cmocka_unit_test(of_two_equally_short_paths_a_joiner_takes_the_one_that_adds_fewer_links),
        cmocka_unit_test(a_relay_joins_without_a_flood),
        cmocka_unit_test(a_joiner_that_nobody_answers_gives_up_and_waits_for_a_request),
        cmocka_unit_test(a_leave_prunes_the_branch_up_to_the_fork),
        cmocka_unit_test(a_pruned_relay_forgets_its_upstream),
        cmocka_unit_test(a_member_that_leaves_keeps_relaying),
        cmocka_unit_test(packets_for_a_group_that_all_have_left_are_not_kept_for_a_later_joiner),
        cmocka_unit_test(a_leave_ends_both_paths_of_a_receiver_that_has_just_predicted),
        cmocka_unit_test(a_receiver_that_leaves_and_returns_counts_once_towards_the_group_size),
    };
    return mlpbr_run_tests(tests, MC_COUNT_OF(tests));
}
