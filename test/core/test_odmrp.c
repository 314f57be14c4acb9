/* SPDX-License-Identifier: GPL-2.0-only */

/* ODMRP's mechanisms, one scenario each. */

#include "scene.h"

#include <limits.h>

/* Node 4 hears only node 1, and leads nowhere. */
static net*
chain_with_a_spur(void)
{
    return SCENE("odmrp", AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0), AT(200, 200));
}

static unsigned
count_queries(const net* n, mc_time since)
{
    return net_count_frames(n, "JOIN-QUERY", 0, NET_EVERYONE, since);
}

TEST(the_first_packet_is_flooded_and_the_next_follows_the_mesh)
{
    net* n = chain_with_a_spur();
    const mc_datagram* first = scene_send(n, 0);
    const mc_datagram* second = scene_send(n, 0);
    assert_int_equal(scene_senders(n, first), 0x1f);
    assert_int_equal(scene_senders(n, second), BIT(0) | BIT(1) | BIT(2));
    assert_true(first->hops[3] == 3 && second->hops[3] == 3);
    assert_int_equal(count_queries(n, 0), 1);
    net_destroy(n);
}

TEST(packets_right_behind_the_first_wait_for_the_mesh)
{
    net* n = chain_with_a_spur();
    net_send(n, 0, GROUP(0), MC_GAP_UNKNOWN);
    assert_int_equal(scene_send(n, 0)->copies[3], 1);
    net_destroy(n);
}

TEST(queries_recur_only_while_there_is_data)
{
    net* n = chain_with_a_spur();
    scene_stream(n, SECONDS(30));
    assert_int_equal(count_queries(n, 0), 10);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 10);
    assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, 0), 10);
    assert_int_equal(scene_missed(n, 3, 0), 0);
    n->stream_count = 0;
    net_run(n, SECONDS(30));
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, SECONDS(30)), 0);
    net_destroy(n);
}

TEST(forwarders_lapse_after_the_member_has_left)
{
    net* n = chain_with_a_spur();
    scene_stream(n, SECONDS(1));
    net_leave(n, 3, GROUP(0));
    net_run(n, SECONDS(20));
    assert_non_null(net_find_frame(n, "DATA", 2, NET_EVERYONE, MS(8700)));
    assert_null(net_find_frame(n, "DATA", 2, NET_EVERYONE, MS(9200)));
    net_destroy(n);
}

TEST(one_sources_forwarders_serve_the_whole_group)
{
    net* n = SCENE("odmrp", AT(0, 0), MEMBER(200, 0), AT(100, 200), AT(100, 400));
    scene_send(n, 0);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0));
    net_send(n, 3, GROUP(0), MC_GAP_UNKNOWN);
    net_run(n, MS(500));
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(2));

    /* The member's reply to the next query lists both sources, and draws one acknowledgement. */
    const mc_time since = n->now;
    scene_send(n, 0);
    assert_int_equal(net_find_frame(n, "JOIN-REPLY", 1, NET_EVERYONE, since)->frame.length,
                     11 + 2 * 8);
    assert_int_equal(net_count_frames(n, "REPLY-ACK", 0, NET_ANY, 0), 2);
    net_destroy(n);
}

TEST(a_forwarder_replies_once_for_all_its_members)
{
    net* n = SCENE("odmrp",
                   AT(0, 0),
                   AT(200, 0),
                   MEMBER(400, 0),
                   MEMBER(200, 200),
                   AT(200, -200),
                   MEMBER(200, -400));
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 1, NET_ANY, 0), 1);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", NET_ANY, NET_ANY, 0), 5);
    net_destroy(n);
}

TEST(the_next_hops_own_reply_is_the_acknowledgement)
{
    net* n = chain_with_a_spur();
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", NET_ANY, NET_ANY, 0), 3);
    assert_int_equal(net_count_frames(n, "REPLY-ACK", NET_ANY, NET_ANY, 0), 1);
    assert_int_equal(net_count_frames(n, "REPLY-ACK", 0, 1, 0), 1);
    net_destroy(n);
}

TEST(a_lost_reply_is_repeated)
{
    net* n = chain_with_a_spur();
    scene_loss loss = {"JOIN-REPLY", 2, 1, 2};
    scene_lose(n, &loss);
    scene_send(n, 0);
    assert_int_equal(net_counter(n, NET_ANY, "replies_repeated"), 2);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1) | BIT(2));
    net_destroy(n);
}

