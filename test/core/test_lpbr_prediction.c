/* SPDX-License-Identifier: GPL-2.0-only */

/* The topology that LPBR's destination predicts, and what becomes of its predicted reply. */

#include "lpbr_scene.h"

enum
{
    NO_PATH = -3
};

/*
 * Runs a fork whose one packet promises another, so that SINK predicts when its vectors are 4 s
 * old. Returns the neighbour that it chose, and destroys the network.
 */
static int
predicted_last_relay(net* n)
{
    net_send(n, SOURCE, NODE(SINK), MS(4006 - 12 - 100));
    net_run(n, SECONDS(5));
    const net_frame* reply = net_find_frame(n, "LPBR-RREP", SINK, NET_ANY, 0);
    const int relay = reply ? reply->to : NO_PATH;
    assert_counter(n, "predictions_tried", 1);
    assert_counter(n, "predictions_without_path", reply == NULL);
    net_destroy(n);
    return relay;
}

/* MAIN is in range of its neighbours up to y = 150, which it passes at second 5. */
static net*
fork_with_main_leaving(void)
{
    net* n = lpbr_fork();
    net_set_velocity(n, MAIN, 0, 10);
    return n;
}

static int
relay_with(const char* name, const char* value)
{
    net* n = fork_with_main_leaving();
    net_set(n, name, value);
    return predicted_last_relay(n);
}

TEST(nodes_are_moved_on_by_their_vectors_age_plus_the_look_ahead)
{
    assert_int_equal(relay_with("LookAhead", "0.95"), MAIN);
    assert_int_equal(relay_with("LookAhead", "1.05"), SPARE);
}

TEST(a_vectors_age_runs_from_its_arrival)
{
    net* n = lpbr_fork();
    net_run(n, SECONDS(100));
    net_set_velocity(n, MAIN, 0, 5);
    assert_int_equal(predicted_last_relay(n), MAIN);
}

TEST(links_are_predicted_with_the_assumed_range)
{
    assert_int_equal(relay_with("Range", "260"), MAIN);
    assert_int_equal(relay_with("Range", "224"), SPARE);
    assert_int_equal(relay_with("Range", "223"), NO_PATH);
}

TEST(the_destination_looks_ahead_from_its_own_present_motion)
{
    net* n = lpbr_fork();
    net_set(n, "LookAhead", "2");
    net_send(n, SOURCE, NODE(SINK), SECONDS(4));
    net_run(n, SECONDS(1));

    /* At the prediction it is at y = -37, in range of MAIN; two seconds later it is not. */
    net_set_velocity(n, SINK, 0, -12);
    net_run(n, SECONDS(4));
    assert_int_equal(lpbr_frame(n, "LPBR-RREP", SINK, 0)->to, SPARE);
    net_destroy(n);
}

/*
 * Turns the fork so that MAIN leaves in the direction (dx, dy), along an axis, and moves it to
 * negative coordinates: SOURCE stands at (-1000, -1000).
 */
static int
relay_within(int dx, int dy, const char* axis, const char* min, const char* max)
{
    net* n = lpbr_fork();
    for (int node = 0; node < FORK_NODES; node++)
    {
        const mc_motion at = net_motion(n, node);
        net_place(n, node, at.x * dy + at.y * dx - 1000, at.y * dy - at.x * dx - 1000);
    }
    net_set_velocity(n, MAIN, 20 * dx, 20 * dy);
    net_set(n, *axis == 'x' ? "MinX" : "MinY", min);
    net_set(n, *axis == 'x' ? "MaxX" : "MaxY", max);
    return predicted_last_relay(n);
}

TEST(a_predicted_location_stops_at_each_known_bound)
{
    assert_int_equal(relay_within(1, 0, "x", "-2000", "-860"), MAIN);
    assert_int_equal(relay_within(-1, 0, "x", "-1140", "0"), MAIN);
    assert_int_equal(relay_within(0, 1, "y", "-2000", "-860"), MAIN);
    assert_int_equal(relay_within(0, -1, "y", "-1140", "0"), MAIN);
    assert_int_equal(relay_within(0, -1, "y", "-1160", "0"), SPARE);
}

TEST(unknown_bounds_stop_nothing)
{
    assert_int_equal(relay_within(1, 0, "x", "0", "0"), SPARE);
    assert_int_equal(relay_within(0, -1, "y", "-1140", "-1140"), SPARE);
}

TEST(the_predicted_route_has_the_fewest_hops_even_over_links_that_no_request_crossed)
{
    net* n = lpbr_fork();

    /* SOURCE walks up to MAIN, so that GATE is no longer needed. */
    net_set_velocity(n, SOURCE, 50, 0);
    net_send(n, SOURCE, NODE(SINK), SECONDS(4));
    net_run(n, MS(4500));
    const mc_datagram* packet = net_send(n, SOURCE, NODE(SINK), MC_NEVER);
    net_run(n, MS(100));
    assert_int_equal(n->packets->hops[SINK], 3);
    assert_int_equal(packet->hops[SINK], 2);
    net_destroy(n);
}

TEST(only_the_latest_requests_vectors_count)
{
    net* n = lpbr_fork();
    net_send(n, SOURCE, NODE(SINK), MC_NEVER);
    net_run(n, SECONDS(1));
    net_fail(n, MAIN);
    net_boot(n, SOURCE);
    assert_int_equal(predicted_last_relay(n), SPARE);
}

static net*
flow_while_main_leaves(const char* prediction)
{
    net* n = fork_with_main_leaving();
    net_set(n, "Prediction", prediction);
    lpbr_add_flow(n);
    net_run(n, SECONDS(8));
    assert_lost(n, 1);
    assert_int_equal(net_count_routes(n, GATE, SPARE), 1);
    return n;
}

