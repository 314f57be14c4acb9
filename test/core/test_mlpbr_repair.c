/* SPDX-License-Identifier: GPL-2.0-only */

/* Breaks and their repair: beacons, MPEM, the receiver's and the source's timers, and MPPM. */

#include "mlpbr_net.h"

/* How long the source waited from the first MPEM after `since` until it flooded. */
static mc_time
wait_before_flood(const net* n, mc_time since)
{
    return mlpbr_sent_at(n, "MTRM", 0, NET_ANY, since) -
           (mlpbr_sent_at(n, "MPEM", NET_ANY, 0, since) + MLPBR_HOP);
}

MLPBR_TEST(missed_beacons_reveal_a_lost_downstream_node)
{
    net* n = mlpbr_streaming(state, MLPBR_FORK, "34");
    n->stream_count = 0;
    net_run(n, SECONDS(10));
    assert_int_equal(net_count_frames(n, "MPEM", NET_ANY, NET_ANY, 0), 0);

    const mc_time failed_at = n->now;
    net_fail(n, 4);
    net_run(n, SECONDS(5));
    assert_in_range(mlpbr_sent_at(n, "MPEM", 2, 1, 0) - failed_at, SECONDS(2), MS(3500));
    assert_string_equal(mlpbr_nodes_in(n, "MPEM", 1, 0, 0), "4");
    assert_int_equal(net_count_routes(n, 2, 4), 0);
    assert_int_equal(net_count_routes(n, 2, 3), 1);

    /* The stream is silent, so the flood waits for its next packet. */
    assert_events(n, failed_at, 0, 0, 0);
    net_send(n, 0, GROUP(0), MC_NEVER);
    assert_events(n, failed_at, 1, 1, 0);
    net_destroy(n);
}

MLPBR_TEST(losing_a_neighbour_off_the_tree_is_no_break)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    net_fail(n, 2);
    net_run(n, SECONDS(10));
    assert_int_equal(net_counter(n, NET_ANY, "link_breaks"), 0);
    net_destroy(n);
}

MLPBR_TEST(the_path_error_names_all_behind_the_break_and_removes_their_rows)
{
    net* n = mlpbr_streaming(state, MLPBR_FORK, "34");
    assert_int_equal(net_count_routes(n, 1, 2), 2);
    net_cut(n, 1, 2, true);
    net_run(n, MS(200));
    assert_string_equal(mlpbr_nodes_in(n, "MPEM", 1, 0, 0), "34");
    assert_int_equal(net_count_routes(n, 1, NET_ANY), 0);
    assert_int_equal(net_count_routes(n, 0, NET_ANY), 0);
    assert_int_equal(net_counter(n, 1, "link_breaks"), 1);
    assert_int_equal(net_counter(n, 1, "dropped_link_failed"), 1);
    net_destroy(n);
}

MLPBR_TEST(a_receiver_predicts_when_the_next_packet_is_overdue)
{
    net* n = mlpbr_place(state, MLPBR_CHAIN, "3");
    net_set(n, "ArrivalSlack", "0.07");
    mlpbr_settle(n);
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 0);
    mlpbr_disturb(n, "DATA", 2, 3, NET_VANISHES, 4);
    net_run(n, SECONDS(1));
    const mc_time mean_delay = 3 * MLPBR_HOP;
    assert_int_equal(mlpbr_sent_at(n, "MPPM", 3, 2, 0),
                     MLPBR_NEXT_PACKET + 2 * mean_delay + MS(70));
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 1);
    net_destroy(n);
}

MLPBR_TEST(the_mean_delay_starts_afresh_on_a_predicted_path)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    n->hop_delay = MS(10);
    mlpbr_move_beside(n, 2);
    net_run(n, SECONDS(1));
    mlpbr_disturb(n, "DATA", 2, 3, NET_VANISHES, 1);
    net_run(n, SECONDS(1));
    assert_int_equal(mlpbr_sent_at(n, "MPPM", 3, 2, SECONDS(3)), MS(3250 + 2 * 20 + 100));
    net_destroy(n);
}

MLPBR_TEST(nothing_is_overdue_after_the_last_packet)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "3");
    n->stream_count = 0;
    const mc_datagram* last = net_send(n, 0, GROUP(0), MC_NEVER);
    net_run(n, SECONDS(5));
    assert_int_equal(last->copies[3], 1);
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 0);
    net_destroy(n);
}

MLPBR_TEST(a_predicted_path_mends_a_break_without_a_flood)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "36");
    mlpbr_move_beside(n, 2);
    assert_string_equal(mlpbr_links(n), "0>2 0>4 2>3 4>6");
    assert_string_equal(mlpbr_nodes_in(n, "MPPM", 2, 0, 0), "023");
    assert_events(n, MLPBR_SETTLED, 0, 0, 1);
    assert_int_equal(net_counter(n, 0, "predictions_successful"), 1);
    assert_int_equal(net_count_missed(n, GROUP(0), 3, 0, SECONDS(3)), 1);
    assert_int_equal(net_count_missed(n, GROUP(0), 6, 0, SECONDS(3)), 0);
    net_destroy(n);
}

