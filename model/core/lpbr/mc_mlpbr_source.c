/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * MLPBR at the source: tree discovery and acquisition, each receiver's repair timer, and the
 * repeated requests that look for receivers which have not answered.
 *
 * Changes of branches only set timers here, and never start a new tree, so a caller may keep
 * using the tree that it passed in.
 */

#include "lpbr/mc_mlpbr.h"

typedef enum receiver_state
{
    MISSING,
    ATTACHED,
    REPAIRING,
    LEFT
} receiver_state;

typedef struct receiver
{
    mc_entry entry;
    receiver_state state;
    mc_time state_since;
    bool link_broke; /**< otherwise its branch is only being moved */
    mc_timer mppm_timer;
    mc_repair_time repair;
} receiver;

typedef struct session
{
    mc_entry entry;
    mc_tree_name tree;
    mc_time began_at;
    mc_pace pace;
    mc_table receivers; /**< all that ever answered and have not timed out */

    bool needs_discovery; /**< a repair failed while the stream was silent */
    bool acquiring;       /**< data is held while the answers come in */
    bool knows_group;     /**< receivers were known when the request went out */
    mc_timer acquisition;
    mc_time requested_at;
    mc_timer next_request;
} session;

static void
release_session(mc_node* node, void* entry)
{
    mc_table_clear(node, &((session*)entry)->receivers);
}

static const mc_table_kind session_kind = {sizeof(session), 256, release_session};
static const mc_table_kind receiver_kind = {.entry_size = sizeof(receiver),
                                            .limit = 2 * (size_t)MC_MLPBR_MAX_RECEIVERS};

typedef struct tally
{
    unsigned known; /**< those that left excluded */
    unsigned left;
    unsigned missing;
    mc_time last_went_missing;
} tally;

static tally
count_receivers(const mc_mlpbr* mlpbr, const session* s)
{
    tally count = {0};
    const receiver* r = NULL;
    MC_TABLE_EACH (&mlpbr->node, &s->receivers, r)
    {
        count.known += r->state != LEFT;
        count.left += r->state == LEFT;
        if (r->state == MISSING)
        {
            count.missing++;
            count.last_went_missing = mc_later(count.last_went_missing, r->state_since);
        }
    }
    return count;
}

static bool
group_is_short(const mc_mlpbr* mlpbr, const tally* count)
{
    return count->known + count->left < (mlpbr->group_size > 0 ? mlpbr->group_size : 1);
}

static bool
all_have_left(const mc_mlpbr* mlpbr, const session* s)
{
    const tally count = count_receivers(mlpbr, s);
    return count.left > 0 && count.known == 0;
}

static void
enter(mc_mlpbr* mlpbr, receiver* r, receiver_state state)
{
    r->state = state;
    r->state_since = mlpbr->node.now;
    r->entry.expires = state == MISSING ? mlpbr->node.now + mlpbr->receiver_timeout : MC_NEVER;
    mc_timer_stop(&r->mppm_timer);
}

static void
plan_next_request(mc_mlpbr* mlpbr, session* s)
{
    const mc_flooding* flooding = &mlpbr->flooding;
    const tally count = count_receivers(mlpbr, s);
    const mc_time age = s->requested_at - s->began_at;
    mc_time wait = MC_NEVER;
    if (count.missing > 0)
    {
        wait = mc_flood_backoff(flooding, s->requested_at - count.last_went_missing);
    }
    if (group_is_short(mlpbr, &count))
    {
        wait = mc_earlier(wait, mc_flood_backoff(flooding, age));
    }
    if (mlpbr->group_size == 0 && mlpbr->census_interval > 0)
    {
        wait = mc_earlier(wait, mc_flood_backoff_within(flooding, age, mlpbr->census_interval));
    }
    if (wait == MC_NEVER)
    {
        mc_timer_stop(&s->next_request);
    }
    else
    {
        mc_timer_set(&mlpbr->node, &s->next_request, s->requested_at + wait);
    }
}