TEST(a_predicted_reply_mends_a_break_without_a_flood)
{
    net* n = flow_while_main_leaves("true");
    assert_metrics(n, 1, 1, 1);
    assert_counter(n, "predictions_tried", 1);
    assert_counter(n, "predictions_successful", 1);
    assert_counter(n, "predictions_failed", 0);
    net_destroy(n);
}

TEST(without_prediction_a_break_starts_a_discovery_at_once)
{
    net* n = flow_while_main_leaves("false");
    assert_metrics(n, 2, 2, 0);
    assert_int_equal(lpbr_frame(n, "RREQ", SOURCE, 1)->at,
                     lpbr_frame(n, "RERR", GATE, 0)->at + n->hop_delay);
    lpbr_disturb(n, "DATA", GATE, NET_VANISHES, 1);
    net_run(n, SECONDS(1));
    assert_counter(n, "predictions_tried", 0);
    net_destroy(n);
}

TEST(a_wrong_prediction_is_reported_and_the_source_floods_after_its_timer)
{
    net* n = lpbr_flowing_fork();
    net_cut(n, GATE, MAIN, true);
    net_run(n, SECONDS(2));
    assert_int_equal(lpbr_frame(n, "LPBR-RREP-ERROR", MAIN, 0)->to, SINK);
    assert_int_equal(lpbr_count(n, "LPBR-RREP", SINK), 1);
    assert_int_equal(lpbr_frame(n, "RREQ", SOURCE, 1)->at, MS(1036 + 250));
    assert_counter(n, "predictions_failed", 1);
    assert_counter(n, "predictions_successful", 0);
    assert_metrics(n, 2, 2, 0);
    assert_lost(n, 1);
    net_destroy(n);
}

/* Loses the packets of seconds 1 and 2 unnoticed; returns how many predictions that caused. */
static uint64_t
predictions_for_two_losses(net* n)
{
    for (int loss = 0; loss < 2; loss++)
    {
        lpbr_disturb(n, "DATA", GATE, NET_VANISHES, 1);
        net_run(n, SECONDS(1));
    }
    const uint64_t tried = net_counter(n, SINK, "predictions_tried");
    assert_counter(n, "predictions_failed", 1);
    net_destroy(n);
    return tried;
}

TEST(a_reply_that_fails_on_any_hop_discards_the_vectors)
{
    const int senders[] = {SINK, MAIN, GATE};
    for (size_t i = 0; i < sizeof senders / sizeof senders[0]; i++)
    {
        net* n = lpbr_flowing_fork();
        lpbr_disturb(n, "LPBR-RREP", senders[i], NET_FAILS, 1);
        assert_int_equal(predictions_for_two_losses(n), 1);
    }
}

/* The prediction of 1112 ms fails, and SINK would hear so at 1148 ms but for `lateness`. */
static net*
fork_with_a_late_reply_error(mc_time lateness)
{
    net* n = lpbr_flowing_fork();
    n->lateness = lateness;
    lpbr_break_at(n, SECONDS(1), GATE);
    lpbr_disturb(n, "LPBR-RREP", MAIN, NET_FAILS, 1);
    lpbr_disturb(n, "LPBR-RREP-ERROR", MAIN, NET_LATE, 1);
    net_run(n, SECONDS(1));
    return n;
}

TEST(a_late_reply_error_spares_a_newer_requests_vectors)
{
    /* SINK collects the next request from 1292 ms to 1342 ms. */
    assert_int_equal(predictions_for_two_losses(fork_with_a_late_reply_error(MS(170))), 3);
    assert_int_equal(predictions_for_two_losses(fork_with_a_late_reply_error(MS(400))), 3);
}

TEST(nothing_is_predicted_while_a_request_is_collected)
{
    net* n = lpbr_flowing_fork();
    net_set(n, "CollectTime", "0.45");
    n->lateness = MS(50);
    lpbr_disturb(n, "DATA", MAIN, NET_LATE, 1);
    lpbr_run_until(n, MS(1010));

    /* The late packet arrives after the new request, and sets the timer again. */
    net_boot(n, SOURCE);
    net_send(n, SOURCE, NODE(SINK), MC_GAP_UNKNOWN);
    net_run(n, SECONDS(1));
    assert_metrics(n, 2, 2, 0);
    assert_counter(n, "predictions_tried", 0);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_are_moved_on_by_their_vectors_age_plus_the_look_ahead),
        cmocka_unit_test(a_vectors_age_runs_from_its_arrival),
        cmocka_unit_test(links_are_predicted_with_the_assumed_range),
        cmocka_unit_test(the_destination_looks_ahead_from_its_own_present_motion),
        cmocka_unit_test(a_predicted_location_stops_at_each_known_bound),
        cmocka_unit_test(unknown_bounds_stop_nothing),
        cmocka_unit_test(
            the_predicted_route_has_the_fewest_hops_even_over_links_that_no_request_crossed),
        cmocka_unit_test(only_the_latest_requests_vectors_count),
        cmocka_unit_test(a_predicted_reply_mends_a_break_without_a_flood),
        cmocka_unit_test(without_prediction_a_break_starts_a_discovery_at_once),
        cmocka_unit_test(a_wrong_prediction_is_reported_and_the_source_floods_after_its_timer),
        cmocka_unit_test(a_reply_that_fails_on_any_hop_discards_the_vectors),
        cmocka_unit_test(a_late_reply_error_spares_a_newer_requests_vectors),
        cmocka_unit_test(nothing_is_predicted_while_a_request_is_collected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
