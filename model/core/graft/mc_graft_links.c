/* SPDX-License-Identifier: GPL-2.0-only */

/* A node's links in one tree: making them, ending them, and keeping those below up to date. */

#include "graft/mc_graft.h"

/* Time for an activation to reach the tree, and for data to come back by the new branch. */
#define LINGER (300 * MC_MILLISECOND)

static const mc_table_kind link_kind = {.entry_size = sizeof(mc_entry),
                                        .limit = MC_GRAFT_MAX_LINKS};

size_t
mc_graft_count_downstream(const mc_graft* graft, const mc_graft_tree* tree)
{
    return mc_table_count(&graft->node, &tree->downstream);
}

mc_addr
mc_graft_any_downstream(const mc_graft* graft, const mc_graft_tree* tree, mc_addr except)
{
    const mc_entry* link = NULL;
    MC_TABLE_EACH (&graft->node, &tree->downstream, link)
    {
        if (mc_key_low(link) != except)
        {
            return mc_key_low(link);
        }
    }
    return MC_NO_ADDR;
}

bool
mc_graft_is_link(const mc_graft* graft, const mc_graft_tree* tree, mc_addr neighbour)
{
    return tree && (neighbour == tree->upstream || neighbour == tree->former.neighbour ||
                    mc_table_find(&graft->node, &tree->downstream, neighbour));
}

static void
forget_former(mc_graft_tree* tree)
{
    tree->former.neighbour = MC_NO_ADDR;
    mc_timer_stop(&tree->linger);
}

static bool
remove_downstream(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour)
{
    mc_entry* link = mc_table_find(&graft->node, &tree->downstream, neighbour);
    if (link)
    {
        mc_table_remove(&graft->node, link);
    }
    return link;
}

void
mc_graft_add_downstream(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour)
{
    mc_node* node = &graft->node;
    if (neighbour == tree->former.neighbour)
    {
        forget_former(tree);
    }
    mc_table_obtain(node,
                    &tree->downstream,
                    &link_kind,
                    neighbour,
                    graft->link_life > 0 ? graft->link_life : MC_NEVER);
    if (tree->is_root && !tree->gathering.running &&
        mc_send_buffer_holds(&graft->buffer, mc_graft_group(tree)))
    {
        mc_timer_set(node,
                     &tree->gathering,
                     node->now + (tree->awaits_members ? graft->gather_time : 0));
    }
    tree->awaits_members = false;
}

static bool
is_same_standing(const mc_standing* a, const mc_standing* b)
{
    return a->leader == b->leader && a->epoch == b->epoch && a->depth == b->depth;
}

static void
take_standing(mc_graft* graft, mc_graft_tree* tree, mc_standing standing)
{
    const bool is_news = !is_same_standing(&tree->standing, &standing);
    tree->standing = standing;
    if (is_news && mc_graft_count_downstream(graft, tree) > 0)
    {
        mc_graft_tell(graft, tree, MC_GRAFT_UPDATE, MC_BROADCAST);
    }
}

void
mc_graft_end_linger(mc_graft* graft, mc_graft_tree* tree)
{
    if (tree->former.neighbour != MC_NO_ADDR)
    {
        mc_graft_tell(graft, tree, MC_GRAFT_PRUNE, tree->former.neighbour);
    }
    forget_former(tree);
}

static void
change_upstream(mc_graft* graft, mc_graft_tree* tree, mc_addr upstream)
{
    if (upstream == tree->former.neighbour)
    {
        forget_former(tree);
    }
    if (tree->upstream != MC_NO_ADDR && tree->upstream != upstream)
    {
        mc_graft_end_linger(graft, tree);
        tree->former = (mc_graft_offer){.neighbour = tree->upstream, .standing = tree->standing};
        tree->may_return = true;
        mc_timer_set(&graft->node, &tree->linger, graft->node.now + LINGER);
    }
    remove_downstream(graft, tree, upstream);
    tree->upstream = upstream;
    tree->lost_upstream = MC_NO_ADDR;
    tree->on_tree = true;
    tree->is_root = upstream == MC_NO_ADDR;
    tree->way_in.neighbour = MC_NO_ADDR;
    mc_timer_stop(&tree->search);
    mc_timer_set(&graft->node, &tree->prune, graft->node.now + graft->prune_timeout);
}

