/* SPDX-License-Identifier: GPL-2.0-only */

/* SS-SPST's mechanisms, one scenario each. */

#include "scene.h"
#include "spst_oracle.h"

#include <math.h>

static const char* const rules[] = {"ss-spst", "ss-spst-t", "ss-spst-f", "ss-spst-e"};

#define EACH_RULE(rule) for (const char* const*(rule) = rules; (rule) < rules + 4; (rule)++)

static net*
stabilised(net* n)
{
    mc_node_add_source(n->nodes[0].core, n->now, GROUP(0));
    net_run(n, SECONDS(60));
    return n;
}

static int
parent_of(const net* n, int node)
{
    return spst_read_tree(n).parent[node];
}

static int
stable_parent_of(net* n, int node)
{
    const int parent = parent_of(stabilised(n), node);
    net_destroy(n);
    return parent;
}

static net*
chain(const char* rule)
{
    return SCENE(rule, AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0));
}

static net*
diamond(const char* rule)
{
    return SCENE(rule, AT(0, 0), AT(180, 130), AT(180, -130), MEMBER(360, 0));
}

TEST(a_declared_source_has_its_tree_before_any_data)
{
    EACH_RULE(rule)
    {
        net* n = stabilised(chain(*rule));

        /* While the source is idle, each of the three children probes its parent every 30 s. */
        const unsigned probes = net_count_frames(n, "ACK", NET_ANY, NET_ANY, 0);
        assert_in_range(probes, 3, 6);
        assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, 0),
                         net_count_traffic(n, MC_TRAFFIC_BEACON, 0) + probes);
        assert_in_range(net_count_frames(n, "BEACON", 2, NET_EVERYONE, 0), 28, 32);
        net_run(n, SECONDS(300));
        const mc_datagram* first = scene_send(n, 0);
        assert_int_equal(first->hops[3], 3);
        assert_true(first->arrived_at[3] - first->sent_at < MS(40));
        net_destroy(n);
    }
}

/* Node 2 hears the source, which does not hear it. The source sends only as far as node 3. */
TEST(a_parent_that_cannot_hear_its_child_is_left)
{
    EACH_RULE(rule)
    {
        net* n = SCENE(*rule, AT(0, 0), AT(100, 170), MEMBER(0, 150), MEMBER(-20, -20));
        n->cut[2][0] = n->cut[2][3] = true;
        scene_stream(stabilised(n), SECONDS(60));
        assert_int_equal(parent_of(n, 2), 1);
        assert_int_equal(scene_missed(n, 2, n->now - SECONDS(30)), 0);
        net_destroy(n);
    }
}

TEST(an_undeclared_source_gets_a_tree_for_as_long_as_it_sends)
{
    net* n = chain("ss-spst-e");
    assert_int_equal(scene_send(n, 0)->drops[MC_DROP_NO_ROUTE], 1);
    net_run(n, SECONDS(20));
    assert_int_equal(scene_send(n, 0)->copies[3], 1);
    net_run(n, SECONDS(55));
    assert_int_equal(parent_of(n, 3), 2);
    net_run(n, SECONDS(25));
    assert_int_equal(net_count_routes(n, 3, NET_ANY), 0);
    net_destroy(n);
}

TEST(each_source_has_a_tree_of_its_own)
{
    net* n = SCENE("ss-spst", AT(0, 0), AT(200, 0), MEMBER(400, 0), AT(600, 0), AT(800, 0));
    mc_node_add_source(n->nodes[4].core, n->now, GROUP(0));
    stabilised(n);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1));
    assert_int_equal(scene_senders(n, scene_send(n, 4)), BIT(4) | BIT(3));
    net_destroy(n);
}

TEST(branches_follow_the_membership)
{
    EACH_RULE(rule)
    {
        net* n = stabilised(chain(*rule));
        net_join(n, 1, GROUP(0));
        net_leave(n, 3, GROUP(0));
        net_run(n, SECONDS(5));
        assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0));
        assert_int_equal(parent_of(n, 3), 2);
        net_join(n, 3, GROUP(0));
        net_run(n, SECONDS(5));
        assert_int_equal(scene_send(n, 0)->copies[3], 1);
        net_destroy(n);
    }
}

