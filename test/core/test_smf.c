/* SPDX-License-Identifier: GPL-2.0-only */

/* SMF's duplicate detection and relay election. */

#include "scene.h"

#include <limits.h>

static uint64_t
relays_of(net* n, int source)
{
    net_run(n, SECONDS(8));
    return scene_senders(n, scene_send(n, source)) & ~BIT(source);
}

static void
set_priority(net* n, int node, double priority)
{
    net_set(n, "DegreePriority", "false");
    assert_true(mc_node_set_param(n->nodes[node].core,
                                  mc_param_index(n->protocol, "RouterPriority"),
                                  priority));
}

static int
rank_of(const net* n, int node)
{
    int degree = 0;
    for (int i = 0; i < n->count; i++)
    {
        degree += i != node && net_linked(n, node, i);
    }
    return degree * NET_MAX_NODES + node;
}

/* The rule, from the true graph. A link is known to a node if one of its ends is a neighbour. */
static bool
should_relay(const net* n, int node)
{
    uint64_t neighbours = 0;
    int best = -1;
    for (int i = 0; i < n->count; i++)
    {
        if (i != node && net_linked(n, node, i))
        {
            neighbours |= BIT(i);
            best = best < 0 || rank_of(n, i) > rank_of(n, best) ? i : best;
        }
    }
    uint64_t reached = best < 0 ? 0 : BIT(best);
    for (uint64_t before = 0; reached != before;)
    {
        before = reached;
        for (int a = 0; a < n->count; a++)
        {
            const bool passes_on = reached & BIT(a) && rank_of(n, a) > rank_of(n, node);
            for (int b = 0; passes_on && b < n->count; b++)
            {
                reached |= neighbours & (BIT(a) | BIT(b)) && net_linked(n, a, b) ? BIT(b) : 0;
            }
        }
    }
    return (neighbours & ~reached) != 0;
}

TEST(the_elected_relays_reach_everyone_once)
{
    for (uint64_t seed = 1; seed <= 40; seed++)
    {
        net* n = net_create("smf", 24, seed);
        net_start(n);
        net_place_connected(n, 500 + 10.0 * (double)seed);
        for (int i = 0; i < n->count; i++)
        {
            net_join(n, i, GROUP(0));
        }
        net_run(n, SECONDS(6));
        const mc_datagram* packet = scene_send(n, 0);
        for (int i = 1; i < n->count; i++)
        {
            assert_int_equal(packet->copies[i], 1);
            assert_int_equal(packet->sends[i], should_relay(n, i));
        }
        assert_int_equal(packet->sends[0], 1);
        net_destroy(n);
    }
}

TEST(the_end_of_a_chain_does_not_relay)
{
    net* n = SCENE("smf", AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0));
    assert_int_equal(relays_of(n, 0), BIT(1) | BIT(2));
    net_destroy(n);
}

static net*
diamond(void)
{
    return SCENE("smf", AT(0, 0), AT(180, 60), AT(180, -60), MEMBER(360, 0), AT(180, 280));
}

TEST(the_node_with_more_neighbours_relays)
{
    net* n = diamond();
    assert_int_equal(relays_of(n, 0), BIT(1));
    net_fail(n, 4);
    assert_int_equal(relays_of(n, 0), BIT(2));
    net_destroy(n);
}

TEST(a_given_priority_comes_before_the_address)
{
    net* n = diamond();
    net_fail(n, 4);
    set_priority(n, 1, 65);
    assert_int_equal(relays_of(n, 0), BIT(1));
    net_destroy(n);
}

TEST(a_failed_relay_is_replaced)
{
    net* n = diamond();
    assert_int_equal(relays_of(n, 0), BIT(1));
    net_fail(n, 1);
    net_run(n, MS(3500));
    assert_int_equal(scene_send(n, 0)->copies[3], 1);
    net_destroy(n);
}

/* On a ring of four, node 1's neighbours are joined only by node 3, two hops away. */
TEST(a_higher_node_two_hops_away_can_stand_in)
{
    for (int higher = 0; higher <= 1; higher++)
    {
        net* n = SCENE("smf", AT(0, 0), AT(200, 0), AT(200, 200), AT(0, 200));
        set_priority(n, 3, higher ? 65 : 63);
        assert_int_equal(relays_of(n, 0) & BIT(1), higher ? 0 : BIT(1));
        net_destroy(n);
    }
}

/*
 * Nodes 2 and 3 both join node 1 to node 4. If 3 deferred to 2, which defers to it, 4 would starve.
 */
TEST(a_node_above_all_its_neighbours_relays_even_below_a_two_hop_one)
{
    net* n = SCENE("smf", AT(0, 0), AT(200, 0), AT(380, 50), AT(380, -50), MEMBER(560, 0));
    set_priority(n, 0, 100);
    set_priority(n, 3, 90);
    set_priority(n, 2, 80);
    assert_int_equal(relays_of(n, 0), BIT(1) | BIT(3));
    net_destroy(n);
}

TEST(a_one_way_link_is_no_link)
{
    net* n = SCENE("smf", AT(0, 0), AT(200, 0), AT(400, 0));
    scene_loss loss = {NULL, 1, 2, UINT_MAX};
    scene_lose(n, &loss);
    assert_int_equal(relays_of(n, 0), 0);
    net_destroy(n);
}

TEST(classic_flooding_needs_no_hellos)
{
    net* n = diamond();
    net_set(n, "RelayAlgorithm", "cf");
    assert_int_equal(relays_of(n, 0), BIT(1) | BIT(2) | BIT(3) | BIT(4));
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, 0), 5);
    net_destroy(n);
}

TEST(a_link_that_a_neighbour_only_hears_covers_nobody)
{
    net* n = diamond();
    scene_loss loss = {NULL, 1, 3, UINT_MAX};
    scene_lose(n, &loss);
    set_priority(n, 1, 100);
    assert_int_equal(relays_of(n, 0) & BIT(2), BIT(2));
    net_destroy(n);
}

TEST(a_silent_neighbour_lapses_after_two_hellos)
{
    net* n = SCENE("smf", AT(0, 0), AT(200, 0), AT(400, 0));
    assert_int_equal(relays_of(n, 0), BIT(1));
    while (!net_find_frame(n, "HELLO", 2, NET_ANY, n->now - MS(1)))
    {
        net_run(n, MS(1));
    }
    net_run(n, MS(5));
    net_fail(n, 2);
    net_run(n, MS(2270));
    const mc_datagram* before = net_send(n, 0, GROUP(0), MC_GAP_UNKNOWN);
    net_run(n, MS(30));
    assert_int_equal(scene_send(n, 0)->sends[1], 0);
    assert_int_equal(before->sends[1], 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_elected_relays_reach_everyone_once),
        cmocka_unit_test(the_end_of_a_chain_does_not_relay),
        cmocka_unit_test(the_node_with_more_neighbours_relays),
        cmocka_unit_test(a_given_priority_comes_before_the_address),
        cmocka_unit_test(a_failed_relay_is_replaced),
        cmocka_unit_test(a_higher_node_two_hops_away_can_stand_in),
        cmocka_unit_test(a_node_above_all_its_neighbours_relays_even_below_a_two_hop_one),
        cmocka_unit_test(a_one_way_link_is_no_link),
        cmocka_unit_test(classic_flooding_needs_no_hellos),
        cmocka_unit_test(a_link_that_a_neighbour_only_hears_covers_nobody),
        cmocka_unit_test(a_silent_neighbour_lapses_after_two_hellos),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
