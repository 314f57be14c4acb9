/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR's clocks: the data header, the destination's arrival timer and the source's repair timer. */

#include "base/mc_wire.h"
#include "lpbr_scene.h"

#include <string.h>

/* The timing fields are the last six bytes of the first data message from `since` on. */
static void
assert_timing(const net* n, int from, mc_time since, uint32_t dispatched_ms, unsigned next_in_ms)
{
    const net_frame* frame = lpbr_frame(n, "DATA", from, since);
    mc_reader fields = mc_reader_over(frame->bytes + frame->frame.length - 6, 6);
    assert_int_equal(mc_read_u32(&fields), dispatched_ms);
    assert_int_equal(mc_read_u16(&fields), next_in_ms);
}

static void
offer_at(net* n, int time_ms, mc_time next_in)
{
    lpbr_run_until(n, MS(time_ms));
    net_send(n, SOURCE, NODE(SINK), next_in);
}

/* Offers a packet on a working route and checks what its header announces. */
static void
assert_announces(net* n, int time_ms, mc_time next_in, unsigned next_in_ms)
{
    offer_at(n, time_ms, next_in);
    assert_timing(n, SOURCE, n->now, (uint32_t)time_ms, next_in_ms);
}

static mc_time
time_of_prediction(net* n)
{
    net_run(n, SECONDS(5));
    return lpbr_frame(n, "LPBR-RREP", SINK, 0)->at;
}

TEST(the_header_states_the_dispatch_time_and_the_time_left)
{
    net* n = lpbr_flowing_fork();

    /* The first packet waited 62 ms of the period for its route. */
    assert_timing(n, SOURCE, 0, 62, 188);
    assert_timing(n, SOURCE, MS(500), 500, 250);
    assert_timing(n, MAIN, MS(500), 500, 250);
    net_destroy(n);
}

TEST(an_announced_gap_overrides_the_estimate)
{
    net* n = lpbr_fork();
    offer_at(n, 0, MC_GAP_UNKNOWN);
    assert_announces(n, 400, MS(70), 70);
    assert_announces(n, 800, MS(70) + 1, 71);
    assert_announces(n, 1200, 0, 1);
    assert_announces(n, 1600, MC_NEVER, 0);
    assert_announces(n, 2000, MS(65535), 65535);
    assert_announces(n, 2400, MS(70000), 0);
    net_destroy(n);
}

TEST(an_unannounced_gap_is_the_longest_of_the_last_eight)
{
    net* n = lpbr_fork();
    offer_at(n, 0, MC_GAP_UNKNOWN);
    assert_announces(n, 200, MC_GAP_UNKNOWN, 200);
    assert_timing(n, SOURCE, 0, 62, 0);
    assert_announces(n, 700, MC_GAP_UNKNOWN, 500);
    for (int i = 1; i <= 8; i++)
    {
        assert_announces(n, 700 + 100 * i, MC_GAP_UNKNOWN, i < 8 ? 500 : 100);
    }
    net_destroy(n);
}

TEST(packets_offered_together_leave_the_estimate_alone)
{
    net* n = lpbr_fork();
    offer_at(n, 0, MC_GAP_UNKNOWN);
    for (int i = 0; i < 10; i++)
    {
        offer_at(n, 300, MC_GAP_UNKNOWN);
    }
    assert_announces(n, 400, MC_GAP_UNKNOWN, 300);
    net_destroy(n);
}

TEST(a_packet_is_overdue_after_its_gap_twice_the_mean_delay_and_the_slack)
{
    net* n = lpbr_fork();
    net_set(n, "ArrivalSlack", "0.033");
    offer_at(n, 0, MS(1000));
    lpbr_run_until(n, MS(1000));
    n->hop_delay = MS(10);
    offer_at(n, 1000, MS(400));
    const int mean_delay = (6 + 30) / 2;
    assert_int_equal(time_of_prediction(n), MS(1000 + 400 + 2 * mean_delay + 33));
    net_destroy(n);
}

