/* SPDX-License-Identifier: GPL-2.0-only */

/* MAODV (draft-ietf-manet-maodv-00): joins, repairs, hellos, and the protocol's tables. */

#include "baseline/mc_maodv.h"

#include "base/mc_transmit.h"

static const mc_table_kind tree_kind = {sizeof(mc_maodv_tree), 1024, mc_graft_release_tree};

/* The MLPBR paper's form asks for a strictly nearer node, where the draft allows one as near. */
static bool
may_feed(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_message* request)
{
    const bool is_fresh = request->limit.leader == MC_NO_ADDR ||
                          !mc_serial_after(request->limit.epoch, tree->standing.epoch);
    return is_fresh && (!(request->flags & MC_GRAFT_LIMITED) ||
                        tree->standing.depth + graft->per_source <= request->limit.depth);
}

static bool
is_better(const mc_graft* graft, const mc_graft_offer* a, const mc_graft_offer* b)
{
    if (graft->per_source)
    {
        return a->standing.depth < b->standing.depth;
    }
    return a->standing.epoch != b->standing.epoch
               ? mc_serial_after(a->standing.epoch, b->standing.epoch)
               : a->hops < b->hops;
}

static mc_time
patience(const mc_graft* graft, mc_time gap)
{
    return mc_later(((const mc_maodv*)graft)->retransmit_time, gap + gap / 2);
}

static void
send_request(mc_maodv* maodv, mc_maodv_tree* tree, unsigned how)
{
    mc_graft* graft = &maodv->graft;
    const bool is_flood = tree->ttl > maodv->ttl_threshold || tree->ttl >= maodv->net_diameter;
    tree->ttl = is_flood ? maodv->net_diameter : tree->ttl;
    tree->floods += is_flood;
    const mc_graft_message request = mc_graft_new_request(graft,
                                                          &tree->base,
                                                          tree->joining ? MC_GRAFT_JOIN : 0,
                                                          (uint8_t)tree->ttl);
    const bool is_last = tree->floods > maodv->rreq_retries;
    mc_graft_flood(graft, &request, (is_last ? 0 : how) | (is_flood ? 0 : MC_FLOOD_LOCAL));
    const mc_time wait =
        is_flood ? mc_maodv_reply_wait(maodv) : 2 * maodv->node_traversal_time * tree->ttl;
    mc_timer_set(&graft->node,
                 &tree->base.search,
                 graft->node.now + wait + (graft->per_source ? graft->answer_wait : 0));
}

void
mc_maodv_search(mc_maodv* maodv, mc_maodv_tree* tree, bool joining, unsigned distance)
{
    mc_report_discovery(&maodv->graft.node,
                        mc_key_high(&tree->base.entry),
                        mc_graft_group(&tree->base));
    tree->joining = joining;
    tree->floods = 0;
    tree->ttl = distance > 0 ? distance + maodv->ttl_increment : maodv->ttl_start;

    /* However deep the node, a repair's first try is a ring. */
    if (tree->base.on_tree && tree->ttl > maodv->ttl_threshold)
    {
        tree->ttl = maodv->ttl_threshold;
    }
    send_request(maodv, tree, MC_FLOOD_FIRST_TRY);
}

static void
give_up(mc_maodv* maodv, mc_maodv_tree* tree)
{
    mc_graft* graft = &maodv->graft;
    if (tree->base.on_tree)
    {
        mc_count(&graft->node, MC_MAODV_REPAIRS_FAILED);
    }
    if (!tree->joining)
    {
        /* The tree that it knew is out of reach, so that one's number must not bar another. */
        tree->base.standing = (mc_standing){0};
        mc_send_buffer_discard(&graft->node, &graft->buffer, mc_graft_group(&tree->base));
    }
    else if (!graft->per_source)
    {
        mc_maodv_find_leader(maodv, tree);
    }
    else if (tree->base.on_tree)
    {
        mc_graft_dissolve(graft, &tree->base);
    }
}

