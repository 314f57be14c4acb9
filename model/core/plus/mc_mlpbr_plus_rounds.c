/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A round is one flood of the source's query. Each node holds it back by the cost of the link that
 * brought it, so nodes speak in the order of their cheapest paths, and that cost is their rank.
 */

#include "base/mc_flooding.h"
#include "base/mc_transmit.h"
#include "plus/mc_mlpbr_plus.h"

#include <math.h>

#define RANK_STEPS 256

static void
write_query(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_writer* writer)
{
    const mc_plus_query query = {tree->entry.key,
                                 mc_plus_own_advert(plus, tree),
                                 tree->parent,
                                 tree->round.backlog};
    mc_plus_query_write(&plus->node, writer, &query);
}

static mc_backlog
backlog_of(const mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_backlog backlog = {tree->window.wants.next, 0, plus->node.now};
    const mc_kept_packet* kept = NULL;
    while (backlog.count < MC_WINDOW &&
           (kept = mc_window_find(&tree->window, backlog.next - 1 - backlog.count)))
    {
        backlog.count++;
        backlog.since = kept->expires - plus->recovery_time;
    }
    return backlog;
}

static void
begin_round(mc_mlpbr_plus* plus, mc_plus_tree* tree, bool early)
{
    mc_node* node = &plus->node;
    const mc_addr group = mc_key_low(&tree->entry);
    const bool is_retry = tree->has_label && !tree->round.echoed;
    if (!is_retry)
    {
        mc_report_discovery(node, node->link.address, group);
    }

    /* Nobody would know of a member that DMEF cut off, so every other round goes at full range. */
    tree->round =
        (mc_plus_round){.how = early || is_retry || tree->round.how != 0 ? 0 : MC_FLOOD_FIRST_TRY,
                        .backlog = backlog_of(plus, tree),
                        .began_at = node->now};
    tree->has_label = true;
    tree->label = (mc_label){mc_next_serial(node), 0};
    mc_writer writer;
    write_query(plus, tree, &writer);
    mc_flood_originate(node, group, &writer, NULL, tree->round.how);
}

void
mc_plus_keep_rounds(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    const mc_time interval =
        tree->round.echoed ? plus->refresh_interval : plus->min_refresh_interval;
    if (!tree->has_label || plus->node.now - tree->round.began_at >= interval)
    {
        begin_round(plus, tree, false);
    }
}

void
mc_plus_request_refresh(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_node* node = &plus->node;
    if (!tree->has_label || tree->round.timer.running || node->now < tree->next_refresh_request)
    {
        return;
    }
    if (mc_plus_is_source(plus, tree))
    {
        /* A call that crossed with the query has been answered by it. */
        if (node->now - tree->round.began_at > 2 * node->jitter &&
            node->now - tree->pace.last_offer < plus->refresh_interval)
        {
            mc_timer_set(node,
                         &tree->round.timer,
                         tree->round.began_at + plus->min_refresh_interval);
        }
        return;
    }
    const mc_plus_choice upstream = mc_plus_best_choice(plus, tree);
    if (upstream.candidate && !upstream.candidate->advert.stranded)
    {
        tree->next_refresh_request = node->now + plus->min_refresh_interval / 2;
        mc_writer writer;
        mc_plus_begin(node, &writer, MC_MLPBR_PLUS_REFRESH, tree->entry.key);
        mc_write_u32(&writer, tree->label.round);
        mc_transmit(node, mc_key_low(&upstream.candidate->entry), &writer, NULL);
    }
}

bool
mc_plus_refresh_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)frame;
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, mc_plus_read_tree(body));
    const uint32_t round = mc_read_u32(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (tree && round == tree->label.round)
    {
        mc_plus_request_refresh(plus, tree);
    }
    return true;
}

