/* SPDX-License-Identifier: GPL-2.0-only */

/* AOMDV's mechanisms. test_multipath.c has what it shares with LPBR-M and AODVM. */

#include "baseline/mc_aomdv.h"
#include "flow_scene.h"

static mc_aomdv*
aomdv_at(const net* n, int node)
{
    return (mc_aomdv*)n->nodes[node].core;
}

static size_t
paths_at(const net* n, int node)
{
    const mc_aomdv_route* route = mc_aomdv_find(aomdv_at(n, node), NODE(TO));
    return route ? route->count : 0;
}

static mc_aomdv_verdict
offer(const net* n, int next_hop, int last_hop, uint32_t sequence, uint8_t hops)
{
    const mc_aomdv_advert advert = {NODE(TO), sequence, hops, NODE(last_hop), SECONDS(10)};
    return mc_aomdv_update(aomdv_at(n, 0), NODE(next_hop), &advert);
}

TEST(a_new_path_differs_in_both_ends_and_is_not_much_longer)
{
    net* n = SCENE("aomdv", AT(0, 0));
    assert_int_equal(offer(n, 2, 12, 10, 3), MC_AOMDV_ADDED);
    assert_int_equal(offer(n, 2, 12, 10, 3), MC_AOMDV_RENEWED);
    assert_int_equal(offer(n, 2, 13, 10, 3), MC_AOMDV_OVERLAPS);
    assert_int_equal(offer(n, 3, 12, 10, 3), MC_AOMDV_OVERLAPS);
    assert_int_equal(offer(n, 3, 13, 10, 5), MC_AOMDV_REJECTED);
    assert_int_equal(offer(n, 3, 13, 8, 1), MC_AOMDV_REJECTED);
    assert_int_equal(offer(n, 3, 13, 10, 4), MC_AOMDV_ADDED);
    assert_int_equal(offer(n, 4, 14, 10, 3), MC_AOMDV_ADDED);
    assert_int_equal(offer(n, 5, 15, 10, 3), MC_AOMDV_SURPLUS);
    net_destroy(n);
}

TEST(the_advertised_count_is_the_longest_and_then_bars_paths_until_a_newer_number)
{
    net* n = SCENE("aomdv", AT(0, 0));
    net_set(n, "MaxExtraHops", "9");
    offer(n, 2, 12, 10, 2);
    offer(n, 3, 13, 10, 3);
    mc_aomdv_route* route = mc_aomdv_find(aomdv_at(n, 0), NODE(TO));
    assert_int_equal(mc_aomdv_advertise(route), 4);
    assert_int_equal(offer(n, 4, 14, 10, 4), MC_AOMDV_REJECTED);
    mc_aomdv_remove_path(aomdv_at(n, 0), route, NODE(3));
    assert_int_equal(mc_aomdv_advertise(route), 4);
    assert_int_equal(offer(n, 4, 14, 10, 3), MC_AOMDV_ADDED);
    assert_int_equal(offer(n, 5, 15, 12, 8), MC_AOMDV_ADDED);
    assert_true(route->count == 1 && mc_aomdv_advertise(route) == 9);
    net_destroy(n);
}

/* Two diamonds in a row, which meet at node 4. */
static net*
hourglass(void)
{
    net* n = SCENE("aomdv",
                   AT(0, 0),
                   AT(720, 0),
                   AT(180, 130),
                   AT(180, -130),
                   AT(360, 0),
                   AT(540, 130),
                   AT(540, -130));
    net_set(n, "Jitter", "0");
    return n;
}

TEST(link_disjoint_paths_may_share_a_node_and_node_disjoint_ones_may_not)
{
    for (int by_link = 0; by_link <= 1; by_link++)
    {
        net* n = hourglass();
        net_set(n, "Disjoint", by_link ? "link" : "node");
        assert_int_equal(paths_at(flowing(n, SECONDS(1)), FROM), 1 + by_link);
        assert_int_equal(flow_frames(n, "RREQ", 4, 0), 1);
        net_destroy(n);
    }
}

TEST(a_relay_with_another_path_salvages_the_packet_and_tells_nobody)
{
    net* n = flowing(hourglass(), SECONDS(2));
    net_cut(n, 4, 5, true);
    assert_int_equal(flow_send(n)->hops[TO], 4);
    assert_int_equal(net_counter(n, 4, "packets_salvaged"), 2);
    assert_int_equal(flow_frames(n, "RERR", NET_ANY, 0), 0);
    assert_int_equal(flow_lost(n), 0);
    net_destroy(n);
}

TEST(an_error_spreads_only_as_far_as_it_empties_lists)
{
    net* n = flowing(hourglass(), SECONDS(2));
    net_cut(n, 5, TO, true);
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "RERR", 5, NET_EVERYONE, 0), 1);
    assert_int_equal(flow_frames(n, "RERR", NET_ANY, 0), 1);
    net_cut(n, 6, TO, true);
    net_run(n, MS(100));
    assert_int_equal(flow_frames(n, "RERR", NET_ANY, 0), 5);
    assert_int_equal(paths_at(n, FROM), 0);
    net_destroy(n);
}

