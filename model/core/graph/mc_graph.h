/* SPDX-License-Identifier: GPL-2.0-only */

/* A small undirected graph, and the path searches that protocols run on it. */

#ifndef MC_GRAPH_H
#define MC_GRAPH_H

#include "graph/mc_location.h"

enum
{
    MC_MAX_VERTICES = 256
};

typedef struct mc_graph
{
    size_t count;
    uint8_t edges[MC_MAX_VERTICES][MC_MAX_VERTICES / 8];
} mc_graph;

/** The vertices from one end to the other, both included. */
typedef struct mc_graph_path
{
    size_t count;
    uint8_t vertices[MC_MAX_VERTICES];
} mc_graph_path;

/** Links every two of at most MC_MAX_VERTICES points that are no farther apart than `range`. */
void mc_graph_from_points(mc_graph* graph, const mc_point* points, size_t count, double range);

bool mc_graph_linked(const mc_graph* graph, size_t a, size_t b);

/**
 * Finds a path with the fewest hops. Of several it takes the one with the lowest vertex numbers,
 * read backwards from `to`. Returns false if there is none.
 */
bool mc_graph_fewest_hops(const mc_graph* graph, size_t from, size_t to, mc_graph_path* path);

/**
 * Finds a path with the fewest hops and removes it from the graph: its inner vertices, or its one
 * edge. Calling it until it returns false gives node-disjoint paths, shortest first. This is the
 * LPBR papers' greedy rule, and may find fewer paths than a maximum flow would.
 */
bool mc_graph_take_disjoint_path(mc_graph* graph, size_t from, size_t to, mc_graph_path* path);

/**
 * Of those disjoint paths, finds the one with the fewest inner vertices that are not `favoured`,
 * and of these the shortest. It uses the graph up. Returns false if there is no path.
 */
bool mc_graph_most_favoured_path(mc_graph* graph,
                                 size_t from,
                                 size_t to,
                                 const bool* favoured,
                                 mc_graph_path* best);

#endif /* MC_GRAPH_H */
