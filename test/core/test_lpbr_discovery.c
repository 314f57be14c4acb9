/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR's route discovery: the request, its vectors, the choice of route, and retries. */

#include "base/mc_wire.h"
#include "lpbr_scene.h"

/* Checks the fields before a request's vectors, and returns a reader of the vectors. */
static mc_reader
open_request(const net* n, int from, int destination, unsigned on_route, unsigned heard)
{
    const net_frame* frame = lpbr_frame(n, "RREQ", from, 0);
    mc_reader body =
        mc_reader_over(frame->bytes + MC_HEADER_SIZE, frame->frame.length - MC_HEADER_SIZE);
    assert_int_equal(mc_read_u32(&body), NODE(destination));
    mc_read_u32(&body);
    assert_int_equal(mc_read_u8(&body), on_route);
    assert_int_equal(mc_read_u8(&body), heard);
    assert_int_equal(body.left, 17 * (on_route + heard));
    return body;
}

static void
assert_vector(mc_reader* body, int node, int x_cm, int y_cm, int speed_cm_s, int angle)
{
    assert_int_equal(mc_read_u32(body), NODE(node));
    assert_int_equal(mc_read_i32(body), x_cm);
    assert_int_equal(mc_read_i32(body), y_cm);
    assert_int_equal(mc_read_u16(body), speed_cm_s);
    assert_int_equal(mc_read_u16(body), angle);
    assert_int_equal(mc_read_u8(body), 0);
}

static const mc_datagram*
send_one(net* n, int source, int destination)
{
    const mc_datagram* packet = net_send(n, source, NODE(destination), MC_NEVER);
    net_run(n, SECONDS(2));
    return packet;
}

TEST(a_request_gathers_the_vector_of_each_node_on_its_way)
{
    net* n = lpbr_chain(3);
    net_place(n, 0, -12.34, -5);
    net_set_velocity(n, 0, 3, 3);
    net_set_velocity(n, 1, 0, -10);
    assert_int_equal(send_one(n, 0, 2)->hops[2], 2);

    mc_reader vectors = open_request(n, 1, 2, 2, 0);
    assert_vector(&vectors, 0, -1234, -500, 424, 65536 / 8);
    assert_vector(&vectors, 1, 20000, -2, 1000, 65536 / 4 * 3);
    assert_metrics(n, 1, 1, 0);
    net_destroy(n);
}

TEST(every_node_but_the_destination_sends_a_request_once)
{
    net* n = lpbr_flowing_fork();
    for (int node = 0; node < FORK_NODES; node++)
    {
        assert_int_equal(lpbr_count(n, "RREQ", node), node != SINK);
    }
    net_destroy(n);
}

/* The three-hop copy reaches SINK at 6 ms; the two-hop copy at 4 ms plus `lateness`. */
static unsigned
hops_when_the_short_way_is_late(mc_time lateness)
{
    net* n = lpbr_fork();
    net_place(n, MAIN, 130, 200);
    net_place(n, SPARE, 300, 200);
    net_place(n, SINK, 400, 0);
    n->lateness = lateness;
    lpbr_disturb(n, "RREQ", GATE, NET_LATE, LPBR_ALWAYS);
    const unsigned hops = send_one(n, SOURCE, SINK)->hops[SINK];
    assert_int_equal(lpbr_count(n, "RREP", SINK), 1);
    assert_int_equal(lpbr_frame(n, "RREP", SINK, 0)->at, MS(6 + 50));
    net_destroy(n);
    return hops;
}

TEST(the_destination_answers_the_fewest_hops_within_the_collect_time)
{
    assert_int_equal(hops_when_the_short_way_is_late(MS(51)), 2);
    assert_int_equal(hops_when_the_short_way_is_late(MS(53)), 3);
}

TEST(the_first_copy_wins_a_tie)
{
    net* n = lpbr_fork();
    n->lateness = MS(10);
    lpbr_disturb(n, "RREQ", MAIN, NET_LATE, LPBR_ALWAYS);
    const mc_datagram* packet = send_one(n, SOURCE, SINK);
    assert_int_equal(packet->sends[SPARE], 1);
    assert_int_equal(packet->sends[MAIN], 0);
    net_destroy(n);
}

TEST(a_relay_that_knows_a_route_does_not_answer)
{
    net* n = lpbr_chain(4);
    send_one(n, 1, 3);
    const mc_time since = n->now;
    assert_int_equal(net_count_routes(n, 1, 2), 1);
    assert_int_equal(send_one(n, 0, 3)->copies[3], 1);
    assert_int_equal(lpbr_frame(n, "RREP", NET_ANY, since)->from, 3);
    assert_int_equal(net_count_frames(n, "RREP", NET_ANY, NET_ANY, since), 3);
    net_destroy(n);
}

TEST(a_copy_of_an_older_request_is_not_answered)
{
    net* n = lpbr_chain(2);
    n->lateness = SECONDS(1);
    lpbr_disturb(n, "RREQ", 0, NET_LATE, 1);
    send_one(n, 0, 1);
    assert_metrics(n, 1, 2, 0);
    assert_int_equal(lpbr_count(n, "RREP", 1), 1);
    net_destroy(n);
}

/*
 * Node 0 reaches node 1 through any of the nodes from 3 up, and node 2 only through node 1.
 * Node 1 relays node 3's copy, and hears the others while it waits.
 */