static void
search_due(mc_graft* graft, mc_graft_tree* base)
{
    mc_maodv* maodv = (mc_maodv*)graft;
    mc_maodv_tree* tree = (mc_maodv_tree*)base;
    const bool is_repair = base->on_tree;
    if (mc_graft_activate(graft, base))
    {
        if (is_repair)
        {
            mc_count(&graft->node, MC_MAODV_REPAIRS);
        }
    }
    else if (tree->floods > maodv->rreq_retries)
    {
        give_up(maodv, tree);
    }
    else
    {
        tree->ttl += maodv->ttl_increment;
        send_request(maodv, tree, 0);
    }
}

static void
upstream_lost(mc_graft* graft, mc_graft_tree* base, mc_graft_loss loss)
{
    if (loss == MC_GRAFT_RELEASED && !graft->per_source)
    {
        mc_maodv_find_leader((mc_maodv*)graft, (mc_maodv_tree*)base);
    }
    else if (loss != MC_GRAFT_CUT_OFF)
    {
        mc_maodv_search((mc_maodv*)graft, (mc_maodv_tree*)base, true, base->standing.depth);
    }

    /* A member that is cut off joins again at its next hello, or its source's next group hello. */
}

static void
will_send(mc_graft* graft, mc_graft_tree* base)
{
    if (graft->per_source && !base->is_root)
    {
        mc_maodv_lead((mc_maodv*)graft, (mc_maodv_tree*)base);
    }
    else if (!base->on_tree && !base->search.running && !mc_graft_has_way_in(graft, base))
    {
        mc_maodv_search((mc_maodv*)graft, (mc_maodv_tree*)base, mc_graft_is_member(graft, base), 0);
    }
}

static void
join(mc_node* node, mc_addr group)
{
    mc_maodv* maodv = (mc_maodv*)node;
    if (!maodv->graft.per_source)
    {
        mc_graft_obtain(&maodv->graft, MC_NO_ADDR, group);
    }
    mc_maodv_tree* tree = NULL;
    MC_TABLE_EACH (node, &maodv->graft.trees, tree)
    {
        if (mc_graft_group(&tree->base) == group &&
            mc_key_high(&tree->base.entry) != node->link.address && !tree->base.on_tree &&
            !(tree->base.search.running && tree->joining))
        {
            mc_maodv_search(maodv,
                            tree,
                            true,
                            maodv->graft.per_source ? tree->base.standing.depth : 0);
        }
    }
}

static void
leave(mc_node* node, mc_addr group)
{
    mc_maodv* maodv = (mc_maodv*)node;
    mc_maodv_tree* tree = NULL;
    MC_TABLE_EACH (node, &maodv->graft.trees, tree)
    {
        if (mc_graft_group(&tree->base) != group ||
            mc_graft_prune_if_idle(&maodv->graft, &tree->base))
        {
            continue;
        }
        if (tree->base.is_root && !maodv->graft.per_source)
        {
            mc_maodv_find_leader(maodv, tree);
        }
        else if (!tree->base.on_tree && tree->joining)
        {
            mc_timer_stop(&tree->base.search);
        }
    }
}

static void
broadcast_empty(mc_node* node, uint8_t type)
{
    mc_writer writer;
    mc_begin(node, &writer, type);
    mc_broadcast(node, &writer, NULL, 0, 0);
}

static bool
empty_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (mc_frame_type(frame) == MC_MAODV_MACT_R)
    {
        mc_graft_neighbour_lost(node, frame->from);
    }
    return true;
}

static void
heard(mc_node* node, const mc_frame* frame)
{
    mc_neighbours_heard(node, &((mc_maodv*)node)->neighbours, frame);
}

/* Only tree nodes send hellos, so silence says nothing about a non-member's route. */
static void
neighbour_fell_silent(mc_node* node, mc_addr neighbour)
{
    mc_graft* graft = (mc_graft*)node;
    mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        if (mc_graft_is_link(graft, tree, neighbour))
        {
            mc_graft_drop_link(graft, tree, neighbour, MC_GRAFT_LOST);
        }
    }
}

