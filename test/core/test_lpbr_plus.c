/* SPDX-License-Identifier: GPL-2.0-only */

/* Each of lpbr-plus's ideas, and the same scene with that idea switched off. */

#include "flow_scene.h"

/* Node 2 is the only relay at first. Node 3 comes within reach of both ends after 5 s. */
static net*
relay_and_newcomer(void)
{
    net* n = SCENE("lpbr-plus", AT(0, 0), AT(400, 0), AT(200, 51), AT(200, -200));
    net_set_velocity(n, 3, 0, 10);
    return n;
}

static net*
with(net* n, const char* name, const char* value)
{
    net_set(n, name, value);
    return n;
}

static void
assert_untroubled(const net* n)
{
    assert_int_equal(flow_lost(n), 0);
    assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), 1);
}

static mc_time
worst_delay(const net* n, mc_time since)
{
    mc_time worst = 0;
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        const mc_time delay = packet->copies[TO] > 0 ? packet->arrived_at[TO] - packet->sent_at : 0;
        worst = packet->sent_at >= since && delay > worst ? delay : worst;
    }
    return worst;
}

/* Node 2 is out of range after 10 s. */
static net*
relay_drifts_away(net* n)
{
    net_set_velocity(n, 2, 0, 10);
    return flowing(n, SECONDS(15));
}

TEST(a_path_is_replaced_before_it_breaks)
{
    net* n = relay_drifts_away(relay_and_newcomer());
    assert_untroubled(n);
    assert_true(worst_delay(n, SECONDS(1)) < MS(20));
    assert_int_equal(flow_counter(n, "handovers"), 1);
    assert_int_equal(flow_events(n, MC_EVENT_LOCAL_REPAIR), 0);
    assert_in_range(net_find_frame(n, "OFFER", TO, 3, 0)->at, SECONDS(8), SECONDS(10));
    net_destroy(n);

    n = relay_drifts_away(with(relay_and_newcomer(), "LeadTime", "0"));
    assert_untroubled(n);
    assert_true(worst_delay(n, SECONDS(1)) > MS(100));
    assert_int_equal(flow_events(n, MC_EVENT_LOCAL_REPAIR), 1);
    net_destroy(n);
}

TEST(a_turn_on_the_path_reaches_the_destination_in_the_next_packet)
{
    for (int fresh = 0; fresh < 2; fresh++)
    {
        net* n = flowing(with(relay_and_newcomer(), "FreshVectors", fresh ? "true" : "false"),
                         SECONDS(8));
        net_set_velocity(n, 2, 0, 40);
        net_run(n, SECONDS(5));
        assert_int_equal(worst_delay(n, SECONDS(1)) < MS(20), fresh);
        net_destroy(n);
    }
}

TEST(steady_nodes_add_nothing_to_the_packets)
{
    net* n = flowing(TWO_WAYS("lpbr-plus"), SECONDS(30));
    unsigned frames = 0;
    for (const net_frame* frame = net_find_frame(n, NULL, NET_ANY, NET_ANY, SECONDS(3)); frame;
         frame = frame->next)
    {
        assert_string_equal(frame->info.name, "DATA");
        assert_int_equal(frame->frame.length, 26);
        frames++;
    }
    assert_int_equal(frames, 27 * 4 * 2);
    net_run(n, SECONDS(35));
    assert_int_equal(flow_frames(n, "VECTOR", 3, 0), 2);
    net_destroy(n);
}

TEST(a_bystander_that_missed_the_flood_saves_the_next_one)
{
    for (int bystanders = 0; bystanders < 2; bystanders++)
    {
        net* n = with(relay_and_newcomer(), "Bystanders", bystanders ? "true" : "false");
        net_place(n, 3, 200, -400);
        net_set_velocity(n, 3, 0, 35);
        net_set_velocity(n, 2, 0, 10);
        flowing(n, SECONDS(14));
        assert_int_equal(flow_counter(n, "vectors_volunteered") > 0, bystanders);
        assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), bystanders ? 1 : 2);
        assert_int_equal(flow_lost(n), 0);
        net_destroy(n);
    }
}

