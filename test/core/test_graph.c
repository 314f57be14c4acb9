/* SPDX-License-Identifier: GPL-2.0-only */

/* Path searches, against graphs worked out on paper and a Floyd-Warshall oracle. */

#include "graph/mc_graph.h"
#include "rng.h"
#include "testing.h"

#include <math.h>
#include <string.h>

enum
{
    MOST_VERTICES = 30,
    FAR = 1000,
    SEEDS = 200,
    RANGE = 250
};

/* Each word is a walk over vertices 0 to 9. */
static mc_graph
graph_of(const char* walks)
{
    mc_graph graph = {.count = 10};
    for (; walks[1]; walks++)
    {
        if (walks[0] != ' ' && walks[1] != ' ')
        {
            const int a = walks[0] - '0';
            const int b = walks[1] - '0';
            graph.edges[a][b / 8] |= (uint8_t)(1 << b % 8);
            graph.edges[b][a / 8] |= (uint8_t)(1 << a % 8);
        }
    }
    return graph;
}

static void
assert_path(const mc_graph_path* path, const char* walk)
{
    assert_int_equal(path->count, strlen(walk));
    for (size_t i = 0; i < path->count; i++)
    {
        assert_int_equal(path->vertices[i], walk[i] - '0');
    }
}

TEST(a_tie_goes_to_low_numbers_from_the_far_end)
{
    const mc_graph graph = graph_of("0149 0239");
    mc_graph_path path;
    assert_true(mc_graph_fewest_hops(&graph, 0, 9, &path));
    assert_path(&path, "0239");
}

static void
assert_disjoint_paths(const char* walks, const char* const* expected)
{
    mc_graph graph = graph_of(walks);
    mc_graph_path path;
    assert_false(mc_graph_take_disjoint_path(&graph, 0, 0, &path));
    for (; *expected; expected++)
    {
        assert_true(mc_graph_take_disjoint_path(&graph, 0, 9, &path));
        assert_path(&path, *expected);
    }
    assert_false(mc_graph_take_disjoint_path(&graph, 0, 9, &path));
}

TEST(disjoint_paths_come_shortest_first)
{
    assert_disjoint_paths("0129 039 09 0439", (const char*[]){"09", "039", "0129", NULL});
}

/* A maximum flow would find 01349 and 05629. */
TEST(the_greedy_rule_can_block_two_paths_with_one)
{
    assert_disjoint_paths("0129 1349 0562", (const char*[]){"0129", NULL});
}

static void
assert_most_favoured(const char* favourites, const char* expected)
{
    mc_graph graph = graph_of("0129 03459 06789");
    bool favoured[10] = {false};
    for (; *favourites; favourites++)
    {
        favoured[*favourites - '0'] = true;
    }
    mc_graph_path path;
    assert_true(mc_graph_most_favoured_path(&graph, 0, 9, favoured, &path));
    assert_path(&path, expected);
}

TEST(the_most_favoured_path_has_the_fewest_others_then_the_fewest_hops)
{
    assert_most_favoured("", "0129");
    assert_most_favoured("3", "0129");
    assert_most_favoured("34", "03459");
    assert_most_favoured("34678", "06789");
    assert_most_favoured("12678", "0129");
}

TEST(a_chain_of_the_most_vertices_fits)
{
    mc_point points[MC_MAX_VERTICES];
    for (int i = 0; i < MC_MAX_VERTICES; i++)
    {
        points[i] = (mc_point){(double)RANGE * i, 0};
    }
    mc_graph graph;
    mc_graph_path path;
    mc_graph_from_points(&graph, points, MC_MAX_VERTICES, RANGE);
    assert_true(mc_graph_fewest_hops(&graph, 0, MC_MAX_VERTICES - 1, &path));
    assert_int_equal(path.count, MC_MAX_VERTICES);
    assert_int_equal(path.vertices[MC_MAX_VERTICES - 1], MC_MAX_VERTICES - 1);
}

/** A random graph, held apart from the code under test. */
typedef struct oracle
{
    size_t count;
    bool linked[MOST_VERTICES][MOST_VERTICES];
    bool favoured[MOST_VERTICES];
    size_t hops[MOST_VERTICES][MOST_VERTICES];
} oracle;

static void
floyd_warshall(oracle* o)
{
    for (size_t a = 0; a < o->count; a++)
    {
        for (size_t b = 0; b < o->count; b++)
        {
            o->hops[a][b] = o->linked[a][b] ? 1 : FAR;
        }
        o->hops[a][a] = 0;
    }
    for (size_t via = 0; via < o->count; via++)
    {
        for (size_t a = 0; a < o->count; a++)
        {
            for (size_t b = 0; b < o->count; b++)
            {
                const size_t detour = o->hops[a][via] + o->hops[via][b];
                o->hops[a][b] = detour < o->hops[a][b] ? detour : o->hops[a][b];
            }
        }
    }
}

