/* SPDX-License-Identifier: GPL-2.0-only */

/* BEMRP (Ozaki, Kim and Suda): a tree for each source, which members join at its nearest node. */

#include "graft/mc_graft.h"

enum
{
    BEMRP_ANNOUNCE = MC_GRAFT_FIRST_OWN_TYPE
};

enum
{
    LOCAL_RECOVERIES = MC_GRAFT_FIRST_OWN_COUNTER,
    RECOVERIES_FAILED,
    ROUTES_OPTIMISED
};

enum
{
    RECOVERY_LOCAL_REJOIN,
    RECOVERY_BROADCAST_MULTICAST
};

enum
{
    LOCAL_TRIES = 2
};

typedef struct bemrp_tree
{
    mc_graft_tree base;
    unsigned tries; /**< of the present search */
    mc_time requested_at;
    mc_time gave_up_at;

    /* A source's. */
    mc_time unanswered_since;
    mc_time announced_at;
    mc_timer announcement;
} bemrp_tree;

typedef struct bemrp
{
    mc_graft graft;
    unsigned recovery;
    bool optimises;
    unsigned local_ttl;
    unsigned join_retries;
    mc_time reply_wait;
    mc_time join_timeout;
    unsigned allowed_data_loss;
    mc_time announce_interval;
    mc_flooding flooding;
} bemrp;

static const mc_table_kind tree_kind = {sizeof(bemrp_tree), 1024, mc_graft_release_tree};

static bool
may_feed(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_message* request)
{
    (void)graft;
    return !(request->flags & MC_GRAFT_LIMITED) || tree->standing.depth <= request->limit.depth;
}

static bool
is_better(const mc_graft* graft, const mc_graft_offer* a, const mc_graft_offer* b)
{
    (void)graft;
    return a->hops < b->hops;
}

static mc_time
patience(const mc_graft* graft, mc_time gap)
{
    const bemrp* self = (const bemrp*)graft;
    return gap > 0 ? mc_pace_patience(&graft->node, gap, self->allowed_data_loss)
                   : self->flooding.request_timeout;
}

static bool
is_active(const bemrp* self, const bemrp_tree* tree)
{
    return self->graft.node.now - tree->base.active_at < self->graft.active_time;
}

/* A node that still has its branch asks nearby; one that has none asks everywhere. */
static void
send_join(bemrp* self, bemrp_tree* tree)
{
    mc_node* node = &self->graft.node;
    const bool is_local = tree->base.on_tree;
    const uint8_t hop_limit =
        (uint8_t)(is_local ? self->local_ttl + tree->tries : MC_GRAFT_MAX_DEPTH);
    const mc_graft_message request =
        mc_graft_new_request(&self->graft, &tree->base, MC_GRAFT_JOIN, hop_limit);
    if (tree->tries == 0)
    {
        mc_report_discovery(node, request.source, request.group);
    }
    const bool retry_follows = tree->tries++ == 0 && (is_local || self->join_retries > 0);
    mc_graft_flood(&self->graft,
                   &request,
                   (retry_follows ? MC_FLOOD_FIRST_TRY : 0) | (is_local ? MC_FLOOD_LOCAL : 0));
    tree->requested_at = node->now;
    mc_timer_set(
        node,
        &tree->base.search,
        node->now + (is_local ? self->reply_wait : mc_later(self->join_timeout, self->reply_wait)));
}

/* Members that joined at one instant would all find only the source, and share no links. */
static void
join_soon(bemrp* self, bemrp_tree* tree)
{
    mc_node* node = &self->graft.node;
    if (mc_graft_is_member(&self->graft, &tree->base) && !tree->base.on_tree &&
        !tree->base.search.running && mc_key_high(&tree->base.entry) != node->link.address)
    {
        tree->tries = 0;
        mc_timer_set(node,
                     &tree->base.search,
                     node->now + mc_random_time(node, self->graft.gather_time));
    }
}

static void
offered(mc_graft* graft, mc_graft_tree* tree)
{
    const mc_time enough = ((bemrp_tree*)tree)->requested_at + ((bemrp*)graft)->reply_wait;
    mc_timer_set(&graft->node, &tree->search, mc_earlier(tree->search.deadline, enough));
}

