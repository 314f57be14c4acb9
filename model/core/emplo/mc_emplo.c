/* SPDX-License-Identifier: GPL-2.0-only */

/* EMPLO (Tiwari and Malviya): its rules for the tree, its periodic duties, and the protocol's
 * tables. */

#include "emplo/mc_emplo.h"

static void
release_tree(mc_node* node, void* entry)
{
    mc_graft_release_tree(node, entry);
    mc_table_clear(node, &((mc_emplo_tree*)entry)->paths);
}

static const mc_table_kind tree_kind = {sizeof(mc_emplo_tree), 512, release_tree};

/*
 * No node of a newer tree, and none nearer to the root of the same, can be below the one that asks.
 */
static bool
may_feed(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_message* request)
{
    (void)graft;
    return !(request->flags & MC_GRAFT_LIMITED) ||
           mc_emplo_is_newer(tree->standing, request->limit) ||
           (!mc_emplo_is_newer(request->limit, tree->standing) &&
            tree->standing.depth < request->limit.depth);
}

static bool
is_better(const mc_graft* graft, const mc_graft_offer* a, const mc_graft_offer* b)
{
    (void)graft;
    if (mc_emplo_is_newer(a->standing, b->standing) || mc_emplo_is_newer(b->standing, a->standing))
    {
        return mc_emplo_is_newer(a->standing, b->standing);
    }
    return a->hops != b->hops ? a->hops < b->hops : a->standing.depth < b->standing.depth;
}

static mc_time
patience(const mc_graft* graft, mc_time gap)
{
    const mc_emplo* emplo = (const mc_emplo*)graft;
    return gap > 0 ? mc_pace_patience(&graft->node, gap, emplo->allowed_data_loss)
                   : emplo->flooding.request_timeout;
}

/* A node that has just started knows no zone yet, and the members should not all found a tree at
 * once. */
static mc_time
time_to_settle_in(mc_emplo* emplo)
{
    mc_node* node = &emplo->graft.node;
    const mc_time left = node->started_at + 4 * emplo->ack_wait - node->now;
    return left > 0 ? left + mc_random_time(node, emplo->search_timeout) : 0;
}

static void
join(mc_node* node, mc_addr group)
{
    mc_emplo* emplo = (mc_emplo*)node;
    mc_emplo_tree* tree = mc_graft_obtain(&emplo->graft, MC_NO_ADDR, group);
    if (tree && !tree->base.on_tree &&
        !(tree->base.search.running && tree->search.purpose == MC_EMPLO_TO_JOIN))
    {
        mc_emplo_search_for(emplo, tree, MC_EMPLO_TO_JOIN, time_to_settle_in(emplo));
    }
}

static void
leave(mc_node* node, mc_addr group)
{
    mc_emplo* emplo = (mc_emplo*)node;
    mc_emplo_tree* tree = mc_emplo_tree_of(emplo, group);
    if (tree && !mc_graft_prune_if_idle(&emplo->graft, &tree->base))
    {
        tree->has_left = true;
        tree->next_alarm_at = node->now;
        mc_emplo_consider_handover(emplo, tree);
    }
}

static void
will_send(mc_graft* graft, mc_graft_tree* tree)
{
    mc_emplo* emplo = (mc_emplo*)graft;
    if (!tree->on_tree && !tree->search.running && !mc_graft_has_way_in(graft, tree))
    {
        mc_emplo_search_for(emplo,
                            (mc_emplo_tree*)tree,
                            mc_graft_is_member(graft, tree) ? MC_EMPLO_TO_JOIN : MC_EMPLO_TO_SEND,
                            time_to_settle_in(emplo));
    }
}

static void
upstream_lost(mc_graft* graft, mc_graft_tree* tree, mc_graft_loss loss)
{
    mc_emplo* emplo = (mc_emplo*)graft;
    mc_emplo_search_for(emplo,
                        (mc_emplo_tree*)tree,
                        MC_EMPLO_TO_JOIN,
                        loss == MC_GRAFT_CUT_OFF ? mc_random_time(&graft->node, emplo->remote_wait)
                                                 : 0);
}

static void
neighbour_lost(mc_graft* graft, mc_addr neighbour)
{
    mc_emplo_neighbour_lost((mc_emplo*)graft, neighbour);
}

static void
heard(mc_node* node, const mc_frame* frame)
{
    mc_emplo_location* row = mc_emplo_note_node((mc_emplo*)node, frame->from, frame->from, 1, NULL);
    if (row && frame->datagram)
    {
        row->on_tree = true;
    }
}