static oracle
scatter(uint64_t rng, mc_graph* graph)
{
    oracle o = {.count = 2 + rng_below(&rng, MOST_VERTICES - 1)};
    mc_point points[MOST_VERTICES];
    const double side = rng_uniform(&rng, 300, 1000);
    for (size_t a = 0; a < o.count; a++)
    {
        points[a].x = rng_uniform(&rng, 0, side);
        points[a].y = rng_uniform(&rng, 0, side);
        o.favoured[a] = rng_chance(&rng, 0.5);
        for (size_t b = 0; b < a; b++)
        {
            o.linked[a][b] = o.linked[b][a] =
                hypot(points[a].x - points[b].x, points[a].y - points[b].y) <= RANGE;
        }
    }
    floyd_warshall(&o);
    memset(graph, 0xff, sizeof *graph);
    mc_graph_from_points(graph, points, o.count, RANGE);
    return o;
}

static void
assert_shortest(const oracle* o, size_t from, size_t to, const mc_graph_path* path)
{
    assert_int_equal(path->count, o->hops[from][to] + 1);
    assert_int_equal(path->vertices[0], from);
    assert_int_equal(path->vertices[path->count - 1], to);
    for (size_t i = 1; i < path->count; i++)
    {
        assert_true(o->linked[path->vertices[i - 1]][path->vertices[i]]);
    }
}

TEST(fewest_hops_agrees_with_floyd_warshall)
{
    unsigned unreachable = 0;
    unsigned long_paths = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++)
    {
        mc_graph graph;
        const oracle o = scatter(seed, &graph);
        for (size_t pair = 0; pair < o.count * o.count; pair++)
        {
            const size_t from = pair / o.count;
            const size_t to = pair % o.count;
            mc_graph_path path;
            const bool found = mc_graph_fewest_hops(&graph, from, to, &path);
            assert_int_equal(found, o.hops[from][to] < FAR);
            if (found)
            {
                assert_shortest(&o, from, to, &path);
            }
            unreachable += !found;
            long_paths += found && path.count > 5;
        }
    }
    assert_true(unreachable > 0 && long_paths > 0);
}

/* Orders paths by their inner vertices that are not favoured, and then by length. */
static size_t
cost_of(const oracle* o, const mc_graph_path* path)
{
    size_t cost = path->count;
    for (size_t i = 2; i < path->count; i++)
    {
        cost += o->favoured[path->vertices[i - 1]] ? 0 : FAR;
    }
    return cost;
}

static void
use_up(oracle* o, const mc_graph_path* path)
{
    o->linked[0][1] = o->linked[1][0] = false;
    for (size_t i = 2; i < path->count; i++)
    {
        const size_t inner = path->vertices[i - 1];
        for (size_t other = 0; other < o->count; other++)
        {
            o->linked[inner][other] = o->linked[other][inner] = false;
        }
    }
    floyd_warshall(o);
}

TEST(each_disjoint_path_is_the_shortest_left_and_the_most_favoured_is_the_best_of_them)
{
    unsigned detours = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++)
    {
        mc_graph graph;
        oracle o = scatter(seed, &graph);
        mc_graph copy = graph;
        mc_graph_path best = {0};
        const bool found = mc_graph_most_favoured_path(&copy, 0, 1, o.favoured, &best);
        assert_int_equal(found, o.hops[0][1] < FAR);
        detours += found && best.count > o.hops[0][1] + 1;

        bool among_them = false;
        mc_graph_path path;
        while (mc_graph_take_disjoint_path(&graph, 0, 1, &path))
        {
            assert_shortest(&o, 0, 1, &path);
            assert_true(cost_of(&o, &best) <= cost_of(&o, &path));
            among_them |=
                path.count == best.count && memcmp(path.vertices, best.vertices, path.count) == 0;
            use_up(&o, &path);
        }
        assert_int_equal(o.hops[0][1], FAR);
        assert_int_equal(among_them, found);
    }
    assert_true(detours > 0);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tie_goes_to_low_numbers_from_the_far_end),
        cmocka_unit_test(disjoint_paths_come_shortest_first),
        cmocka_unit_test(the_greedy_rule_can_block_two_paths_with_one),
        cmocka_unit_test(the_most_favoured_path_has_the_fewest_others_then_the_fewest_hops),
        cmocka_unit_test(a_chain_of_the_most_vertices_fits),
        cmocka_unit_test(fewest_hops_agrees_with_floyd_warshall),
        cmocka_unit_test(
            each_disjoint_path_is_the_shortest_left_and_the_most_favoured_is_the_best_of_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
