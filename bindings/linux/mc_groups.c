/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_groups.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

bool
mc_groups_hold(const mc_groups* groups, mc_addr group)
{
    size_t i = 0;
    while (i < groups->count && groups->items[i] != group)
    {
        i++;
    }
    return i < groups->count;
}

bool
mc_groups_add(mc_groups* groups, mc_addr group)
{
    if (!mc_groups_hold(groups, group) && groups->count < MC_MAX_GROUPS)
    {
        groups->items[groups->count++] = group;
    }
    return mc_groups_hold(groups, group);
}

/* The kernel's list, unlike its IGMP reports, cannot be missed and does not depend on a version. */
bool
mc_groups_add_joined(mc_groups* groups, unsigned device_index)
{
    FILE* list = fopen("/proc/net/igmp", "re");
    if (!list)
    {
        return false;
    }
    char line[128];
    for (unsigned long device = 0; fgets(line, sizeof line, list);)
    {
        /* A device's line begins with its index, and its groups follow, indented. */
        if (line[0] != '\t')
        {
            device = strtoul(line, NULL, 10);
            continue;
        }
        const mc_addr group = ntohl((uint32_t)strtoul(line, NULL, 16));
        if (device == device_index && mc_is_group(group))
        {
            mc_groups_add(groups, group);
        }
    }
    (void)fclose(list);
    return true;
}