TEST(without_link_feedback_missing_hellos_show_the_break)
{
    for (int greets = 0; greets <= 1; greets++)
    {
        net* n = hourglass();
        net_set(n, "LinkFeedback", "false");
        net_set(n, "Hellos", greets ? "true" : "false");
        net_cut(flowing(n, SECONDS(5)), 4, 5, true);
        net_run(n, SECONDS(10));
        assert_in_range(flow_lost(n), greets ? 14 : 39, greets ? 19 : 40);
        net_destroy(n);
    }
}

TEST(only_nodes_on_a_route_send_hellos)
{
    net* n = SCENE("aomdv", AT(0, 0), AT(400, 0), AT(200, 0), AT(-200, 0));
    net_run(n, SECONDS(10));
    assert_null(n->frames);
    flowing(n, SECONDS(20));
    for (int i = 0; i < n->count; i++)
    {
        assert_in_range(flow_frames(n, "HELLO", i, SECONDS(20)), i < 3 ? 9 : 0, i < 3 ? 11 : 0);
    }
    assert_int_equal(net_count_routes(n, 3, FROM), 1);
    net_destroy(n);
}

/* Node 3 lies behind the first source. */
TEST(a_relay_answers_with_a_route_that_is_fresh_and_else_asks_for_a_newer_number)
{
    for (int is_fresh = 0; is_fresh <= 1; is_fresh++)
    {
        net* n = SCENE("aomdv", AT(0, 0), AT(600, 0), AT(200, 0), AT(-200, 0), AT(400, 0));
        flowing(n, SECONDS(1))->stream_count = 0;
        net_run(n, SECONDS(is_fresh ? 5 : 15));
        const uint32_t sequence = aomdv_at(n, TO)->sequence;
        const mc_datagram* packet = net_send(n, 3, NODE(TO), 0);
        net_run(n, MS(400));
        assert_int_equal(packet->hops[TO], 4);
        assert_int_equal(net_counter(n, FROM, "relay_replies"), is_fresh);
        assert_int_equal(aomdv_at(n, TO)->sequence, sequence + (is_fresh ? 0 : 2));
        net_destroy(n);
    }
}

TEST(a_search_for_a_lost_route_widens_its_rings_before_it_floods)
{
    net* n = flowing(SCENE("aomdv", AT(0, 0), AT(400, 0), AT(200, 0)), SECONDS(2));
    const mc_time since = n->now;
    net_fail(n, 2);
    net_run(n, MS(1200));
    const uint8_t ttls[] = {4, 6, 8, 30};
    const net_frame* frame = NULL;
    for (size_t i = 0; i < MC_COUNT_OF(ttls); i++)
    {
        frame = net_find_frame(n, "RREQ", FROM, NET_ANY, frame ? frame->at + 1 : since);
        assert_int_equal(frame->bytes[frame->frame.length - 1], ttls[i]);
    }
    assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), 2);
    assert_int_equal(flow_events(n, MC_EVENT_FLOOD), 2);
    net_destroy(n);
}

TEST(a_rebooted_relay_tells_its_upstream_at_the_first_packet)
{
    net* n = flowing(SCENE("aomdv", AT(0, 0), AT(600, 0), AT(200, 0), AT(400, 0)), SECONDS(2));
    net_boot(n, 3);
    net_run(n, SECONDS(2));
    assert_int_equal(net_count_frames(n, "RERR", 3, 2, 0), 1);
    assert_int_equal(flow_lost(n), 1);
    net_destroy(n);
}

TEST(an_unused_path_lapses_and_the_one_in_use_does_not)
{
    net* n = TWO_WAYS("aomdv");
    net_set(n, "SpareTimeout", "10");
    assert_int_equal(paths_at(flowing(n, SECONDS(9)), FROM), 2);
    net_run(n, SECONDS(60));
    assert_int_equal(paths_at(n, FROM), 1);
    assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), 1);
    net_destroy(n);
}

TEST(a_spare_that_the_destinations_neighbour_gave_lasts_too)
{
    net* n = TWO_WAYS("aomdv");
    net_add_stream(n, 2, NODE(TO), SCENE_PERIOD);
    net_run(n, SECONDS(5));
    assert_int_equal(paths_at(flowing(n, SECONDS(30)), FROM), 2);
    assert_int_equal(net_counter(n, 4, "relay_replies"), 1);
    net_destroy(n);
}

