/* SPDX-License-Identifier: GPL-2.0-only */

/* EMPLO's backup root, its preventive handover and its tree updates. */

#include "emplo/mc_emplo.h"
#include "graft_scene.h"

static int
backup_of(const net* n, int root)
{
    const mc_addr backup = ((mc_emplo_tree*)tree_at(n, root))->backup;
    return backup != MC_NO_ADDR ? (int)(backup - NODE(0)) : -1;
}

enum
{
    ROOT = 1,
    FIRST_SPARE = 4
};

/* The root lies between member 0 and members 2 and 3. Three spare nodes stand near it. */
static net*
cross(void)
{
    return SCENE("emplo",
                 AT(0, 0),
                 AT(200, 0),
                 AT(400, 0),
                 AT(600, 0),
                 AT(200, 60),
                 AT(200, -80),
                 AT(200, 100));
}

static net*
with_tree(net* n)
{
    return joined_by(joined_by(joined_by(joined_by(n, ROOT), 0), 2), 3);
}

TEST(the_backup_is_the_slowest_and_best_charged_neighbour_off_the_tree)
{
    for (int best = FIRST_SPARE; best < FIRST_SPARE + 3; best++)
    {
        net* n = cross();
        net_set_velocity(n, FIRST_SPARE + (best + 1) % 3, 0.2, 0);
        n->nodes[FIRST_SPARE + (best + 2) % 3].battery = 0.8;
        n->nodes[0].battery = n->nodes[2].battery = 0.5;
        const int expected = FIRST_SPARE + best % 3;
        assert_int_equal(backup_of(with_tree(n), ROOT), expected);
        net_destroy(n);
    }
}

TEST(a_root_with_no_fit_neighbour_tries_again_later)
{
    net* n = SCENE("emplo", AT(0, 0), AT(200, 0), AT(100, 100), AT(-100, 0));
    n->claimed_speed = 11;
    n->nodes[3].battery = 0.1;
    joined_by(joined_by(n, 0), 1);
    assert_int_equal(backup_of(n, 0), -1);
    n->claimed_speed = 0;
    net_run(n, SECONDS(20));
    assert_int_equal(backup_of(n, 0), 2);
    net_destroy(n);
}

TEST(when_the_root_fails_the_backup_takes_over_and_chooses_another)
{
    for (int has_data = 0; has_data <= 1; has_data++)
    {
        net* n = with_tree(cross());
        scene_stream(n, SECONDS(2));
        n->stream_count = has_data;
        net_run(n, SECONDS(10));
        const int backup = backup_of(n, ROOT);
        const mc_time since = n->now;
        net_fail(n, ROOT);
        net_run(n, MS(has_data ? 500 : 1600));
        assert_true(backup >= 0 && roots_of(n) == BIT(backup));
        assert_true(upstream_of(n, 0) == backup && upstream_of(n, 2) == backup);
        net_run(n, SECONDS(5));
        assert_int_equal(tree_at(n, 3)->standing.leader, NODE(backup));
        assert_true(backup_of(n, backup) >= FIRST_SPARE);
        assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, since), 0);
        assert_int_equal(scene_send(n, 0)->hops[3], 3);
        net_destroy(n);
    }
}

TEST(on_random_dense_networks_delivery_resumes_within_5_seconds_without_a_flood)
{
    for (uint64_t seed = 1; seed <= 12; seed++)
    {
        net* n = net_create("emplo", 30, seed);
        net_start(n);
        net_place_connected(n, 500);
        for (int i = 1; i <= 7; i++)
        {
            net_join(n, i, GROUP(0));
        }
        scene_stream(n, SECONDS(30));
        const int root = __builtin_ctzll(roots_of(n));
        const mc_time since = n->now;
        net_fail(n, root);
        net_run(n, SECONDS(15));
        for (int i = 1; i <= 7; i++)
        {
            assert_true(i == root || scene_missed(n, i, since + SECONDS(5)) == 0);
        }
        assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, since), 0);
        assert_int_equal(net_counter(n, NET_ANY, "takeovers"), 1);
        net_destroy(n);
    }
}

TEST(a_backup_that_has_only_moved_away_is_dismissed_and_replaced)
{
    net* n = with_tree(cross());
    const int backup = backup_of(n, ROOT);
    net_cut(n, ROOT, backup, true);
    net_run(n, SECONDS(10));
    assert_int_equal(net_counter(n, NET_ANY, "takeovers"), 0);
    assert_true(backup_of(n, ROOT) >= FIRST_SPARE && backup_of(n, ROOT) != backup);
    net_destroy(n);
}

static void
assert_nothing_lost(net* n, mc_time since)
{
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        for (int i = 0;
             i < n->count && packet->sent_at >= since && packet->sent_at < n->now - MS(200);
             i++)
        {
            assert_true(!n->nodes[i].member[0] || !n->nodes[i].core || i == packet->source ||
                        packet->copies[i] == 1);
        }
    }
    assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, since), 0);
}