static void
search_due(mc_graft* graft, mc_graft_tree* base)
{
    bemrp* self = (bemrp*)graft;
    bemrp_tree* tree = (bemrp_tree*)base;
    const bool is_local = base->on_tree;
    if (!is_local && !mc_graft_is_member(graft, base))
    {
        return;
    }
    if (tree->tries > 0 && mc_graft_activate(graft, base))
    {
        if (is_local)
        {
            mc_count(&graft->node, LOCAL_RECOVERIES);
        }
    }
    else if (is_local && (tree->tries >= LOCAL_TRIES || self->recovery != RECOVERY_LOCAL_REJOIN))
    {
        mc_count(&graft->node, RECOVERIES_FAILED);
        mc_graft_dissolve(graft, base);
    }
    else if (is_local || (tree->tries <= self->join_retries && is_active(self, tree)))
    {
        send_join(self, tree);
    }
    else
    {
        tree->gave_up_at = graft->node.now;
    }
}

static void
upstream_lost(mc_graft* graft, mc_graft_tree* base, mc_graft_loss loss)
{
    bemrp* self = (bemrp*)graft;
    bemrp_tree* tree = (bemrp_tree*)base;
    tree->tries = 0;
    if (loss == MC_GRAFT_CUT_OFF)
    {
        join_soon(self, tree);
    }
    else if (self->recovery == RECOVERY_LOCAL_REJOIN)
    {
        send_join(self, tree);
    }
    else
    {
        mc_timer_set(&graft->node, &base->search, graft->node.now + LOCAL_TRIES * self->reply_wait);
    }
}

static void
seek_downstream(bemrp* self, mc_graft_tree* tree, mc_addr sought, bool first_try)
{
    mc_node* node = &self->graft.node;
    mc_standing theirs = tree->standing;
    theirs.depth++;
    mc_graft_search* search = mc_graft_invite(&self->graft,
                                              tree,
                                              sought,
                                              theirs,
                                              (uint8_t)(self->local_ttl + !first_try),
                                              first_try ? MC_FLOOD_FIRST_TRY : 0);
    if (search && first_try)
    {
        mc_timer_set(node, &search->retry, node->now + self->reply_wait);
    }
}

/* One at a time, as a table must not grow while it is being walked. */
static bool
repeat_a_recovery(bemrp* self)
{
    mc_graft* graft = &self->graft;
    mc_graft_search* search = NULL;
    MC_TABLE_EACH (&graft->node, &graft->searches, search)
    {
        mc_graft_tree* tree =
            mc_timer_due(&graft->node, &search->retry) && !search->over
                ? mc_graft_find(graft, search->request.source, search->request.group)
                : NULL;
        if (mc_graft_is_attached(tree))
        {
            seek_downstream(self, tree, search->request.subject, false);
            return true;
        }
    }
    return false;
}

static void
downstream_broke(mc_graft* graft, mc_graft_tree* base, mc_addr neighbour)
{
    bemrp* self = (bemrp*)graft;
    if (self->recovery == RECOVERY_BROADCAST_MULTICAST && mc_graft_is_attached(base))
    {
        mc_report_discovery(&graft->node, mc_key_high(&base->entry), mc_graft_group(base));
        seek_downstream(self, base, neighbour, true);
    }
}

static bool
accepts(mc_graft* graft, mc_graft_tree* tree, const mc_graft_message* invitation)
{
    const bool is_sought =
        invitation->subject == graft->node.link.address &&
        (invitation->origin == tree->upstream || invitation->origin == tree->lost_upstream);
    if (is_sought)
    {
        mc_count(&graft->node, LOCAL_RECOVERIES);
    }
    return is_sought;
}

/* A neighbour that has the packet first, over fewer hops, cannot be below this node. */
static void
data_heard(mc_graft* graft, mc_addr sender, const mc_packet* packet)
{
    bemrp* self = (bemrp*)graft;
    mc_node* node = &graft->node;
    bemrp_tree* tree = mc_is_member(node, packet->destination)
                           ? mc_graft_obtain(graft, packet->origin, packet->destination)
                           : (bemrp_tree*)mc_graft_find(graft, packet->origin, packet->destination);
    if (!tree)
    {
        return;
    }
    if (!tree->base.on_tree && node->now - tree->gave_up_at >= self->join_timeout)
    {
        tree->base.active_at = node->now;
        join_soon(self, tree);
    }
    if (self->optimises && tree->base.upstream != MC_NO_ADDR &&
        !mc_graft_is_link(graft, &tree->base, sender) && packet->hops < tree->base.standing.depth &&
        !tree->base.linger.running &&
        !mc_seen_holds(node, &node->seen_packets, packet->origin, packet->sequence))
    {
        mc_count(node, ROUTES_OPTIMISED);
        mc_graft_attach(graft,
                        &tree->base,
                        &(mc_graft_offer){sender, {packet->origin, 0, packet->hops}, 1});
        mc_graft_confirm(graft, &tree->base);
    }
}