/* On a busy channel a notice would recruit every neighbour, and so make the next loss likelier. */
TEST(a_run_of_collisions_does_not_pass_for_a_broken_link)
{
    net* n = chain_with_a_spur();
    scene_loss loss = {"JOIN-REPLY", 2, 1, 10};
    scene_lose(n, &loss);
    scene_send(n, 0);
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "UNREACHABLE", NET_ANY, NET_ANY, 0), 0);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1) | BIT(2));
    net_destroy(n);
}

TEST(a_missed_acknowledgement_is_asked_for)
{
    net* n = chain_with_a_spur();
    scene_loss loss = {"JOIN-REPLY", 1, 2, UINT_MAX};
    scene_lose(n, &loss);
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "REPLY-ACK", 1, 2, 0), 1);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 2, NET_ANY, 0), 2);
    assert_int_equal(net_count_frames(n, "UNREACHABLE", NET_ANY, NET_ANY, 0), 0);
    net_destroy(n);
}

/* The query reaches member 2 first through node 1, which cannot hear it. Nodes 3 and 4 can. */
static net*
with_a_deaf_next_hop(scene_loss* loss)
{
    net* n = SCENE("odmrp",
                   AT(0, 0),
                   AT(200, 100),
                   MEMBER(400, 0),
                   AT(100, -200),
                   AT(320, -200),
                   AT(600, 0));
    net_set(n, "Jitter", "0");
    net_set(n, "ReplyTries", "3");
    *loss = (scene_loss){NULL, 2, 1, UINT_MAX};
    scene_lose(n, loss);
    return n;
}

TEST(neighbours_make_a_detour_round_an_unreachable_next_hop)
{
    scene_loss loss;
    net* n = with_a_deaf_next_hop(&loss);
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 2, NET_ANY, 0), 3);
    assert_int_equal(net_counter(n, NET_ANY, "next_hops_unreachable"), 1);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 4, 3, 0), 1);

    assert_int_equal(net_count_frames(n, "UNREACHABLE", NET_ANY, NET_ANY, 0), 1);
    assert_int_equal(scene_send(n, 0)->hops[2], 3);
    net_destroy(n);
}

TEST(a_detour_that_fails_is_announced_too)
{
    scene_loss loss;
    net* n = with_a_deaf_next_hop(&loss);
    net_send(n, 0, GROUP(0), MC_GAP_UNKNOWN);
    net_run(n, MS(100));
    net_fail(n, 3);
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "UNREACHABLE", 4, NET_EVERYONE, 0), 1);
    net_destroy(n);
}

static net*
predicting(net* n)
{
    net_set(n, "MobilityPrediction", "true");
    return n;
}

TEST(with_prediction_a_still_network_is_refreshed_seldom)
{
    net* n = predicting(chain_with_a_spur());
    scene_stream(n, SECONDS(90));
    assert_int_equal(count_queries(n, 0), 3);
    assert_int_equal(scene_missed(n, 3, 0), 0);
    net_destroy(n);
}

TEST(with_prediction_the_source_asks_again_just_before_the_first_break)
{
    /* Member 4's link to node 3 ends after 12 s. Member 2's reply, with no end, comes first. */
    net* n = predicting(
        SCENE("odmrp", AT(0, 0), AT(200, 0), MEMBER(200, 200), AT(400, 0), MEMBER(590, 0)));
    net_set_velocity(n, 4, 5, 0);
    net_add_stream(n, 0, GROUP(0), MS(100));
    net_run(n, MS(12100));
    assert_int_equal(count_queries(n, 0), 2);
    assert_in_range(net_find_frame(n, "JOIN-QUERY", 0, NET_EVERYONE, SECONDS(1))->at,
                    MS(11750),
                    MS(11910));
    net_destroy(n);
}

TEST(with_prediction_queries_keep_a_least_distance)
{
    net* n = predicting(SCENE("odmrp", AT(0, 0), MEMBER(248, 0)));
    net_set_velocity(n, 1, 5, 0);
    scene_stream(n, MS(1100));
    assert_int_equal(count_queries(n, 0), 2);
    assert_int_equal(count_queries(n, SECONDS(1)), 1);
    net_destroy(n);
}

