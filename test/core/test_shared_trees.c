/* SPDX-License-Identifier: GPL-2.0-only */

/* What MAODV's and EMPLO's shared trees must both do, and the grafting that lies under them. */

#include "graft_scene.h"

#include <math.h>
#include <stdlib.h>

static const char* const protocols[] = {"maodv", "emplo"};

#define EACH_PROTOCOL(name)                                                                        \
    for (const char* const*(name) = protocols; (name) < protocols + 2; (name)++)

static net*
chain_of(const char* protocol, int count)
{
    net* n = net_create(protocol, count, 1);
    net_place_chain(n);
    net_start(n);
    return n;
}

TEST(the_first_member_leads_and_later_ones_graft_branches)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(chain_of(*protocol, 6), 1), 4);
        assert_int_equal(roots_of(n), BIT(1));
        assert_int_equal(nodes_on_tree(n), BIT(1) | BIT(2) | BIT(3) | BIT(4));
        assert_int_equal(tree_at(n, 4)->standing.depth, 3);
        net_destroy(n);
    }
}

TEST(any_member_or_outside_node_can_send)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(joined_by(chain_of(*protocol, 8), 2), 4), 5);
        for (int sender = 0; sender < n->count; sender++)
        {
            const mc_datagram* packet = scene_send(n, sender);
            assert_int_equal(packet->hops[2], abs(sender - 2));
            assert_int_equal(packet->hops[5], abs(sender - 5));
        }
        assert_int_equal(nodes_on_tree(n), BIT(2) | BIT(3) | BIT(4) | BIT(5));
        net_destroy(n);
    }
}

TEST(an_outside_sender_keeps_its_route_and_finds_another_when_it_breaks)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(
            SCENE(*protocol, AT(0, 0), AT(200, 0), AT(380, 130), AT(380, -130), AT(560, 0)),
            4);
        const mc_time since = n->now;
        scene_stream(n, SECONDS(30));
        assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, since), 1);
        net_fail(n, scene_send(n, 0)->sends[2] ? 2 : 3);
        net_run(n, SECONDS(5));
        assert_int_equal(scene_missed(n, 4, since), 1);
        net_destroy(n);
    }
}

TEST(a_leaf_that_leaves_takes_its_branch_along)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(joined_by(chain_of(*protocol, 5), 0), 1), 4);
        net_leave(n, 4, GROUP(0));
        net_run(n, MS(20));
        assert_int_equal(nodes_on_tree(n), BIT(0) | BIT(1));
        net_destroy(n);
    }
}

/* Root 0 feeds member 3 and, through it, member 4. The relay is node 1; node 2 comes later. */
static net*
with_a_spare_relay(const char* protocol)
{
    net* n = SCENE(protocol, AT(0, 0), AT(180, 130), AT(180, -130), AT(360, 0), AT(560, 0));
    net_fail(n, 2);
    joined_by(joined_by(joined_by(n, 0), 3), 4);
    net_boot(n, 2);
    scene_stream(n, SECONDS(5));
    return n;
}

TEST(only_the_node_below_a_break_mends_it)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = with_a_spare_relay(*protocol);
        const mc_time since = n->now;
        net_cut(n, 1, 3, true);
        net_run(n, MS(1400));
        assert_int_equal(upstream_of(n, 3), 2);
        assert_true(tree_at(n, 1)->on_tree);
        net_run(n, SECONDS(3));
        assert_false(tree_at(n, 1)->on_tree);
        assert_in_range(scene_missed(n, 4, since), 2, 5);
        assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, since), 1);
        assert_int_equal(net_counter(n, 3, "link_breaks"), 1);
        net_destroy(n);
    }
}

TEST(a_link_that_only_the_lower_end_believes_in_is_restored)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = with_a_spare_relay(*protocol);
        scene_loss loss = {"DATA", 3, 4, 1};
        scene_lose(n, &loss);
        const mc_time since = n->now;
        net_run(n, SECONDS(3));
        assert_in_range(scene_missed(n, 4, since), 1, 3);
        assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, since), 0);
        net_destroy(n);
    }
}

TEST(so_it_is_without_any_data)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(chain_of(*protocol, 2), 0), 1);
        mc_table_clear(n->nodes[0].core, &tree_at(n, 0)->downstream);
        net_run(n, MS(5100));
        assert_int_equal(scene_send(n, 0)->copies[1], 1);
        net_destroy(n);
    }
}

