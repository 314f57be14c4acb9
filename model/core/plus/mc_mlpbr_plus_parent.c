/* SPDX-License-Identifier: GPL-2.0-only */

/* Taking a parent, changing it, and calling for help when there is none. */

#include "base/mc_transmit.h"
#include "plus/mc_mlpbr_plus.h"

#define WATCH_INTERVAL (500 * MC_MILLISECOND)
#define SHUN_TIME (3 * MC_SECOND)

bool
mc_plus_is_needed(const mc_mlpbr_plus* plus, const mc_plus_tree* tree)
{
    return mc_is_member(&plus->node, mc_key_low(&tree->entry)) ||
           mc_table_count(&plus->node, &tree->children) > 0;
}

static void
tell_parent(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr to)
{
    tree->told = mc_own_fix(&plus->node, &plus->reckoning);
    const mc_plus_join join = {tree->entry.key,
                               tree->parent,
                               mc_course_make(&tree->told.motion),
                               tree->window.wants};
    mc_writer writer;
    mc_plus_join_write(&plus->node, &writer, &join);

    /* An earlier one that is still waiting out its jitter must not arrive after this. */
    const uint64_t tag = mc_key(mc_key_low(&tree->entry), mc_key_high(&tree->entry));
    mc_held_frame* earlier = mc_frame_queue_find(&plus->node.delayed, tag);
    if (earlier)
    {
        mc_frame_queue_remove(&plus->node, &plus->node.delayed, earlier);
    }
    if (earlier || to == MC_BROADCAST)
    {
        mc_broadcast(&plus->node, &writer, NULL, 0, tag);
    }
    else
    {
        mc_transmit(&plus->node, to, &writer, NULL);
    }
}

void
mc_plus_send_join(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    if (tree->parent != MC_NO_ADDR)
    {
        tell_parent(plus, tree, tree->parent);
    }
}

/*
 * One broadcast tells both the old parent and the new, for a fraction of the cost of two unicasts.
 * If it is lost, the silence that follows brings a probe.
 */
static void
set_parent(mc_mlpbr_plus* plus, mc_plus_tree* tree, const mc_plus_choice* choice)
{
    const mc_plus_choice present = mc_plus_present_choice(plus, tree);
    if (present.candidate)
    {
        mc_plus_count_out(&present);
    }
    if (tree->parent != MC_NO_ADDR && choice)
    {
        mc_count(&plus->node,
                 present.candidate && present.doomed ? MC_MLPBR_PLUS_HANDOVERS
                                                     : MC_MLPBR_PLUS_PARENTS_CHANGED);
    }
    tree->parent = choice ? mc_key_low(&choice->candidate->entry) : MC_NO_ADDR;
    if (choice)
    {
        mc_plus_count_in(choice);
        mc_plus_report(plus, tree, MC_EVENT_PARENT_CHANGE, tree->parent);
    }
    tree->parent_heard = false;
    tell_parent(plus, tree, MC_BROADCAST);
    mc_timer_set(&plus->node, &tree->watch, plus->node.now + WATCH_INTERVAL);
    mc_timer_stop(&tree->ask);
    mc_plus_expect_data(plus, tree);
}

static void
raise_alarm(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    if (plus->alarms && !tree->ended)
    {
        mc_count(&plus->node, MC_MLPBR_PLUS_ALARMS);
        mc_plus_signal(plus, MC_MLPBR_PLUS_ALARM, tree->entry.key, MC_BROADCAST);
    }
    mc_timer_set(&plus->node, &tree->alarm, plus->node.now + plus->min_refresh_interval);
}

void
mc_plus_review(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    if (mc_plus_is_source(plus, tree))
    {
        return;
    }
    tree->reviewed_at = plus->node.now;
    if (!mc_plus_is_needed(plus, tree))
    {
        mc_window_clear(&plus->node, &tree->window);
        if (tree->parent != MC_NO_ADDR)
        {
            set_parent(plus, tree, NULL);
        }
        tree->lost_parent = MC_NO_ADDR;
        return;
    }
    const mc_plus_choice best = mc_plus_best_choice(plus, tree);
    if (best.candidate && best.candidate->entry.key != tree->parent)
    {
        set_parent(plus, tree, &best);
    }
    if (best.doomed && !tree->alarm.running && !tree->round.timer.running)
    {
        raise_alarm(plus, tree);
    }
}

void
mc_plus_watch_parent(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_node* node = &plus->node;
    if (!mc_plus_in_flood(tree) &&
        (node->now - tree->reviewed_at >= plus->review_interval || !mc_plus_is_needed(plus, tree) ||
         mc_plus_present_choice(plus, tree).doomed))
    {
        mc_plus_review(plus, tree);
    }
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    if (mc_fix_misleads(&plus->reckoning, &tree->told, &own))
    {
        mc_plus_send_join(plus, tree);
    }
    mc_timer_set(node, &tree->watch, node->now + WATCH_INTERVAL);
}

void
mc_plus_parent_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    if (mc_timer_due(&plus->node, &tree->alarm))
    {
        mc_plus_review(plus, tree);
    }
    if (mc_timer_due(&plus->node, &tree->watch) && tree->parent != MC_NO_ADDR)
    {
        mc_plus_watch_parent(plus, tree);
    }
}

static void
strike_off(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr neighbour)
{
    mc_candidate* candidate = mc_table_find(&plus->node, &tree->candidates, neighbour);
    if (candidate)
    {
        candidate->shunned = true;
        candidate->entry.expires = plus->node.now + SHUN_TIME;
    }
    if (tree->parent == neighbour)
    {
        tree->lost_parent = tree->parent_heard ? neighbour : tree->lost_parent;
        tree->parent = MC_NO_ADDR;
        mc_timer_stop(&tree->silence);
        mc_plus_review(plus, tree);
    }
}

bool
mc_plus_upstream_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, mc_plus_read_tree(body));
    if (!tree)
    {
        return true;
    }

    /* A JOIN is this protocol's reply. A rank that came over a one-way link would strand the node.
     */
    mc_blacklist_add(node, frame->to);
    strike_off(plus, tree, frame->to);
    if (mc_frame_type(frame) == MC_MLPBR_PLUS_REFRESH)
    {
        tree->next_refresh_request = node->now;
        mc_plus_request_refresh(plus, tree);
    }
    return true;
}

bool
mc_plus_refusal_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, mc_plus_read_tree(body));
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (tree)
    {
        strike_off(plus, tree, frame->from);
    }
    return true;
}

bool
mc_plus_alarm_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, mc_plus_read_tree(body));
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (!tree)
    {
        return true;
    }
    mc_candidate* candidate = mc_table_find(node, &tree->candidates, frame->from);
    if (candidate)
    {
        candidate->advert.stranded = true;
    }
    if (tree->parent == frame->from)
    {
        mc_plus_review(plus, tree);
    }
    mc_plus_request_refresh(plus, tree);
    return true;
}
