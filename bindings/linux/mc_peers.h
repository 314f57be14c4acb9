/* SPDX-License-Identifier: GPL-2.0-only */

/* The hosts that were heard last: their link addresses, and the counters that they have used. */

#ifndef MC_PEERS_H
#define MC_PEERS_H

#include "mc_types.h"

enum
{
    MC_MAX_PEERS = 1024,
    MC_LINK_ADDRESS_SIZE = 6,

    /** A frame may be overtaken by fewer than this many of its sender's. */
    MC_REPLAY_WINDOW = 16
};

typedef struct mc_peer
{
    uint8_t link_address[MC_LINK_ADDRESS_SIZE];
    mc_time heard_at;
    uint64_t frames;
    double distance;                    /**< NaN if unknown */
    int64_t floor;                      /**< no counter up to this is accepted */
    int64_t counters[MC_REPLAY_WINDOW]; /**< the greatest that were used, in no order */
} mc_peer;

typedef struct mc_peers
{
    size_t count;
    int64_t floor; /**< for hosts that are not in the table */
    mc_addr addresses[MC_MAX_PEERS];
    mc_peer items[MC_MAX_PEERS];
} mc_peers;

/** Forgets every host, and from now on accepts only counters above `floor`. */
void mc_peers_reset(mc_peers* peers, int64_t floor);

/** Returns NULL for a stranger. */
mc_peer* mc_peers_find(mc_peers* peers, mc_addr address);

/** Finds or adds a host. In a full table it replaces the one that has been silent longest. */
mc_peer* mc_peers_obtain(mc_peers* peers, mc_addr address);

/** Whether the host has used this counter, or may have. */
bool mc_peer_has_used(const mc_peer* peer, int64_t counter);

void mc_peer_use(mc_peer* peer, int64_t counter);

#endif /* MC_PEERS_H */
