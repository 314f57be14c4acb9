/* SPDX-License-Identifier: GPL-2.0-only */

/* Each of mlpbr-plus's ideas, and the same scene with that idea switched off. */

#include "scene.h"

#define PLUS(...) SCENE("mlpbr-plus", __VA_ARGS__)

static const char*
on(int yes)
{
    return yes ? "true" : "false";
}

static uint64_t
count(const net* n, const char* counter)
{
    return net_counter(n, NET_ANY, counter);
}

static unsigned
rounds(const net* n)
{
    return net_count_events(n, MC_EVENT_DISCOVERY, 0);
}

/* The range of a node's next data frame. */
static double
next_range(net* n, int node)
{
    const mc_time since = n->now;
    net_run(n, SCENE_PERIOD);
    return net_find_frame(n, "DATA", node, NET_ANY, since)->frame.range;
}

TEST(two_short_links_are_preferred_to_a_long_one)
{
    for (int dear = 0; dear < 2; dear++)
    {
        net* n = PLUS(AT(0, 0), MEMBER(240, 0), AT(120, 0));
        net_set(n, "HopCost", dear ? "1" : "0.1");
        scene_stream(n, SECONDS(3));
        assert_int_equal(scene_senders(n, scene_send(n, 0)), dear ? BIT(0) : BIT(0) | BIT(2));
        assert_int_equal(scene_missed(n, 1, 0), 0);
        net_destroy(n);
    }
}

TEST(one_frame_goes_just_past_the_farthest_child)
{
    net* n = PLUS(AT(0, 0), MEMBER(60, 0), MEMBER(0, 90), MEMBER(-70, 0));
    scene_stream(n, SECONDS(50));
    assert_int_equal(scene_send(n, 0)->sends[0], 1);
    assert_in_range(100 * next_range(n, 0), 9199, 9201);
    net_leave(n, 2, GROUP(0));
    net_run(n, SCENE_PERIOD);
    assert_in_range(100 * next_range(n, 0), 7199, 7201);
    net_set(n, "PowerControl", "false");
    assert_true(next_range(n, 0) == 0);
    net_destroy(n);
}

TEST(the_power_follows_a_child_that_says_nothing_until_it_turns)
{
    net* n = PLUS(AT(0, 0), MEMBER(50, 0));
    net_set_velocity(n, 1, 20, 0);
    scene_stream(n, SECONDS(5));
    assert_in_range(next_range(n, 0), 151, 152);
    assert_int_equal(net_count_frames(n, NULL, 1, NET_ANY, SECONDS(1)), 0);
    net_set_velocity(n, 1, -20, 0);
    net_run(n, MS(1750));
    assert_in_range(next_range(n, 0), 121, 122);
    assert_int_equal(net_count_frames(n, NULL, 1, NET_ANY, SECONDS(1)), 1);
    assert_int_equal(count(n, "packets_resent"), 0);
    net_destroy(n);
}

TEST(a_member_joins_a_branch_that_is_there_rather_than_start_another)
{
    for (int sharing = 0; sharing < 2; sharing++)
    {
        net* n = PLUS(AT(0, 0), MEMBER(300, 40), MEMBER(310, -60), AT(150, 60), AT(150, -70));
        net_set(n, "Sharing", on(sharing));
        scene_stream(n, SECONDS(12));
        const uint64_t senders = scene_senders(n, scene_send(n, 0));
        assert_int_equal((senders & BIT(3)) && (senders & BIT(4)), !sharing);
        net_destroy(n);
    }
}

TEST(a_parent_that_is_coming_is_preferred_to_one_that_is_going)
{
    for (int looks = 0; looks < 2; looks++)
    {
        net* n = PLUS(AT(0, 0), MEMBER(300, 0), AT(150, 20), AT(150, -80));
        net_set(n, "LookAhead", looks ? "4" : "0");
        net_set_velocity(n, 2, 0, 25);
        net_set_velocity(n, 3, 0, 15);
        scene_stream(n, MS(600));
        assert_int_equal(net_count_routes(n, looks ? 3 : 2, 1), 1);
        net_destroy(n);
    }
}

