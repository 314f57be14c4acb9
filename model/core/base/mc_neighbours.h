/* SPDX-License-Identifier: GPL-2.0-only */

/* Who is in range: periodic beacons, and neighbours that lapse when they fall silent. */

#ifndef MC_NEIGHBOURS_H
#define MC_NEIGHBOURS_H

#include "base/mc_protocol.h"

typedef struct mc_neighbour
{
    mc_entry entry; /**< the key is the address */
    mc_timer silence;
    double signal_dbm; /**< of the last frame; NaN where the radio does not say */
} mc_neighbour;

typedef struct mc_neighbours
{
    mc_time beacon_interval;
    unsigned allowed_beacon_loss;
    mc_timer beacon;
    mc_table table;
} mc_neighbours;

extern const mc_param mc_neighbours_params[];

/** Puts the first beacon at a random point of the first interval. */
void mc_neighbours_start(mc_node* node, mc_neighbours* neighbours);

/** Any frame is a sign of life. Returns NULL if there is no room for a new neighbour. */
mc_neighbour* mc_neighbours_heard(mc_node* node, mc_neighbours* neighbours, const mc_frame* frame);

/** Whether to send a beacon now. Call it from the protocol's `expire`. */
bool mc_neighbours_beacon_due(mc_node* node, mc_neighbours* neighbours);

/** Removes the silent neighbours and names each to `lost`. Call it from the protocol's `expire`. */
void mc_neighbours_expire(mc_node* node,
                          mc_neighbours* neighbours,
                          void (*lost)(mc_node* node, mc_addr neighbour));

void mc_neighbours_clear(mc_node* node, mc_neighbours* neighbours);

#endif /* MC_NEIGHBOURS_H */