static void
send_request(mc_mlpbr* mlpbr, session* s, bool repeat)
{
    mc_node* node = &mlpbr->node;
    mc_mlpbr_call call = {.tree = s->tree.number};
    const receiver* r = NULL;
    MC_TABLE_EACH (node, &s->receivers, r)
    {
        if (repeat && r->state == MISSING && call.count < MC_MLPBR_MAX_CALLED)
        {
            call.called[call.count++] = mc_key_low(&r->entry);
        }
    }
    mc_writer tail = {.limit = MC_MAX_MESSAGE};
    mc_mlpbr_call_write(&tail, &call);
    mc_luv_request_originate(node, MC_MLPBR_MTRM, s->tree.group, tail.bytes, tail.length, !repeat);
    s->requested_at = node->now;

    const mc_mlpbr_tree* tree = mc_mlpbr_tree_adopt(mlpbr, &s->tree);
    if (!tree || tree->branches.count == 0)
    {
        s->acquiring = true;
        s->knows_group = mlpbr->group_size > 0 || count_receivers(mlpbr, s).known > 0;
        mc_timer_stop(&s->acquisition);
    }
    plan_next_request(mlpbr, s);
}

static void
discover(mc_mlpbr* mlpbr, session* s)
{
    mc_node* node = &mlpbr->node;
    mc_report_discovery(node, s->tree.source, s->tree.group);
    s->tree.number = mc_next_serial(node);
    s->needs_discovery = false;
    receiver* r = NULL;
    MC_TABLE_EACH (node, &s->receivers, r)
    {
        if (r->state == ATTACHED || r->state == REPAIRING)
        {
            enter(mlpbr, r, MISSING);
        }
    }
    send_request(mlpbr, s, false);
}

static void
dispatch(mc_node* node, void* context, const mc_packet* packet)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    session* s = context;
    const mc_timed_packet data = {*packet, s->tree.number, mc_pace_dispatch(node, &s->pace)};
    mc_mlpbr_tree_forward(mlpbr, mc_mlpbr_tree_find(mlpbr, &s->tree), MC_NO_ADDR, &data);
}

static bool
can_dispatch(mc_mlpbr* mlpbr, const session* s)
{
    const mc_mlpbr_tree* tree = mc_mlpbr_tree_find(mlpbr, &s->tree);
    return !s->acquiring && tree && tree->branches.count > 0;
}

static void
flush(mc_mlpbr* mlpbr, session* s)
{
    if (can_dispatch(mlpbr, s))
    {
        mc_send_buffer_flush(&mlpbr->node, &mlpbr->buffer, s->tree.group, dispatch, s);
    }
}

void
mc_mlpbr_source_send(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    const mc_time lifetime = mlpbr->buffer.timeout + mlpbr->config.route_timeout;
    session* s =
        mc_table_obtain(node, &mlpbr->outgoing, &session_kind, packet->destination, lifetime);
    if (!s)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_MEMORY);
        return;
    }
    if (!s->pace.begun)
    {
        s->tree = (mc_tree_name){packet->origin, packet->destination, 0};
        s->began_at = node->now;
    }
    const bool lapsed = !s->pace.begun ||
                        node->now - s->pace.last_offer > mlpbr->config.route_timeout ||
                        !mc_mlpbr_tree_find(mlpbr, &s->tree);
    mc_pace_note(node, &s->pace, next_in);
    if (lapsed || s->needs_discovery)
    {
        discover(mlpbr, s);
    }
    else if (!s->next_request.running)
    {
        plan_next_request(mlpbr, s);
    }
    mc_mlpbr_tree_adopt(mlpbr, &s->tree);

    if (can_dispatch(mlpbr, s))
    {
        dispatch(node, s, packet);
    }
    else if (all_have_left(mlpbr, s))
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_ROUTE);
    }
    else
    {
        mc_send_buffer_add(node, &mlpbr->buffer, packet);
    }
}

/* The paper's TAT, counted from the request. */
static mc_time
acquisition_time(const mc_mlpbr* mlpbr, const session* s, unsigned hops)
{
    const mc_time period = s->pace.period > 0 ? s->pace.period : mlpbr->flooding.request_timeout;
    const mc_time across_network =
        (mlpbr->node.now - s->requested_at) / (hops > 0 ? hops : 1) * mlpbr->diameter;
    return mc_later(mc_earlier(period, across_network), mlpbr->min_acquisition_time);
}

static void
advance_acquisition(mc_mlpbr* mlpbr, session* s, unsigned hops)
{
    const tally count = count_receivers(mlpbr, s);
    if (s->knows_group && count.missing == 0 && !group_is_short(mlpbr, &count))
    {
        s->acquiring = false;
    }
    else if (!s->acquisition.running)
    {
        mc_timer_set(&mlpbr->node,
                     &s->acquisition,
                     s->requested_at + acquisition_time(mlpbr, s, hops));
    }
}

