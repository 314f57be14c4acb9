/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The blacklist of RFC 3561, section 6.8, which keeps routes off one-way links. A node that could
 * not reply to a neighbour ignores that neighbour's requests, so that the next one reaches it by
 * another path. A protocol takes part by marking message types with `needs_two_way_link`.
 *
 * Unlike the RFC's, an entry is checked with probes while the neighbour is still heard. So a link
 * that only had a collision is back at once, and one that is really one-way stays listed.
 */

#ifndef MC_BLACKLIST_H
#define MC_BLACKLIST_H

#include "base/mc_frame_queue.h"
#include "base/mc_table.h"
#include "base/mc_wire.h"
#include "mc_param.h"

typedef struct mc_blacklist
{
    mc_time timeout; /**< 0 if the protocol keeps no blacklist */
    mc_table neighbours;
} mc_blacklist;

extern const mc_param mc_blacklist_params[];

/** Lists a neighbour that a unicast did not reach. A failed reply or probe does so by itself. */
void mc_blacklist_add(mc_node* node, mc_addr neighbour);

bool mc_blacklist_holds(const mc_node* node, mc_addr neighbour);

/** Takes a neighbour off the list, as it has shown that it hears this node. */
void mc_blacklist_remove(mc_node* node, mc_addr neighbour);

/** Keeps a listed neighbour's request and probes that neighbour, unless that was done lately. */
void mc_blacklist_review(mc_node* node, const mc_frame* request);

/** Gives the caller the request that was kept, if its flood may still be under way; or NULL. */
mc_held_frame* mc_blacklist_take_request(mc_node* node, mc_addr neighbour);

/** Tests the link to a neighbour. If the probe is not acknowledged, the neighbour is listed. */
void mc_blacklist_probe(mc_node* node, mc_addr neighbour);

bool mc_blacklist_probe_failed(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_BLACKLIST_H */
