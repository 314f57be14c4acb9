/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR's route errors, their races with predictions, and false alarms. */

#include "lpbr_scene.h"

/* The flow came through on its first discovery. Destroys the network. */
static void
assert_no_second_flood(net* n, unsigned local_repairs, unsigned lost)
{
    lpbr_run_until(n, SECONDS(5));
    assert_metrics(n, 1, 1, local_repairs);
    assert_lost(n, lost);
    net_destroy(n);
}

/* Puts the prediction for the packet of second 1 off until 1612 ms, and lets SOURCE wait. */
static net*
patient_fork(void)
{
    net* n = lpbr_fork();
    net_set(n, "ArrivalSlack", "0.6");
    net_set(n, "MinRepairTime", "1");
    lpbr_add_flow(n);
    net_run(n, SECONDS(1));
    return n;
}

TEST(a_route_error_clears_the_route_back_to_the_source_which_holds_its_packets)
{
    net* n = patient_fork();
    lpbr_break_at(n, SECONDS(1), MAIN);
    lpbr_run_until(n, MS(1600));
    const net_frame* first = lpbr_frame(n, "RERR", MAIN, 0);
    const net_frame* second = lpbr_frame(n, "RERR", GATE, 0);
    assert_int_equal(first->to, GATE);
    assert_int_equal(second->to, SOURCE);
    const size_t hops_left = first->frame.length - 1;
    assert_int_equal(second->bytes[hops_left], first->bytes[hops_left] - 1);
    assert_int_equal(lpbr_count(n, "RERR", NET_ANY), 2);
    assert_counter(n, "route_errors", 1);
    assert_int_equal(
        lpbr_frame(n, "DATA", MAIN, SECONDS(1))->frame.datagram->drops[MC_DROP_LINK_FAILED],
        1);
    for (int node = SOURCE; node <= MAIN; node++)
    {
        assert_int_equal(net_count_routes(n, node, NET_ANY), 0);
    }
    assert_null(net_find_frame(n, "DATA", NET_ANY, NET_ANY, MS(1100)));
    assert_no_second_flood(n, 1, 1);
}

TEST(the_next_packet_makes_up_for_a_lost_route_error)
{
    net* n = patient_fork();
    lpbr_break_at(n, SECONDS(1), GATE);
    lpbr_disturb(n, "RERR", GATE, NET_VANISHES, 1);
    lpbr_run_until(n, MS(1600));
    assert_int_equal(
        lpbr_frame(n, "DATA", SOURCE, MS(1250))->frame.datagram->drops[MC_DROP_NO_ROUTE],
        1);
    assert_counter(n, "route_errors", 2);
    assert_no_second_flood(n, 1, 2);
}

TEST(a_relay_that_lost_its_table_reports_an_error)
{
    net* n = lpbr_flowing_fork();
    net_boot(n, MAIN);
    assert_no_second_flood(n, 1, 1);
}

TEST(a_burst_that_fails_on_one_link_causes_one_error)
{
    net* n = lpbr_flowing_fork();
    lpbr_disturb(n, "DATA", GATE, NET_FAILS, 3);
    net_send(n, SOURCE, NODE(SINK), 0);
    net_send(n, SOURCE, NODE(SINK), 0);
    net_run(n, SECONDS(1));
    assert_counter(n, "route_errors", 1);
    assert_no_second_flood(n, 1, 3);
}

TEST(an_error_goes_back_the_way_that_the_data_came)
{
    net* n = lpbr_fork();
    net_set(n, "LookAhead", "0");
    lpbr_add_flow(n);

    /* SOURCE comes into MAIN's range at second 2, and the repair at second 3 leaves GATE out. */
    net_set_velocity(n, SOURCE, 86, 0);
    lpbr_break_at(n, SECONDS(3), MAIN);
    lpbr_break_at(n, SECONDS(4), MAIN);
    net_run(n, MS(500));
    assert_int_equal(lpbr_frame(n, "RERR", MAIN, SECONDS(3))->to, GATE);
    assert_int_equal(lpbr_frame(n, "RERR", MAIN, SECONDS(4))->to, SOURCE);
    assert_no_second_flood(n, 2, 2);
}

TEST(the_source_keeps_a_packet_that_fails_on_its_own_link)
{
    net* n = lpbr_flowing_fork();
    lpbr_break_at(n, SECONDS(1), SOURCE);
    net_run(n, SECONDS(1));
    assert_int_equal(lpbr_frame(n, "DATA", SOURCE, SECONDS(1))->frame.datagram->hops[SINK], 3);
    assert_counter(n, "route_errors", 0);
    assert_no_second_flood(n, 1, 0);
}

TEST(a_prediction_that_beats_the_error_is_one_repair_and_survives_it)
{
    /* Late from MAIN, the error meets the new route at GATE; late from GATE, at SOURCE. */
    for (int delayer = GATE; delayer <= MAIN; delayer++)
    {
        net* n = lpbr_flowing_fork();
        n->lateness = MS(150);
        lpbr_break_at(n, SECONDS(1), MAIN);
        lpbr_disturb(n, "RERR", delayer, NET_LATE, 1);
        lpbr_run_until(n, MS(1150));
        assert_counter(n, "predictions_successful", 1);
        assert_metrics(n, 1, 1, 0);
        assert_no_second_flood(n, 1, 1);
    }
}

TEST(a_break_that_the_source_never_hears_of_is_mended_but_not_counted)
{
    net* n = lpbr_flowing_fork();
    lpbr_break_at(n, SECONDS(1), GATE);
    lpbr_disturb(n, "RERR", GATE, NET_FAILS, 1);
    assert_no_second_flood(n, 0, 1);
}