TEST(a_silent_parent_is_replaced_when_its_beacons_time_out)
{
    EACH_RULE(rule)
    {
        net* n = stabilised(diamond(*rule));
        const int parent = parent_of(n, 3);
        net_fail(n, parent);
        net_run(n, MS(4500));
        assert_int_equal(parent_of(n, 3), parent);
        net_run(n, MS(7000));
        assert_int_equal(parent_of(n, 3), 3 - parent);
        assert_int_equal(scene_send(n, 0)->copies[3], 1);
        scene_send(n, 0);
        assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 1);
        assert_int_equal(net_counter(n, 3, "parent_changes") >= 2, true);
        assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 0);
        net_destroy(n);
    }
}

TEST(an_equally_good_parent_causes_no_change)
{
    EACH_RULE(rule)
    {
        net* n = diamond(*rule);
        net_fail(n, 1);
        stabilised(n);
        net_boot(n, 1);
        net_run(n, SECONDS(30));
        assert_int_equal(parent_of(n, 1), 0);

        /* Under F the newcomer is cheaper, as node 2 already pays for the source's transmission. */
        assert_true(parent_of(n, 3) == 2 || rule == &rules[2]);
        net_destroy(n);
    }
}

TEST(hop_takes_one_long_link_where_t_takes_two_short_ones)
{
    assert_int_equal(stable_parent_of(SCENE("ss-spst", AT(0, 0), AT(100, 0), MEMBER(200, 0)), 2),
                     0);
    assert_int_equal(stable_parent_of(SCENE("ss-spst-t", AT(0, 0), AT(100, 0), MEMBER(200, 0)), 2),
                     1);

    /* Over 20 m, the second sender's electronics cost more than the amplifier saves. */
    assert_int_equal(stable_parent_of(SCENE("ss-spst-t", AT(0, 0), AT(10, 0), MEMBER(20, 0)), 2),
                     0);
}

TEST(f_and_e_use_a_transmission_that_is_made_anyway)
{
    const int parents[] = {0, 1, 0, 0};
    EACH_RULE(rule)
    {
        net* n = SCENE(*rule, AT(0, 0), AT(100, 0), MEMBER(200, 0), MEMBER(-240, 0));
        assert_int_equal(stable_parent_of(n, 2), parents[rule - rules]);
    }
}

/* The thesis's figure 3. Node 2 gains by moving to node 1 only while it is the one that pays. */
TEST(f_alone_oscillates)
{
    EACH_RULE(rule)
    {
        net* n = stabilised(SCENE(*rule, AT(0, 0), MEMBER(120, 90), MEMBER(160, -20)));
        for (int minute = 0; minute < 10; minute++)
        {
            net_run(n, SECONDS(60));
            const unsigned changes =
                net_count_events(n, MC_EVENT_PARENT_CHANGE, n->now - SECONDS(60));
            assert_true(rule == &rules[2] ? changes >= 10 : changes == 0);
        }
        net_destroy(n);
    }
}

/* Its figure 4. Relay 1 is a little nearer to node 3, but three bystanders would have to listen. */
TEST(e_counts_the_energy_of_those_who_discard)
{
    for (int bystanders = 0; bystanders <= 3; bystanders += 3)
    {
        const scene_place places[] = {AT(0, 0),
                                      MEMBER(150, 100),
                                      MEMBER(150, -100),
                                      MEMBER(300, 1),
                                      AT(140, 260),
                                      AT(150, 260),
                                      AT(160, 260)};
        assert_int_equal(stable_parent_of(scene_create("ss-spst-e", places, 4 + bystanders), 3),
                         bystanders ? 2 : 1);
        assert_int_equal(stable_parent_of(scene_create("ss-spst-t", places, 4 + bystanders), 3), 1);
    }
}

TEST(e_counts_the_branch_that_it_would_wake)
{
    /* Node 1 is nearer than the source is, but feeding it costs more than feeding node 2. */
    assert_int_equal(
        stable_parent_of(SCENE("ss-spst-e", AT(0, 0), AT(180, 120), MEMBER(200, 0)), 2),
        0);
}

TEST(data_just_reaches_the_farthest_child_that_wants_it)
{
    net* n = SCENE("ss-spst", AT(0, 0), MEMBER(60, 0), MEMBER(0, 120), AT(-122, 0), AT(0, -50));
    scene_send(stabilised(n), 0);
    assert_true(fabs(net_find_frame(n, "DATA", 0, NET_EVERYONE, 0)->frame.range - 121) < 0.02);
    assert_true(net_find_frame(n, "BEACON", 0, NET_EVERYONE, SECONDS(50))->frame.range == 0);
    assert_int_equal(parent_of(n, 3), 0);
    assert_int_equal(net_counter(n, 3, "packets_discarded"), 0);
    assert_int_equal(net_counter(n, 4, "packets_discarded"), 1);
    assert_int_equal(net_counter(n, 2, "packets_discarded"), 0);
    net_destroy(n);
}