/* Node 1 relays between root 0 and members 2 and 3, with data both ways. The spares come later. */
static net*
with_a_relay(void)
{
    net* n = cross();
    for (int i = FIRST_SPARE; i < n->count; i++)
    {
        net_fail(n, i);
    }
    joined_by(joined_by(joined_by(n, 0), 2), 3);
    for (int i = FIRST_SPARE; i < n->count; i++)
    {
        net_boot(n, i);
    }
    net_add_stream(n, 0, GROUP(0), MS(20));
    net_add_stream(n, 3, GROUP(0), MS(30));
    net_run(n, SECONDS(6));
    return n;
}

TEST(a_relay_low_on_battery_hands_over_to_its_nearest_free_neighbour_without_loss)
{
    for (int nearest = FIRST_SPARE; nearest < FIRST_SPARE + 3; nearest++)
    {
        net* n = with_a_relay();
        net_place(n, nearest, 200, 30);
        net_run(n, SECONDS(15));
        const mc_time since = n->now;
        n->nodes[1].battery = 0.19;
        net_run(n, MS(2700));
        assert_true(upstream_of(n, 2) == nearest && upstream_of(n, nearest) == 0);
        assert_false(tree_at(n, 1)->on_tree);
        assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, since), 1);
        net_fail(n, 1);
        net_run(n, SECONDS(2));
        assert_nothing_lost(n, since);
        net_destroy(n);
    }
}

TEST(a_neighbour_that_is_low_itself_is_no_successor)
{
    net* n = with_a_relay();
    n->nodes[FIRST_SPARE].battery = 0.1;
    net_run(n, SECONDS(15));
    n->nodes[1].battery = 0.19;
    net_run(n, MS(2700));
    assert_int_equal(upstream_of(n, 2), FIRST_SPARE + 1);
    assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 1);
    net_destroy(n);
}

TEST(if_the_replacement_is_gone_those_below_find_their_own_way)
{
    net* n = with_a_relay();
    const mc_time since = n->now;
    net_fail(n, FIRST_SPARE);
    n->nodes[1].battery = 0.19;
    net_run(n, SECONDS(3));
    assert_true(upstream_of(n, 2) > FIRST_SPARE);
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(a_relay_that_nobody_can_replace_carries_on)
{
    net* n = joined_by(joined_by(SCENE("emplo", AT(0, 0), AT(200, 0), AT(400, 0)), 0), 2);
    const mc_time since = n->now;
    n->nodes[1].battery = 0.1;
    scene_stream(n, SECONDS(60));
    assert_int_equal(net_counter(n, 1, "alarms"), 5);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, since), 1);
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(an_inner_member_that_leaves_is_replaced_without_loss)
{
    net* n = with_a_relay();
    const mc_time since = joined_by(n, 1)->now;
    net_leave(n, 1, GROUP(0));
    net_run(n, SECONDS(1));
    assert_false(tree_at(n, 1)->on_tree);
    assert_true(net_find_frame(n, "ALARM", 1, NET_ANY, since)->at <
                net_find_frame(n, "LEAVE", 1, 0, since)->at);
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(a_root_that_leaves_or_runs_low_hands_over_to_its_backup_without_loss)
{
    for (int leaves = 0; leaves <= 1; leaves++)
    {
        net* n = with_tree(cross());
        const int backup = backup_of(n, ROOT);
        const mc_time since = n->now;
        net_add_stream(n, 0, GROUP(0), MS(20));
        n->nodes[ROOT].battery = leaves ? 1 : 0.19;
        if (leaves)
        {
            net_leave(n, ROOT, GROUP(0));
        }
        net_run(n, MS(1500));
        assert_true(backup >= 0 && roots_of(n) == BIT(backup));
        assert_int_equal(upstream_of(n, ROOT), leaves ? -1 : backup);
        assert_true(upstream_of(n, 0) == backup && upstream_of(n, 2) == backup);
        assert_nothing_lost(n, since);
        net_destroy(n);
    }
}

/* In every second network the sender is no member, and the relay may be on its way to the tree. */
TEST(on_random_networks_a_drained_relay_is_replaced_without_loss)
{
    unsigned drained = 0;
    for (uint64_t seed = 1; seed <= 16; seed++)
    {
        net* n = net_create("emplo", 30, seed);
        net_start(n);
        net_place_connected(n, 600);
        for (int i = (int)(seed % 2); i < 5; i++)
        {
            net_join(n, i, GROUP(0));
        }
        scene_stream(n, SECONDS(20));
        const uint64_t relays = scene_senders(n, scene_send(n, 0)) & ~UINT64_C(0x1f);
        if (relays)
        {
            const mc_time since = n->now;
            n->nodes[__builtin_ctzll(relays)].battery = 0.15;
            net_run(n, SECONDS(20));
            net_fail(n, __builtin_ctzll(relays));
            net_run(n, SECONDS(2));
            assert_nothing_lost(n, since);
            drained++;
        }
        net_destroy(n);
    }
    assert_true(drained >= 10);
}

TEST(leaves_send_their_paths_to_the_backup_which_reports_only_changes)
{
    net* n = with_tree(cross());
    const int backup = backup_of(n, ROOT);
    const mc_time since = n->now;
    net_run(n, SECONDS(20));
    assert_int_equal(net_count_frames(n, "TREE-UPDATE", 3, 2, since), 4);
    assert_int_equal(net_count_frames(n, "TREE-UPDATE", 2, ROOT, since), 4);
    assert_int_equal(net_count_frames(n, "TREE-UPDATE", ROOT, backup, since), 8);
    assert_int_equal(count_sent(n, "PATH-CHANGE", since), 0);
    net_cut(n, ROOT, 2, true);
    net_run(n, SECONDS(15));
    assert_true(net_count_frames(n, "PATH-CHANGE", backup, ROOT, since) > 0);
    net_destroy(n);
}

TEST(a_tree_update_shortens_a_path_that_has_become_a_detour)
{
    net* n = with_tree(cross());
    const mc_time since = n->now;
    net_place(n, 3, 380, -50);
    scene_stream(n, SECONDS(6));
    assert_int_equal(upstream_of(n, 3), ROOT);
    assert_int_equal(net_counter(n, NET_ANY, "shortcuts"), 1);
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(a_branch_whose_updates_stop_is_pruned)
{
    net* n = joined_by(joined_by(SCENE("emplo", AT(0, 0), AT(200, 0), AT(400, 0)), 0), 2);
    net_set(n, "GridRefresh", "1000");
    net_fail(n, 2);
    net_run(n, SECONDS(19));
    assert_int_equal(nodes_on_tree(n), BIT(0));
    net_destroy(n);
}

TEST(only_a_node_nearer_the_root_answers_a_repair)
{
    /* Members 1 and 2 are both one hop from the root, and hear each other. */
    net* n = SCENE("emplo", AT(0, 0), AT(200, 100), AT(200, -100));
    scene_stream(joined_by(joined_by(joined_by(n, 0), 1), 2), SECONDS(1));
    const mc_time since = n->now;
    net_cut(n, 0, 2, true);
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "MGRPL", 0, 1, since), 1);
    assert_int_equal(upstream_of(n, 2), 1);
    net_destroy(n);
}

