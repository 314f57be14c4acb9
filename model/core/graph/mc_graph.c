/* SPDX-License-Identifier: GPL-2.0-only */

#include "graph/mc_graph.h"

#include <string.h>

static void
set_edge(mc_graph* graph, size_t a, size_t b, bool present)
{
    if (mc_graph_linked(graph, a, b) != present)
    {
        graph->edges[a][b / 8] ^= (uint8_t)(1U << b % 8);
        graph->edges[b][a / 8] ^= (uint8_t)(1U << a % 8);
    }
}

void
mc_graph_from_points(mc_graph* graph, const mc_point* points, size_t count, double range)
{
    graph->count = count;
    memset(graph->edges, 0, count * sizeof graph->edges[0]);
    for (size_t a = 0; a < count; a++)
    {
        for (size_t b = 0; b < a; b++)
        {
            set_edge(graph, a, b, mc_within_range(points[a], points[b], range));
        }
    }
}

bool
mc_graph_linked(const mc_graph* graph, size_t a, size_t b)
{
    return graph->edges[a][b / 8] >> b % 8 & 1;
}

bool
mc_graph_fewest_hops(const mc_graph* graph, size_t from, size_t to, mc_graph_path* path)
{
    /* Searching from the far end leaves each vertex pointing at its successor. */
    uint8_t successor[MC_MAX_VERTICES] = {0};
    bool reached[MC_MAX_VERTICES] = {false};
    uint8_t queue[MC_MAX_VERTICES] = {(uint8_t)to};
    size_t queued = 1;
    reached[to] = true;
    for (size_t head = 0; head < queued && !reached[from]; head++)
    {
        for (size_t vertex = 0; vertex < graph->count; vertex++)
        {
            if (!reached[vertex] && mc_graph_linked(graph, queue[head], vertex))
            {
                reached[vertex] = true;
                successor[vertex] = queue[head];
                queue[queued++] = (uint8_t)vertex;
            }
        }
    }
    if (!reached[from])
    {
        return false;
    }
    path->count = 0;
    for (size_t vertex = from; vertex != to; vertex = successor[vertex])
    {
        path->vertices[path->count++] = (uint8_t)vertex;
    }
    path->vertices[path->count++] = (uint8_t)to;
    return true;
}

bool
mc_graph_take_disjoint_path(mc_graph* graph, size_t from, size_t to, mc_graph_path* path)
{
    if (from == to || !mc_graph_fewest_hops(graph, from, to, path))
    {
        return false;
    }
    set_edge(graph, from, to, false);
    for (size_t i = 1; i + 1 < path->count; i++)
    {
        for (size_t other = 0; other < graph->count; other++)
        {
            set_edge(graph, path->vertices[i], other, false);
        }
    }
    return true;
}

bool
mc_graph_most_favoured_path(mc_graph* graph,
                            size_t from,
                            size_t to,
                            const bool* favoured,
                            mc_graph_path* best)
{
    size_t fewest_others = SIZE_MAX;
    mc_graph_path path;
    while (fewest_others > 0 && mc_graph_take_disjoint_path(graph, from, to, &path))
    {
        size_t others = 0;
        for (size_t i = 1; i + 1 < path.count; i++)
        {
            others += !favoured[path.vertices[i]];
        }

        /* Paths come shortest first, so a tie keeps the shorter. */
        if (others < fewest_others)
        {
            fewest_others = others;
            *best = path;
        }
    }
    return fewest_others != SIZE_MAX;
}