static net*
funnel(const char* scope, int middle_nodes, size_t mtu)
{
    net* n = lpbr_create(3 + middle_nodes);
    net_set(n, "LuvScope", scope);
    n->mtu = mtu;
    net_place(n, 1, 400, 0);
    net_place(n, 2, 600, 0);
    for (int i = 0; i < middle_nodes; i++)
    {
        net_place(n, 3 + i, 200, 100 - 20 * i);
    }
    net_start(n);

    /* Node 3 leaves node 1's range within four seconds, and stays in node 0's. */
    net_set_velocity(n, 3, -8, 0);
    net_add_stream(n, 0, NODE(2), LPBR_PERIOD);
    net_run(n, SECONDS(7));
    return n;
}

TEST(path_scope_hides_a_node_whose_copy_was_not_relayed)
{
    net* n = funnel("path", 2, MC_MAX_MESSAGE);
    open_request(n, 1, 2, 3, 0);
    assert_counter(n, "predictions_without_path", 1);
    assert_metrics(n, 2, 2, 0);
    net_destroy(n);
}

TEST(heard_scope_reveals_that_node)
{
    net* n = funnel("heard", 2, MC_MAX_MESSAGE);
    open_request(n, 1, 2, 3, 1);
    assert_metrics(n, 1, 1, 1);
    net_destroy(n);
}

TEST(heard_vectors_give_way_to_the_mtu)
{
    net* n = funnel("heard", 8, MC_MIN_MTU);
    open_request(n, 1, 2, 3, 3);
    assert_metrics(n, 1, 1, 1);
    net_destroy(n);
}

TEST(a_later_relay_keeps_the_heard_vectors_that_fit_beside_its_own)
{
    net* n = funnel("heard", 8, MC_MIN_MTU);
    const int beyond = n->count - 1;
    net_place(n, beyond, 800, 0);
    n->stream_count = 0;
    assert_int_equal(send_one(n, 0, beyond)->hops[beyond], 4);
    open_request(n, 2, beyond, 4, 2);
    net_destroy(n);
}

TEST(a_request_stops_where_its_own_route_outgrows_the_mtu)
{
    net* n = lpbr_create(8);
    n->mtu = MC_MIN_MTU;
    net_place_chain(n);
    net_start(n);
    assert_int_equal(send_one(n, 0, 6)->hops[6], 6);
    assert_int_equal(send_one(n, 0, 7)->copies[7], 0);
    assert_int_equal(lpbr_count(n, "RREQ", 6), 0);
    assert_counter(n, "malformed_frames", 0);
    net_destroy(n);
}

TEST(retries_back_off_and_are_floods_but_not_discoveries)
{
    net* n = lpbr_fork();
    net_set(n, "MaxRequestTimeout", "4");
    net_cut(n, SOURCE, GATE, true);
    lpbr_add_flow(n);
    lpbr_run_until(n, SECONDS(13));
    net_cut(n, SOURCE, GATE, false);
    lpbr_run_until(n, SECONDS(25));

    const int sent_at_ms[] = {0, 500, 1000, 2000, 4000, 8000, 12000, 16000};
    for (size_t i = 1; i < sizeof sent_at_ms / sizeof sent_at_ms[0]; i++)
    {
        assert_int_equal(lpbr_frame(n, "RREQ", SOURCE, MS(sent_at_ms[i - 1]) + 1)->at,
                         MS(sent_at_ms[i]));
    }
    assert_metrics(n, 1, 8, 0);
    assert_int_equal(net_count_missed(n, NODE(SINK), SINK, SECONDS(1), SECONDS(24)), 0);
    net_destroy(n);
}

TEST(messages_have_their_documented_types_and_classes)
{
    static const struct
    {
        const char* name;
        mc_traffic traffic;
    } types[] = {{"DATA", MC_TRAFFIC_DATA},
                 {"RREQ", MC_TRAFFIC_REQUEST},
                 {"RREP", MC_TRAFFIC_REPLY},
                 {"RERR", MC_TRAFFIC_CONTROL},
                 {"LPBR-RREP", MC_TRAFFIC_CONTROL},
                 {"LPBR-RREP-ERROR", MC_TRAFFIC_CONTROL}};

    net* n = lpbr_flowing_fork();
    net_cut(n, GATE, MAIN, true);
    net_run(n, SECONDS(1));
    for (size_t i = 0; i < sizeof types / sizeof types[0]; i++)
    {
        const mc_message_info info = lpbr_frame(n, types[i].name, NET_ANY, 0)->info;
        assert_int_equal(info.type, i + 1);
        assert_int_equal(info.traffic, types[i].traffic);
    }
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_request_gathers_the_vector_of_each_node_on_its_way),
        cmocka_unit_test(every_node_but_the_destination_sends_a_request_once),
        cmocka_unit_test(the_destination_answers_the_fewest_hops_within_the_collect_time),
        cmocka_unit_test(the_first_copy_wins_a_tie),
        cmocka_unit_test(a_relay_that_knows_a_route_does_not_answer),
        cmocka_unit_test(a_copy_of_an_older_request_is_not_answered),
        cmocka_unit_test(path_scope_hides_a_node_whose_copy_was_not_relayed),
        cmocka_unit_test(heard_scope_reveals_that_node),
        cmocka_unit_test(heard_vectors_give_way_to_the_mtu),
        cmocka_unit_test(a_later_relay_keeps_the_heard_vectors_that_fit_beside_its_own),
        cmocka_unit_test(a_request_stops_where_its_own_route_outgrows_the_mtu),
        cmocka_unit_test(retries_back_off_and_are_floods_but_not_discoveries),
        cmocka_unit_test(messages_have_their_documented_types_and_classes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
