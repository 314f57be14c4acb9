/* SPDX-License-Identifier: GPL-2.0-only */

/* The four cost rules, and the choice of a parent. */

#include "ss_spst/mc_ss_spst.h"

#include <string.h>

#define COST_UNIT_PJ 100

static mc_spst_cost
add(mc_spst_cost a, mc_spst_cost b)
{
    return a > UINT32_MAX - b ? UINT32_MAX : a + b;
}

static uint16_t
in_decimetres(double metres)
{
    return (uint16_t)mc_round_within(10 * metres, 0, UINT16_MAX);
}

void
mc_spst_survey(const mc_spst* spst, mc_spst_place* here)
{
    here->course = mc_own_course(&spst->node);
    here->distance_count = 0;
    if (spst->rule != MC_SPST_E)
    {
        return;
    }

    /* The list may take a third of a frame. In a greater crowd the farthest are left out. */
    const size_t room = spst->node.link.mtu / 6;
    const size_t limit = room < MC_SPST_MAX_DISTANCES ? room : MC_SPST_MAX_DISTANCES;
    const mc_spst_neighbour* neighbour = NULL;
    MC_TABLE_EACH (&spst->node, &spst->neighbours.table, neighbour)
    {
        const uint16_t distance =
            in_decimetres(mc_course_distance(&here->course, &neighbour->place.course));
        size_t at = here->distance_count;
        while (at > 0 && here->distances_dm[at - 1] > distance)
        {
            at--;
        }
        if (at < limit)
        {
            here->distance_count += here->distance_count < limit;
            uint16_t* slot = &here->distances_dm[at];
            memmove(slot + 1, slot, (here->distance_count - 1 - at) * sizeof *slot);
            *slot = distance;
        }
    }
}

static mc_spst_cost
reception_cost(const mc_spst* spst, size_t receivers)
{
    return (mc_spst_cost)mc_round_within((double)receivers * 1000 * spst->electronics_nj /
                                             COST_UNIT_PJ,
                                         0,
                                         UINT32_MAX);
}

/* One transmission that just reaches `to`. Under E, that includes everyone who has to hear it. */
static mc_spst_cost
transmission_cost(const mc_spst* spst, const mc_spst_place* from, const mc_spst_place* to)
{
    const double distance = mc_course_distance(&from->course, &to->course);
    const double picojoules =
        1000 * spst->electronics_nj + spst->amplifier_pj * distance * distance;
    const mc_spst_cost sending =
        (mc_spst_cost)mc_round_within(picojoules / COST_UNIT_PJ, 1, UINT32_MAX);
    const uint16_t reach = in_decimetres(distance);
    size_t listeners = 0;
    while (listeners < from->distance_count && from->distances_dm[listeners] <= reach)
    {
        listeners++;
    }
    return add(sending, reception_cost(spst, listeners));
}

static mc_spst_cost
extra_cost(mc_spst_cost for_branch, mc_spst_cost for_others)
{
    return for_branch > for_others ? for_branch - for_others : 0;
}

/* What the ancestors from `first` on spend only because of this branch. */
static mc_spst_cost
branch_cost(const mc_spst_advert* way, size_t first)
{
    mc_spst_cost sum = 0;
    for (size_t i = first; i < way->priced_count; i++)
    {
        sum = add(sum, extra_cost(way->ancestors[i].for_branch, way->ancestors[i].for_others));
    }
    return sum;
}

/*
 * E's overhead of a new way. Its costs were worked out with the present way still in use. Where the
 * two meet, they count on a transmission that the move would end, so the present way's figures
 * apply.
 */
static mc_spst_cost
overhead(const mc_spst_advert* way, const mc_spst_advert* present)
{
    mc_spst_cost sum = 0;
    for (size_t i = 0; i < way->priced_count; i++)
    {
        const mc_spst_ancestor* step = &way->ancestors[i];
        for (size_t j = 0; j < present->priced_count; j++)
        {
            if (present->ancestors[j].node == step->node)
            {
                sum = add(sum, extra_cost(step->for_branch, present->ancestors[j].for_others));
                return add(sum, branch_cost(present, j + 1));
            }
        }
        sum = add(sum, extra_cost(step->for_branch, step->for_others));
    }
    return sum;
}

static size_t
at_most(size_t count, size_t limit)
{
    return count < limit ? count : limit;
}

/* Fills in the hops, cost and ancestors that this node would have as the child of a neighbour. */
static void
way_through(const mc_spst* spst,
            const mc_spst_heard_advert* heard,
            const mc_spst_place* here,
            const mc_spst_advert* present,
            mc_spst_advert* way)
{
    const mc_spst_advert* above = &heard->advert;
    const bool is_farthest = above->farthest_child == spst->node.link.address;
    const mc_spst_ancestor parent = {
        .node = mc_key_low(&heard->entry),
        .for_branch = transmission_cost(spst, &mc_spst_sender(spst, heard)->place, here),
        .for_others = is_farthest ? above->for_second_farthest : above->for_farthest};
    way->hops = (uint8_t)(above->hops + 1);
    way->ancestor_count = at_most(above->ancestor_count + 1, MC_SPST_MAX_ANCESTORS);
    way->priced_count = 0;
    way->ancestors[0] = parent;
    memcpy(&way->ancestors[1], above->ancestors, (way->ancestor_count - 1) * sizeof parent);

    switch (spst->rule)
    {
    case MC_SPST_HOP:
        way->cost = way->hops;
        break;
    case MC_SPST_T:
        way->cost = add(above->cost, parent.for_branch);
        break;
    case MC_SPST_F:
        way->cost = add(above->cost, reception_cost(spst, 1));
        way->cost =
            add(way->cost,
                is_farthest || parent.for_branch > parent.for_others ? parent.for_branch : 0);
        break;
    case MC_SPST_E:
        way->priced_count = above->member || parent.for_others > 0
                                ? 1
                                : at_most(above->priced_count + 1, way->ancestor_count);
        way->cost = overhead(way, present);
        break;
    }
}