/* Has MAIN's packet of second 1 arrive `lateness` late. It is overdue at 1012 ms plus the slack. */
static net*
fork_with_a_late_packet(mc_time lateness, const char* slack)
{
    net* n = lpbr_fork();
    net_set(n, "ArrivalSlack", slack);
    lpbr_add_flow(n);
    net_run(n, SECONDS(1));
    n->lateness = lateness;
    lpbr_disturb(n, "DATA", MAIN, NET_LATE, 1);
    return n;
}

static void
assert_last_packet_overdue_at(net* n, int last_sent_ms, int overdue_ms)
{
    lpbr_run_until(n, MS(last_sent_ms + 1));
    n->streams[0].next_at = MC_NEVER;
    net_run(n, SECONDS(2));
    assert_int_equal(lpbr_frame(n, "LPBR-RREP", SINK, MS(last_sent_ms))->at, MS(overdue_ms));
    net_destroy(n);
}

TEST(the_mean_delay_starts_again_on_a_new_route)
{
    assert_last_packet_overdue_at(fork_with_a_late_packet(MS(200), "0.1"), 1250, 1500 + 12 + 100);
}

TEST(a_straggler_from_the_old_route_leaves_the_timer_alone)
{
    assert_last_packet_overdue_at(fork_with_a_late_packet(MS(300), "0.1"), 1250, 1500 + 12 + 100);
}

TEST(an_overtaken_packet_adds_to_the_mean_but_does_not_set_the_timer)
{
    net* n = fork_with_a_late_packet(MS(350), "0.3");
    lpbr_run_until(n, MS(1400));
    lpbr_disturb(n, "DATA", MAIN, NET_VANISHES, 2);

    /* The packet of 1250 ms set this. The late one, arriving after it, would set 1678 ms. */
    assert_int_equal(time_of_prediction(n), MS(1500 + 12 + 300));
    net_destroy(n);

    const int mean_delay = (7 * 6 + 350) / 7;
    n = fork_with_a_late_packet(MS(350), "0.3");
    assert_last_packet_overdue_at(n, 1500, 1750 + 2 * mean_delay + 300);
}

TEST(a_lagging_clock_does_not_bring_the_arrival_timer_forward)
{
    net* n = lpbr_fork();
    lpbr_disturb(n, "DATA", MAIN, NET_VANISHES, 1);
    offer_at(n, 0, MS(1062));
    net_run(n, MS(100));

    /* Hand SINK the lost packet, with 512 ms added to its dispatch time of 62 ms. */
    mc_frame frame = lpbr_frame(n, "DATA", MAIN, 0)->frame;
    uint8_t bytes[MC_MAX_DATA_MESSAGE];
    frame.message = memcpy(bytes, frame.message, frame.length);
    bytes[frame.length - 4] += 2;
    mc_node_receive(n->nodes[SINK].core, n->now, &frame);
    assert_int_equal(time_of_prediction(n), MS(62 + 512 + 1000 + 100));
    net_destroy(n);
}

TEST(a_new_request_stops_the_arrival_timer)
{
    net* n = lpbr_flowing_fork();
    n->streams[0].next_at = MC_NEVER;
    net_boot(n, SOURCE);
    lpbr_disturb(n, "DATA", SOURCE, NET_VANISHES, 1);
    offer_at(n, 1000, MC_NEVER);
    net_run(n, SECONDS(2));
    assert_metrics(n, 2, 2, 0);
    assert_counter(n, "predictions_tried", 0);
    net_destroy(n);
}

/* Breaks the route at a whole second and loses the prediction; returns how long SOURCE waited. */
static mc_time
wait_before_flooding(net* n, int second)
{
    lpbr_break_at(n, SECONDS(second), GATE);
    lpbr_disturb(n, "LPBR-RREP", SINK, NET_VANISHES, 1);
    net_run(n, SECONDS(1));
    const mc_time error_arrived = lpbr_frame(n, "RERR", GATE, SECONDS(second))->at + n->hop_delay;
    return lpbr_frame(n, "RREQ", SOURCE, SECONDS(second))->at - error_arrived;
}

