/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Joining in mid-session, as section 4.1 of the paper suggests: the joiner floods a request, tree
 * nodes answer with their distance from the source, and an MTEM activates the shortest path.
 */

#include "lpbr/mc_mlpbr.h"

typedef struct search
{
    mc_entry entry;
    mc_time began_at;
    unsigned tries;
    mc_timer retry;
} search;

/** The best of the requests or replies that have come while the timer runs. */
typedef struct collection
{
    mc_entry entry;
    mc_timer timer;
    mc_mlpbr_route best;
} collection;

static const mc_table_kind search_kind = {.entry_size = sizeof(search), .limit = 256};
static const mc_table_kind collection_kind = {.entry_size = sizeof(collection), .limit = 256};

static void
send_request(mc_mlpbr* mlpbr, search* s)
{
    mc_node* node = &mlpbr->node;
    const mc_mlpbr_route request = {
        .tree = {.group = mc_key_low(&s->entry), .number = mc_next_serial(node)},
        .path = {1, {node->link.address}}};
    mc_writer writer;
    mc_mlpbr_route_write(node, &writer, MC_MLPBR_JOIN_REQUEST, &request);
    mc_flood_originate(node,
                       request.tree.group,
                       &writer,
                       NULL,
                       s->tries == 0 && mlpbr->join_tries > 1 ? MC_FLOOD_FIRST_TRY : 0);
    if (++s->tries >= mlpbr->join_tries)
    {
        mc_table_remove(node, &s->entry);
        return;
    }
    const mc_time wait = mc_flood_backoff(&mlpbr->flooding, node->now - s->began_at);
    mc_timer_set(node, &s->retry, node->now + wait);
}

void
mc_mlpbr_join_begin(mc_node* node, mc_addr group)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    size_t joined = 0;
    size_t elsewhere = 0;
    mc_mlpbr_tree* tree = NULL;
    MC_TABLE_EACH (node, &mlpbr->trees, tree)
    {
        if (tree->name.group != group || tree->name.source == node->link.address)
        {
            continue;
        }
        if (mc_mlpbr_tree_is_fed(mlpbr, tree))
        {
            mc_mlpbr_upkeep_report(mlpbr, tree);
            joined++;
        }
        else
        {
            elsewhere++;
        }
    }

    /* A member from the very start waits for a source's request, as in the paper. */
    if (node->now == node->started_at || (joined > 0 && elsewhere == 0))
    {
        return;
    }
    search* s = mc_table_obtain(node, &mlpbr->join_searches, &search_kind, group, MC_NEVER);
    if (s)
    {
        *s = (search){.entry = s->entry, .began_at = node->now};
        mc_count(node, MC_MLPBR_JOIN_SEARCHES);
        mc_report_discovery(node, MC_NO_ADDR, group);
        send_request(mlpbr, s);
    }
}

void
mc_mlpbr_join_stop_search(mc_mlpbr* mlpbr, mc_addr group)
{
    search* s = mc_table_find(&mlpbr->node, &mlpbr->join_searches, group);
    if (s)
    {
        mc_table_remove(&mlpbr->node, &s->entry);
    }
}

static bool
is_shorter(const mc_mlpbr_route* a, const mc_mlpbr_route* b)
{
    const size_t total_a = a->hops + a->path.count;
    const size_t total_b = b->hops + b->path.count;
    return total_a < total_b || (total_a == total_b && a->path.count < b->path.count);
}

static void
collect(mc_mlpbr* mlpbr, mc_table* table, uint64_t key, const mc_mlpbr_route* route, bool may_begin)
{
    mc_node* node = &mlpbr->node;
    collection* c = mc_table_find(node, table, key);
    if (c && is_shorter(route, &c->best))
    {
        c->best = *route;
    }
    if (c || !may_begin)
    {
        return;
    }

    /* The entry outlives its timer, so that stragglers do not begin a second round. */
    c = mc_table_obtain(node,
                        table,
                        &collection_kind,
                        key,
                        mlpbr->config.collect_time + mlpbr->flooding.request_timeout / 2);
    if (c)
    {
        c->best = *route;
        mc_timer_set(node, &c->timer, node->now + mlpbr->config.collect_time);
    }
}

void
mc_mlpbr_join_request(mc_mlpbr* mlpbr, const mc_mlpbr_route* request)
{
    mc_node* node = &mlpbr->node;
    const mc_addr joiner = request->path.nodes[0];
    mc_mlpbr_route extended = *request;
    if (!mc_path_append_self(node, &extended.path))
    {
        return;
    }
    const bool first = mc_flood_first_copy(node, joiner, request->tree.number);
    collect(mlpbr, &mlpbr->join_requests, mc_key(joiner, request->tree.group), &extended, first);

    /* Tree nodes pass it on too: another source's tree may lie behind them. */
    if (first)
    {
        mc_writer writer;
        mc_mlpbr_route_write(node, &writer, MC_MLPBR_JOIN_REQUEST, &extended);
        mc_flood_relay(node, joiner, request->tree.number, &writer, NULL, 0);
    }
}

static void
answer(mc_mlpbr* mlpbr, const mc_mlpbr_route* request)
{
    mc_node* node = &mlpbr->node;
    mc_mlpbr_route reply = {.path = mc_path_reversed(&request->path)};
    const mc_mlpbr_tree* tree = NULL;
    MC_TABLE_EACH (node, &mlpbr->trees, tree)
    {
        const bool is_source = tree->name.source == node->link.address;
        const bool can_serve = is_source
                                   ? mc_table_find(node, &mlpbr->outgoing, tree->name.group) != NULL
                                   : mc_mlpbr_tree_is_fed(mlpbr, tree) &&
                                         !mc_path_holds(&reply.path, tree->name.source);
        if (tree->name.group == request->tree.group && can_serve)
        {
            reply.tree = tree->name;
            reply.hops = tree->depth;
            mc_mlpbr_route_send(node, MC_MLPBR_JOIN_REPLY, reply.path.nodes[1], &reply);
        }
    }
}

void
mc_mlpbr_join_reply(mc_mlpbr* mlpbr, const mc_mlpbr_route* reply)
{
    const mc_addr next = mc_path_after(&reply->path, mlpbr->node.link.address);
    if (next != MC_NO_ADDR)
    {
        mc_mlpbr_route_send(&mlpbr->node, MC_MLPBR_JOIN_REPLY, next, reply);
    }
    else
    {
        collect(mlpbr,
                &mlpbr->join_offers,
                mc_key(reply->tree.source, reply->tree.group),
                reply,
                true);
    }
}

void
mc_mlpbr_join_expire(mc_mlpbr* mlpbr)
{
    mc_node* node = &mlpbr->node;
    collection* c = NULL;
    MC_TABLE_EACH (node, &mlpbr->join_requests, c)
    {
        if (mc_timer_due(node, &c->timer))
        {
            answer(mlpbr, &c->best);
        }
    }
    MC_TABLE_EACH (node, &mlpbr->join_offers, c)
    {
        if (mc_timer_due(node, &c->timer) && mc_is_member(node, c->best.tree.group))
        {
            c->best.hops = 0;
            mc_mlpbr_tree_climb(mlpbr, MC_MLPBR_MTEM, MC_NO_ADDR, &c->best);
        }
    }
    search* s = NULL;
    MC_TABLE_EACH (node, &mlpbr->join_searches, s)
    {
        if (mc_timer_due(node, &s->retry))
        {
            send_request(mlpbr, s);
        }
    }
}
