/* SPDX-License-Identifier: GPL-2.0-only */

/* Which path a receiver predicts, and what becomes of the tree when that path crosses it. */

#include "mlpbr_net.h"

#include <string.h>

/* Node 4 of the ring misses one packet. Checks the path that each protocol then predicts. */
static void
assert_predicts(void** state, net* n, const char* unaware, const char* aware)
{
    mlpbr_disturb(n, "DATA", 1, 4, NET_VANISHES, 1);
    net_run(n, SECONDS(1));
    assert_string_equal(mlpbr_nodes_in(n, "MPPM", 4, NET_ANY, 0),
                        strcmp(*state, "r-mlpbr") == 0 ? aware : unaware);
    net_destroy(n);
}

MLPBR_TEST(nr_takes_the_fewest_hops_and_r_the_fewest_non_receivers)
{
    assert_predicts(state, mlpbr_streaming(state, MLPBR_RING, "234"), "014", "0234");
}

MLPBR_TEST(a_tie_in_non_receivers_goes_to_the_fewest_hops)
{
    assert_predicts(state, mlpbr_streaming(state, MLPBR_RING, "24"), "014", "014");
}

MLPBR_TEST(a_direct_link_beats_a_path_of_receivers)
{
    net* n = mlpbr_streaming(state, MLPBR_RING, "234");
    net_place(n, 4, 200, 50);
    assert_predicts(state, n, "04", "04");
}

MLPBR_TEST(only_node_disjoint_paths_are_compared)
{
    /* The ring now hangs from node 5, so its path of receivers shares a node with the shortest. */
    net* n = mlpbr_place(state, MLPBR_RING, "2345");
    net_place(n, 0, -200, 0);
    net_place(n, 5, 0, 0);
    mlpbr_settle(n);
    assert_predicts(state, n, "0514", "0514");
}

/* The tree is 0>1 1>3 3>4 3>6, and node 1's vector says that it leaves the mesh at 2.2 s. */
static net*
mesh_with_a_departing_relay(void** state)
{
    net* n = mlpbr_place(state, MLPBR_MESH, "46");
    net_set_velocity(n, 1, 0, 50 / 2.2);
    mlpbr_settle(n);
    return n;
}

MLPBR_TEST(one_receivers_path_across_the_tree_carries_the_whole_subtree)
{
    net* n = mesh_with_a_departing_relay(state);
    assert_string_equal(mlpbr_links(n), "0>2 2>3 3>4 3>6");
    assert_string_equal(mlpbr_nodes_in(n, "MPPM", 2, 0, 0), "0234");
    assert_int_equal(net_counter(n, 6, "predictions_without_path"), 1);
    assert_string_equal(mlpbr_nodes_in(n, "BRANCH", 2, 0, 0), "46");
    assert_events(n, MLPBR_SETTLED, 0, 0, 2);
    net_destroy(n);
}

/* Node 1 stays after all, but a lost packet makes node 4 predict a second way into node 3. */
static net*
mesh_with_two_ways_in(void** state)
{
    net* n = mesh_with_a_departing_relay(state);
    net_set_velocity(n, 1, 0, 0);
    mlpbr_disturb(n, "DATA", 3, 4, NET_VANISHES, 1);
    net_run(n, MS(350));
    assert_string_equal(mlpbr_nodes_in(n, "MPPM", 2, 0, 0), "0234");
    return n;
}

