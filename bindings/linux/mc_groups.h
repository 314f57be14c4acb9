/* SPDX-License-Identifier: GPL-2.0-only */

/* Sets of multicast groups, and those that the host's applications have joined. */

#ifndef MC_GROUPS_H
#define MC_GROUPS_H

#include "mc_node.h"

typedef struct mc_groups
{
    size_t count;
    mc_addr items[MC_MAX_GROUPS];
} mc_groups;

bool mc_groups_hold(const mc_groups* groups, mc_addr group);

/** Returns false if there is no room. */
bool mc_groups_add(mc_groups* groups, mc_addr group);

/** Adds the routable groups that are joined on a device. Returns false if the kernel's list cannot
 * be read. */
bool mc_groups_add_joined(mc_groups* groups, unsigned device_index);

#endif /* MC_GROUPS_H */