/* The new upstream may only now begin its hellos. */
static void
attached(mc_graft* graft, mc_graft_tree* tree)
{
    heard(&graft->node, &(mc_frame){.from = tree->upstream});
    mc_maodv_expect_hello(graft, tree);
}

static void
on_beacon_due(mc_maodv* maodv)
{
    mc_node* node = &maodv->graft.node;
    const mc_entry* group = NULL;
    MC_TABLE_EACH (node, &node->groups, group)
    {
        if (!maodv->graft.per_source)
        {
            join(node, mc_key_low(group));
        }
    }
    const mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (node, &maodv->graft.trees, tree)
    {
        if (tree->on_tree && !mc_neighbours_defer_beacon(node, &maodv->neighbours))
        {
            broadcast_empty(node, MC_MAODV_HELLO);
            return;
        }
    }
}

static void
derive_times(mc_maodv* maodv)
{
    maodv->graft.source_tree_life = 4 * maodv->group_hello_interval;
    maodv->graft.gather_time = 2 * maodv->node_traversal_time * maodv->ttl_threshold;
}

static void
expire(mc_node* node)
{
    mc_maodv* maodv = (mc_maodv*)node;
    derive_times(maodv);
    if (mc_timer_due(node, &maodv->boot))
    {
        broadcast_empty(node, MC_MAODV_MACT_R);
    }
    mc_neighbours_expire(node, &maodv->neighbours, neighbour_fell_silent);
    if (mc_neighbours_beacon_due(node, &maodv->neighbours))
    {
        on_beacon_due(maodv);
    }
    mc_graft_expire(node);
    mc_maodv_tree* tree = NULL;
    MC_TABLE_EACH (node, &maodv->graft.trees, tree)
    {
        if (mc_timer_due(node, &tree->hello))
        {
            mc_maodv_on_hello_timer(maodv, tree);
        }
        if (tree->base.is_root && maodv->graft.per_source)
        {
            mc_graft_obtain(&maodv->graft, node->link.address, mc_graft_group(&tree->base));
        }
    }
}

static const mc_graft_rules rules = {
    .tree_kind = &tree_kind,
    .may_feed = may_feed,
    .is_better = is_better,
    .patience = patience,
    .will_send = will_send,
    .upstream_lost = upstream_lost,
    .search_due = search_due,
    .attached = attached,
};

static void
start(mc_node* node)
{
    mc_maodv* maodv = (mc_maodv*)node;
    maodv->graft.rules = &rules;
    derive_times(maodv);
    mc_neighbours_start(node, &maodv->neighbours, NULL);
    mc_timer_set(node, &maodv->boot, node->now);
}

static void
stop(mc_node* node)
{
    mc_maodv* maodv = (mc_maodv*)node;
    mc_graft_stop(node);
    mc_neighbours_clear(node, &maodv->neighbours);
    mc_table_clear(node, &maodv->leaders);
}

static const mc_param hello_params[] = MC_NEIGHBOURS_PARAMS(1, 1);

