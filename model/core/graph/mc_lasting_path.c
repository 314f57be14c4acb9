/* SPDX-License-Identifier: GPL-2.0-only */

#include "graph/mc_lasting_path.h"

#include <math.h>

typedef struct search
{
    size_t reached;
    uint8_t order[MC_MAX_VERTICES]; /**< the vertices, by their hops from the start */
    uint8_t previous[MC_MAX_VERTICES];
    double lifetime[MC_MAX_VERTICES]; /**< of the best path to each; 0 while there is none */
} search;

/* Adds the vertices that are one hop beyond those from `first` on. */
static void
add_layer(const mc_timed_graph* graph, search* s, size_t first, double least)
{
    const size_t end = s->reached;
    for (size_t vertex = 0; vertex < graph->count; vertex++)
    {
        double best = least;
        for (size_t i = first; i < end && s->lifetime[vertex] == 0; i++)
        {
            const size_t from = s->order[i];
            const double lifetime =
                fmin(s->lifetime[from], graph->lifetime(graph->context, from, vertex));
            if (lifetime > best)
            {
                best = lifetime;
                s->previous[vertex] = (uint8_t)from;
            }
        }
        if (best > least)
        {
            s->lifetime[vertex] = best;
            s->order[s->reached++] = (uint8_t)vertex;
        }
    }
}

double
mc_lasting_path(const mc_timed_graph* graph,
                size_t from,
                size_t to,
                double least,
                mc_graph_path* path)
{
    search s = {.reached = 1, .order = {(uint8_t)from}};
    s.lifetime[from] = INFINITY;
    size_t hops = 0;
    for (size_t first = 0; s.lifetime[to] == 0; hops++)
    {
        const size_t end = s.reached;
        if (first == end)
        {
            return 0;
        }
        add_layer(graph, &s, first, fmax(least, 0));
        first = end;
    }
    path->count = hops + 1;
    size_t vertex = to;
    for (size_t i = path->count; i-- > 0; vertex = s.previous[vertex])
    {
        path->vertices[i] = (uint8_t)vertex;
    }
    return s.lifetime[to];
}