/* The battery is read at every second tick, and at every tick by a root. */
static void
on_tick(mc_emplo* emplo)
{
    mc_graft* graft = &emplo->graft;
    mc_node* node = &graft->node;
    bool reads_battery = emplo->ticks++ % 2 == 0;
    mc_emplo_tree* tree = NULL;
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        reads_battery |= tree->base.is_root;
    }
    graft->reluctant = reads_battery ? mc_own_battery(node) < emplo->low_battery : graft->reluctant;
    mc_emplo_greet_if_moved(emplo);
    mc_emplo_update_servers(emplo);
    const mc_entry* group = NULL;
    MC_TABLE_EACH (node, &node->groups, group)
    {
        join(node, mc_key_low(group));
    }
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        if (!tree->base.prune.running)
        {
            mc_graft_prune_if_idle(graft, &tree->base);
        }
        if (tree->base.is_root)
        {
            mc_emplo_compare_view(emplo, tree);
            mc_emplo_keep_backup(emplo, tree);
        }
        mc_emplo_consider_handover(emplo, tree);
    }
}

static void
derive_times(mc_emplo* emplo)
{
    emplo->graft.link_life = 7 * emplo->tree_update_interval / 2;
    emplo->graft.active_time = emplo->tree_update_interval;
}

static void
expire(mc_node* node)
{
    mc_emplo* emplo = (mc_emplo*)node;
    derive_times(emplo);
    if (mc_timer_due(node, &emplo->tick))
    {
        mc_timer_set(node, &emplo->tick, node->now + emplo->backup_interval);
        on_tick(emplo);
    }
    mc_graft_expire(node);
    mc_emplo_tree* tree = NULL;
    MC_TABLE_EACH (node, &emplo->graft.trees, tree)
    {
        if (mc_timer_due(node, &tree->update))
        {
            mc_emplo_send_tree_update(emplo, tree);
        }
        if (mc_timer_due(node, &tree->primary_silence))
        {
            mc_emplo_check_primary(emplo, tree);
        }
    }
    mc_emplo_expire_zone(emplo);
}

static const mc_graft_rules rules = {
    .tree_kind = &tree_kind,
    .may_feed = may_feed,
    .is_better = is_better,
    .patience = patience,
    .will_send = will_send,
    .upstream_lost = upstream_lost,
    .search_due = mc_emplo_search_due,
    .neighbour_lost = neighbour_lost,
    .offered = mc_emplo_offered,
    .attached = mc_emplo_attached,
    .accepts = mc_emplo_accepts,
};

/* The first updates of the location servers are spread over a while, once the zone is known. */
static void
start(mc_node* node)
{
    mc_emplo* emplo = (mc_emplo*)node;
    emplo->graft.rules = &rules;
    emplo->graft.keeps_way_in = true;
    derive_times(emplo);
    mc_timer_set(node, &emplo->hello, node->now + mc_random_time(node, 3 * emplo->ack_wait));
    mc_timer_set(node, &emplo->tick, node->now + mc_random_time(node, emplo->backup_interval));
    for (size_t order = 0; order <= MC_EMPLO_MAX_ORDER; order++)
    {
        const mc_time first =
            node->now + 4 * emplo->ack_wait + mc_random_time(node, emplo->hello_interval);
        emplo->last_grid_update[order] = (mc_emplo_sighting){.at = first - emplo->grid_refresh};
    }
}

static void
stop(mc_node* node)
{
    mc_emplo* emplo = (mc_emplo*)node;
    mc_graft_stop(node);
    mc_table* const tables[] = {&emplo->locations,
                                &emplo->views,
                                &emplo->requests,
                                &emplo->scorecard,
                                &emplo->served};
    for (size_t i = 0; i < MC_COUNT_OF(tables); i++)
    {
        mc_table_clear(node, tables[i]);
    }
}

#define BOUND_PARAM(field, name, help)                                                             \
    MC_REAL_PARAM(mc_emplo, bounds.field, name, "m", 0, -1e7, 1e7, help)