/* Node 2 is the cheaper relay. No flood and no saving will move the member off it. */
static net*
two_relays(void)
{
    net* n = PLUS(AT(0, 0), MEMBER(400, 0), AT(200, 0), AT(190, -100));
    net_set(n, "RefreshInterval", "100");
    net_set(n, "Hysteresis", "100");
    return n;
}

TEST(a_branch_is_replaced_before_it_breaks)
{
    for (int leads = 0; leads < 2; leads++)
    {
        net* n = two_relays();
        net_set(n, "LeadTime", leads ? "1" : "0");
        net_set(n, "RecoveryTime", "0");
        scene_stream(n, SECONDS(2));
        net_set_velocity(n, 2, -20, 0);
        net_run(n, SECONDS(5));
        assert_int_equal(scene_missed(n, 1, SECONDS(1)) == 0, leads);
        assert_int_equal(net_count_routes(n, 3, 1), 1);
        assert_int_equal(rounds(n), 1);
        net_destroy(n);
    }
}

TEST(a_dead_parent_is_replaced_and_its_packets_are_fetched_through_the_new_one)
{
    net* n = two_relays();
    scene_stream(n, SECONDS(2));
    net_fail(n, 2);
    net_run(n, SECONDS(3));
    assert_int_equal(scene_missed(n, 1, 0), 0);
    assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 1);
    assert_int_equal(rounds(n), 1);
    net_destroy(n);
}

TEST(a_parent_that_has_rebooted_refuses_and_is_replaced)
{
    net* n = two_relays();
    scene_stream(n, SECONDS(2));
    net_boot(n, 2);
    net_run(n, SECONDS(3));
    assert_int_equal(net_count_frames(n, "REFUSAL", 2, 1, 0), 1);
    assert_int_equal(scene_missed(n, 1, 0), 0);
    net_destroy(n);
}

static net*
chain(void)
{
    return PLUS(AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0));
}

TEST(a_lost_packet_is_asked_for_only_where_it_was_lost)
{
    for (int recovers = 0; recovers < 2; recovers++)
    {
        net* n = chain();
        net_set(n, "RecoveryTime", recovers ? "8" : "0");
        scene_stream(n, SECONDS(2));
        scene_lose(n, &(scene_loss){"DATA", 0, 1, 1});
        net_run(n, SECONDS(2));
        assert_int_equal(scene_missed(n, 3, SECONDS(1)), 1 - recovers);
        assert_int_equal(net_count_frames(n, "JOIN", NET_ANY, NET_ANY, SECONDS(2)), recovers);
        assert_int_equal(net_count_frames(n, "JOIN", 1, 0, SECONDS(2)), recovers);
        net_destroy(n);
    }
}

TEST(a_missed_packet_raises_the_power_for_a_while)
{
    net* n = PLUS(AT(0, 0), MEMBER(100, 0));
    scene_stream(n, SECONDS(2));
    scene_lose(n, &(scene_loss){"DATA", 0, 1, 1});
    net_run(n, MS(500));
    assert_in_range(next_range(n, 0), 111, 112);
    net_run(n, SECONDS(20));
    assert_in_range(next_range(n, 0), 102, 102);
    net_destroy(n);
}

TEST(the_last_packet_is_recovered_and_then_nobody_probes)
{
    net* n = chain();
    scene_stream(n, SECONDS(2));
    n->stream_count = 0;
    scene_lose(n, &(scene_loss){"DATA", 2, 3, 1});
    const mc_datagram* last = net_send(n, 0, GROUP(0), MC_NEVER);
    const uint64_t probes = count(n, "probes");
    net_run(n, SECONDS(20));
    assert_int_equal(last->copies[3], 1);
    assert_int_equal(count(n, "probes"), probes + 1);
    net_destroy(n);
}