TEST(a_link_that_only_the_upper_end_believes_in_is_refused)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = with_a_spare_relay(*protocol);
        scene_loss loss = {protocol == protocols ? "MACT-P" : "LEAVE", 4, 3, 1};
        scene_lose(n, &loss);
        n->reports_failures = false;
        net_leave(n, 4, GROUP(0));
        const mc_time since = n->now;
        net_run(n, SECONDS(2));
        assert_int_equal(net_count_frames(n, "DATA", 3, 4, since), 1);
        net_destroy(n);
    }
}

static net*
ring_of(const char* protocol, int count)
{
    net* n = net_create(protocol, count, 1);
    const double angle = 2 * acos(-1) / count;
    for (int i = 0; i < count; i++)
    {
        net_place(n,
                  i,
                  500 + 100 / sin(angle / 2) * cos(i * angle),
                  500 + 100 / sin(angle / 2) * sin(i * angle));
    }
    net_start(n);
    return n;
}

TEST(a_repair_through_the_nodes_own_branch_turns_that_round)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(joined_by(ring_of(*protocol, 6), 0), 1), 2);
        scene_stream(n, SECONDS(1));
        net_cut(n, 0, 1, true);
        net_run(n, SECONDS(6));
        assert_int_equal(roots_of(n), BIT(0));
        assert_true(upstream_of(n, 1) == 2 && upstream_of(n, 2) == 3);
        assert_int_equal(scene_send(n, 0)->hops[1], 5);
        assert_int_equal(net_counter(n, NET_ANY, "loops_broken"), 0);
        net_destroy(n);
    }
}

TEST(a_loop_is_found_and_undone)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = SCENE(*protocol, AT(0, 0), AT(200, 0), AT(400, 50), AT(400, -50));
        joined_by(joined_by(joined_by(joined_by(n, 0), 1), 2), 3);
        for (int i = 1; i <= 3; i++)
        {
            mc_table_clear(n->nodes[i].core, &tree_at(n, i)->downstream);
            tree_at(n, i)->upstream = NODE(i % 3 + 1);
        }
        mc_table_clear(n->nodes[0].core, &tree_at(n, 0)->downstream);
        net_run(n, SECONDS(30));
        assert_true(net_counter(n, NET_ANY, "loops_broken") > 0);
        const mc_datagram* packet = scene_send(n, 0);
        assert_int_equal(packet->copies[1] + packet->copies[2] + packet->copies[3], 3);
        net_destroy(n);
    }
}

static void
split_by_side(net* n, bool split)
{
    for (int a = 0; a < n->count; a++)
    {
        for (int b = 0; b < a; b++)
        {
            net_cut(n, a, b, split && (net_motion(n, a).x < 500) != (net_motion(n, b).x < 500));
        }
    }
}

static void
assert_reaches_all_within_reach(net* n, int sender)
{
    const mc_datagram* packet = scene_send(n, sender);
    for (int i = 0; i < n->count; i++)
    {
        assert_int_equal(packet->copies[i], n->nodes[i].member[0] && net_hops(n, sender, i) > 0);
    }
}

/* The members stand at the far sides of the field, so the two trees are not near each other. */
TEST(the_halves_of_a_split_group_keep_working_and_merge_within_20_seconds)
{
    EACH_PROTOCOL(protocol)
    {
        for (uint64_t seed = 1; seed <= 8; seed++)
        {
            net* n = net_create(*protocol, 18, seed);
            net_start(n);
            for (int i = 0; i < n->count; i++)
            {
                net_place(n,
                          i,
                          200 * (i % 6) + rng_uniform(&n->rng, -15, 15),
                          150 * floor(i / 6.0) + rng_uniform(&n->rng, -15, 15));
                if (i % 6 == 0 || i % 6 == 5)
                {
                    net_join(n, i, GROUP(0));
                }
            }
            net_run(n, SECONDS(30));
            split_by_side(n, true);
            net_run(n, SECONDS(15) + SECONDS(5) * (mc_time)seed);
            assert_int_equal(__builtin_popcountll(roots_of(n)), 2);
            assert_reaches_all_within_reach(n, 0);
            assert_reaches_all_within_reach(n, 5);
            split_by_side(n, false);
            net_run(n, SECONDS(20));
            assert_int_equal(__builtin_popcountll(roots_of(n)), 1);
            assert_reaches_all_within_reach(n, 0);
            assert_reaches_all_within_reach(n, 5);
            net_destroy(n);
        }
    }
}