TEST(the_reach_allows_for_motion_since_the_last_beacon)
{
    net* n = SCENE("ss-spst", AT(0, 0), MEMBER(20, 0));
    net_set_velocity(n, 1, 10, 0);
    scene_stream(n, SECONDS(22));
    assert_int_equal(scene_missed(n, 1, SECONDS(5)), 0);
    assert_true(net_find_frame(n, "DATA", 0, NET_EVERYONE, SECONDS(10))->frame.range < 122);
    net_destroy(n);
}

TEST(a_relay_passes_on_only_its_parents_copy_unless_told_otherwise)
{
    for (int anyone = 0; anyone <= 1; anyone++)
    {
        /* Node 3 hangs on node 2, and overhears node 1, which serves node 5. */
        net* n = SCENE("ss-spst-t",
                       AT(0, 0),
                       AT(150, 150),
                       AT(150, -20),
                       MEMBER(300, 0),
                       MEMBER(520, -50),
                       MEMBER(150, 390));
        net_set(n, "ForwardFrom", anyone ? "anyone" : "parent");
        assert_int_equal(parent_of(stabilised(n), 3), 2);
        scene_loss loss = {"DATA", 2, 3, 1};
        scene_lose(n, &loss);
        const mc_datagram* packet = scene_send(n, 0);
        assert_int_equal(packet->copies[3], 1);
        assert_int_equal(packet->copies[4], anyone);
        for (int i = 0; i < 20; i++)
        {
            packet = scene_send(n, 0);
            assert_true(packet->sends[3] == 1 && packet->copies[4] == 1);
        }
        net_destroy(n);
    }
}

TEST(a_loop_counts_up_to_max_hops_and_ends)
{
    net* n = chain("ss-spst");
    net_set(n, "MaxHops", "20");
    net_cut(stabilised(n), 0, 1, true);
    net_run(n, SECONDS(12));
    assert_true(parent_of(n, 1) == 2 && parent_of(n, 2) == 1);
    net_run(n, SECONDS(35));
    assert_true(parent_of(n, 1) == -1 && parent_of(n, 2) == -1 && parent_of(n, 3) == -1);
    assert_true(net_counter(n, NET_ANY, "max_hops_reached") > 0);
    net_destroy(n);
}

TEST(the_path_check_spares_the_count)
{
    EACH_RULE(rule)
    {
        net* n = chain(*rule);
        net_set(n, "PathCheck", "true");
        net_cut(stabilised(n), 0, 1, true);
        const mc_time since = n->now;
        net_run(n, SECONDS(14));
        assert_true(parent_of(n, 1) == -1 && parent_of(n, 2) == -1 && parent_of(n, 3) == -1);
        assert_int_equal(net_count_events(n, MC_EVENT_PARENT_CHANGE, since), 0);
        net_destroy(n);
    }
}

TEST(without_the_path_check_e_takes_its_own_child)
{
    for (int check = 0; check <= 1; check++)
    {
        net* n = SCENE("ss-spst-e", AT(0, 0), MEMBER(240, 0), MEMBER(270, 0));
        net_set(n, "PathCheck", check ? "true" : "false");
        mc_node_add_source(n->nodes[0].core, n->now, GROUP(0));
        net_run(n, SECONDS(20));
        assert_int_equal(parent_of(n, 1), check ? 0 : 2);
        net_destroy(n);
    }
}

TEST(a_node_low_on_battery_only_listens)
{
    EACH_RULE(rule)
    {
        net* n = stabilised(diamond(*rule));
        const int relay = parent_of(n, 3);
        net_join(n, relay, GROUP(0));
        n->nodes[relay].battery = n->nodes[0].battery = 0.09;
        net_run(n, MS(2200));
        const mc_time since = n->now;
        assert_int_equal(scene_send(n, 0)->copies[3], 0);
        net_run(n, SECONDS(15));
        const mc_datagram* packet = scene_send(n, 0);
        assert_true(packet->copies[3] == 1 && packet->copies[relay] == 1);
        assert_int_equal(net_count_frames(n, NULL, relay, NET_ANY, since), 0);
        assert_int_equal(net_counter(n, NET_ANY, "turned_passive"), 1);

        n->nodes[relay].battery = 0.11;
        net_run(n, MS(2200));
        assert_int_equal(net_count_frames(n, "BEACON", relay, NET_ANY, since) > 0, true);
        net_destroy(n);
    }
}