static void
await_turn(mc_mlpbr_plus* plus, mc_plus_tree* tree, const mc_plus_query* query)
{
    mc_node* node = &plus->node;
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    const mc_fix sender = mc_fix_of(&query->advert.course, node->now);
    const double cost = mc_plus_link_cost(plus, fmin(mc_plus_link_length(plus, &own, &sender), 2));
    const mc_label label = {
        query->advert.label.round,
        (uint16_t)mc_round_within(query->advert.label.rank + fmax(cost * RANK_STEPS, 1),
                                  0,
                                  UINT16_MAX)};
    const mc_time turn = node->now + (mc_time)(cost * (double)plus->query_delay);
    mc_plus_round* round = &tree->round;
    if (!round->timer.running || mc_serial_after(label.round, round->label.round))
    {
        round->label = label;
        round->how = mc_flood_in_hand(node);
        round->backlog = query->backlog;
    }
    if (label.round == round->label.round)
    {
        /* A later round keeps an earlier one's turn, or quick rounds would put it off for ever. */
        round->label.rank = label.rank < round->label.rank ? label.rank : round->label.rank;
        mc_timer_set(node,
                     &round->timer,
                     round->timer.running ? mc_earlier(turn, round->timer.deadline) : turn);
    }
}

/* A member asks for the backlog only if it was one when the oldest of those packets was sent. */
static void
begin_following(const mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    const mc_backlog* backlog = &tree->round.backlog;
    if (!tree->window.wants.following && mc_is_member(&plus->node, mc_key_low(&tree->entry)) &&
        plus->joined_at <= backlog->since + MC_MILLISECOND)
    {
        tree->window.wants = (mc_wants){true, backlog->next - backlog->count, 0};
    }
}

static void
take_turn(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_node* node = &plus->node;
    mc_plus_round* round = &tree->round;
    tree->has_label = true;
    tree->label = round->label;
    tree->lost_parent = MC_NO_ADDR;
    begin_following(plus, tree);
    if (!round->settle.running)
    {
        mc_timer_set(node,
                     &round->settle,
                     node->now + plus->query_delay + mc_random_time(node, plus->query_delay));
    }
    tree->ended &= !mc_serial_after(round->backlog.next, tree->window.wants.next);
    if (!tree->silence.running)
    {
        mc_plus_expect_data(plus, tree);
    }
    mc_writer writer;
    write_query(plus, tree, &writer);
    mc_flood_relay(node, mc_key_high(&tree->entry), tree->label.round, &writer, NULL, round->how);
}

void
mc_plus_rounds_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    if (mc_timer_due(&plus->node, &tree->round.settle))
    {
        mc_plus_review(plus, tree);
    }
    if (!mc_timer_due(&plus->node, &tree->round.timer))
    {
        return;
    }
    if (mc_plus_is_source(plus, tree))
    {
        mc_count(&plus->node, MC_MLPBR_PLUS_EARLY_ROUNDS);
        begin_round(plus, tree, true);
    }
    else
    {
        take_turn(plus, tree);
    }
}

/* A query names its sender's parent, which renews that link and ends any other. */
static void
note_parent_named(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr from, const mc_plus_query* query)
{
    if (query->parent == plus->node.link.address && tree->has_label)
    {
        mc_plus_adopt(plus, tree, from, &query->advert.course);
    }
    else
    {
        mc_plus_disown(plus, tree, from);
    }
    if (!mc_plus_in_flood(tree) && mc_plus_is_needed(plus, tree) != (tree->parent != MC_NO_ADDR))
    {
        mc_plus_review(plus, tree);
    }
}

bool
mc_plus_query_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_query query;
    if (!mc_plus_query_read(node, body, &query))
    {
        return false;
    }
    const uint32_t round = query.advert.label.round;
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, query.tree);
    if (query.tree >> 32 != node->link.address &&
        (!tree || !tree->has_label || mc_serial_after(round, tree->label.round)))
    {
        tree = mc_plus_obtain_tree(plus, query.tree);
        if (tree)
        {
            await_turn(plus, tree, &query);
        }
    }
    if (tree)
    {
        tree->round.echoed = true;
        mc_plus_note_advert(plus, tree, frame->from, &query.advert);
        note_parent_named(plus, tree, frame->from, &query);
    }
    return true;
}
