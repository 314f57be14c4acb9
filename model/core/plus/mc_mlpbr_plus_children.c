/* SPDX-License-Identifier: GPL-2.0-only */

/* A node's children, and how far it must send to reach them. */

#include "plus/mc_mlpbr_plus.h"

#include <math.h>

/* A child that is reckoned this share of the range beyond it has gone. */
#define GONE 0.1

/* A missed packet doubles a child's extra margin and adds this share of the range. */
#define EXTRA_STEP 0.04

/* Each later packet leaves this much of it. */
#define EXTRA_DECAY 0.95

static const mc_table_kind child_kind = {.entry_size = sizeof(mc_plus_child), .limit = 1024};

static double
distance_to(mc_mlpbr_plus* plus, const mc_plus_child* child)
{
    const mc_fix own = mc_own_fix(&plus->node, &plus->reckoning);
    const mc_motion there = mc_fix_motion(&child->fix, plus->node.now);
    return mc_motion_distance(&own.motion, &there);
}

mc_plus_child*
mc_plus_adopt(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr address, const mc_course* course)
{
    mc_node* node = &plus->node;
    mc_plus_child* child =
        mc_table_obtain(node, &tree->children, &child_kind, address, mc_plus_state_lifetime(plus));
    if (child)
    {
        child->since = child->limit > 0 ? child->since : node->now;
        child->fix = mc_fix_of(course, node->now);
        child->limit = (1 + GONE) * fmax(distance_to(plus, child), mc_range(node));
    }
    return child;
}

bool
mc_plus_disown(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr address)
{
    mc_entry* child = mc_table_find(&plus->node, &tree->children, address);
    if (child)
    {
        mc_table_remove(&plus->node, child);
    }
    return child != NULL;
}

double
mc_plus_child_range(mc_mlpbr_plus* plus, const mc_plus_child* child)
{
    return fmax(distance_to(plus, child) + plus->power_margin +
                    mc_reckoning_doubt(&plus->reckoning) + child->extra,
                1);
}

double
mc_plus_children_range(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    double range = 0;
    mc_plus_child* child = NULL;
    MC_TABLE_EACH (&plus->node, &tree->children, child)
    {
        if (distance_to(plus, child) > child->limit)
        {
            mc_table_remove(&plus->node, &child->entry);
            continue;
        }
        range = fmax(range, mc_plus_child_range(plus, child));
        child->extra *= EXTRA_DECAY;
    }
    return range;
}

void
mc_plus_child_missed(const mc_mlpbr_plus* plus, mc_plus_child* child)
{
    const double range = mc_range(&plus->node);
    child->extra = fmin(2 * child->extra + EXTRA_STEP * range, range);
}

bool
mc_plus_join_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_join join;
    if (!mc_plus_join_read(body, &join))
    {
        return false;
    }
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, join.tree);
    if (join.parent != node->link.address)
    {
        if (tree && mc_plus_disown(plus, tree, frame->from) && !mc_plus_is_needed(plus, tree))
        {
            mc_plus_review(plus, tree);
        }
        return true;
    }
    mc_plus_child* child =
        tree && tree->has_label ? mc_plus_adopt(plus, tree, frame->from, &join.course) : NULL;
    if (!child)
    {
        mc_plus_signal(plus, MC_MLPBR_PLUS_REFUSAL, join.tree, frame->from);
        return true;
    }
    mc_plus_resend(plus, tree, child, &join.wants);
    const bool wants_more =
        !mc_plus_is_source(plus, tree) && mc_window_want(&tree->window, &join.wants);
    if (tree->parent == MC_NO_ADDR)
    {
        mc_plus_review(plus, tree);
    }
    else if (wants_more)
    {
        mc_plus_send_join(plus, tree);
    }
    return true;
}
