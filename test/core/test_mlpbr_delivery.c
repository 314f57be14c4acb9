/* SPDX-License-Identifier: GPL-2.0-only */

/* DataDelivery, and the shape of the tree after random motion. */

#include "mlpbr_net.h"

#include <stdlib.h>

static net*
broadcasting(void** state, mlpbr_shape shape, const char* members)
{
    net* n = mlpbr_place(state, shape, members);
    net_set(n, "DataDelivery", "broadcast");
    mlpbr_settle(n);
    return n;
}

MLPBR_TEST(unicast_sends_one_frame_for_each_link)
{
    net* n = mlpbr_streaming(state, MLPBR_FORK, "34");
    assert_string_equal(mlpbr_links(n), "0>1 1>2 2>3 2>4");
    net_destroy(n);
}

MLPBR_TEST(broadcast_sends_one_frame_for_each_forwarding_node)
{
    net* n = broadcasting(state, MLPBR_MESH, "46");
    assert_string_equal(mlpbr_links(n), "0>* 1>* 3>*");

    /* Nodes 2 and 5 hear the data too, and must not answer it. */
    assert_int_equal(net_count_traffic(n, MC_TRAFFIC_CONTROL, 0), 0);
    net_destroy(n);
}

MLPBR_TEST(broadcast_repairs_first_and_drops_the_old_branch_when_beacons_stop)
{
    net* n = broadcasting(state, MLPBR_DIAMONDS, "3");
    mlpbr_move_beside(n, 2);
    assert_string_equal(mlpbr_links(n), "0>* 1>* 2>*");
    net_run(n, SECONDS(2));
    assert_string_equal(mlpbr_links(n), "0>* 2>*");
    assert_events(n, MLPBR_SETTLED, 0, 0, 1);
    net_destroy(n);
}

MLPBR_TEST(a_member_that_missed_the_request_attaches_to_a_broadcast_it_overhears)
{
    net* n = mlpbr_place(state, MLPBR_FORK, "34");
    net_set(n, "DataDelivery", "broadcast");
    mlpbr_disturb(n, "MTRM", 2, 4, NET_VANISHES, 100);
    mlpbr_settle(n);
    assert_int_equal(net_count_missed(n, GROUP(0), 4, 0, SECONDS(2)), 0);
    assert_int_equal(net_count_routes(n, 0, 1), 2);
    net_destroy(n);
}

MLPBR_TEST(broadcast_repeats_a_prune_that_failed)
{
    net* n = broadcasting(state, MLPBR_DIAMONDS, "3");
    mlpbr_disturb(n, "BRANCH", 3, 2, NET_FAILS, 2);
    mlpbr_force_prediction(n, "023");
    assert_string_equal(mlpbr_links(n), "0>* 1>*");
    assert_int_equal(net_count_frames(n, "BRANCH", 3, 2, 0), 3);
    net_destroy(n);
}

MLPBR_TEST(broadcast_makes_good_a_path_error_that_failed)
{
    net* n = broadcasting(state, MLPBR_DIAMONDS, "3");
    mlpbr_disturb(n, "MPEM", 1, 0, NET_FAILS, 1);
    net_place(n, 3, -400, 100);
    net_run(n, SECONDS(4));
    assert_string_equal(mlpbr_links(n), "0>* 4>*");
    net_destroy(n);
}

enum
{
    NODES = 20,
    RECEIVERS = 7,
    SIDE = 800,
    MAX_ROWS = 4 * RECEIVERS
};

typedef struct table
{
    size_t count;
    mc_route rows[MAX_ROWS];
} table;

static void
add_row(void* context, const mc_route* route)
{
    table* t = context;
    assert_true(t->count < MAX_ROWS);
    t->rows[t->count++] = *route;
}

static table
table_of(const net* n, int node)
{
    table t = {0};
    mc_node_routes(n->nodes[node].core, n->now, add_row, &t);
    return t;
}

/* Follows a receiver's rows down from the source. Notes each node's parent, and counts the rows. */
static void
trace(const net* n, int receiver, int* parents, size_t* rows_used)
{
    mc_addr above = MC_NO_ADDR;
    for (int node = 0, hops = 0; node >= 0; hops++)
    {
        const table t = table_of(n, node);
        size_t i = 0;
        while (i < t.count && t.rows[i].receiver != NODE(receiver))
        {
            i++;
        }
        assert_true(i < t.count && hops < NODES);
        assert_int_equal(t.rows[i].previous_hop, above);
        rows_used[node]++;
        above = NODE(node);
        const int next = node == receiver ? -1 : (int)(t.rows[i].next_hop - NODE(0));
        if (next >= 0)
        {
            parents[next] = node;
        }
        node = next;
    }
}