/* Two repairs that take 82 ms and 78 ms from the error's arrival. */
static net*
twice_repaired_fork(void)
{
    net* n = lpbr_flowing_fork();
    lpbr_break_at(n, SECONDS(1), GATE);
    lpbr_break_at(n, SECONDS(2), MAIN);
    lpbr_run_until(n, SECONDS(3));
    assert_metrics(n, 1, 1, 2);
    return n;
}

TEST(the_repair_timer_starts_at_the_acquisition_time)
{
    net* n = lpbr_fork();
    net_set(n, "MinRepairTime", "0");

    /* The time runs from the request that was answered, not from the first. */
    lpbr_disturb(n, "RREQ", SOURCE, NET_VANISHES, 1);
    lpbr_add_flow(n);
    assert_int_equal(wait_before_flooding(n, 1), MS(62));
    net_destroy(n);
}

TEST(the_repair_timer_becomes_one_and_a_half_mean_repair_times_until_the_next_discovery)
{
    net* n = twice_repaired_fork();
    net_set(n, "MinRepairTime", "0");
    assert_int_equal(wait_before_flooding(n, 3), MS((82 + 78) / 2 * 3 / 2));
    net_set(n, "MinRepairTime", "0.01");
    assert_int_equal(wait_before_flooding(n, 4), MS(62));
    net_destroy(n);
}

TEST(a_prediction_that_beat_the_error_has_a_negative_repair_time)
{
    net* n = twice_repaired_fork();
    n->lateness = MS(82 + 10);
    lpbr_break_at(n, SECONDS(3), GATE);
    lpbr_disturb(n, "RERR", GATE, NET_LATE, 1);
    net_set(n, "MinRepairTime", "0");
    assert_int_equal(wait_before_flooding(n, 4), MS((82 + 78 - 10) / 3 * 3 / 2));
    net_destroy(n);
}

TEST(a_second_error_does_not_restart_the_repair_timer)
{
    net* n = lpbr_flowing_fork();
    lpbr_disturb(n, "DATA", SOURCE, NET_LATE, 1);
    n->lateness = MS(60);
    net_send(n, SOURCE, NODE(SINK), 0);
    assert_int_equal(wait_before_flooding(n, 1), MS(250));
    assert_counter(n, "route_errors", 2);
    net_destroy(n);
}

TEST(the_repair_timer_has_a_floor)
{
    net* n = twice_repaired_fork();
    net_set(n, "MinRepairTime", "0.4");
    assert_int_equal(wait_before_flooding(n, 3), MS(400));
    assert_int_equal(wait_before_flooding(n, 4), MS(400));
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_header_states_the_dispatch_time_and_the_time_left),
        cmocka_unit_test(an_announced_gap_overrides_the_estimate),
        cmocka_unit_test(an_unannounced_gap_is_the_longest_of_the_last_eight),
        cmocka_unit_test(packets_offered_together_leave_the_estimate_alone),
        cmocka_unit_test(a_packet_is_overdue_after_its_gap_twice_the_mean_delay_and_the_slack),
        cmocka_unit_test(the_mean_delay_starts_again_on_a_new_route),
        cmocka_unit_test(a_straggler_from_the_old_route_leaves_the_timer_alone),
        cmocka_unit_test(an_overtaken_packet_adds_to_the_mean_but_does_not_set_the_timer),
        cmocka_unit_test(a_lagging_clock_does_not_bring_the_arrival_timer_forward),
        cmocka_unit_test(a_new_request_stops_the_arrival_timer),
        cmocka_unit_test(the_repair_timer_starts_at_the_acquisition_time),
        cmocka_unit_test(
            the_repair_timer_becomes_one_and_a_half_mean_repair_times_until_the_next_discovery),
        cmocka_unit_test(a_prediction_that_beat_the_error_has_a_negative_repair_time),
        cmocka_unit_test(a_second_error_does_not_restart_the_repair_timer),
        cmocka_unit_test(the_repair_timer_has_a_floor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
