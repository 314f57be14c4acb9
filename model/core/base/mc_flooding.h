/* SPDX-License-Identifier: GPL-2.0-only */

/* Spreading a request through the network, and how long to wait before asking again. */

#ifndef MC_FLOODING_H
#define MC_FLOODING_H

#include "base/mc_protocol.h"

typedef struct mc_flooding
{
    mc_time request_timeout;
    mc_time max_request_timeout;
} mc_flooding;

extern const mc_param mc_flooding_params[];

/** How a request spreads. These are bits; with none, it goes at full range. */
enum
{
    MC_FLOOD_FIRST_TRY = 1, /**< DMEF may shorten it, as a failure would be noticed and made good */
    MC_FLOOD_LOCAL = 2,     /**< its hop limit keeps it from being a network-wide flood */
    MC_FLOOD_LOUD_HERE = 4  /**< this node sends it at full range, whatever the others do */
};

/**
 * Floods a request of this node's own and reports the flood, unless the request overflowed.
 * `datagram` rides behind it, or is NULL.
 */
void mc_flood_originate(mc_node* node,
                        mc_addr destination,
                        mc_writer* writer,
                        mc_datagram* datagram,
                        unsigned how);

/** How the request that is being handled spreads. */
unsigned mc_flood_in_hand(const mc_node* node);

/** The range, as in mc_frame, at which this node would send such a request. */
double mc_flood_range(const mc_node* node, unsigned how);

/** Records a request and returns whether it is new here. A node's own requests never are. */
bool mc_flood_first_copy(mc_node* node, mc_addr origin, uint32_t id);

/** Passes the request in hand on after a jitter. It spreads as its origin asked. */
void mc_flood_relay(mc_node* node,
                    mc_addr origin,
                    uint32_t id,
                    mc_writer* writer,
                    mc_datagram* datagram,
                    unsigned how);

/** If this node's copy of a request is still waiting out its jitter, gives a reader of its body. */
bool mc_flood_waiting(const mc_node* node, mc_addr origin, uint32_t id, mc_reader* body);

/** Replaces such a waiting copy, keeping its departure time. */
void mc_flood_amend(mc_node* node, mc_addr origin, uint32_t id, mc_writer* writer);

/** Keeps such a copy waiting for longer, or drops it. */
void mc_flood_postpone(mc_node* node, mc_addr origin, uint32_t id, mc_time wait);
void mc_flood_cancel(mc_node* node, mc_addr origin, uint32_t id);

/**
 * The wait after a request, when the search was `age` old as it went out. Waiting as long again
 * gives gaps of 1, 1, 2, 4... times RequestTimeout, up to MaxRequestTimeout, but never a shorter
 * one.
 */
mc_time mc_flood_backoff(const mc_flooding* flooding, mc_time age);

/** The same, up to `longest`. */
mc_time mc_flood_backoff_within(const mc_flooding* flooding, mc_time age, mc_time longest);

#endif /* MC_FLOODING_H */