void
mc_graft_attach(mc_graft* graft, mc_graft_tree* tree, const mc_graft_offer* offer)
{
    if (offer->neighbour != tree->upstream)
    {
        mc_report(&graft->node,
                  MC_EVENT_PARENT_CHANGE,
                  mc_key_high(&tree->entry),
                  mc_graft_group(tree),
                  offer->neighbour);
    }
    change_upstream(graft, tree, offer->neighbour);
    take_standing(graft, tree, offer->standing);
    mc_graft_expect_data(graft, tree);
    if (graft->rules->attached)
    {
        graft->rules->attached(graft, tree);
    }
}

void
mc_graft_turn_link(mc_graft* graft, mc_graft_tree* tree)
{
    const mc_addr neighbour = tree->upstream;
    tree->upstream = MC_NO_ADDR;
    if (neighbour != MC_NO_ADDR)
    {
        mc_graft_add_downstream(graft, tree, neighbour);
    }
}

void
mc_graft_become_root(mc_graft* graft, mc_graft_tree* tree, uint32_t epoch)
{
    change_upstream(graft, tree, MC_NO_ADDR);
    take_standing(graft, tree, (mc_standing){graft->node.link.address, epoch, 0});
    mc_timer_stop(&tree->silence);
    mc_graft_flush(graft, tree);
}

void
mc_graft_confirm(mc_graft* graft, mc_graft_tree* tree)
{
    mc_graft_message activation = mc_graft_about(tree, MC_GRAFT_ACTIVATE);
    activation.flags = MC_GRAFT_JOIN;
    mc_graft_send(graft, tree->upstream, &activation);
}

/* Round a loop the depths can never agree, so the updates that this causes count up and end it. */
bool
mc_graft_adopt(mc_graft* graft,
               mc_graft_tree* tree,
               mc_addr neighbour,
               const mc_graft_message* claim)
{
    const bool was_offered = claim->type == MC_GRAFT_ACTIVATE && claim->origin != MC_NO_ADDR;
    if (!tree || !tree->on_tree || neighbour == tree->upstream ||
        (tree->closed && !was_offered && !mc_graft_is_link(graft, tree, neighbour)))
    {
        mc_graft_refuse(graft, neighbour, claim->source, claim->group);
        return false;
    }
    mc_graft_add_downstream(graft, tree, neighbour);
    mc_standing below = tree->standing;
    below.depth++;
    if (!is_same_standing(&claim->standing, &below))
    {
        mc_graft_tell(graft, tree, MC_GRAFT_UPDATE, neighbour);
    }
    return true;
}

void
mc_graft_leave_tree(mc_graft* graft, mc_graft_tree* tree)
{
    mc_graft_end_linger(graft, tree);
    mc_table_clear(&graft->node, &tree->downstream);
    tree->on_tree = tree->is_root = tree->closed = false;
    tree->upstream = tree->lost_upstream = MC_NO_ADDR;
    mc_timer_stop(&tree->silence);
    mc_timer_stop(&tree->search);
    mc_timer_stop(&tree->prune);
}

void
mc_graft_dissolve(mc_graft* graft, mc_graft_tree* tree)
{
    if (mc_graft_count_downstream(graft, tree) > 0)
    {
        mc_graft_message update = mc_graft_about(tree, MC_GRAFT_UPDATE);
        update.standing.depth = MC_GRAFT_DISSOLVED;
        mc_graft_send(graft, MC_BROADCAST, &update);
    }
    if (tree->upstream != MC_NO_ADDR)
    {
        mc_graft_tell(graft, tree, MC_GRAFT_PRUNE, tree->upstream);
    }
    mc_graft_leave_tree(graft, tree);
    if (mc_graft_is_member(graft, tree))
    {
        graft->rules->upstream_lost(graft, tree, MC_GRAFT_CUT_OFF);
    }
}