TEST(relays_add_the_vectors_that_they_hear_up_to_a_limit)
{
    const char* const limits[] = {"0", "2"};
    for (size_t i = 0; i < 2; i++)
    {
        net* n = SCENE("lpbr-plus",
                       AT(0, 0),
                       AT(900, 0),
                       AT(1, 0),
                       AT(2, 0),
                       AT(3, 0),
                       AT(4, 0),
                       AT(5, 0),
                       AT(6, 0));
        net_set(n, "Jitter", "0.1");
        flowing(with(n, "HeardVectors", limits[i]), MS(400));
        size_t longest = 0;
        for (const net_frame* frame = n->frames; frame; frame = frame->next)
        {
            longest = frame->frame.length > longest ? frame->frame.length : longest;
        }
        assert_int_equal(longest, 15 + 2 * 22 + 2 * i * 18);
        net_destroy(n);
    }
}

TEST(a_flow_moves_to_a_shorter_path_that_comes_up)
{
    for (int shortcuts = 0; shortcuts < 2; shortcuts++)
    {
        net* n = with(TWO_WAYS("lpbr-plus"), "Shortcuts", shortcuts ? "true" : "false");
        net_place(n, 2, 200, 200);
        net_set_velocity(n, 2, 0, -10);
        flowing(n, SECONDS(4));
        assert_int_equal(flow_send(n)->hops[TO], 3);
        net_run(n, SECONDS(4));
        assert_int_equal(flow_send(n)->hops[TO], shortcuts ? 2 : 3);
        assert_untroubled(n);
        net_destroy(n);
    }
}

TEST(one_hop_more_may_buy_a_path_that_lasts)
{
    for (int extra = 0; extra < 2; extra++)
    {
        /* When node 2 fails, node 5 would do for 2 s, and nodes 3 and 4 for ever. */
        net* n = SCENE("lpbr-plus",
                       AT(0, 0),
                       AT(400, 0),
                       AT(200, 0),
                       AT(100, -200),
                       AT(320, -200),
                       AT(200, 170));
        net_set(n, "ExtraHops", extra ? "1" : "0");
        flowing(n, SECONDS(1));
        net_place(n, 5, 200, 70);
        net_set_velocity(n, 5, 0, 10);
        net_run(n, SECONDS(5));
        net_fail(n, 2);
        net_run(n, MS(700));
        assert_int_equal(flow_send(n)->hops[TO], extra ? 3 : 2);
        net_destroy(n);
    }
}

/* Nodes 2, 3 and 4 could each relay, and would last in that order. The first two fail. */
static net*
two_of_three_fail(const char* tries)
{
    net* n = SCENE("lpbr-plus", AT(0, 0), AT(400, 0), AT(200, 0), AT(200, 50), AT(200, 100));
    net_set(n, "Tries", tries);
    net_set_velocity(n, 3, 0, 1);
    net_set_velocity(n, 4, 0, 1);
    net_fail(n, 4);
    flowing(n, SECONDS(1));
    net_boot(n, 4);
    net_run(n, SECONDS(2));
    net_fail(n, 2);
    net_fail(n, 3);
    net_run(n, SECONDS(5));
    return n;
}

TEST(another_path_is_tried_before_a_flood)
{
    net* n = two_of_three_fail("8");
    assert_untroubled(n);
    assert_int_equal(flow_counter(n, "offers_failed"), 2);
    assert_int_equal(flow_events(n, MC_EVENT_LOCAL_REPAIR), 1);
    net_destroy(n);

    n = two_of_three_fail("1");
    assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), 2);
    net_destroy(n);
}

TEST(a_packet_lost_beyond_the_first_hop_is_sent_again)
{
    for (int resends = 0; resends < 2; resends++)
    {
        net* n =
            flowing(with(TWO_WAYS("lpbr-plus"), "ResendTime", resends ? "2" : "0"), SECONDS(3));
        net_cut(n, 2, TO, true);
        net_run(n, SECONDS(3));
        assert_int_equal(flow_lost(n), 1 - resends);
        assert_int_equal(flow_counter(n, "packets_resent"), resends);
        assert_int_equal(flow_events(n, MC_EVENT_DISCOVERY), 1);
        net_destroy(n);
    }
}

TEST(a_map_that_is_wrong_costs_few_offers_and_no_packets)
{
    net* n = SCENE("lpbr-plus", AT(0, 0), AT(200, 0), AT(100, 0));
    net_cut(n, FROM, TO, true);
    flowing(n, SECONDS(200));
    assert_untroubled(n);
    assert_int_equal(flow_counter(n, "offers"), flow_counter(n, "offers_failed"));
    assert_in_range(flow_counter(n, "offers"), 8, 20);
    net_destroy(n);
}