TEST(many_deep_trees_fit_a_small_link)
{
    EACH_RULE(rule)
    {
        net* n = net_create(*rule, 30, 1);
        n->mtu = MC_MIN_MTU;
        net_place_chain(n);
        net_start(n);
        for (int group = 0; group < NET_MAX_GROUPS; group++)
        {
            mc_node_add_source(n->nodes[0].core, n->now, GROUP(group));
            mc_node_add_source(n->nodes[1].core, n->now, GROUP(group));
            net_join(n, 29, GROUP(group));
        }
        net_run(n, SECONDS(100));
        const mc_datagram* packet = net_send(n, 1, GROUP(NET_MAX_GROUPS - 1), MC_NEVER);
        assert_int_equal(scene_send(n, 0)->hops[29], 29);
        assert_int_equal(packet->hops[29], 28);
        assert_int_equal(net_counter(n, NET_ANY, "malformed_frames"), 0);
        net_destroy(n);
    }
}

TEST(a_move_that_mends_nothing_is_no_repair)
{
    EACH_RULE(rule)
    {
        net* n = SCENE(*rule, AT(0, 0), MEMBER(120, 90), MEMBER(160, -20), MEMBER(380, 0));
        scene_stream(n, SECONDS(60));
        net_fail(n, 0);
        net_run(n, SECONDS(30));
        assert_true(net_counter(n, NET_ANY, "parent_changes") >= 3);
        assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 0);
        net_destroy(n);
    }
}

TEST(the_tree_ends_at_max_hops)
{
    net* n = chain("ss-spst");
    net_set(n, "MaxHops", "2");
    stabilised(n);
    assert_true(parent_of(n, 2) == 1 && parent_of(n, 3) == -1);
    net_destroy(n);
}

TEST(a_loop_that_forms_anyway_is_broken_by_the_path)
{
    net* n = chain("ss-spst");
    net_cut(stabilised(n), 0, 1, true);
    net_run(n, SECONDS(12));
    net_set(n, "PathCheck", "true");
    net_run(n, SECONDS(10));
    assert_true(parent_of(n, 1) == -1 && parent_of(n, 2) == -1);
    assert_true(net_counter(n, NET_ANY, "loops_broken") > 0);
    assert_int_equal(net_counter(n, NET_ANY, "max_hops_reached"), 0);
    net_destroy(n);
}

TEST(a_source_never_forwards_its_own_packet)
{
    net* n = chain("ss-spst");
    net_set(n, "ForwardFrom", "anyone");
    assert_int_equal(scene_send(stabilised(n), 0)->sends[0], 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_declared_source_has_its_tree_before_any_data),
        cmocka_unit_test(a_parent_that_cannot_hear_its_child_is_left),
        cmocka_unit_test(an_undeclared_source_gets_a_tree_for_as_long_as_it_sends),
        cmocka_unit_test(each_source_has_a_tree_of_its_own),
        cmocka_unit_test(branches_follow_the_membership),
        cmocka_unit_test(a_silent_parent_is_replaced_when_its_beacons_time_out),
        cmocka_unit_test(an_equally_good_parent_causes_no_change),
        cmocka_unit_test(hop_takes_one_long_link_where_t_takes_two_short_ones),
        cmocka_unit_test(f_and_e_use_a_transmission_that_is_made_anyway),
        cmocka_unit_test(f_alone_oscillates),
        cmocka_unit_test(e_counts_the_energy_of_those_who_discard),
        cmocka_unit_test(e_counts_the_branch_that_it_would_wake),
        cmocka_unit_test(data_just_reaches_the_farthest_child_that_wants_it),
        cmocka_unit_test(the_reach_allows_for_motion_since_the_last_beacon),
        cmocka_unit_test(a_relay_passes_on_only_its_parents_copy_unless_told_otherwise),
        cmocka_unit_test(a_loop_counts_up_to_max_hops_and_ends),
        cmocka_unit_test(the_path_check_spares_the_count),
        cmocka_unit_test(without_the_path_check_e_takes_its_own_child),
        cmocka_unit_test(a_node_low_on_battery_only_listens),
        cmocka_unit_test(many_deep_trees_fit_a_small_link),
        cmocka_unit_test(a_move_that_mends_nothing_is_no_repair),
        cmocka_unit_test(the_tree_ends_at_max_hops),
        cmocka_unit_test(a_loop_that_forms_anyway_is_broken_by_the_path),
        cmocka_unit_test(a_source_never_forwards_its_own_packet),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
