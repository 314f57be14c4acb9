/* SPDX-License-Identifier: GPL-2.0-only */

/* All the vectors that a node has heard, whichever flow brought them, and the paths that follow. */

#ifndef MC_MAP_H
#define MC_MAP_H

#include "base/mc_path.h"
#include "plus/mc_vector.h"

/** All zeros, with the parameters filled in, is an empty map. */
typedef struct mc_map
{
    mc_time vector_lifetime;
    double margin;
    mc_time horizon;
    unsigned extra_hops;
    mc_table vectors;
    mc_table failed_links;
} mc_map;

extern const mc_param mc_map_params[];

void mc_map_learn(mc_node* node, mc_map* map, const mc_vectors* vectors);

/** Returns NULL if the node is not on the map. */
const mc_vector* mc_map_find(const mc_node* node, const mc_map* map, mc_addr address);

void mc_map_forget(const mc_node* node, mc_map* map, mc_addr address);

/** Keeps a link out of paths for a while, whatever the vectors say. */
void mc_map_link_failed(mc_node* node, mc_map* map, mc_addr a, mc_addr b);

/**
 * Seconds that a path should last; 0 if it seems broken. One with a link inside the Margin gets a
 * thousandth of its time, so that any safe path ranks above it.
 */
double mc_map_path_lifetime(const mc_node* node,
                            const mc_map* map,
                            mc_reckoning* own,
                            const mc_path* path);

/**
 * Finds a path from `source` to this node. The shortest that outlasts `lead` sets the standard,
 * and up to ExtraHops more may buy a life as long as the Horizon. Returns its lifetime, or 0.
 */
double mc_map_plan(mc_node* node,
                   const mc_map* map,
                   mc_reckoning* own,
                   mc_addr source,
                   double lead,
                   mc_path* path);

void mc_map_clear(mc_node* node, mc_map* map);

#endif /* MC_MAP_H */
