/* SPDX-License-Identifier: GPL-2.0-only */

/* Shrinking the tree: breaks, leaves and prunes, each passed up as far as it changes anything. */

#include "lpbr/mc_mlpbr.h"

static bool
is_source(const mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree)
{
    return tree->name.source == mlpbr->node.link.address;
}

static void
list_receivers(const mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree, mc_mlpbr_list* list)
{
    list->tree = tree->name;
    list->count = 0;
    if (mc_is_member(&mlpbr->node, tree->name.group))
    {
        mc_mlpbr_list_add(list, mlpbr->node.link.address);
    }
    for (size_t i = 0; i < tree->branches.count; i++)
    {
        if (tree->branches.items[i].downstream != tree->upstream)
        {
            mc_mlpbr_list_add(list, tree->branches.items[i].receiver);
        }
    }
}

/* After this a node that serves nobody is off the tree. */
static void
tell_upstream(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, uint8_t type, const mc_mlpbr_list* list)
{
    if (tree->upstream != MC_NO_ADDR)
    {
        mc_mlpbr_list_send(&mlpbr->node, type, tree->upstream, list);
    }
    if (tree->branches.count > 0 || mc_is_member(&mlpbr->node, tree->name.group))
    {
        return;
    }
    while (tree->candidate_count > 0)
    {
        mc_mlpbr_upkeep_prune(mlpbr,
                              &tree->name,
                              tree->candidates[--tree->candidate_count].neighbour);
    }
    tree->upstream = MC_NO_ADDR;
    tree->depth = 0;
}

void
mc_mlpbr_upkeep_report(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree)
{
    mc_mlpbr_list list;
    list_receivers(mlpbr, tree, &list);
    if (tree->upstream != MC_NO_ADDR)
    {
        mc_mlpbr_branches_confirm(&tree->branches);
    }
    tree->report_due = false;
    tell_upstream(mlpbr, tree, MC_MLPBR_BRANCH, &list);
}

static void
report_repair(mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree, mc_addr receiver)
{
    mc_report(&mlpbr->node, MC_EVENT_LOCAL_REPAIR, tree->name.source, tree->name.group, receiver);
}

void
mc_mlpbr_upkeep_confirm(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree)
{
    mc_mlpbr_branches_confirm(&tree->branches);
    for (size_t i = 0; i < tree->branches.count; i++)
    {
        mc_mlpbr_branch* branch = &tree->branches.items[i];
        if (branch->holds_error)
        {
            branch->holds_error = false;
            report_repair(mlpbr, tree, branch->receiver);
        }
    }
}

void
mc_mlpbr_upkeep_prune(mc_mlpbr* mlpbr, const mc_tree_name* name, mc_addr neighbour)
{
    const mc_mlpbr_list nobody = {.tree = *name};
    mc_mlpbr_list_send(&mlpbr->node, MC_MLPBR_BRANCH, neighbour, &nobody);
}

static void
replace_branches(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr from, const mc_mlpbr_list* list)
{
    mc_mlpbr_list before;
    list_receivers(mlpbr, tree, &before);
    mc_mlpbr_branches_cut(&tree->branches, from);
    for (size_t i = 0; i < list->count; i++)
    {
        if (list->receivers[i] != mlpbr->node.link.address &&
            !mc_mlpbr_branches_add(&mlpbr->node, &tree->branches, from, list->receivers[i], false))
        {
            mc_count(&mlpbr->node, MC_MLPBR_RECEIVERS_REFUSED);
        }
    }
    if (is_source(mlpbr, tree))
    {
        mc_mlpbr_source_review(mlpbr, tree, MC_MLPBR_REARRANGED, 0);
        return;
    }
    mc_mlpbr_list after;
    list_receivers(mlpbr, tree, &after);
    bool changed = after.count != before.count;
    for (size_t i = 0; i < after.count && !changed; i++)
    {
        changed = !mc_addr_listed(before.receivers, before.count, after.receivers[i]);
    }
    if (changed)
    {
        mc_mlpbr_upkeep_report(mlpbr, tree);
    }
}