static const mc_param params[] = {
    MC_BOOL_PARAM(
        mc_maodv,
        graft.per_source,
        "SourceRooted",
        false,
        "The MLPBR paper's form: a tree for each source, joined by the fewest hops to it."),
    MC_DURATION_PARAM(mc_maodv,
                      group_hello_interval,
                      "GroupHelloInterval",
                      5,
                      0.1,
                      3600,
                      "The time between a leader's floods."),
    MC_DURATION_PARAM(
        mc_maodv,
        retransmit_time,
        "RetransmitTime",
        0.75,
        0.01,
        60,
        "How long the upstream may be silent, while data flows, before its link is tested."),
    MC_DURATION_PARAM(mc_maodv,
                      graft.prune_timeout,
                      "PruneTimeout",
                      3,
                      0.01,
                      60,
                      "How long a relay that has lost its last branch waits for it to be mended."),
    MC_DURATION_PARAM(mc_maodv,
                      graft.active_time,
                      "ActiveRouteTimeout",
                      3,
                      0.1,
                      3600,
                      "How long data counts as flowing, and a non-member's route lasts."),
    MC_DURATION_PARAM(mc_maodv,
                      node_traversal_time,
                      "NodeTraversalTime",
                      0.04,
                      0.001,
                      0.15,
                      "The time allowed for a hop. All waits for replies follow from it."),
    MC_COUNT_PARAM(mc_maodv,
                   net_diameter,
                   "NetDiameter",
                   35,
                   1,
                   MC_GRAFT_MAX_DEPTH,
                   "How far a flood goes."),
    MC_COUNT_PARAM(mc_maodv,
                   ttl_start,
                   "TtlStart",
                   2,
                   1,
                   MC_GRAFT_MAX_DEPTH,
                   "The first ring of a search, unless the leader's distance is known."),
    MC_COUNT_PARAM(mc_maodv,
                   ttl_increment,
                   "TtlIncrement",
                   2,
                   1,
                   MC_GRAFT_MAX_DEPTH,
                   "How much wider each ring is."),
    MC_COUNT_PARAM(mc_maodv,
                   ttl_threshold,
                   "TtlThreshold",
                   7,
                   1,
                   MC_GRAFT_MAX_DEPTH,
                   "The widest ring."),
    MC_COUNT_PARAM(mc_maodv,
                   rreq_retries,
                   "RreqRetries",
                   2,
                   0,
                   16,
                   "How often a search's flood is repeated."),
    MC_DURATION_PARAM(
        mc_maodv,
        graft.answer_wait,
        "CollectTime",
        0.03,
        0,
        1,
        "With SourceRooted, how long a tree node waits for more copies of a request."),
    MC_DURATION_PARAM(mc_maodv,
                      source_timeout,
                      "SourceTimeout",
                      20,
                      1,
                      86400,
                      "With SourceRooted, how long a source keeps its tree after a packet."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {hello_params, offsetof(mc_maodv, neighbours)},
    {mc_tree_forwarding_params, offsetof(mc_maodv, graft.forwarding)},
    {mc_send_buffer_params, offsetof(mc_maodv, graft.buffer)},
};

static const mc_message_type messages[] = {
    MC_GRAFT_DATA_MESSAGE(NULL),
    [MC_GRAFT_REQUEST] = {"RREQ",
                          MC_TRAFFIC_REQUEST,
                          .received = mc_graft_received,
                          .needs_two_way_link = true},
    MC_GRAFT_MESSAGES("RREP", "MACT", "MACT-P", "RERR", "MACT-U"),
    [MC_MAODV_GRPH] = {"GRPH",
                       MC_TRAFFIC_CONTROL,
                       .received = mc_maodv_grph_received,
                       .needs_two_way_link = true},
    [MC_MAODV_HELLO] = {"HELLO", MC_TRAFFIC_BEACON, .received = empty_received},
    [MC_MAODV_MACT_G] = MC_GRAFT_CONTROL("MACT-G", mc_maodv_mact_g_received),
    [MC_MAODV_MACT_R] = {"MACT-R", MC_TRAFFIC_CONTROL, .received = empty_received},
    [MC_MAODV_RREQ_R] = {"RREQ-R",
                         MC_TRAFFIC_CONTROL,
                         .received = mc_maodv_merge_received,
                         .failed = mc_maodv_merge_request_failed},
    [MC_MAODV_RREP_R] = MC_GRAFT_CONTROL("RREP-R", mc_maodv_merge_received),
};

static const char* const counters[] = {
    MC_GRAFT_COUNTERS,
    [MC_MAODV_REPAIRS] = "repairs",
    [MC_MAODV_REPAIRS_FAILED] = "repairs_failed",
    [MC_MAODV_LEADERS_ELECTED] = "leaders_elected",
    [MC_MAODV_MERGES] = "merges",
};

const mc_protocol mc_maodv_protocol = {
    .info = {.name = "maodv",
             .summary = "a shared tree under a group leader, mended by ring searches",
             .wire_id = 12,
             .multicast = true},
    .state_size = sizeof(mc_maodv),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = mc_graft_send_packet,
    .expire = expire,
    .heard = heard,
    .join = join,
    .leave = leave,
    .routes = mc_graft_routes,
};
