/* SPDX-License-Identifier: GPL-2.0-only */

/* Short paths whose links will last. */

#ifndef MC_LASTING_PATH_H
#define MC_LASTING_PATH_H

#include "graph/mc_graph.h"

/** A graph of at most MC_MAX_VERTICES vertices, whose links are worked out when they are needed. */
typedef struct mc_timed_graph
{
    size_t count;
    const void* context;

    /** How long a link will last. It is not above 0 if there is none. */
    double (*lifetime)(const void* context, size_t a, size_t b);
} mc_timed_graph;

/**
 * Of the paths that last longer than `least`, finds those with the fewest hops, and of these the
 * one that lasts longest. Returns its lifetime, or 0 if there is none.
 */
double mc_lasting_path(const mc_timed_graph* graph,
                       size_t from,
                       size_t to,
                       double least,
                       mc_graph_path* path);

#endif /* MC_LASTING_PATH_H */