static const mc_param params[] = {
    MC_COUNT_PARAM(mc_emplo,
                   zone_radius,
                   "ZoneRadius",
                   2,
                   1,
                   8,
                   "The paper's k: a zone's radius in hops."),
    MC_REAL_PARAM(mc_emplo,
                  hello_distance,
                  "HelloDistance",
                  "m",
                  100,
                  1,
                  1e6,
                  "The paper's dth: a node greets its zone whenever it has moved this far."),
    MC_DURATION_PARAM(mc_emplo,
                      hello_interval,
                      "HelloInterval",
                      15,
                      0.1,
                      3000,
                      "The longest time between its hellos."),
    MC_DURATION_PARAM(mc_emplo,
                      ack_wait,
                      "HelloAckWait",
                      0.5,
                      0.001,
                      10,
                      "The longest random wait before a hello is answered."),
    MC_DURATION_PARAM(mc_emplo,
                      zone_wait,
                      "ZoneWait",
                      0.15,
                      0.01,
                      5,
                      "The wait for answers from one zone."),
    MC_DURATION_PARAM(mc_emplo,
                      remote_wait,
                      "RemoteWait",
                      0.3,
                      0.01,
                      10,
                      "The wait for a location server, or for a directed request."),
    MC_DURATION_PARAM(mc_emplo,
                      search_timeout,
                      "SearchTimeout",
                      1.5,
                      0.01,
                      25,
                      "The wait for a search beyond the border, after which a tree is founded."),
    MC_REAL_PARAM(mc_emplo,
                  slope_threshold,
                  "SlopeThreshold",
                  "degrees",
                  45,
                  0,
                  180,
                  "How far from the direction of a tree member a request may turn."),
    MC_REAL_PARAM(mc_emplo,
                  score_threshold,
                  "ScoreThreshold",
                  "",
                  5,
                  0.01,
                  1000,
                  "The paper's sth: the least score of a location server."),
    MC_DURATION_PARAM(mc_emplo,
                      score_half_life,
                      "ScoreHalfLife",
                      60,
                      0.1,
                      86400,
                      "The time in which a score decays to half."),
    MC_COUNT_PARAM(mc_emplo,
                   max_servers,
                   "MaxServers",
                   3,
                   0,
                   MC_EMPLO_MAX_SERVERS,
                   "The most location servers that one search asks."),
    MC_REAL_PARAM(mc_emplo,
                  grid_distance,
                  "GridDistance",
                  "m",
                  200,
                  1,
                  1e6,
                  "How far a node moves before it updates its nearest location servers. It doubles "
                  "with each order."),
    MC_DURATION_PARAM(mc_emplo,
                      grid_refresh,
                      "GridRefresh",
                      60,
                      1,
                      86400,
                      "The longest time between those updates."),
    MC_DURATION_PARAM(mc_emplo,
                      tree_update_interval,
                      "TreeUpdateInterval",
                      5,
                      0.1,
                      3600,
                      "The time between a leaf's tree updates."),
    MC_REAL_PARAM(mc_emplo,
                  shortcut_share,
                  "ShortcutRange",
                  "",
                  0.8,
                  0,
                  1,
                  "The share of the range within which a tree update makes a shortcut."),
    MC_DURATION_PARAM(mc_emplo,
                      backup_interval,
                      "BackupInterval",
                      1,
                      0.01,
                      30,
                      "How often a root reports to its backup and reads its battery. Others read "
                      "theirs half as often."),
    MC_REAL_PARAM(mc_emplo,
                  backup_max_speed,
                  "BackupMaxSpeed",
                  "m/s",
                  10,
                  0,
                  1000,
                  "The greatest speed of a backup root."),
    MC_REAL_PARAM(mc_emplo,
                  low_battery,
                  "LowBattery",
                  "",
                  0.2,
                  0,
                  1,
                  "The share of its battery below which a node hands its branches over."),
    MC_COUNT_PARAM(mc_emplo,
                   allowed_data_loss,
                   "AllowedDataLoss",
                   1,
                   0,
                   100,
                   "Packets in a row that may be missed before a node tests its link."),
    MC_DURATION_PARAM(mc_emplo,
                      graft.prune_timeout,
                      "PruneTimeout",
                      2,
                      0.01,
                      60,
                      "How long a relay without a branch waits for one."),
    BOUND_PARAM(min_x, "MinX", "The corner of the grid."),
    BOUND_PARAM(max_x,
                "MaxX",
                "The other end of the field. Without bounds, the grid is 4 ranges wide."),
    BOUND_PARAM(min_y, "MinY", "As MinX."),
    BOUND_PARAM(max_y, "MaxY", "As MaxX."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_tree_forwarding_params, offsetof(mc_emplo, graft.forwarding)},
    {mc_flooding_params, offsetof(mc_emplo, flooding)},
    {mc_send_buffer_params, offsetof(mc_emplo, graft.buffer)},
};