static void
attach(mc_mlpbr* mlpbr, session* s, receiver* r, mc_mlpbr_change change)
{
    mc_node* node = &mlpbr->node;
    if (r->state != REPAIRING)
    {
        /* A receiver that joins by itself does not answer the request, however long ago it was. */
        const mc_time taken =
            mc_earlier(node->now - s->requested_at, mlpbr->flooding.request_timeout);
        r->repair = (mc_repair_time){.acquisition = taken};
    }
    else if (r->link_broke && change != MC_MLPBR_ANSWERED)
    {
        mc_repair_time_note(&r->repair, node->now - r->state_since);
        mc_report(node,
                  MC_EVENT_LOCAL_REPAIR,
                  s->tree.source,
                  s->tree.group,
                  mc_key_low(&r->entry));
    }
    enter(mlpbr, r, ATTACHED);
}

static void
await_repair(mc_mlpbr* mlpbr, receiver* r, mc_mlpbr_change change)
{
    enter(mlpbr, r, REPAIRING);
    r->link_broke = change == MC_MLPBR_BROKEN;
    const bool hopeless = r->link_broke && !mlpbr->config.prediction;
    const mc_time wait = hopeless ? 0 : mc_repair_time_wait(&r->repair, &mlpbr->config, false);
    mc_timer_set(&mlpbr->node, &r->mppm_timer, mlpbr->node.now + wait);
}

void
mc_mlpbr_source_review(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_mlpbr_change change, unsigned hops)
{
    mc_node* node = &mlpbr->node;
    session* s = mc_table_find(node, &mlpbr->outgoing, tree->name.group);
    if (!s)
    {
        return;
    }
    receiver* r = NULL;
    MC_TABLE_EACH (node, &s->receivers, r)
    {
        if (r->state == ATTACHED &&
            !mc_mlpbr_branches_reach(&tree->branches, mc_key_low(&r->entry)))
        {
            await_repair(mlpbr, r, change);
        }
    }
    for (size_t i = 0; i < tree->branches.count; i++)
    {
        r = mc_table_obtain(node,
                            &s->receivers,
                            &receiver_kind,
                            tree->branches.items[i].receiver,
                            mlpbr->receiver_timeout);
        if (r && r->state != ATTACHED)
        {
            attach(mlpbr, s, r, change);
        }
    }
    if (s->acquiring && tree->branches.count > 0)
    {
        advance_acquisition(mlpbr, s, hops);
    }
    flush(mlpbr, s);
    plan_next_request(mlpbr, s);
}

void
mc_mlpbr_source_forget(mc_mlpbr* mlpbr, mc_addr group, mc_addr address)
{
    session* s = mc_table_find(&mlpbr->node, &mlpbr->outgoing, group);
    receiver* r = s ? mc_table_find(&mlpbr->node, &s->receivers, address) : NULL;
    if (r)
    {
        enter(mlpbr, r, LEFT);
    }
}

static void
expire_session(mc_mlpbr* mlpbr, session* s)
{
    mc_node* node = &mlpbr->node;
    if (mc_timer_due(node, &s->acquisition))
    {
        s->acquiring = false;
        flush(mlpbr, s);
    }
    receiver* r = NULL;
    MC_TABLE_EACH (node, &s->receivers, r)
    {
        s->needs_discovery |= mc_timer_due(node, &r->mppm_timer);
    }
    const bool request_due = mc_timer_due(node, &s->next_request);

    /* A silent stream sends no requests; its next packet takes them up again. */
    if (!mc_send_buffer_holds(&mlpbr->buffer, s->tree.group) &&
        !mc_pace_expects_more(node, &s->pace))
    {
        return;
    }
    if (s->needs_discovery)
    {
        discover(mlpbr, s);
    }
    else if (request_due)
    {
        send_request(mlpbr, s, true);
    }
}

void
mc_mlpbr_source_expire(mc_mlpbr* mlpbr)
{
    session* s = NULL;
    MC_TABLE_EACH (&mlpbr->node, &mlpbr->outgoing, s)
    {
        expire_session(mlpbr, s);
    }
}