TEST(with_prediction_a_member_takes_the_longest_lived_route)
{
    for (int predicts = 0; predicts <= 1; predicts++)
    {
        /* The short way leads through node 1, which is leaving. */
        net* n =
            SCENE("odmrp", AT(0, 0), AT(200, 100), MEMBER(400, 0), AT(100, -200), AT(320, -200));
        net_set(predicts ? predicting(n) : n, "Jitter", "0");
        net_set_velocity(n, 1, 0, 10);
        scene_send(n, 0);
        assert_int_equal(scene_senders(n, scene_send(n, 0)),
                         BIT(0) | (predicts ? BIT(3) | BIT(4) : BIT(1)));
        net_destroy(n);
    }
}

TEST(with_prediction_no_answer_brings_the_usual_refresh)
{
    net* n = predicting(SCENE("odmrp", AT(0, 0), AT(200, 0)));
    scene_stream(n, SECONDS(9));
    assert_int_equal(count_queries(n, 0), 3);
    net_destroy(n);
}

TEST(a_long_reply_is_split_to_fit_the_link)
{
    net* n = net_create("odmrp", 24, 1);
    n->mtu = MC_MIN_MTU;
    net_place(n, 22, 200, 0);
    net_place(n, 23, 400, 0);
    net_start(n);
    net_join(n, 23, GROUP(0));
    for (int source = 0; source < 22; source++)
    {
        net_send(n, source, GROUP(0), MC_GAP_UNKNOWN);
    }
    net_run(n, SECONDS(1));
    for (int source = 0; source < 22; source++)
    {
        assert_true(net_count_frames(n, "REPLY-ACK", source, 22, 0) > 0);
    }
    net_destroy(n);
}

TEST(a_neighbour_without_a_route_passes_the_notice_on_once)
{
    scene_loss loss;
    net* n = with_a_deaf_next_hop(&loss);
    net_send(n, 0, GROUP(0), MC_GAP_UNKNOWN);
    net_run(n, MS(100));
    net_boot(n, 4);
    net_run(n, MS(500));
    assert_int_equal(net_count_frames(n, "UNREACHABLE", 4, NET_EVERYONE, 0), 1);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 3, 0, 0), 1);
    assert_int_equal(scene_send(n, 0)->hops[2], 3);
    net_destroy(n);
}

TEST(only_the_next_hops_reply_as_a_forwarder_acknowledges)
{
    /* Node 1 replies as a member, and node 3 as the forwarder of node 4. */
    net* n = SCENE("odmrp",
                   AT(0, 0),
                   MEMBER(200, 100),
                   MEMBER(400, 0),
                   AT(200, -100),
                   MEMBER(200, -340));
    net_set(n, "Jitter", "0");
    scene_loss loss = {"JOIN-REPLY", 2, 1, 1};
    scene_lose(n, &loss);
    scene_send(n, 0);
    assert_int_equal(net_counter(n, NET_ANY, "replies_repeated"), 1);
    assert_int_equal(scene_send(n, 0)->sends[1], 1);
    net_destroy(n);
}

TEST(a_reply_heard_earlier_in_the_round_acknowledges)
{
    /* Node 1 has answered for member 2 by the time that node 3 answers for member 5. */
    net* n = SCENE("odmrp",
                   AT(0, 0),
                   AT(200, 0),
                   MEMBER(200, 200),
                   AT(400, 0),
                   AT(600, 0),
                   MEMBER(800, 0));
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 1, NET_ANY, 0), 1);
    assert_int_equal(net_counter(n, NET_ANY, "replies_repeated"), 0);
    net_destroy(n);
}

TEST(a_forwarder_merges_the_replies_for_two_sources)
{
    net* n = SCENE("odmrp", AT(0, 0), AT(0, 50), AT(200, 0), MEMBER(400, 0));
    net_set(n, "Jitter", "0");
    net_send(n, 1, GROUP(0), MC_GAP_UNKNOWN);
    net_run(n, MS(10));
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 3, NET_ANY, 0), 2);
    assert_int_equal(net_count_frames(n, "JOIN-REPLY", 2, NET_ANY, 0), 1);
    net_destroy(n);
}

TEST(a_refresh_holds_no_packet_back)
{
    net* n = chain_with_a_spur();
    net_add_stream(n, 0, GROUP(0), MS(50));
    net_run(n, SECONDS(7));
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        assert_true(packet->sent_at < SECONDS(1) ||
                    packet->arrived_at[3] - packet->sent_at < MS(50));
    }
    net_destroy(n);
}