MLPBR_TEST(a_path_error_that_comes_after_the_predicted_path_does_no_harm)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    n->lateness = MS(150);
    mlpbr_disturb(n, "MPEM", 1, 0, NET_LATE, 1);
    mlpbr_move_beside(n, 2);
    assert_string_equal(mlpbr_links(n), "0>2 2>3");
    assert_events(n, MLPBR_SETTLED, 0, 0, 1);
    net_destroy(n);
}

MLPBR_TEST(the_source_floods_after_its_timer_if_the_predicted_path_is_not_there)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    net_cut(n, 0, 2, true);
    mlpbr_move_beside(n, 2);
    net_run(n, MS(350));
    assert_string_equal(mlpbr_nodes_in(n, "MPPM-ERROR", 2, 3, 0), "023");
    assert_int_equal(net_counter(n, 3, "predictions_failed"), 1);
    assert_int_equal(net_count_routes(n, 2, NET_ANY), 0);

    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3");
    assert_int_equal(wait_before_flood(n, MLPBR_SETTLED), MS(300));
    assert_events(n, MLPBR_SETTLED, 1, 1, 0);
    assert_int_equal(net_counter(n, 0, "predictions_successful"), 0);
    net_destroy(n);
}

MLPBR_TEST(a_failed_prediction_discards_the_vectors)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "3");
    mlpbr_disturb(n, "MPPM", 1, 0, NET_FAILS, 1);
    for (int round = 0; round < 2; round++)
    {
        mlpbr_disturb(n, "DATA", 2, 3, NET_VANISHES, 1);
        net_run(n, SECONDS(1));
    }
    assert_int_equal(net_count_missed(n, GROUP(0), 3, 0, SECONDS(4)), 2);
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 1);
    net_destroy(n);
}

MLPBR_TEST(an_error_that_a_newer_request_overtook_discards_nothing)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    n->lateness = MS(500);
    mlpbr_disturb(n, "MPPM", 2, 0, NET_FAILS, 1);
    mlpbr_disturb(n, "MPPM-ERROR", 2, 3, NET_LATE, 1);
    mlpbr_move_beside(n, 2);
    net_run(n, SECONDS(2));
    assert_int_equal(net_counter(n, 3, "predictions_failed"), 1);
    mlpbr_disturb(n, "DATA", 2, 3, NET_FAILS, 1);
    net_run(n, SECONDS(1));
    assert_events(n, MLPBR_SETTLED, 1, 1, 1);
    net_destroy(n);
}

MLPBR_TEST(a_receiver_that_predicts_no_path_sends_nothing)
{
    net* n = mlpbr_streaming(state, MLPBR_DIAMONDS, "3");
    net_place(n, 3, -400, 100);
    assert_string_equal(mlpbr_links(n), "0>4 4>3");
    assert_int_equal(net_counter(n, 3, "predictions_without_path"), 1);
    assert_int_equal(net_count_frames(n, "MPPM", NET_ANY, NET_ANY, 0), 0);
    assert_events(n, MLPBR_SETTLED, 1, 1, 0);
    net_destroy(n);
}

/* Receiver 3 is repaired twice, at different speeds. Returns the mean time that it took. */
static mc_time
repair_twice(net* n)
{
    net_set(n, "MinRepairTime", "0");
    net_set(n, "CollectTime", "0.2");
    mlpbr_settle(n);
    mc_time total = 0;
    for (int relay = 2; relay >= 1; relay--)
    {
        const mc_time since = n->now;
        net_set(n, "ArrivalSlack", "0.06");
        mlpbr_move_beside(n, relay);
        net_run(n, SECONDS(1));
        total += mlpbr_sent_at(n, "MPPM", NET_ANY, 0, since) -
                 mlpbr_sent_at(n, "MPEM", NET_ANY, 0, since);
    }
    assert_events(n, MLPBR_SETTLED, 0, 0, 2);
    return total / 2;
}

static mc_time
wait_after_losing(net* n, int receiver)
{
    const mc_time since = n->now;
    net_fail(n, receiver);
    net_run(n, SECONDS(1));
    return wait_before_flood(n, since);
}

MLPBR_TEST(the_repair_timer_is_half_as_long_again_as_the_mean_repair)
{
    net* n = mlpbr_place(state, MLPBR_DIAMONDS, "36");
    const mc_time mean = repair_twice(n);
    assert_int_equal(wait_after_losing(n, 3), mean * 3 / 2);
    net_destroy(n);
}

MLPBR_TEST(each_receiver_has_its_own_repair_timer_that_starts_from_its_answer_time)
{
    net* n = mlpbr_place(state, MLPBR_DIAMONDS, "36");
    repair_twice(n);
    assert_int_equal(wait_after_losing(n, 6), mlpbr_sent_at(n, "MTEM", 4, 0, 0) + MLPBR_HOP);
    net_destroy(n);
}

MLPBR_TEST(a_discovery_resets_the_repair_timer)
{
    net* n = mlpbr_place(state, MLPBR_DIAMONDS, "36");
    repair_twice(n);
    wait_after_losing(n, 6);
    assert_int_equal(wait_after_losing(n, 3), MS(200) + 4 * MLPBR_HOP);
    net_destroy(n);
}