TEST(a_settled_group_never_floods)
{
    net* n = with_tree(cross());
    const mc_time since = n->now;
    scene_stream(n, SECONDS(600));
    assert_nothing_lost(n, since);
    assert_int_equal(net_count_traffic(n, MC_TRAFFIC_REQUEST, since), 0);
    net_destroy(n);
}

TEST(a_drained_relay_between_a_sender_and_the_tree_is_replaced_without_loss)
{
    net* n =
        joined_by(SCENE("emplo", AT(0, 0), AT(200, 0), AT(380, 130), AT(380, -130), AT(560, 0)), 4);
    const mc_time since = n->now;
    net_add_stream(n, 0, GROUP(0), MS(20));
    net_run(n, SECONDS(3));
    const int relay = scene_send(n, 0)->sends[2] ? 2 : 3;
    n->nodes[relay].battery = 0.1;
    net_run(n, SECONDS(4));
    net_fail(n, relay);
    net_run(n, SECONDS(2));
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(a_packet_for_a_branch_that_has_just_been_pruned_still_gets_in)
{
    net* n =
        joined_by(joined_by(SCENE("emplo", AT(0, 0), AT(200, 0), AT(400, 0), AT(600, 0)), 3), 1);
    const mc_time since = n->now;
    scene_stream(n, MS(2100));
    net_leave(n, 1, GROUP(0));
    net_run(n, SECONDS(5));
    assert_int_equal(scene_missed(n, 3, since), 0);
    net_destroy(n);
}

TEST(a_root_that_leaves_relays_for_a_backup_that_its_children_cannot_hear)
{
    net* n = joined_by(joined_by(SCENE("emplo", AT(0, 0), AT(200, 0), AT(400, 0)), 1), 2);
    const mc_time since = n->now;
    scene_stream(n, SECONDS(2));
    net_leave(n, 1, GROUP(0));
    net_run(n, SECONDS(10));
    assert_int_equal(roots_of(n), BIT(0));
    assert_nothing_lost(n, since);
    net_destroy(n);
}

TEST(a_root_that_runs_low_takes_a_fast_backup_rather_than_none)
{
    net* n = cross();
    n->claimed_speed = 11;
    assert_int_equal(backup_of(with_tree(n), ROOT), -1);
    n->nodes[ROOT].battery = 0.1;
    net_run(n, SECONDS(8));
    assert_true(roots_of(n) >= BIT(FIRST_SPARE));
    net_destroy(n);
}

TEST(a_root_reads_its_battery_twice_as_often_as_a_relay)
{
    for (int phase = 0; phase <= 1; phase++)
    {
        net* n = with_tree(cross());
        net_run(n, SECONDS(phase));
        n->nodes[ROOT].battery = 0.1;
        net_run(n, SECONDS(1));
        assert_int_equal(net_counter(n, ROOT, "alarms"), 1);
        net_destroy(n);
    }
}

TEST(no_shortcut_is_tried_to_a_near_node_that_cannot_be_heard)
{
    net* n = SCENE("emplo", AT(0, 0), AT(100, 100), AT(150, 0));
    net_cut(n, 0, 2, true);
    scene_stream(joined_by(joined_by(n, 0), 2), SECONDS(20));
    assert_int_equal(net_counter(n, NET_ANY, "shortcuts"), 0);
    net_destroy(n);
}

/* The replacement's invitation takes the place of the oldest search, which is being followed. */
TEST(a_full_table_of_searches_survives_a_replacement)
{
    net* n = SCENE("emplo", AT(0, 0), AT(200, 0), AT(400, 0));
    mc_graft* graft = (mc_graft*)n->nodes[1].core;
    mc_emplo_tree* tree = mc_graft_obtain(graft, MC_NO_ADDR, GROUP(0));
    tree->replaced = NODE(9);
    mc_graft_message request = {.type = MC_GRAFT_REQUEST,
                                .group = GROUP(0),
                                .origin = NODE(0),
                                .flags = MC_GRAFT_JOIN};
    mc_graft_note_request(graft, NODE(0), &request)->best =
        (mc_graft_offer){NODE(2), {NODE(2), 1, 1}, 1};
    mc_graft_message activation = request;
    activation.type = MC_GRAFT_ACTIVATE;
    for (request.id = 1; !mc_table_full(&graft->node, &graft->searches); request.id++)
    {
        mc_graft_note_request(graft, NODE(0), &request);
    }
    mc_graft_on_activate(graft, NODE(0), &activation);
    assert_null(mc_graft_find_search(graft, NODE(0), 0));
    assert_int_equal(tree->base.upstream, NODE(2));
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_backup_is_the_slowest_and_best_charged_neighbour_off_the_tree),
        cmocka_unit_test(a_root_with_no_fit_neighbour_tries_again_later),
        cmocka_unit_test(when_the_root_fails_the_backup_takes_over_and_chooses_another),
        cmocka_unit_test(
            on_random_dense_networks_delivery_resumes_within_5_seconds_without_a_flood),
        cmocka_unit_test(a_backup_that_has_only_moved_away_is_dismissed_and_replaced),
        cmocka_unit_test(
            a_relay_low_on_battery_hands_over_to_its_nearest_free_neighbour_without_loss),
        cmocka_unit_test(a_neighbour_that_is_low_itself_is_no_successor),
        cmocka_unit_test(if_the_replacement_is_gone_those_below_find_their_own_way),
        cmocka_unit_test(a_relay_that_nobody_can_replace_carries_on),
        cmocka_unit_test(an_inner_member_that_leaves_is_replaced_without_loss),
        cmocka_unit_test(a_root_that_leaves_or_runs_low_hands_over_to_its_backup_without_loss),
        cmocka_unit_test(on_random_networks_a_drained_relay_is_replaced_without_loss),
        cmocka_unit_test(leaves_send_their_paths_to_the_backup_which_reports_only_changes),
        cmocka_unit_test(a_tree_update_shortens_a_path_that_has_become_a_detour),
        cmocka_unit_test(a_branch_whose_updates_stop_is_pruned),
        cmocka_unit_test(only_a_node_nearer_the_root_answers_a_repair),
        cmocka_unit_test(a_settled_group_never_floods),
        cmocka_unit_test(a_drained_relay_between_a_sender_and_the_tree_is_replaced_without_loss),
        cmocka_unit_test(a_packet_for_a_branch_that_has_just_been_pruned_still_gets_in),
        cmocka_unit_test(a_root_that_leaves_relays_for_a_backup_that_its_children_cannot_hear),
        cmocka_unit_test(a_root_that_runs_low_takes_a_fast_backup_rather_than_none),
        cmocka_unit_test(a_root_reads_its_battery_twice_as_often_as_a_relay),
        cmocka_unit_test(no_shortcut_is_tried_to_a_near_node_that_cannot_be_heard),
        cmocka_unit_test(a_full_table_of_searches_survives_a_replacement),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