TEST(a_packet_that_comes_twice_breaks_a_route_only_if_it_went_round_a_loop)
{
    net* n = flowing(SCENE("aomdv", AT(0, 0), AT(800, 0), AT(200, 0), AT(400, 0), AT(600, 0)),
                     SECONDS(2));
    const net_frame* first = net_find_frame(n, "DATA", FROM, 2, MS(1700));
    first->frame.datagram->references++;
    mc_node_receive(n->nodes[2].core, n->now, &first->frame);
    first->frame.datagram->references--;
    net_run(n, SECONDS(1));
    assert_int_equal(flow_frames(n, "RERR", NET_ANY, 0), 0);
    mc_aomdv_find(aomdv_at(n, 4), NODE(TO))->paths[0].next_hop = NODE(3);
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "RERR", 3, 4, 0), 1);
    net_destroy(n);
}

TEST(a_lost_route_takes_no_path_with_its_old_number)
{
    net* n = SCENE("aomdv", AT(0, 0));
    offer(n, 2, 12, 10, 2);
    assert_true(
        mc_aomdv_remove_path(aomdv_at(n, 0), mc_aomdv_find(aomdv_at(n, 0), NODE(TO)), NODE(2)));
    assert_int_equal(offer(n, 3, 13, 10, 1), MC_AOMDV_REJECTED);
    assert_int_equal(offer(n, 3, 13, 12, 1), MC_AOMDV_ADDED);
    net_destroy(n);
}

TEST(an_error_with_an_older_number_is_ignored)
{
    net* n = flowing(SCENE("aomdv", AT(0, 0), AT(400, 0), AT(200, 0)), SECONDS(2));
    net_cut(n, 2, TO, true);
    net_run(n, MS(100));
    net_cut(n, 2, TO, false);
    net_run(n, SECONDS(2));
    mc_node_receive(n->nodes[FROM].core,
                    n->now,
                    &net_find_frame(n, "RERR", 2, NET_EVERYONE, 0)->frame);
    assert_int_equal(paths_at(n, FROM), 1);
    net_destroy(n);
}

TEST(a_request_goes_no_farther_than_its_ttl)
{
    net* n = SCENE("aomdv", AT(0, 0), AT(800, 0), AT(200, 0), AT(400, 0), AT(600, 0));
    net_set(n, "NetDiameter", "3");
    flowing(n, MS(400));
    assert_int_equal(flow_frames(n, "RREQ", NET_ANY, 0), 3);
    net_destroy(n);
}

/*
 * Both copies come by way of node 2. The one from node 4 is as short, or has gone round by node 5.
 */
TEST(the_destination_answers_a_copy_with_a_known_first_hop_unless_it_is_longer)
{
    for (int is_longer = 0; is_longer <= 1; is_longer++)
    {
        net* n = SCENE("aomdv",
                       AT(0, 0),
                       AT(560, 0),
                       AT(200, 0),
                       AT(380, 130),
                       AT(380, -130),
                       AT(240, -200));
        net_set(n, "Jitter", "0");
        net_cut(n, 2, 4, is_longer);
        assert_int_equal(flow_frames(flowing(n, MS(400)), "RREP", TO, 0), 2 - is_longer);
        net_destroy(n);
    }
}

/* Node 4 has two ways back to the second source, but only one onward. */
TEST(a_relay_offers_each_of_its_paths_once)
{
    net* n = hourglass();
    net_fail(n, 6);
    net_send(n, 4, NODE(TO), 0);
    net_run(n, MS(100));
    assert_int_equal(flow_frames(flowing(n, MS(400)), "RREP", 4, 0), 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_path_differs_in_both_ends_and_is_not_much_longer),
        cmocka_unit_test(
            the_advertised_count_is_the_longest_and_then_bars_paths_until_a_newer_number),
        cmocka_unit_test(link_disjoint_paths_may_share_a_node_and_node_disjoint_ones_may_not),
        cmocka_unit_test(a_relay_with_another_path_salvages_the_packet_and_tells_nobody),
        cmocka_unit_test(an_error_spreads_only_as_far_as_it_empties_lists),
        cmocka_unit_test(without_link_feedback_missing_hellos_show_the_break),
        cmocka_unit_test(only_nodes_on_a_route_send_hellos),
        cmocka_unit_test(
            a_relay_answers_with_a_route_that_is_fresh_and_else_asks_for_a_newer_number),
        cmocka_unit_test(a_search_for_a_lost_route_widens_its_rings_before_it_floods),
        cmocka_unit_test(a_rebooted_relay_tells_its_upstream_at_the_first_packet),
        cmocka_unit_test(an_unused_path_lapses_and_the_one_in_use_does_not),
        cmocka_unit_test(a_spare_that_the_destinations_neighbour_gave_lasts_too),
        cmocka_unit_test(a_packet_that_comes_twice_breaks_a_route_only_if_it_went_round_a_loop),
        cmocka_unit_test(a_lost_route_takes_no_path_with_its_old_number),
        cmocka_unit_test(an_error_with_an_older_number_is_ignored),
        cmocka_unit_test(a_request_goes_no_farther_than_its_ttl),
        cmocka_unit_test(the_destination_answers_a_copy_with_a_known_first_hop_unless_it_is_longer),
        cmocka_unit_test(a_relay_offers_each_of_its_paths_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