TEST(a_join_that_is_lost_is_made_good_by_a_probe)
{
    net* n = chain();
    scene_lose(n, &(scene_loss){"JOIN", 2, 1, 1});
    scene_stream(n, SECONDS(3));
    assert_int_equal(scene_missed(n, 3, 0), 0);
    assert_int_equal(rounds(n), 1);
    net_destroy(n);
}

TEST(a_stranded_member_brings_the_next_flood_forward)
{
    for (int alarms = 0; alarms < 2; alarms++)
    {
        /* Node 3 is ranked after the member, so it is of no use until the nodes are ranked again.
         */
        net* n = PLUS(AT(0, 0), MEMBER(200, 0), AT(0, 200), AT(200, 210));
        net_set(n, "Alarms", on(alarms));
        scene_stream(n, SECONDS(2));
        net_cut(n, 0, 1, true);
        net_run(n, SECONDS(3));
        assert_int_equal(rounds(n), 1 + alarms);
        assert_int_equal(scene_missed(n, 1, 0) == 0, alarms);
        net_run(n, SECONDS(5));
        assert_int_equal(scene_missed(n, 1, 0), 0);
        net_destroy(n);
    }
}

TEST(a_still_network_floods_on_schedule_and_raises_no_alarm)
{
    net* n = net_create("mlpbr-plus", 30, 1);
    net_start(n);
    net_place_connected(n, 800);
    for (int i = 1; i < 12; i++)
    {
        net_join(n, i, GROUP(0));
    }
    scene_stream(n, SECONDS(100));
    assert_int_equal(rounds(n), 13);
    assert_int_equal(count(n, "alarms"), 0);
    net_destroy(n);
}

TEST(a_new_member_gets_no_packet_from_before_it_joined)
{
    net* n = PLUS(AT(0, 0), AT(200, 0), AT(400, 0));
    scene_stream(n, MS(7900));
    net_join(n, 2, GROUP(0));
    net_run(n, SECONDS(3));
    assert_int_equal(net_count_delivered(n, GROUP(0), 2, 0, MS(7900)), 0);
    assert_int_equal(scene_missed(n, 2, MS(7900)), 0);
    net_destroy(n);
}

TEST(a_source_that_nobody_hears_repeats_its_query_and_reports_its_packets_dropped)
{
    net* n = PLUS(AT(0, 0), MEMBER(300, 0));
    scene_stream(n, SECONDS(10));
    assert_int_equal(rounds(n), 1);
    assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, 0), 10);
    n->stream_count = 0;
    net_run(n, SECONDS(10));
    assert_int_equal(count(n, "dropped_buffer_full") + count(n, "dropped_buffer_timeout"), 40);
    net_destroy(n);
}

TEST(a_child_that_strays_during_a_pause_is_served_when_it_ends)
{
    /* It reports the faster walk, but not the slower. */
    for (int speed = 1; speed <= 5; speed += 4)
    {
        net* n = PLUS(AT(0, 0), MEMBER(100, 0));
        net_set(n, "RefreshInterval", "30");
        net_send(n, 0, GROUP(0), MC_NEVER);
        net_run(n, SECONDS(1));
        net_set_velocity(n, 1, speed, 0);
        net_run(n, SECONDS(5));
        assert_int_equal(net_count_frames(n, "JOIN", 1, 0, SECONDS(1)), speed == 5);
        scene_stream(n, SECONDS(5));
        assert_int_equal(scene_missed(n, 1, 0), 0);
        assert_int_equal(rounds(n), 1);
        net_destroy(n);
    }
}

TEST(a_query_tells_a_member_that_an_ended_stream_has_gone_on)
{
    net* n = PLUS(AT(0, 0), MEMBER(100, 0));
    net_send(n, 0, GROUP(0), MC_NEVER);
    net_run(n, SECONDS(10));
    scene_lose(n, &(scene_loss){"DATA", 0, 1, 1});
    const mc_datagram* second = net_send(n, 0, GROUP(0), MC_NEVER);
    net_run(n, SECONDS(2));
    assert_int_equal(second->copies[1], 1);
    net_destroy(n);
}