static void
assert_one_packet_costs_nothing(void** state, net_fate packet, net_fate prediction)
{
    net* n = mlpbr_streaming(state, MLPBR_FORK, "34");
    n->lateness = MS(200);
    mlpbr_disturb(n, "DATA", 2, 3, packet, 1);
    mlpbr_disturb(n, "MPPM", 1, 0, prediction, 1);
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3 2>4");
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 1);
    assert_int_equal(net_count_missed(n, GROUP(0), 3, 0, SECONDS(3)), packet == NET_VANISHES);
    assert_events(n, MLPBR_SETTLED, 0, 0, 0);
    net_destroy(n);
}

MLPBR_TEST(one_lost_or_late_packet_costs_no_branch_and_no_flood)
{
    assert_one_packet_costs_nothing(state, NET_VANISHES, NET_ARRIVES);
    assert_one_packet_costs_nothing(state, NET_LATE, NET_ARRIVES);
}

MLPBR_TEST(a_needless_prediction_that_fails_costs_no_branch_and_no_flood)
{
    assert_one_packet_costs_nothing(state, NET_VANISHES, NET_FAILS);
    assert_one_packet_costs_nothing(state, NET_LATE, NET_FAILS);
}

MLPBR_TEST(a_late_failure_does_not_cut_a_link_that_a_prediction_has_since_crossed)
{
    net* n = mlpbr_streaming(state, MLPBR_CHAIN, "3");
    mlpbr_disturb(n, "DATA", 2, 3, NET_FAILS, 1);
    net_run(n, MLPBR_NEXT_PACKET + MS(10) - n->now);
    mlpbr_force_prediction(n, "0123");
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3");
    assert_int_equal(net_counter(n, 2, "link_breaks"), 0);
    net_destroy(n);
}

MLPBR_TEST(without_prediction_a_break_floods_at_once)
{
    net* n = mlpbr_place(state, MLPBR_DIAMONDS, "3");
    net_set(n, "Prediction", "false");
    mlpbr_settle(n);
    mlpbr_disturb(n, "DATA", 1, 3, NET_VANISHES, 1);
    net_run(n, SECONDS(1));
    mlpbr_move_beside(n, 2);
    assert_string_equal(mlpbr_links(n), "0>2 2>3");
    assert_int_equal(wait_before_flood(n, MLPBR_SETTLED), 0);
    assert_int_equal(net_counter(n, 3, "predictions_tried"), 0);
    assert_events(n, MLPBR_SETTLED, 1, 1, 0);
    net_destroy(n);
}

MLPBR_TEST(a_path_error_that_fails_is_made_good_with_the_next_packet)
{
    net* n = mlpbr_streaming(state, MLPBR_FORK, "34");
    mlpbr_disturb(n, "MPEM", 2, 1, NET_FAILS, 1);
    net_fail(n, 4);
    net_run(n, SECONDS(1));
    assert_string_equal(mlpbr_nodes_in(n, "BRANCH", 1, 0, 0), "3");
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, MLPBR_SETTLED), 1);
    net_destroy(n);
}

int
main(void)
{
    struct CMUnitTest tests[] = {
        cmocka_unit_test(missed_beacons_reveal_a_lost_downstream_node),
        cmocka_unit_test(losing_a_neighbour_off_the_tree_is_no_break),
        cmocka_unit_test(the_path_error_names_all_behind_the_break_and_removes_their_rows),
        cmocka_unit_test(a_receiver_predicts_when_the_next_packet_is_overdue),
        cmocka_unit_test(the_mean_delay_starts_afresh_on_a_predicted_path),
        cmocka_unit_test(nothing_is_overdue_after_the_last_packet),
        cmocka_unit_test(a_predicted_path_mends_a_break_without_a_flood),
        cmocka_unit_test(a_path_error_that_comes_after_the_predicted_path_does_no_harm),
        cmocka_unit_test(the_source_floods_after_its_timer_if_the_predicted_path_is_not_there),
        cmocka_unit_test(a_failed_prediction_discards_the_vectors),
        cmocka_unit_test(an_error_that_a_newer_request_overtook_discards_nothing),
        cmocka_unit_test(a_receiver_that_predicts_no_path_sends_nothing),
        cmocka_unit_test(the_repair_timer_is_half_as_long_again_as_the_mean_repair),
        cmocka_unit_test(each_receiver_has_its_own_repair_timer_that_starts_from_its_answer_time),
        cmocka_unit_test(a_discovery_resets_the_repair_timer),
        cmocka_unit_test(one_lost_or_late_packet_costs_no_branch_and_no_flood),
        cmocka_unit_test(a_needless_prediction_that_fails_costs_no_branch_and_no_flood),
        cmocka_unit_test(a_late_failure_does_not_cut_a_link_that_a_prediction_has_since_crossed),
        cmocka_unit_test(without_prediction_a_break_floods_at_once),
        cmocka_unit_test(a_path_error_that_fails_is_made_good_with_the_next_packet),
    };
    return mlpbr_run_tests(tests, MC_COUNT_OF(tests));
}
