/* SPDX-License-Identifier: GPL-2.0-only */

/* How long LPBR keeps packets and routes, and how a flow that has ended goes quiet. */

#include "lpbr_scene.h"

static mc_datagram*
send_last(net* n)
{
    return net_send(n, SOURCE, NODE(SINK), MC_NEVER);
}

/* Destroys the network. */
static void
assert_quiet_after(net* n, mc_time time)
{
    lpbr_run_until(n, SECONDS(200));
    assert_non_null(n->frames);
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, time), 0);
    net_destroy(n);
}

TEST(a_full_buffer_drops_its_oldest_and_the_rest_leave_in_order)
{
    net* n = lpbr_fork();
    net_set(n, "BufferSize", "3");
    const mc_datagram* elsewhere = net_send(n, SOURCE, NODE(SPARE), MC_NEVER);
    const mc_datagram* packets[5];
    for (int i = 0; i < 5; i++)
    {
        packets[i] = send_last(n);
    }
    net_run(n, SECONDS(1));
    for (int i = 0; i < 5; i++)
    {
        assert_int_equal(packets[i]->drops[MC_DROP_BUFFER_FULL], i < 2);
        assert_int_equal(packets[i]->copies[SINK], i >= 2);
    }
    assert_true(packets[2]->arrived_at[SINK] < packets[3]->arrived_at[SINK]);
    assert_true(packets[3]->arrived_at[SINK] < packets[4]->arrived_at[SINK]);
    assert_int_equal(elsewhere->copies[SPARE], 1);
    assert_metrics(n, 2, 2, 0);
    net_destroy(n);
}

TEST(a_search_lasts_as_long_as_a_packet_waits)
{
    net* n = lpbr_fork();
    net_set(n, "BufferTimeout", "3");
    net_fail(n, SINK);
    const mc_datagram* packet = send_last(n);
    net_run(n, SECONDS(3));
    assert_int_equal(packet->drops[MC_DROP_BUFFER_TIMEOUT], 0);
    net_run(n, MS(1));
    assert_int_equal(packet->drops[MC_DROP_BUFFER_TIMEOUT], 1);
    assert_metrics(n, 1, 4, 0);
    assert_quiet_after(n, SECONDS(3));
}

TEST(a_search_also_lasts_while_another_packet_is_announced)
{
    net* n = lpbr_fork();
    net_set(n, "BufferTimeout", "0.1");
    net_fail(n, SINK);
    net_send(n, SOURCE, NODE(SINK), SECONDS(3));
    net_run(n, SECONDS(3));
    assert_metrics(n, 1, 4, 0);
    assert_quiet_after(n, SECONDS(3));
}

TEST(a_flow_that_announces_its_end_causes_no_prediction)
{
    net* n = lpbr_flowing_fork();
    n->streams[0].next_at = MC_NEVER;
    send_last(n);
    assert_quiet_after(n, MS(1010));
}

TEST(a_flow_that_just_stops_causes_one_prediction)
{
    net* n = lpbr_flowing_fork();
    n->streams[0].next_at = MC_NEVER;
    net_run(n, SECONDS(10));
    assert_counter(n, "predictions_tried", 1);
    assert_metrics(n, 1, 1, 0);
    assert_quiet_after(n, MS(1120));
}

TEST(a_break_under_the_last_packet_starts_no_search)
{
    const char* const predictions[] = {"true", "false"};
    for (size_t i = 0; i < 2; i++)
    {
        net* n = lpbr_flowing_fork();
        net_set(n, "Prediction", predictions[i]);
        n->streams[0].next_at = MC_NEVER;
        net_fail(n, SINK);
        send_last(n);
        net_run(n, SECONDS(1));
        assert_counter(n, "route_errors", 1);
        assert_quiet_after(n, MS(1040));
    }
}

TEST(a_packet_that_always_fails_on_the_first_link_is_given_up)
{
    net* n = lpbr_fork();
    net_set(n, "BufferTimeout", "3");

    /* As on a noisy link, which short control messages cross and long packets do not. */
    lpbr_disturb(n, "DATA", SOURCE, NET_FAILS, LPBR_ALWAYS);
    const mc_datagram* packet = send_last(n);
    net_run(n, SECONDS(4));
    assert_int_equal(packet->drops[MC_DROP_LINK_FAILED], 1);
    assert_quiet_after(n, SECONDS(4));
}

TEST(a_packet_sent_again_after_a_lost_acknowledgement_is_delivered_once)
{
    net* n = lpbr_flowing_fork();
    const mc_datagram* packet = net_send(n, SOURCE, NODE(SINK), 0);
    mc_node_send_failed(n->nodes[SOURCE].core,
                        n->now,
                        &lpbr_frame(n, "DATA", SOURCE, n->now)->frame);
    net_run(n, SECONDS(1));
    assert_int_equal(packet->sends[MAIN], 2);
    assert_int_equal(packet->copies[SINK], 1);
    net_destroy(n);
}

static net*
fork_with_short_lived_routes(void)
{
    net* n = lpbr_fork();
    net_set(n, "RouteTimeout", "2");
    return n;
}

TEST(use_keeps_a_route_and_its_vectors_alive)
{
    net* n = fork_with_short_lived_routes();
    net_add_stream(n, SOURCE, NODE(SINK), MS(1900));
    lpbr_break_at(n, SECONDS(20), GATE);
    net_run(n, SECONDS(2));
    assert_metrics(n, 1, 1, 1);
    assert_lost(n, 1);
    net_destroy(n);
}

TEST(an_unused_route_lapses_at_the_source_first)
{
    net* n = fork_with_short_lived_routes();
    send_last(n);
    lpbr_run_until(n, MS(2060));
    assert_int_equal(net_count_routes(n, SOURCE, GATE), 1);
    lpbr_run_until(n, MS(2070));
    assert_int_equal(net_count_routes(n, SOURCE, GATE), 0);
    lpbr_run_until(n, MS(4060));
    assert_int_equal(net_count_routes(n, GATE, MAIN), 1);
    lpbr_run_until(n, MS(4070));
    assert_int_equal(net_count_routes(n, GATE, MAIN), 0);

    send_last(n);
    net_run(n, SECONDS(1));
    assert_metrics(n, 2, 2, 0);
    assert_lost(n, 0);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_buffer_drops_its_oldest_and_the_rest_leave_in_order),
        cmocka_unit_test(a_search_lasts_as_long_as_a_packet_waits),
        cmocka_unit_test(a_search_also_lasts_while_another_packet_is_announced),
        cmocka_unit_test(a_flow_that_announces_its_end_causes_no_prediction),
        cmocka_unit_test(a_flow_that_just_stops_causes_one_prediction),
        cmocka_unit_test(a_break_under_the_last_packet_starts_no_search),
        cmocka_unit_test(a_packet_that_always_fails_on_the_first_link_is_given_up),
        cmocka_unit_test(a_packet_sent_again_after_a_lost_acknowledgement_is_delivered_once),
        cmocka_unit_test(use_keeps_a_route_and_its_vectors_alive),
        cmocka_unit_test(an_unused_route_lapses_at_the_source_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