static void
send_announcement(bemrp* self, mc_graft_message announcement)
{
    mc_node* node = &self->graft.node;
    mc_writer writer;
    mc_graft_write(node, &writer, MC_GRAFT_HAS_SEARCH, &announcement);
    if (announcement.origin == node->link.address)
    {
        mc_flood_originate(node, announcement.group, &writer, NULL, 0);
    }
    else
    {
        mc_flood_relay(node, announcement.origin, announcement.id, &writer, NULL, 0);
    }
}

static void
announce(bemrp* self, bemrp_tree* tree)
{
    mc_node* node = &self->graft.node;
    send_announcement(self, mc_graft_own_message(&self->graft, &tree->base, BEMRP_ANNOUNCE));
    tree->announced_at = node->now;
    tree->base.awaits_members = mc_graft_count_downstream(&self->graft, &tree->base) == 0;
    const mc_time wait = mc_flood_backoff(&self->flooding, node->now - tree->unanswered_since);
    mc_timer_set(node, &tree->announcement, node->now + self->graft.gather_time + wait);
}

static void
will_send(mc_graft* graft, mc_graft_tree* base)
{
    bemrp* self = (bemrp*)graft;
    bemrp_tree* tree = (bemrp_tree*)base;
    if (!base->is_root || graft->node.now - tree->announced_at >= self->announce_interval)
    {
        mc_graft_become_root(graft, base, 0);
        tree->unanswered_since = graft->node.now;
        announce(self, tree);
    }
    else if (mc_graft_count_downstream(graft, base) == 0 && !tree->announcement.running)
    {
        /* The members that it has lost first get their own tries. */
        tree->unanswered_since = graft->node.now;
        mc_timer_set(&graft->node,
                     &tree->announcement,
                     graft->node.now + graft->gather_time +
                         (self->join_retries + 1) * self->join_timeout);
    }
}

static bool
announcement_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    bemrp* self = (bemrp*)node;
    mc_graft_message announcement;
    mc_graft_read(node, frame, body, MC_GRAFT_HAS_SEARCH, &announcement);
    if (!mc_reader_done(body) || announcement.origin != announcement.source)
    {
        return false;
    }
    if (!mc_flood_first_copy(node, announcement.origin, announcement.id))
    {
        return true;
    }
    send_announcement(self, announcement);
    bemrp_tree* tree = mc_graft_obtain(&self->graft, announcement.source, announcement.group);
    if (tree)
    {
        tree->base.active_at = node->now;
        join_soon(self, tree);
        if (!tree->base.silence.running)
        {
            mc_graft_expect_data(&self->graft, &tree->base);
        }
    }
    return true;
}

static void
membership_changed(mc_node* node, mc_addr group)
{
    bemrp* self = (bemrp*)node;
    bemrp_tree* tree = NULL;
    MC_TABLE_EACH (node, &self->graft.trees, tree)
    {
        if (mc_graft_group(&tree->base) == group &&
            !mc_graft_prune_if_idle(&self->graft, &tree->base) && !tree->base.on_tree &&
            !tree->base.search.running)
        {
            tree->tries = 0;
            mc_timer_set(node, &tree->base.search, node->now);
        }
    }
}

static void
derive_times(bemrp* self)
{
    self->graft.active_time = self->announce_interval;
    self->graft.source_tree_life = 2 * self->announce_interval;
}