/* The tables hold one path to each reachable member, and data crosses just those paths' links. */
static void
assert_clean_tree(net* n, bool unicast)
{
    mc_datagram* const* next = n->packets_end;
    net_run(n, 2 * MLPBR_PERIOD);
    const mc_datagram* packet = *next;
    int parents[NODES] = {0};
    size_t rows_used[NODES] = {0};
    for (int i = 1; i <= RECEIVERS; i++)
    {
        assert_int_equal(packet->copies[i], net_hops(n, 0, i) > 0);
        if (packet->copies[i] > 0)
        {
            trace(n, i, parents, rows_used);
        }
    }
    unsigned children[NODES] = {0};
    for (int i = 1; i < NODES; i++)
    {
        children[parents[i]] += rows_used[i] > 0;
    }
    for (int i = 0; i < NODES; i++)
    {
        assert_int_equal(packet->sends[i], unicast ? children[i] : children[i] > 0);
        assert_true(rows_used[i] == 0 || rows_used[i] == table_of(n, i).count);
    }
}

/* As on 802.11, the sender of a lost unicast is told. */
static net_fate
lose_some(net* n, const net_frame* frame, int receiver)
{
    (void)frame;
    (void)receiver;
    return rng_chance(&n->rng, 0.02) ? NET_FAILS : NET_ARRIVES;
}

static void
head_for_random_points(net* n, double share_per_second)
{
    for (int i = 0; i < NODES; i++)
    {
        const double dx = rng_uniform(&n->rng, 0, SIDE) - net_motion(n, i).x;
        const double dy = rng_uniform(&n->rng, 0, SIDE) - net_motion(n, i).y;
        net_set_velocity(n, i, dx * share_per_second, dy * share_per_second);
    }
}

/* The source knows the group's size, so no census can hide a receiver that is stuck. */
static void
assert_motion_leaves_clean_trees(void** state, bool unicast)
{
    const char* wanted = getenv("MANETCAST_SEEDS");
    unsigned repairs = 0;
    for (uint64_t seed = wanted ? strtoull(wanted, NULL, 10) : 12; seed > 0; seed--)
    {
        net* n = mlpbr_create(state, NODES, seed);
        net_set(n, "DataDelivery", unicast ? "unicast" : "broadcast");
        net_set(n, "Jitter", "0.01");
        net_set(n, "GroupSize", "7");
        net_place_connected(n, SIDE);
        for (int i = 1; i <= RECEIVERS; i++)
        {
            net_join(n, i, GROUP(0));
        }
        head_for_random_points(n, 0.03);
        n->fate = seed % 2 ? lose_some : NULL;
        mlpbr_settle(n);
        net_run(n, SECONDS(10));
        head_for_random_points(n, 0);
        n->fate = NULL;
        net_run(n, SECONDS(15));
        assert_clean_tree(n, unicast);
        repairs += net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0);
        net_destroy(n);
    }
    assert_true(repairs > 0);
}

MLPBR_TEST(motion_leaves_a_clean_tree_with_unicast)
{
    assert_motion_leaves_clean_trees(state, true);
}

MLPBR_TEST(motion_leaves_a_clean_tree_with_broadcast)
{
    assert_motion_leaves_clean_trees(state, false);
}

int
main(void)
{
    struct CMUnitTest tests[] = {
        cmocka_unit_test(unicast_sends_one_frame_for_each_link),
        cmocka_unit_test(broadcast_sends_one_frame_for_each_forwarding_node),
        cmocka_unit_test(broadcast_repairs_first_and_drops_the_old_branch_when_beacons_stop),
        cmocka_unit_test(a_member_that_missed_the_request_attaches_to_a_broadcast_it_overhears),
        cmocka_unit_test(broadcast_repeats_a_prune_that_failed),
        cmocka_unit_test(broadcast_makes_good_a_path_error_that_failed),
        cmocka_unit_test(motion_leaves_a_clean_tree_with_unicast),
        cmocka_unit_test(motion_leaves_a_clean_tree_with_broadcast),
    };
    return mlpbr_run_tests(tests, MC_COUNT_OF(tests));
}
