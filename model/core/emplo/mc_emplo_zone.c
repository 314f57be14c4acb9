/* SPDX-License-Identifier: GPL-2.0-only */

/* The location table: routes and places within the zone, learnt from hellos and by listening. */

#include "emplo/mc_emplo.h"

static const mc_table_kind location_kind = {.entry_size = sizeof(mc_emplo_location), .limit = 1024};

mc_course
mc_emplo_here(const mc_emplo* emplo)
{
    return mc_own_course(&emplo->graft.node);
}

mc_emplo_location*
mc_emplo_locate(const mc_emplo* emplo, mc_addr node)
{
    return mc_table_find(&emplo->graft.node, &emplo->locations, node);
}

mc_emplo_location*
mc_emplo_note_node(mc_emplo* emplo,
                   mc_addr node,
                   mc_addr next_hop,
                   unsigned hops,
                   const mc_course* course)
{
    mc_node* self = &emplo->graft.node;

    /* A row outlasts one missed hello. */
    mc_emplo_location* row = node != self->link.address
                                 ? mc_table_obtain(self,
                                                   &emplo->locations,
                                                   &location_kind,
                                                   node,
                                                   7 * emplo->hello_interval / 3)
                                 : NULL;
    if (row)
    {
        row->next_hop = next_hop;
        row->hops = (uint8_t)hops;
    }
    if (row && course)
    {
        row->course = *course;
        row->placed_at = self->now;
    }
    return row;
}

mc_addr
mc_emplo_next_hop(const mc_emplo* emplo, mc_addr node, const mc_course* place, mc_addr except)
{
    const mc_emplo_location* row = mc_emplo_locate(emplo, node);
    if (row && row->next_hop != except)
    {
        return row->next_hop;
    }
    if (!place)
    {
        return MC_NO_ADDR;
    }
    const mc_course here = mc_emplo_here(emplo);
    double least = mc_course_distance(&here, place);
    mc_addr next_hop = MC_NO_ADDR;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->locations, row)
    {
        const double distance = mc_course_distance(&row->course, place);
        if (row->greeted && row->hops <= emplo->zone_radius && row->next_hop != except &&
            distance < least)
        {
            least = distance;
            next_hop = row->next_hop;
        }
    }
    return next_hop;
}

void
mc_emplo_neighbour_lost(mc_emplo* emplo, mc_addr neighbour)
{
    mc_node* node = &emplo->graft.node;
    mc_emplo_location* row = NULL;
    MC_TABLE_EACH (node, &emplo->locations, row)
    {
        if (row->next_hop == neighbour)
        {
            mc_table_remove(node, &row->entry);
        }
    }
    mc_emplo_tree* tree = NULL;
    MC_TABLE_EACH (node, &emplo->graft.trees, tree)
    {
        mc_emplo_backup_link_lost(emplo, tree, neighbour);
    }
}