TEST(a_loss_late_in_a_final_burst_is_asked_for_again)
{
    net* n = PLUS(AT(0, 0), MEMBER(100, 0));
    scene_stream(n, SECONDS(2));
    n->stream_count = 0;
    scene_lose(n, &(scene_loss){"DATA", 0, 1, 1});
    const mc_datagram* lost = net_send(n, 0, GROUP(0), MS(20));
    net_run(n, MS(20));
    net_send(n, 0, GROUP(0), MC_NEVER);
    net_run(n, SECONDS(2));
    assert_int_equal(lost->copies[1], 1);
    net_destroy(n);
}

TEST(rounds_that_are_quicker_than_a_query_still_build_a_tree)
{
    net* n = chain();
    net_set(n, "QueryDelay", "0.5");
    net_set(n, "RefreshInterval", "0.25");
    net_set(n, "MinRefreshInterval", "0.25");
    scene_stream(n, SECONDS(10));
    assert_int_equal(scene_missed(n, 3, SECONDS(5)), 0);
    net_destroy(n);
}

TEST(taking_the_same_parent_again_is_no_repair)
{
    net* n = PLUS(AT(0, 0), MEMBER(100, 0));
    net_set(n, "Alarms", "false");
    scene_stream(n, SECONDS(2));
    net_cut(n, 0, 1, true);
    net_run(n, MS(700));
    net_cut(n, 0, 1, false);
    net_run(n, SECONDS(10));
    assert_int_equal(scene_missed(n, 1, 0), 0);
    assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 0);
    net_destroy(n);
}

TEST(a_member_that_is_switched_on_need_not_wait_for_the_next_round)
{
    for (int calls = 0; calls < 2; calls++)
    {
        net* n = chain();
        net_set(n, "Alarms", on(calls));
        net_fail(n, 3);
        scene_stream(n, SECONDS(2));
        net_boot(n, 3);
        net_run(n, SECONDS(4));
        assert_int_equal(scene_missed(n, 3, SECONDS(3)) == 0, calls);
        net_destroy(n);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_short_links_are_preferred_to_a_long_one),
        cmocka_unit_test(one_frame_goes_just_past_the_farthest_child),
        cmocka_unit_test(the_power_follows_a_child_that_says_nothing_until_it_turns),
        cmocka_unit_test(a_member_joins_a_branch_that_is_there_rather_than_start_another),
        cmocka_unit_test(a_parent_that_is_coming_is_preferred_to_one_that_is_going),
        cmocka_unit_test(a_branch_is_replaced_before_it_breaks),
        cmocka_unit_test(a_dead_parent_is_replaced_and_its_packets_are_fetched_through_the_new_one),
        cmocka_unit_test(a_parent_that_has_rebooted_refuses_and_is_replaced),
        cmocka_unit_test(a_lost_packet_is_asked_for_only_where_it_was_lost),
        cmocka_unit_test(a_missed_packet_raises_the_power_for_a_while),
        cmocka_unit_test(the_last_packet_is_recovered_and_then_nobody_probes),
        cmocka_unit_test(a_join_that_is_lost_is_made_good_by_a_probe),
        cmocka_unit_test(a_stranded_member_brings_the_next_flood_forward),
        cmocka_unit_test(a_still_network_floods_on_schedule_and_raises_no_alarm),
        cmocka_unit_test(a_new_member_gets_no_packet_from_before_it_joined),
        cmocka_unit_test(
            a_source_that_nobody_hears_repeats_its_query_and_reports_its_packets_dropped),
        cmocka_unit_test(a_child_that_strays_during_a_pause_is_served_when_it_ends),
        cmocka_unit_test(a_query_tells_a_member_that_an_ended_stream_has_gone_on),
        cmocka_unit_test(a_loss_late_in_a_final_burst_is_asked_for_again),
        cmocka_unit_test(rounds_that_are_quicker_than_a_query_still_build_a_tree),
        cmocka_unit_test(taking_the_same_parent_again_is_no_repair),
        cmocka_unit_test(a_member_that_is_switched_on_need_not_wait_for_the_next_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
