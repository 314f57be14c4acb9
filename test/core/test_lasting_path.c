/* SPDX-License-Identifier: GPL-2.0-only */

/* The search for short, lasting paths, against hand-worked graphs and a search of every path. */

#include "graph/mc_lasting_path.h"
#include "rng.h"
#include "testing.h"

#include <math.h>

enum
{
    SIZE = 7
};

typedef struct matrix
{
    double seconds[SIZE][SIZE];
} matrix;

static double
look_up(const void* context, size_t a, size_t b)
{
    return ((const matrix*)context)->seconds[a < b ? a : b][a < b ? b : a];
}

TEST(a_longer_path_is_taken_only_if_the_shorter_ones_end_too_soon)
{
    const matrix links = {{[0] = {[1] = 2, [2] = 9, [3] = 5, [4] = 30},
                           [1] = {[2] = 4, [3] = 6, [5] = 20},
                           [4] = {[5] = 25}}};
    const mc_timed_graph graph = {SIZE, &links, look_up};
    mc_graph_path path;
    assert_true(mc_lasting_path(&graph, 0, 1, 0, &path) == 2);
    assert_int_equal(path.count, 2);
    assert_true(mc_lasting_path(&graph, 0, 1, 2, &path) == 5);
    assert_memory_equal(path.vertices, ((uint8_t[]){0, 3, 1}), 3);
    assert_true(mc_lasting_path(&graph, 0, 1, 5, &path) == 20);
    assert_memory_equal(path.vertices, ((uint8_t[]){0, 4, 5, 1}), 4);
    assert_true(mc_lasting_path(&graph, 0, 1, 20, &path) == 0);
    assert_true(mc_lasting_path(&graph, 0, 6, 0, &path) == 0);
}

/* The longest life of any walk of just `hops` links from 0 to 1, by trying them all. */
static double
best_walk(const matrix* links, unsigned hops)
{
    double best = 0;
    for (unsigned code = 0; code < pow(SIZE, hops - 1); code++)
    {
        double lifetime = INFINITY;
        size_t at = 0;
        for (unsigned hop = 1, rest = code; hop <= hops; hop++, rest /= SIZE)
        {
            const size_t next = hop == hops ? 1 : rest % SIZE;
            lifetime = fmin(lifetime, look_up(links, at, next));
            at = next;
        }
        best = fmax(best, lifetime);
    }
    return best;
}

TEST(it_agrees_with_a_search_of_every_path)
{
    uint64_t rng = 1;
    unsigned longer_than_two = 0;
    for (int trial = 0; trial < 100; trial++)
    {
        matrix links = {0};
        for (size_t a = 0; a < SIZE; a++)
        {
            for (size_t b = a + 1; b < SIZE; b++)
            {
                links.seconds[a][b] = fmax(rng_uniform(&rng, -8, 10), 0);
            }
        }
        const double least = rng_uniform(&rng, 0, 4);
        unsigned hops = 1;
        while (hops < SIZE && best_walk(&links, hops) <= least)
        {
            hops++;
        }
        mc_graph_path path;
        const double found =
            mc_lasting_path(&(mc_timed_graph){SIZE, &links, look_up}, 0, 1, least, &path);
        assert_true(found == (hops < SIZE ? best_walk(&links, hops) : 0));
        for (size_t i = 1; found > 0 && i <= hops; i++)
        {
            assert_int_equal(path.count, hops + 1);
            assert_true(look_up(&links, path.vertices[i - 1], path.vertices[i]) >= found);
        }
        longer_than_two += found > 0 && hops > 2;
    }
    assert_true(longer_than_two > 5);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_longer_path_is_taken_only_if_the_shorter_ones_end_too_soon),
        cmocka_unit_test(it_agrees_with_a_search_of_every_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
