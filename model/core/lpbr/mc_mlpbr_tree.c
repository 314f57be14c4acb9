/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Growing the tree and forwarding on it.
 *
 * A predicted path may cross the tree, and may not exist. So a node that passes on an MPPM keeps
 * its upstream and only notes the next node as a candidate. Whichever of them brings the next new
 * packet becomes the one upstream, and the others are pruned. A descendant can never bring a
 * packet first, so no loop forms; a path that does not exist brings none, so it costs nothing.
 */

#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "lpbr/mc_mlpbr.h"

/* How long past an MTEM, or past the time when the next packet is due, an upstream is trusted. */
#define TRUST_MARGIN MC_SECOND

static void
release_tree(mc_node* node, void* entry)
{
    mc_mlpbr_branches_clear(node, &((mc_mlpbr_tree*)entry)->branches);
}

static const mc_table_kind tree_kind = {sizeof(mc_mlpbr_tree), 1024, release_tree};

mc_mlpbr_tree*
mc_mlpbr_tree_adopt(mc_mlpbr* mlpbr, const mc_tree_name* name)
{
    mc_node* node = &mlpbr->node;
    const uint64_t key = mc_key(name->source, name->group);
    const mc_mlpbr_tree* known = mc_table_find(node, &mlpbr->trees, key);
    if (known && mc_serial_after(known->name.number, name->number))
    {
        return NULL;
    }
    const bool afresh = !known || known->name.number != name->number;
    mc_mlpbr_tree* tree = mc_table_obtain(node,
                                          &mlpbr->trees,
                                          &tree_kind,
                                          key,
                                          mc_lpbr_state_lifetime(&mlpbr->config));
    if (tree && afresh)
    {
        release_tree(node, tree);
        *tree = (mc_mlpbr_tree){.entry = tree->entry, .name = *name};
    }
    return tree;
}

mc_mlpbr_tree*
mc_mlpbr_tree_find(mc_mlpbr* mlpbr, const mc_tree_name* name)
{
    mc_mlpbr_tree* tree =
        mc_table_find(&mlpbr->node, &mlpbr->trees, mc_key(name->source, name->group));
    return tree && tree->name.number == name->number ? tree : NULL;
}

static bool
trusts_upstream(const mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree)
{
    return tree->upstream != MC_NO_ADDR && tree->trusted_until > mlpbr->node.now;
}

bool
mc_mlpbr_tree_is_fed(const mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree)
{
    return tree->depth > 0 && trusts_upstream(mlpbr, tree);
}

static mc_mlpbr_candidate*
find_candidate(mc_mlpbr_tree* tree, mc_addr neighbour)
{
    for (size_t i = 0; i < tree->candidate_count; i++)
    {
        if (tree->candidates[i].neighbour == neighbour)
        {
            return &tree->candidates[i];
        }
    }
    return NULL;
}

static void
add_candidate(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr neighbour, mc_addr receiver)
{
    mc_mlpbr_candidate* known = find_candidate(tree, neighbour);
    if (known && known->receiver != receiver)
    {
        /* One receiver's MPPM-Error must not shut out the data that another asked for. */
        known->receiver = MC_NO_ADDR;
    }
    if (known || neighbour == tree->upstream)
    {
        return;
    }
    if (tree->candidate_count == MC_MLPBR_MAX_CANDIDATES)
    {
        mc_mlpbr_upkeep_prune(mlpbr,
                              &tree->name,
                              tree->candidates[--tree->candidate_count].neighbour);
    }
    tree->candidates[tree->candidate_count++] = (mc_mlpbr_candidate){neighbour, receiver};
}

static void
set_upstream(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr neighbour)
{
    tree->upstream = neighbour;
    mc_report(&mlpbr->node, MC_EVENT_PARENT_CHANGE, tree->name.source, tree->name.group, neighbour);
}

/* An MTEM that meets a working branch follows it, so that the tree stays a tree. */
static mc_addr
choose_way_up(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, uint8_t type, mc_addr from, const mc_path* path)
{
    const mc_addr on_path = mc_path_before(path, mlpbr->node.link.address);
    const bool branch_works = trusts_upstream(mlpbr, tree) && tree->upstream != from;
    if (type == MC_MLPBR_MTEM && (branch_works || on_path == MC_NO_ADDR))
    {
        return tree->upstream == from ? MC_NO_ADDR : tree->upstream;
    }
    if (type == MC_MLPBR_MTEM && tree->upstream == MC_NO_ADDR)
    {
        set_upstream(mlpbr, tree, on_path);
        tree->trusted_until = mlpbr->node.now + TRUST_MARGIN;
    }
    add_candidate(mlpbr, tree, on_path, mc_path_last(path));
    return on_path;
}