TEST(two_late_errors_for_one_break_are_one_repair)
{
    /* If the first error is on time, it is the second alone that follows the prediction. */
    for (unsigned on_time = 0; on_time <= 1; on_time++)
    {
        net* n = patient_fork();
        n->lateness = MS(700);
        net_boot(n, GATE);
        lpbr_disturb(n, "RERR", GATE, NET_ARRIVES, on_time);
        lpbr_disturb(n, "RERR", GATE, NET_LATE, LPBR_ALWAYS);
        net_send(n, SOURCE, NODE(SINK), 0);
        assert_no_second_flood(n, 1, on_time ? 2 : 4);
    }
}

TEST(a_failure_on_the_old_route_spares_the_new_one_at_the_same_relay)
{
    /* The prediction passes GATE at 1016 ms; GATE learns of the failure at 1034 ms. */
    net* n = lpbr_fork();
    net_set(n, "ArrivalSlack", "0");
    lpbr_add_flow(n);
    lpbr_break_at(n, SECONDS(1), GATE);
    assert_no_second_flood(n, 1, 1);
}

TEST(a_late_prediction_does_not_replace_a_newer_route)
{
    for (int delayer = GATE; delayer <= MAIN; delayer++)
    {
        net* n = lpbr_flowing_fork();
        n->lateness = SECONDS(1);
        lpbr_break_at(n, SECONDS(1), GATE);
        lpbr_disturb(n, "LPBR-RREP", delayer, NET_LATE, 1);
        net_run(n, SECONDS(2));
        assert_int_equal(lpbr_count(n, "LPBR-RREP", GATE), delayer == GATE);
        assert_counter(n, "predictions_successful", 0);
        assert_metrics(n, 2, 2, 0);
        net_destroy(n);
    }
}

TEST(a_prediction_that_comes_after_the_flood_began_is_used_but_is_no_repair)
{
    net* n = lpbr_flowing_fork();
    net_set(n, "MinRepairTime", "0.07");
    lpbr_break_at(n, SECONDS(1), GATE);
    lpbr_disturb(n, "RREQ", SOURCE, NET_VANISHES, LPBR_ALWAYS);
    net_run(n, SECONDS(3));
    assert_counter(n, "predictions_successful", 1);
    assert_metrics(n, 2, 2, 0);
    assert_lost(n, 1);
    net_destroy(n);
}

static net*
false_alarm(net_fate fate)
{
    net* n = lpbr_flowing_fork();
    n->lateness = MS(200);
    lpbr_disturb(n, "DATA", GATE, fate, 1);
    lpbr_run_until(n, MS(1113));
    assert_counter(n, "predictions_tried", 1);
    return n;
}

TEST(one_lost_packet_costs_no_route_and_no_flood)
{
    assert_no_second_flood(false_alarm(NET_VANISHES), 0, 1);
}

TEST(one_late_packet_is_delivered_over_the_renumbered_route)
{
    assert_no_second_flood(false_alarm(NET_LATE), 0, 0);
}

TEST(a_false_alarm_whose_prediction_fails_halfway_leaves_the_route_working)
{
    net* n = false_alarm(NET_VANISHES);
    lpbr_disturb(n, "LPBR-RREP", MAIN, NET_FAILS, 1);
    assert_no_second_flood(n, 0, 1);
}

TEST(a_break_behind_a_half_installed_route_still_stops_the_source)
{
    net* n = false_alarm(NET_VANISHES);
    lpbr_disturb(n, "LPBR-RREP", MAIN, NET_VANISHES, 1);
    lpbr_break_at(n, SECONDS(2), MAIN);
    lpbr_run_until(n, MS(2100));
    assert_int_equal(net_count_routes(n, MAIN, NET_ANY), 0);
    assert_int_equal(net_count_routes(n, SOURCE, NET_ANY), 0);
    assert_no_second_flood(n, 1, 2);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_route_error_clears_the_route_back_to_the_source_which_holds_its_packets),
        cmocka_unit_test(the_next_packet_makes_up_for_a_lost_route_error),
        cmocka_unit_test(a_relay_that_lost_its_table_reports_an_error),
        cmocka_unit_test(a_burst_that_fails_on_one_link_causes_one_error),
        cmocka_unit_test(an_error_goes_back_the_way_that_the_data_came),
        cmocka_unit_test(the_source_keeps_a_packet_that_fails_on_its_own_link),
        cmocka_unit_test(a_prediction_that_beats_the_error_is_one_repair_and_survives_it),
        cmocka_unit_test(a_break_that_the_source_never_hears_of_is_mended_but_not_counted),
        cmocka_unit_test(two_late_errors_for_one_break_are_one_repair),
        cmocka_unit_test(a_failure_on_the_old_route_spares_the_new_one_at_the_same_relay),
        cmocka_unit_test(a_late_prediction_does_not_replace_a_newer_route),
        cmocka_unit_test(a_prediction_that_comes_after_the_flood_began_is_used_but_is_no_repair),
        cmocka_unit_test(one_lost_packet_costs_no_route_and_no_flood),
        cmocka_unit_test(one_late_packet_is_delivered_over_the_renumbered_route),
        cmocka_unit_test(a_false_alarm_whose_prediction_fails_halfway_leaves_the_route_working),
        cmocka_unit_test(a_break_behind_a_half_installed_route_still_stops_the_source),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