TEST(the_refresh_interval_holds_even_beyond_the_time_out)
{
    net* n = chain_with_a_spur();
    net_set(n, "RefreshInterval", "30");
    scene_stream(n, SECONDS(90));
    assert_int_equal(count_queries(n, 0), 3);
    net_destroy(n);
}

TEST(with_prediction_the_weakest_link_of_any_route_counts)
{
    /* Node 1 leaves the source after 5 s. Member 5's lasting route is reported last. */
    net* n = predicting(SCENE("odmrp",
                              AT(0, 0),
                              AT(200, 0),
                              MEMBER(400, 0),
                              AT(-200, 0),
                              AT(-400, 0),
                              MEMBER(-600, 0)));
    net_set_velocity(n, 1, 10, 0);
    net_set_velocity(n, 2, 10, 0);
    scene_stream(n, MS(5100));
    assert_int_equal(count_queries(n, MS(4750)), 1);
    net_destroy(n);
}

TEST(with_prediction_a_mark_lapses_soon_after_the_next_query)
{
    net* n = predicting(chain_with_a_spur());
    net_join(n, 1, GROUP(0));
    net_set(n, "MaxRefreshInterval", "20");
    scene_stream(n, SECONDS(1));
    net_leave(n, 3, GROUP(0));
    net_run(n, SECONDS(30));
    assert_non_null(net_find_frame(n, "DATA", 2, NET_EVERYONE, MS(25700)));
    assert_null(net_find_frame(n, "DATA", 2, NET_EVERYONE, MS(26100)));
    net_destroy(n);
}

TEST(with_prediction_a_copy_that_came_back_is_no_route)
{
    net* n = predicting(SCENE("odmrp", AT(0, 0), MEMBER(200, 0), MEMBER(400, 0)));
    scene_send(n, 0);
    assert_int_equal(net_count_frames(n, "REPLY-ACK", 0, 1, 0) > 0, true);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1));
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_packet_is_flooded_and_the_next_follows_the_mesh),
        cmocka_unit_test(packets_right_behind_the_first_wait_for_the_mesh),
        cmocka_unit_test(queries_recur_only_while_there_is_data),
        cmocka_unit_test(forwarders_lapse_after_the_member_has_left),
        cmocka_unit_test(one_sources_forwarders_serve_the_whole_group),
        cmocka_unit_test(a_forwarder_replies_once_for_all_its_members),
        cmocka_unit_test(the_next_hops_own_reply_is_the_acknowledgement),
        cmocka_unit_test(a_lost_reply_is_repeated),
        cmocka_unit_test(a_run_of_collisions_does_not_pass_for_a_broken_link),
        cmocka_unit_test(a_missed_acknowledgement_is_asked_for),
        cmocka_unit_test(neighbours_make_a_detour_round_an_unreachable_next_hop),
        cmocka_unit_test(a_detour_that_fails_is_announced_too),
        cmocka_unit_test(with_prediction_a_still_network_is_refreshed_seldom),
        cmocka_unit_test(with_prediction_the_source_asks_again_just_before_the_first_break),
        cmocka_unit_test(with_prediction_queries_keep_a_least_distance),
        cmocka_unit_test(with_prediction_a_member_takes_the_longest_lived_route),
        cmocka_unit_test(with_prediction_no_answer_brings_the_usual_refresh),
        cmocka_unit_test(a_long_reply_is_split_to_fit_the_link),
        cmocka_unit_test(a_neighbour_without_a_route_passes_the_notice_on_once),
        cmocka_unit_test(only_the_next_hops_reply_as_a_forwarder_acknowledges),
        cmocka_unit_test(a_reply_heard_earlier_in_the_round_acknowledges),
        cmocka_unit_test(a_forwarder_merges_the_replies_for_two_sources),
        cmocka_unit_test(a_refresh_holds_no_packet_back),
        cmocka_unit_test(the_refresh_interval_holds_even_beyond_the_time_out),
        cmocka_unit_test(with_prediction_the_weakest_link_of_any_route_counts),
        cmocka_unit_test(with_prediction_a_mark_lapses_soon_after_the_next_query),
        cmocka_unit_test(with_prediction_a_copy_that_came_back_is_no_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