static void
remove_branches(mc_mlpbr* mlpbr,
                mc_mlpbr_tree* tree,
                uint8_t type,
                mc_addr from,
                const mc_mlpbr_list* list)
{
    mc_mlpbr_list gone = {.tree = tree->name};
    for (size_t i = 0; i < list->count; i++)
    {
        const mc_addr receiver = list->receivers[i];
        mc_mlpbr_branch* branch = mc_mlpbr_branches_find(&tree->branches, from, receiver);
        if (!branch)
        {
            continue;
        }
        mc_mlpbr_branches_remove(&tree->branches, branch);

        mc_mlpbr_branch* other = mc_mlpbr_branches_reach(&tree->branches, receiver);
        while (other && type == MC_MLPBR_LEAVE)
        {
            mc_mlpbr_branches_remove(&tree->branches, other);
            other = mc_mlpbr_branches_reach(&tree->branches, receiver);
        }

        /* An error stops where the receiver's new path has passed, unless that path then fails. */
        if (!other)
        {
            mc_mlpbr_list_add(&gone, receiver);
        }
        else if (other->tentative && !is_source(mlpbr, tree))
        {
            other->holds_error = true;
        }
        else
        {
            report_repair(mlpbr, tree, receiver);
        }
    }
    if (gone.count == 0)
    {
        return;
    }
    if (!is_source(mlpbr, tree))
    {
        tell_upstream(mlpbr, tree, type, &gone);
        return;
    }
    for (size_t i = 0; i < gone.count && type == MC_MLPBR_LEAVE; i++)
    {
        mc_mlpbr_source_forget(mlpbr, tree->name.group, gone.receivers[i]);
    }
    mc_mlpbr_source_review(mlpbr, tree, MC_MLPBR_BROKEN, 0);
}

void
mc_mlpbr_upkeep_list(mc_mlpbr* mlpbr, uint8_t type, mc_addr from, const mc_mlpbr_list* list)
{
    mc_mlpbr_tree* tree = mc_mlpbr_tree_find(mlpbr, &list->tree);
    if (tree && type == MC_MLPBR_BRANCH)
    {
        replace_branches(mlpbr, tree, from, list);
    }
    else if (tree)
    {
        remove_branches(mlpbr, tree, type, from, list);
    }
}

void
mc_mlpbr_upkeep_break(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr neighbour, mc_time when)
{
    mc_mlpbr_list affected;
    affected.count = 0;
    for (size_t i = 0; i < tree->branches.count; i++)
    {
        const mc_mlpbr_branch* branch = &tree->branches.items[i];
        if (branch->downstream == neighbour && branch->renewed_at <= when)
        {
            mc_mlpbr_list_add(&affected, branch->receiver);
        }
    }
    if (affected.count > 0)
    {
        mc_count(&mlpbr->node, MC_MLPBR_LINK_BREAKS);
        remove_branches(mlpbr, tree, MC_MLPBR_MPEM, neighbour, &affected);
    }
}

void
mc_mlpbr_upkeep_missed(mc_mlpbr* mlpbr, const mc_tree_name* name, mc_addr neighbour)
{
    mc_mlpbr_tree* tree = mc_mlpbr_tree_find(mlpbr, name);
    if (tree && neighbour == tree->upstream)
    {
        tree->report_due = true;
        tree->trusted_until = mlpbr->node.now;
    }
    else if (tree)
    {
        tree->unpruned = neighbour;
    }
}

void
mc_mlpbr_upkeep_neighbour_lost(mc_node* node, mc_addr neighbour)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    mc_mlpbr_tree* tree = NULL;
    MC_TABLE_EACH (node, &mlpbr->trees, tree)
    {
        mc_mlpbr_upkeep_break(mlpbr, tree, neighbour, node->now);
    }
}

void
mc_mlpbr_upkeep_leave(mc_mlpbr* mlpbr, mc_addr group)
{
    mc_mlpbr_tree* tree = NULL;
    MC_TABLE_EACH (&mlpbr->node, &mlpbr->trees, tree)
    {
        if (tree->name.group == group)
        {
            const mc_mlpbr_list self = {tree->name, 1, {mlpbr->node.link.address}};
            tell_upstream(mlpbr, tree, MC_MLPBR_LEAVE, &self);
        }
    }
}