TEST(a_partition_ends_when_the_map_says_so)
{
    /* Node 2 leaves after 5 s, and node 3 arrives after 15 s, between two requests. */
    net* n = SCENE("lpbr-plus", AT(0, 0), AT(400, 0), AT(200, 101), AT(20, 0));
    net_set_velocity(n, 3, 8, 0);
    net_set_velocity(n, 2, 0, 10);
    flowing(n, MS(17000));
    assert_int_equal(flow_lost(n), 0);
    assert_int_equal(flow_frames(n, "RREP", TO, 0), 1);
    net_destroy(n);
}

TEST(a_flow_that_ends_unannounced_costs_two_offers)
{
    net* n = TWO_WAYS("lpbr-plus");
    net_add_stream(n, FROM, NODE(TO), SCENE_PERIOD);
    net_run(n, SECONDS(5));
    n->stream_count = 0;
    net_run(n, SECONDS(60));
    assert_int_equal(flow_counter(n, "offers"), 2);
    assert_untroubled(n);
    net_destroy(n);
}

TEST(a_relay_is_no_bystander)
{
    net* n = SCENE("lpbr-plus", AT(0, 0), AT(600, 0), AT(200, 0), AT(400, 0));
    flowing(with(n, "FreshVectors", "false"), SECONDS(5));
    assert_int_equal(flow_counter(n, "vectors_volunteered"), 0);
    net_destroy(n);
}

static net_fate
lose_first_offer(net* n, const net_frame* frame, int receiver)
{
    (void)receiver;
    return frame == net_find_frame(n, "OFFER", TO, NET_ANY, 0) ? NET_VANISHES : NET_ARRIVES;
}

TEST(an_offer_that_vanishes_is_made_again)
{
    net* n = with(relay_and_newcomer(), "LeadTime", "3");
    n->fate = lose_first_offer;
    relay_drifts_away(n);
    assert_int_equal(flow_counter(n, "handovers"), 2);
    assert_true(worst_delay(n, SECONDS(1)) < MS(20));
    assert_untroubled(n);
    net_destroy(n);
}

static net_fate
fail_from_relay_to_destination(net* n, const net_frame* frame, int receiver)
{
    (void)n;
    return frame->from == 2 && receiver == TO ? NET_FAILS : NET_ARRIVES;
}

TEST(a_shortcut_that_passes_only_offers_is_soon_left_alone)
{
    net* n = flowing(TWO_WAYS("lpbr-plus"), SECONDS(3));
    n->fate = fail_from_relay_to_destination;
    net_run(n, SECONDS(100));
    assert_in_range(net_count_events(n, MC_EVENT_DISCOVERY, SECONDS(40)), 0, 3);
    assert_int_equal(flow_events(n, MC_EVENT_LOCAL_REPAIR), 0);
    net_destroy(n);
}

TEST(vectors_give_way_to_the_path_in_a_small_frame)
{
    net* n = net_create("lpbr-plus", 25, 1);
    n->mtu = MC_MIN_MTU;
    net_start(n);
    net_place_chain(n);
    const mc_datagram* packet = net_send(n, 0, NODE(24), MC_NEVER);
    net_run(n, SECONDS(2));
    assert_int_equal(packet->hops[24], 24);
    assert_int_equal(flow_counter(n, "messages_too_long"), 0);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_path_is_replaced_before_it_breaks),
        cmocka_unit_test(a_turn_on_the_path_reaches_the_destination_in_the_next_packet),
        cmocka_unit_test(steady_nodes_add_nothing_to_the_packets),
        cmocka_unit_test(a_bystander_that_missed_the_flood_saves_the_next_one),
        cmocka_unit_test(relays_add_the_vectors_that_they_hear_up_to_a_limit),
        cmocka_unit_test(a_flow_moves_to_a_shorter_path_that_comes_up),
        cmocka_unit_test(one_hop_more_may_buy_a_path_that_lasts),
        cmocka_unit_test(another_path_is_tried_before_a_flood),
        cmocka_unit_test(a_packet_lost_beyond_the_first_hop_is_sent_again),
        cmocka_unit_test(a_map_that_is_wrong_costs_few_offers_and_no_packets),
        cmocka_unit_test(a_partition_ends_when_the_map_says_so),
        cmocka_unit_test(a_flow_that_ends_unannounced_costs_two_offers),
        cmocka_unit_test(a_relay_is_no_bystander),
        cmocka_unit_test(an_offer_that_vanishes_is_made_again),
        cmocka_unit_test(a_shortcut_that_passes_only_offers_is_soon_left_alone),
        cmocka_unit_test(vectors_give_way_to_the_path_in_a_small_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