static void
expire(mc_node* node)
{
    bemrp* self = (bemrp*)node;
    derive_times(self);
    mc_graft_expire(node);
    while (repeat_a_recovery(self))
    {
    }
    bemrp_tree* tree = NULL;
    MC_TABLE_EACH (node, &self->graft.trees, tree)
    {
        if (mc_timer_due(node, &tree->announcement) &&
            mc_graft_count_downstream(&self->graft, &tree->base) == 0 &&
            mc_send_buffer_holds(&self->graft.buffer, mc_graft_group(&tree->base)))
        {
            announce(self, tree);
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
    .downstream_broke = downstream_broke,
    .offered = offered,
    .accepts = accepts,
    .data_heard = data_heard,
};

static void
start(mc_node* node)
{
    bemrp* self = (bemrp*)node;
    self->graft.rules = &rules;
    self->graft.per_source = true;
    derive_times(self);
}

static const char* const recoveries[] = {[RECOVERY_LOCAL_REJOIN] = "local-rejoin",
                                         [RECOVERY_BROADCAST_MULTICAST] = "broadcast-multicast"};

static const mc_param params[] = {
    MC_CHOICE_PARAM(bemrp,
                    recovery,
                    "Recovery",
                    RECOVERY_LOCAL_REJOIN,
                    recoveries,
                    "Which end of a broken link mends it: the downstream or the upstream."),
    MC_BOOL_PARAM(
        bemrp,
        optimises,
        "RouteOptimisation",
        true,
        "Switch to a neighbour that is overheard to have the data sooner, over fewer hops."),
    MC_COUNT_PARAM(bemrp,
                   local_ttl,
                   "LocalTtl",
                   2,
                   1,
                   64,
                   "How far a recovery's first try goes. The second goes one hop more."),
    MC_COUNT_PARAM(bemrp,
                   join_retries,
                   "JoinRetries",
                   3,
                   0,
                   16,
                   "How often an unanswered flood of JOIN is repeated."),
    MC_DURATION_PARAM(bemrp, join_timeout, "JoinTimeout", 1, 0.01, 10, "The time between those."),
    MC_DURATION_PARAM(bemrp,
                      graft.answer_wait,
                      "CollectTime",
                      0.03,
                      0,
                      10,
                      "How long a tree node waits for more copies of a JOIN."),
    MC_DURATION_PARAM(bemrp,
                      reply_wait,
                      "ReplyWait",
                      0.2,
                      0.01,
                      10,
                      "How long a node collects replies."),
    MC_DURATION_PARAM(bemrp,
                      graft.gather_time,
                      "JoinSpread",
                      1,
                      0,
                      10,
                      "Members that learn of a source together join at random times within this."),
    MC_DURATION_PARAM(bemrp,
                      graft.prune_timeout,
                      "PruneTimeout",
                      1.5,
                      0.01,
                      60,
                      "How long a relay that has lost its last branch waits for it to be mended."),
    MC_COUNT_PARAM(bemrp,
                   allowed_data_loss,
                   "AllowedDataLoss",
                   1,
                   0,
                   100,
                   "Packets in a row that may be missed before a node tests its link."),
    MC_DURATION_PARAM(bemrp,
                      announce_interval,
                      "AnnounceInterval",
                      30,
                      1,
                      86400,
                      "How often a source with data makes itself known."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_tree_forwarding_params, offsetof(bemrp, graft.forwarding)},
    {mc_flooding_params, offsetof(bemrp, flooding)},
    {mc_send_buffer_params, offsetof(bemrp, graft.buffer)},
};

static const mc_message_type messages[] = {
    MC_GRAFT_DATA_MESSAGE(mc_graft_data_overheard),
    [MC_GRAFT_REQUEST] = {"JOIN",
                          MC_TRAFFIC_REQUEST,
                          .received = mc_graft_received,
                          .needs_two_way_link = true},
    MC_GRAFT_MESSAGES("REPLY", "RESERVE", "QUIT", "REFUSE", "DEPTH"),
    [MC_GRAFT_INVITE] = {"RECOVER",
                         MC_TRAFFIC_REQUEST,
                         .received = mc_graft_received,
                         .needs_two_way_link = true},
    [BEMRP_ANNOUNCE] = {"ANNOUNCE", MC_TRAFFIC_CONTROL, .received = announcement_received},
};

static const char* const counters[] = {
    MC_GRAFT_COUNTERS,
    [LOCAL_RECOVERIES] = "local_recoveries",
    [RECOVERIES_FAILED] = "recoveries_failed",
    [ROUTES_OPTIMISED] = "routes_optimised",
};

const mc_protocol mc_bemrp_protocol = {
    .info = {.name = "bemrp",
             .summary = "source trees with few links: members join the nearest tree node",
             .wire_id = 13,
             .multicast = true,
             .overhears = true},
    .state_size = sizeof(bemrp),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = mc_graft_stop,
    .send = mc_graft_send_packet,
    .expire = expire,
    .join = membership_changed,
    .leave = membership_changed,
    .routes = mc_graft_routes,
};