#define SEARCH_MESSAGE(name, traffic)                                                              \
    {                                                                                              \
        name, traffic, .received = mc_emplo_request_received, .failed = mc_emplo_request_failed,   \
                       .needs_two_way_link = true                                                  \
    }

static const mc_message_type messages[] = {
    MC_GRAFT_DATA_MESSAGE(NULL),
    [MC_GRAFT_REQUEST] = SEARCH_MESSAGE("MGREQ", MC_TRAFFIC_REQUEST),
    MC_GRAFT_MESSAGES("MGRPL", "GRAFT", "LEAVE", "REFUSE", "DEPTH"),
    [MC_GRAFT_INVITE] = MC_GRAFT_CONTROL("REPLACE", mc_graft_received),
    [MC_EMPLO_HELLO] = {"HELLO",
                        MC_TRAFFIC_BEACON,
                        .received = mc_emplo_hello_received,
                        .needs_two_way_link = true},
    [MC_EMPLO_HELLO_ACK] = {"HELLO-ACK",
                            MC_TRAFFIC_BEACON,
                            .received = mc_emplo_hello_received,
                            .failed = mc_graft_failed},
    [MC_EMPLO_GLS_UPDATE] = {"GLS-UPDATE",
                             MC_TRAFFIC_BEACON,
                             .received = mc_emplo_grid_update_received,
                             .failed = mc_emplo_grid_update_failed},
    [MC_EMPLO_GLS_QUERY] = SEARCH_MESSAGE("GLS-QUERY", MC_TRAFFIC_REQUEST),
    [MC_EMPLO_MGREQ_SERVER] = SEARCH_MESSAGE("MGREQ-SERVER", MC_TRAFFIC_REQUEST),
    [MC_EMPLO_MGREQ_DIRECTED] = SEARCH_MESSAGE("MGREQ-DIRECTED", MC_TRAFFIC_REQUEST),
    [MC_EMPLO_MGRPL_HINT] = SEARCH_MESSAGE("MGRPL-HINT", MC_TRAFFIC_REPLY),
    [MC_EMPLO_STOP] = SEARCH_MESSAGE("STOP", MC_TRAFFIC_CONTROL),
    [MC_EMPLO_BACKUP] = MC_GRAFT_CONTROL("BACKUP", mc_emplo_backup_received),
    [MC_EMPLO_BACKUP_CHECK] = MC_GRAFT_CONTROL("BACKUP-CHECK", mc_emplo_backup_received),
    [MC_EMPLO_ALARM] = MC_GRAFT_CONTROL("ALARM", mc_emplo_alarm_received),
    [MC_EMPLO_TREE_UPDATE] = MC_GRAFT_CONTROL("TREE-UPDATE", mc_emplo_path_received),
    [MC_EMPLO_PATH_CHANGE] = MC_GRAFT_CONTROL("PATH-CHANGE", mc_emplo_path_received),
    [MC_EMPLO_PATH] = MC_GRAFT_CONTROL("PATH", mc_emplo_path_received),
};

static const char* const counters[] = {
    MC_GRAFT_COUNTERS,
    [MC_EMPLO_FOUND_IN_ZONE] = "found_in_zone",
    [MC_EMPLO_FOUND_BY_DIRECTION] = "found_by_direction",
    [MC_EMPLO_FOUND_BY_BORDER] = "found_by_border",
    [MC_EMPLO_SERVERS_ASKED] = "servers_asked",
    [MC_EMPLO_SERVERS_ANSWERED] = "servers_answered",
    [MC_EMPLO_TREES_FOUNDED] = "trees_founded",
    [MC_EMPLO_MERGES] = "merges",
    [MC_EMPLO_BACKUPS_CHOSEN] = "backups_chosen",
    [MC_EMPLO_TAKEOVERS] = "takeovers",
    [MC_EMPLO_ALARMS] = "alarms",
    [MC_EMPLO_SHORTCUTS] = "shortcuts",
};

const mc_protocol mc_emplo_protocol = {
    .info = {.name = "emplo",
             .summary = "a shared tree with a backup root, found through zones and positions",
             .wire_id = 14,
             .multicast = true,
             .overhears = true},
    .state_size = sizeof(mc_emplo),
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