TEST(broadcast_data_still_keeps_to_the_links)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(joined_by(chain_of(*protocol, 3), 0), 2);
        net_set(n, "DataDelivery", "broadcast");
        net_place(n, 2, 240, 0);
        const mc_datagram* packet = scene_send(n, 0);
        assert_int_equal(packet->hops[2], 2);
        assert_int_equal(scene_senders(n, packet), BIT(0) | BIT(1));
        net_destroy(n);
    }
}

TEST(a_node_without_an_upstream_carries_no_join_into_its_own_branch)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = SCENE(*protocol, AT(0, 0), AT(200, 0), AT(400, 0), AT(200, 200));
        scene_stream(joined_by(joined_by(joined_by(n, 0), 1), 2), SECONDS(1));
        net_fail(n, 0);
        net_send(n, 1, GROUP(0), MC_GAP_UNKNOWN);
        net_run(n, MS(50));
        net_join(n, 3, GROUP(0));
        for (int step = 0; step < 100; step++)
        {
            net_run(n, MS(5));
            assert_false(has_loop(n));
            assert_int_not_equal(upstream_of(n, 1), 2);
        }
        net_destroy(n);
    }
}

TEST(a_node_that_moved_for_a_repair_does_not_return_below_the_one_it_helped)
{
    net* n = joined_by(joined_by(joined_by(joined_by(ring_of("maodv", 7), 0), 1), 2), 3);
    scene_stream(n, SECONDS(1));
    net_cut(n, 0, 1, true);
    while (upstream_of(n, 3) != 4 && n->now < SECONDS(60))
    {
        net_run(n, MS(1));
    }
    assert_int_equal(upstream_of(n, 3), 4);
    assert_false(tree_at(n, 3)->may_return);
    net_cut(n, 3, 4, true);
    net_run(n, SECONDS(1));
    assert_false(has_loop(n));
    net_destroy(n);
}

static net_fate
fail_data(net* n, const net_frame* frame, int receiver)
{
    (void)n;
    (void)receiver;
    return frame->frame.datagram ? NET_FAILS : NET_ARRIVES;
}

TEST(an_outside_sender_gives_up_on_a_link_that_passes_no_data)
{
    EACH_PROTOCOL(protocol)
    {
        net* n = joined_by(chain_of(*protocol, 3), 2);
        n->fate = fail_data;
        const mc_datagram* packet = net_send(n, 0, GROUP(0), MC_NEVER);
        net_run(n, SECONDS(90));
        const unsigned tries = packet->sends[0];
        net_run(n, SECONDS(30));
        assert_true(tries > 1 && packet->sends[0] == tries && packet->references == 0);
        net_destroy(n);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_member_leads_and_later_ones_graft_branches),
        cmocka_unit_test(any_member_or_outside_node_can_send),
        cmocka_unit_test(an_outside_sender_keeps_its_route_and_finds_another_when_it_breaks),
        cmocka_unit_test(a_leaf_that_leaves_takes_its_branch_along),
        cmocka_unit_test(only_the_node_below_a_break_mends_it),
        cmocka_unit_test(a_link_that_only_the_lower_end_believes_in_is_restored),
        cmocka_unit_test(so_it_is_without_any_data),
        cmocka_unit_test(a_link_that_only_the_upper_end_believes_in_is_refused),
        cmocka_unit_test(a_repair_through_the_nodes_own_branch_turns_that_round),
        cmocka_unit_test(a_loop_is_found_and_undone),
        cmocka_unit_test(the_halves_of_a_split_group_keep_working_and_merge_within_20_seconds),
        cmocka_unit_test(broadcast_data_still_keeps_to_the_links),
        cmocka_unit_test(a_node_without_an_upstream_carries_no_join_into_its_own_branch),
        cmocka_unit_test(a_node_that_moved_for_a_repair_does_not_return_below_the_one_it_helped),
        cmocka_unit_test(an_outside_sender_gives_up_on_a_link_that_passes_no_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