void
mc_mlpbr_tree_climb(mc_mlpbr* mlpbr, uint8_t type, mc_addr from, const mc_mlpbr_route* route)
{
    mc_node* node = &mlpbr->node;
    const bool at_source = route->tree.source == node->link.address;
    const bool predicted = type == MC_MLPBR_MPPM;
    mc_mlpbr_tree* tree = at_source ? mc_mlpbr_tree_find(mlpbr, &route->tree)
                                    : mc_mlpbr_tree_adopt(mlpbr, &route->tree);
    if (!tree || route->hops > 2 * MC_MAX_PATH)
    {
        return;
    }
    const mc_addr up =
        at_source ? MC_NO_ADDR : choose_way_up(mlpbr, tree, type, from, &route->path);
    if (!at_source && up == MC_NO_ADDR)
    {
        return;
    }
    if (from != MC_NO_ADDR &&
        !mc_mlpbr_branches_add(node, &tree->branches, from, mc_path_last(&route->path), predicted))
    {
        mc_count(node, MC_MLPBR_RECEIVERS_REFUSED);
        return;
    }
    if (!at_source)
    {
        mc_mlpbr_route onward = *route;
        onward.hops++;
        mc_mlpbr_route_send(node, type, up, &onward);
    }
    else if (predicted)
    {
        mc_count(node, MC_MLPBR_PREDICTIONS_SUCCESSFUL);
        mc_mlpbr_source_review(mlpbr, tree, MC_MLPBR_PREDICTED, 0);
    }
    else
    {
        mc_mlpbr_source_review(mlpbr, tree, MC_MLPBR_ANSWERED, route->hops);
    }
}

void
mc_mlpbr_tree_unwind(mc_mlpbr* mlpbr, const mc_mlpbr_route* route)
{
    mc_node* node = &mlpbr->node;
    const mc_addr receiver = mc_path_last(&route->path);
    const mc_addr below = mc_path_after(&route->path, node->link.address);
    mc_mlpbr_tree* tree = mc_mlpbr_tree_find(mlpbr, &route->tree);
    if (tree)
    {
        mc_mlpbr_candidate* candidate =
            find_candidate(tree, mc_path_before(&route->path, node->link.address));
        if (candidate && candidate->receiver == receiver)
        {
            *candidate = tree->candidates[--tree->candidate_count];
        }
        mc_mlpbr_branch* branch = mc_mlpbr_branches_find(&tree->branches, below, receiver);
        if (branch && branch->tentative && branch->holds_error)
        {
            const mc_mlpbr_list cut_off = {tree->name, 1, {receiver}};
            mc_mlpbr_upkeep_list(mlpbr, MC_MLPBR_MPEM, below, &cut_off);
        }
        else if (branch && branch->tentative)
        {
            mc_mlpbr_branches_remove(&tree->branches, branch);
        }
    }
    if (below == MC_NO_ADDR)
    {
        mc_mlpbr_receiver_prediction_failed(mlpbr, &route->tree);
    }
    else
    {
        mc_mlpbr_route_send(node, MC_MLPBR_MPPM_ERROR, below, route);
    }
}

/* Whether the one receiver that a candidate was told of is the only one at or below this node. */
static bool
candidate_knows_all(const mc_mlpbr* mlpbr,
                    const mc_mlpbr_tree* tree,
                    const mc_mlpbr_candidate* candidate)
{
    if (mc_is_member(&mlpbr->node, tree->name.group))
    {
        return tree->branches.count == 0 && candidate->receiver == mlpbr->node.link.address;
    }
    return tree->branches.count == 1 && tree->branches.items[0].receiver == candidate->receiver;
}

