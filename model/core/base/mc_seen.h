/* SPDX-License-Identifier: GPL-2.0-only */

/* Duplicate detection for numbered things: data packets, floods, acknowledged frames. */

#ifndef MC_SEEN_H
#define MC_SEEN_H

#include "base/mc_table.h"

/** All zeros is an empty set. */
typedef struct mc_seen
{
    mc_table blocks;
} mc_seen;

/**
 * Records (origin, number) and returns whether it is new. If memory is short it returns false:
 * losing one packet is better than forwarding it for ever.
 */
bool mc_seen_first(mc_node* node, mc_seen* seen, mc_addr origin, uint32_t number);

/** Whether (origin, number) is on record. */
bool mc_seen_holds(const mc_node* node, const mc_seen* seen, mc_addr origin, uint32_t number);

void mc_seen_clear(mc_node* node, mc_seen* seen);

#endif /* MC_SEEN_H */
