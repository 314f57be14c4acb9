/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr/mc_mlpbr_branches.h"

bool
mc_mlpbr_branches_add(mc_node* node,
                      mc_mlpbr_branches* branches,
                      mc_addr downstream,
                      mc_addr receiver,
                      bool tentative)
{
    mc_mlpbr_branch* known = mc_mlpbr_branches_find(branches, downstream, receiver);
    if (known)
    {
        known->renewed_at = node->now;
        known->tentative &= tentative;
        return true;
    }
    mc_mlpbr_branch* items =
        branches->count < MC_MLPBR_MAX_RECEIVERS
            ? mc_grow(node, branches->items, branches->count, &branches->capacity, sizeof *items)
            : NULL;
    if (!items)
    {
        return false;
    }
    branches->items = items;
    items[branches->count++] = (mc_mlpbr_branch){downstream, receiver, node->now, tentative, false};
    return true;
}

mc_mlpbr_branch*
mc_mlpbr_branches_find(const mc_mlpbr_branches* branches, mc_addr downstream, mc_addr receiver)
{
    for (size_t i = 0; i < branches->count; i++)
    {
        if (branches->items[i].downstream == downstream && branches->items[i].receiver == receiver)
        {
            return &branches->items[i];
        }
    }
    return NULL;
}

mc_mlpbr_branch*
mc_mlpbr_branches_reach(const mc_mlpbr_branches* branches, mc_addr receiver)
{
    for (size_t i = 0; i < branches->count; i++)
    {
        if (branches->items[i].receiver == receiver)
        {
            return &branches->items[i];
        }
    }
    return NULL;
}

void
mc_mlpbr_branches_remove(mc_mlpbr_branches* branches, mc_mlpbr_branch* branch)
{
    *branch = branches->items[--branches->count];
}

void
mc_mlpbr_branches_cut(mc_mlpbr_branches* branches, mc_addr downstream)
{
    for (size_t i = branches->count; i-- > 0;)
    {
        if (branches->items[i].downstream == downstream)
        {
            mc_mlpbr_branches_remove(branches, &branches->items[i]);
        }
    }
}

void
mc_mlpbr_branches_confirm(mc_mlpbr_branches* branches)
{
    for (size_t i = 0; i < branches->count; i++)
    {
        branches->items[i].tentative = false;
    }
}

void
mc_mlpbr_branches_clear(mc_node* node, mc_mlpbr_branches* branches)
{
    mc_free(node, branches->items);
    *branches = (mc_mlpbr_branches){0};
}