MLPBR_TEST(the_predicted_branch_is_pruned_if_the_old_one_is_quicker)
{
    net* n = mesh_with_two_ways_in(state);
    assert_string_equal(mlpbr_links(n), "0>1 1>3 3>4 3>6");
    assert_int_equal(net_count_frames(n, "DATA", 2, 3, 0), 1);
    assert_int_equal(net_count_routes(n, 2, NET_ANY), 0);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(the_old_branch_is_pruned_if_the_predicted_one_is_quicker)
{
    net* n = mesh_with_two_ways_in(state);
    const mc_time since = n->now;
    mlpbr_disturb(n, "DATA", 1, 3, NET_VANISHES, 1);
    assert_string_equal(mlpbr_links(n), "0>2 2>3 3>4 3>6");
    assert_int_equal(net_count_frames(n, "DATA", 1, 3, since), 1);
    assert_int_equal(net_count_routes(n, 1, NET_ANY), 0);
    assert_int_equal(net_count_routes(n, 0, 2), 2);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(a_prune_that_vanishes_is_repeated_when_more_data_comes)
{
    net* n = mesh_with_two_ways_in(state);
    mlpbr_disturb(n, "BRANCH", 3, 2, NET_VANISHES, 2);
    assert_string_equal(mlpbr_links(n), "0>1 1>3 3>4 3>6");
    net_destroy(n);
}

/* The tree is 0>1 1>4, and node 1 has learnt the way round the ring from its child. */
static net*
ring_known_to_node_1(void** state)
{
    net* n = mlpbr_place(state, MLPBR_RING, "14");
    n->lateness = MS(20);
    mlpbr_disturb(n, "MTRM", 1, 4, NET_LATE, 1);
    mlpbr_settle(n);
    return n;
}

MLPBR_TEST(a_path_through_the_receivers_own_child_turns_their_link_round)
{
    net* n = ring_known_to_node_1(state);
    net_place(n, 1, 400, -200);
    assert_string_equal(mlpbr_links(n), "0>2 2>3 3>4 4>1");
    assert_string_equal(mlpbr_nodes_in(n, "MPPM", 2, 0, 0), "02341");
    assert_int_equal(net_count_routes(n, 1, 4), 0);
    assert_events(n, MLPBR_SETTLED, 0, 0, 2);
    net_destroy(n);
}

MLPBR_TEST(a_needless_path_through_the_receivers_own_child_makes_no_loop)
{
    net* n = ring_known_to_node_1(state);
    mlpbr_force_prediction(n, "02341");
    assert_string_equal(mlpbr_links(n), "0>1 1>4");
    assert_int_equal(net_count_frames(n, "DATA", 4, 1, 0), 0);
    assert_int_equal(net_count_routes(n, 4, 1), 0);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

/* The tree is 0>1 1>3 3>4 3>6, and receivers predict only what a test makes them. */
static net*
patient_mesh(void** state)
{
    net* n = mlpbr_place(state, MLPBR_MESH, "46");
    net_set(n, "ArrivalSlack", "60");
    mlpbr_settle(n);
    return n;
}

MLPBR_TEST(an_upstream_that_stays_learns_the_receiver_of_the_path_it_beat)
{
    net* n = patient_mesh(state);
    net_cut(n, 3, 4, true);
    net_run(n, MS(200));
    mlpbr_force_prediction(n, "02354");
    assert_string_equal(mlpbr_links(n), "0>1 1>3 3>5 3>6 5>4");
    assert_string_equal(mlpbr_nodes_in(n, "BRANCH", 1, 0, 0), "46");
    assert_events(n, MLPBR_SETTLED, 0, 0, 1);
    net_destroy(n);
}

MLPBR_TEST(a_failed_prediction_spares_another_that_shares_a_link_with_it)
{
    net* n = patient_mesh(state);
    net_cut(n, 1, 3, true);
    net_cut(n, 1, 2, true);
    net_run(n, MS(200));
    mlpbr_force_prediction(n, "01234");
    mlpbr_force_prediction(n, "0236");
    assert_string_equal(mlpbr_links(n), "0>2 2>3 3>4 3>6");
    assert_int_equal(net_counter(n, 4, "predictions_failed"), 1);
    assert_events(n, MLPBR_SETTLED, 0, 0, 2);
    net_destroy(n);
}

/* Node 3 finds its link to 4 broken just after a prediction by 4 has passed through it. */
static net*
break_behind_a_prediction(void** state, net_fate last_hop)
{
    net* n = patient_mesh(state);
    net_cut(n, 3, 4, true);
    mlpbr_disturb(n, "MPPM", 1, 0, last_hop, 1);
    net_run(n, MLPBR_NEXT_PACKET + MS(20) - n->now);
    mlpbr_force_prediction(n, "01354");
    return n;
}

MLPBR_TEST(a_path_error_stops_where_the_new_path_has_passed)
{
    net* n = break_behind_a_prediction(state, NET_ARRIVES);
    assert_string_equal(mlpbr_links(n), "0>1 1>3 3>5 3>6 5>4");
    assert_int_equal(net_count_frames(n, "MPEM", NET_ANY, NET_ANY, 0), 0);
    assert_events(n, MLPBR_SETTLED, 0, 0, 1);
    net_destroy(n);
}

MLPBR_TEST(a_stopped_path_error_goes_on_if_the_new_path_fails)
{
    net* n = break_behind_a_prediction(state, NET_FAILS);
    assert_string_equal(mlpbr_links(n), "0>1 0>2 1>3 2>5 3>6 5>4");
    assert_string_equal(mlpbr_nodes_in(n, "MPEM", 1, 0, 0), "4");
    assert_events(n, MLPBR_SETTLED, 1, 1, 0);
    net_destroy(n);
}

int
main(void)
{
    struct CMUnitTest tests[] = {
        cmocka_unit_test(nr_takes_the_fewest_hops_and_r_the_fewest_non_receivers),
        cmocka_unit_test(a_tie_in_non_receivers_goes_to_the_fewest_hops),
        cmocka_unit_test(a_direct_link_beats_a_path_of_receivers),
        cmocka_unit_test(only_node_disjoint_paths_are_compared),
        cmocka_unit_test(one_receivers_path_across_the_tree_carries_the_whole_subtree),
        cmocka_unit_test(the_predicted_branch_is_pruned_if_the_old_one_is_quicker),
        cmocka_unit_test(the_old_branch_is_pruned_if_the_predicted_one_is_quicker),
        cmocka_unit_test(a_prune_that_vanishes_is_repeated_when_more_data_comes),
        cmocka_unit_test(a_path_through_the_receivers_own_child_turns_their_link_round),
        cmocka_unit_test(a_needless_path_through_the_receivers_own_child_makes_no_loop),
        cmocka_unit_test(an_upstream_that_stays_learns_the_receiver_of_the_path_it_beat),
        cmocka_unit_test(a_failed_prediction_spares_another_that_shares_a_link_with_it),
        cmocka_unit_test(a_path_error_stops_where_the_new_path_has_passed),
        cmocka_unit_test(a_stopped_path_error_goes_on_if_the_new_path_fails),
    };
    return mlpbr_run_tests(tests, MC_COUNT_OF(tests));
}
