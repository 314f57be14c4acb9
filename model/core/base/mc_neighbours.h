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
    const mc_table_kind* kind;
    mc_table table;
} mc_neighbours;

enum
{
    MC_MAX_NEIGHBOURS = 1024
};

/** A parameter table for an mc_neighbours, with a protocol's own defaults. */
#define MC_NEIGHBOURS_PARAMS(interval, loss)                                                       \
    {                                                                                              \
        MC_DURATION_PARAM(mc_neighbours,                                                           \
                          beacon_interval,                                                         \
                          "BeaconInterval",                                                        \
                          interval,                                                                \
                          0.01,                                                                    \
                          3600,                                                                    \
                          "The mean time between a node's beacons."),                              \
            MC_COUNT_PARAM(                                                                        \
                mc_neighbours,                                                                     \
                allowed_beacon_loss,                                                               \
                "AllowedBeaconLoss",                                                               \
                loss,                                                                              \
                0,                                                                                 \
                100,                                                                               \
                "Beacons in a row that may be missed before a neighbour counts as gone."),         \
            {0},                                                                                   \
    }

/** The usual defaults: a beacon a second, and two may be missed. */
extern const mc_param mc_neighbours_params[];

/**
 * Puts the first beacon at a random point of the first interval. A protocol that keeps more about
 * a neighbour gives a `kind` whose entries begin with an mc_neighbour; otherwise NULL.
 */
void mc_neighbours_start(mc_node* node, mc_neighbours* neighbours, const mc_table_kind* kind);

/** How long a neighbour may be silent. */
mc_time mc_neighbours_patience(const mc_neighbours* neighbours);

/** Takes a frame as a sign of life. Returns the neighbour, or NULL if there is no room for it. */
void* mc_neighbours_heard(mc_node* node, mc_neighbours* neighbours, const mc_frame* frame);

/** Whether to send a beacon now. Call it from the protocol's `expire`. */
bool mc_neighbours_beacon_due(mc_node* node, mc_neighbours* neighbours);

/**
 * For a beacon that says nothing: puts it off, and returns true, if another broadcast did its job.
 */
bool mc_neighbours_defer_beacon(mc_node* node, mc_neighbours* neighbours);

/** Removes the silent neighbours and names each to `lost`, if given. Call it from `expire`. */
void mc_neighbours_expire(mc_node* node,
                          mc_neighbours* neighbours,
                          void (*lost)(mc_node* node, mc_addr neighbour));

void mc_neighbours_clear(mc_node* node, mc_neighbours* neighbours);

#endif /* MC_NEIGHBOURS_H */