bool
mc_graft_prune_if_idle(mc_graft* graft, mc_graft_tree* tree)
{
    if (!tree->on_tree || mc_graft_is_member(graft, tree) ||
        mc_graft_count_downstream(graft, tree) > 0 ||
        mc_key_high(&tree->entry) == graft->node.link.address)
    {
        return false;
    }
    if (tree->upstream != MC_NO_ADDR)
    {
        mc_graft_tell(graft, tree, MC_GRAFT_PRUNE, tree->upstream);
    }
    if (graft->keeps_way_in)
    {
        tree->way_in = (mc_graft_offer){tree->upstream, tree->standing, 1};
        tree->way_in_until = tree->active_at + graft->active_time;
        tree->way_in_state = MC_GRAFT_WAY_ENDING;
    }
    mc_graft_leave_tree(graft, tree);
    return true;
}

static void
lose_upstream(mc_graft* graft, mc_graft_tree* tree, mc_graft_loss loss)
{
    tree->lost_upstream = tree->upstream;
    tree->upstream = MC_NO_ADDR;
    mc_timer_stop(&tree->silence);
    if (mc_graft_prune_if_idle(graft, tree))
    {
        return;
    }
    if (tree->former.neighbour != MC_NO_ADDR && tree->may_return)
    {
        const mc_graft_offer former = tree->former;
        mc_graft_attach(graft, tree, &former);
        mc_graft_confirm(graft, tree);
        return;
    }
    graft->rules->upstream_lost(graft, tree, loss);
}

static void
lose_way_in(mc_graft* graft, mc_graft_tree* tree)
{
    if (mc_graft_can_pass_in(graft, tree) && tree->way_in_user != MC_NO_ADDR)
    {
        mc_graft_tell(graft, tree, MC_GRAFT_REFUSE, tree->way_in_user);
    }
    tree->way_in.neighbour = tree->way_in_user = MC_NO_ADDR;
}

void
mc_graft_drop_link(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour, uint8_t cause)
{
    if (!tree)
    {
        return;
    }
    if (neighbour == tree->way_in.neighbour && cause == MC_GRAFT_PRUNE)
    {
        tree->way_in_state = MC_GRAFT_WAY_ENDING;
    }
    else if (neighbour == tree->way_in.neighbour)
    {
        lose_way_in(graft, tree);
    }
    if (neighbour == tree->former.neighbour)
    {
        forget_former(tree);
    }
    if (neighbour == tree->upstream)
    {
        if (cause == MC_GRAFT_LOST)
        {
            mc_count(&graft->node, MC_GRAFT_LINK_BREAKS);
        }
        lose_upstream(graft, tree, cause == MC_GRAFT_PRUNE ? MC_GRAFT_RELEASED : MC_GRAFT_BROKEN);
    }
    else if (!remove_downstream(graft, tree, neighbour))
    {
        return;
    }
    else if (cause != MC_GRAFT_LOST)
    {
        mc_graft_prune_if_idle(graft, tree);
    }
    else
    {
        /* The mended branch may come through this node again. */
        mc_timer_set(&graft->node, &tree->prune, graft->node.now + graft->prune_timeout);
        if (graft->rules->downstream_broke)
        {
            graft->rules->downstream_broke(graft, tree, neighbour);
        }
    }
}

void
mc_graft_neighbour_lost(mc_node* node, mc_addr neighbour)
{
    mc_graft* graft = (mc_graft*)node;
    mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        mc_graft_drop_link(graft, tree, neighbour, MC_GRAFT_LOST);
    }
    if (graft->rules->neighbour_lost)
    {
        graft->rules->neighbour_lost(graft, neighbour);
    }
}

void
mc_graft_on_update(mc_graft* graft,
                   mc_graft_tree* tree,
                   mc_addr sender,
                   const mc_graft_message* update)
{
    if (!tree || sender != tree->upstream)
    {
        return;
    }
    mc_standing standing = update->standing;
    if (standing.depth < MC_GRAFT_MAX_DEPTH)
    {
        standing.depth++;
        take_standing(graft, tree, standing);
        return;
    }
    if (standing.depth == MC_GRAFT_DISSOLVED)
    {
        tree->upstream = MC_NO_ADDR;
    }
    else
    {
        mc_count(&graft->node, MC_GRAFT_LOOPS_BROKEN);
    }
    mc_graft_dissolve(graft, tree);
}