static bool
is_descendant(const mc_spst* spst, const mc_spst_advert* advert)
{
    for (size_t i = 0; spst->path_check && i < advert->ancestor_count; i++)
    {
        if (advert->ancestors[i].node == spst->node.link.address)
        {
            return true;
        }
    }
    return false;
}

static bool
is_usable_neighbour(const mc_spst* spst, const mc_spst_heard_advert* heard)
{
    return mc_spst_sender(spst, heard) &&
           !mc_blacklist_holds(&spst->node, mc_key_low(&heard->entry));
}

static bool
may_be_parent(const mc_spst* spst, const mc_spst_heard_advert* heard)
{
    return heard->advert.hops < spst->max_hops && !is_descendant(spst, &heard->advert) &&
           is_usable_neighbour(spst, heard);
}

static void
note_lost_parent(mc_spst* spst, mc_spst_tree* tree, const mc_spst_heard_advert* heard)
{
    if (!heard || !is_usable_neighbour(spst, heard))
    {
        tree->lapsed_parent = tree->parent;
    }
    else if (is_descendant(spst, &heard->advert))
    {
        mc_count(&spst->node, MC_SPST_LOOPS_BROKEN);
    }
    else if (heard->advert.hops != MC_SPST_DETACHED)
    {
        mc_count(&spst->node, MC_SPST_MAX_HOPS_REACHED);
    }
}

/* The present parent stays unless another is strictly cheaper. Among new ones, fewer hops win a
 * tie. */
static void
choose_way(mc_spst* spst, mc_spst_tree* tree, const mc_spst_place* here, mc_spst_advert* best)
{
    const mc_spst_heard_advert* heard = mc_table_find(&spst->node, &tree->adverts, tree->parent);
    if (heard && may_be_parent(spst, heard))
    {
        const mc_spst_advert none = {0};
        way_through(spst, heard, here, &none, best);
    }
    else if (tree->parent != MC_NO_ADDR)
    {
        note_lost_parent(spst, tree, heard);
    }

    const mc_spst_advert present = *best;
    mc_spst_advert way = {0};
    MC_TABLE_EACH (&spst->node, &tree->adverts, heard)
    {
        if (!may_be_parent(spst, heard))
        {
            continue;
        }
        way_through(spst, heard, here, &present, &way);
        if (best->hops == MC_SPST_DETACHED || way.cost < best->cost ||
            (way.cost == best->cost && way.hops < best->hops &&
             mc_spst_parent(best) != tree->parent))
        {
            *best = way;
        }
    }
}

static void
describe_children(const mc_spst* spst,
                  const mc_spst_tree* tree,
                  const mc_spst_place* here,
                  mc_spst_advert* own)
{
    const mc_spst_heard_advert* heard = NULL;
    MC_TABLE_EACH (&spst->node, &tree->adverts, heard)
    {
        const mc_spst_neighbour* child = mc_spst_wanted_child(spst, heard);
        const mc_spst_cost cost = child ? transmission_cost(spst, here, &child->place) : 0;
        if (cost > own->for_farthest)
        {
            own->for_second_farthest = own->for_farthest;
            own->for_farthest = cost;
            own->farthest_child = mc_key_low(&heard->entry);
        }
        else if (cost > own->for_second_farthest)
        {
            own->for_second_farthest = cost;
        }
    }
    own->member = mc_is_member(&spst->node, mc_key_low(&tree->entry));
    own->wanted = own->member || own->farthest_child != MC_NO_ADDR;
}

static void
adopt_parent(mc_spst* spst, mc_spst_tree* tree, const mc_spst_advert* own)
{
    const mc_addr former = tree->parent;
    tree->parent = mc_spst_parent(own);
    tree->lapsed_parent = own->wanted ? tree->lapsed_parent : MC_NO_ADDR;
    if (tree->parent != former || !tree->wanted)
    {
        mc_spst_await_data(spst, tree);
    }
    tree->wanted = own->wanted;
    if (tree->parent != former && tree->parent != MC_NO_ADDR)
    {
        mc_count(&spst->node, MC_SPST_PARENT_CHANGES);
        mc_report(&spst->node,
                  MC_EVENT_PARENT_CHANGE,
                  mc_key_high(&tree->entry),
                  mc_key_low(&tree->entry),
                  tree->parent);
    }
}

void
mc_spst_stabilise(mc_spst* spst, mc_spst_tree* tree, const mc_spst_place* here, mc_spst_advert* own)
{
    *own = (mc_spst_advert){0};
    if (!mc_spst_is_root(spst, tree))
    {
        own->hops = MC_SPST_DETACHED;
        choose_way(spst, tree, here, own);
    }
    describe_children(spst, tree, here, own);
    adopt_parent(spst, tree, own);
}