static void
settle_upstream(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr winner)
{
    if (winner != tree->upstream)
    {
        if (tree->upstream != MC_NO_ADDR)
        {
            mc_mlpbr_upkeep_prune(mlpbr, &tree->name, tree->upstream);
        }
        mc_mlpbr_branches_cut(&tree->branches, winner);
        const mc_mlpbr_candidate* candidate = find_candidate(tree, winner);
        tree->report_due = !candidate || !candidate_knows_all(mlpbr, tree, candidate);
        set_upstream(mlpbr, tree, winner);
    }
    else
    {
        tree->report_due |= tree->candidate_count > 0;
    }
    for (size_t i = 0; i < tree->candidate_count; i++)
    {
        if (tree->candidates[i].neighbour != winner)
        {
            mc_mlpbr_upkeep_prune(mlpbr, &tree->name, tree->candidates[i].neighbour);
        }
    }
    tree->candidate_count = 0;
}

void
mc_mlpbr_tree_forward(mc_mlpbr* mlpbr,
                      mc_mlpbr_tree* tree,
                      mc_addr from,
                      const mc_timed_packet* data)
{
    mc_addr next_hops[MC_MLPBR_MAX_RECEIVERS];
    size_t count = 0;
    for (size_t i = 0; i < tree->branches.count; i++)
    {
        const mc_addr downstream = tree->branches.items[i].downstream;
        if (downstream != from && !mc_addr_listed(next_hops, count, downstream))
        {
            next_hops[count++] = downstream;
        }
    }
    mc_mlpbr_upkeep_confirm(mlpbr, tree);
    if (count == 0 || !mc_packet_may_travel(&mlpbr->node, &data->packet))
    {
        return;
    }
    mc_writer writer;
    mc_begin(&mlpbr->node, &writer, MC_MLPBR_DATA);
    mc_timed_packet_write(&writer, data);
    mc_tree_forward(&mlpbr->node,
                    &mlpbr->forwarding,
                    next_hops,
                    count,
                    &writer,
                    data->packet.datagram);
}

void
mc_mlpbr_tree_data(mc_mlpbr* mlpbr, const mc_frame* frame, const mc_timed_packet* data)
{
    mc_node* node = &mlpbr->node;
    const mc_tree_name name = {data->packet.origin, data->packet.destination, data->route};
    const bool member = mc_is_member(node, name.group);
    mc_mlpbr_tree* tree =
        name.source == node->link.address ? NULL : mc_mlpbr_tree_adopt(mlpbr, &name);
    const bool asked = tree && (frame->from == tree->upstream || find_candidate(tree, frame->from));
    const bool unattached = tree && tree->upstream == MC_NO_ADDR;

    /* A broadcast reaches nodes that it is not meant for. Only a member with no way in takes it. */
    if (frame->to == MC_BROADCAST && !asked && !(member && unattached && tree->depth == 0))
    {
        if (tree && frame->from == tree->unpruned)
        {
            tree->unpruned = MC_NO_ADDR;
            mc_mlpbr_upkeep_prune(mlpbr, &name, frame->from);
        }
        return;
    }
    const bool first = mc_packet_first_copy(node, &data->packet);
    if (first && member)
    {
        mc_mlpbr_receiver_data(mlpbr, data);
    }
    if (!tree)
    {
        return;
    }
    if (first && (asked || unattached) && (member || tree->branches.count > 0))
    {
        settle_upstream(mlpbr, tree, frame->from);
        tree->depth = data->packet.hops;
        tree->trusted_until =
            mc_later(mc_dispatch_next(node, data->dispatch), node->now) + TRUST_MARGIN;
        if (tree->report_due)
        {
            mc_mlpbr_upkeep_report(mlpbr, tree);
        }
    }
    else if (first && frame->from == tree->upstream)
    {
        mc_mlpbr_upkeep_report(mlpbr, tree);
    }
    else if (first || !asked)
    {
        mc_mlpbr_upkeep_prune(mlpbr, &name, frame->from);
    }
    if (first)
    {
        mc_mlpbr_tree_forward(mlpbr, tree, frame->from, data);
    }
}

void
mc_mlpbr_tree_routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_mlpbr_tree* tree = NULL;
    MC_TABLE_EACH (node, &((mc_mlpbr*)node)->trees, tree)
    {
        mc_route route = {.source = tree->name.source,
                          .destination = tree->name.group,
                          .previous_hop = tree->upstream,
                          .receiver = node->link.address,
                          .expires = tree->entry.expires};
        if (tree->upstream != MC_NO_ADDR && mc_is_member(node, tree->name.group))
        {
            visit(context, &route);
        }
        for (size_t i = 0; i < tree->branches.count; i++)
        {
            route.next_hop = tree->branches.items[i].downstream;
            route.receiver = tree->branches.items[i].receiver;
            visit(context, &route);
        }
    }
}
