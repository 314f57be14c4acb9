/* SPDX-License-Identifier: GPL-2.0-only */

/* mlpbr-plus: its trees, its parameters and the protocol's tables. */

#include "plus/mc_mlpbr_plus.h"

#include "base/mc_transmit.h"

static void
release_tree(mc_node* node, void* entry)
{
    mc_plus_tree* tree = entry;
    mc_table_clear(node, &tree->candidates);
    mc_table_clear(node, &tree->children);
    mc_window_clear(node, &tree->window);
}

static const mc_table_kind tree_kind = {sizeof(mc_plus_tree), 256, release_tree};

mc_plus_tree*
mc_plus_obtain_tree(mc_mlpbr_plus* plus, uint64_t key)
{
    return mc_table_obtain(&plus->node,
                           &plus->trees,
                           &tree_kind,
                           key,
                           mc_plus_state_lifetime(plus));
}

void
mc_plus_report(mc_mlpbr_plus* plus, const mc_plus_tree* tree, mc_event_kind kind, mc_addr peer)
{
    mc_report(&plus->node, kind, mc_key_high(&tree->entry), mc_key_low(&tree->entry), peer);
}

void
mc_plus_signal(mc_mlpbr_plus* plus, uint8_t type, uint64_t tree, mc_addr to)
{
    mc_writer writer;
    mc_plus_begin(&plus->node, &writer, type, tree);
    mc_send(&plus->node, to, &writer, NULL);
}

/* Returns how many trees the group has. */
static size_t
for_trees_of(mc_node* node, mc_addr group, void (*act)(mc_mlpbr_plus* plus, mc_plus_tree* tree))
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    size_t count = 0;
    mc_plus_tree* tree = NULL;
    MC_TABLE_EACH (node, &plus->trees, tree)
    {
        if (mc_key_low(&tree->entry) == group)
        {
            act(plus, tree);
            count++;
        }
    }
    return count;
}

/* A member that has just been switched on would else know of no source until the next round. */
static void
join(mc_node* node, mc_addr group)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    plus->joined_at = node->now;
    if (for_trees_of(node, group, mc_plus_review) == 0 && plus->alarms)
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_MLPBR_PLUS_CALL);
        mc_write_u32(&writer, group);
        mc_send(node, MC_BROADCAST, &writer, NULL);
    }
}

static bool
call_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)frame;
    const mc_addr group = mc_read_group(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    for_trees_of(node, group, mc_plus_request_refresh);
    return true;
}

static void
leave(mc_node* node, mc_addr group)
{
    for_trees_of(node, group, mc_plus_review);
}

static void
expire(mc_node* node)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_table_sweep(node, &plus->trees);
    mc_plus_tree* tree = NULL;
    MC_TABLE_EACH (node, &plus->trees, tree)
    {
        mc_plus_rounds_expire(plus, tree);
        mc_plus_parent_expire(plus, tree);
        mc_plus_data_expire(plus, tree);
    }
}

static void
stop(mc_node* node)
{
    mc_table_clear(node, &((mc_mlpbr_plus*)node)->trees);
}

static void
routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_plus_tree* tree = NULL;
    MC_TABLE_EACH (node, &((mc_mlpbr_plus*)node)->trees, tree)
    {
        mc_route route = {.source = mc_key_high(&tree->entry),
                          .destination = mc_key_low(&tree->entry),
                          .previous_hop = tree->parent,
                          .expires = tree->entry.expires};
        if (tree->parent != MC_NO_ADDR && mc_table_count(node, &tree->children) == 0)
        {
            visit(context, &route);
        }
        const mc_entry* child = NULL;
        MC_TABLE_EACH (node, &tree->children, child)
        {
            route.next_hop = mc_key_low(child);
            route.expires = mc_earlier(child->expires, tree->entry.expires);
            visit(context, &route);
        }
    }
}

static const mc_param params[] = {
    MC_DURATION_PARAM(mc_mlpbr_plus,
                      refresh_interval,
                      "RefreshInterval",
                      8,
                      0.1,
                      3600,
                      "The time between a source's floods, unless an alarm brings one forward."),
    MC_DURATION_PARAM(
        mc_mlpbr_plus,
        min_refresh_interval,
        "MinRefreshInterval",
        1,
        0.1,
        3600,
        "The least time from a flood to an early or repeated one, and between a node's alarms."),
    MC_DURATION_PARAM(mc_mlpbr_plus,
                      query_delay,
                      "QueryDelay",
                      0.1,
                      0,
                      10,
                      "How long a query is held back for each unit of its last link's cost."),
    MC_BOOL_PARAM(mc_mlpbr_plus,
                  alarms,
                  "Alarms",
                  true,
                  "A node with no lasting way to the source asks for an early flood."),
    MC_REAL_PARAM(mc_mlpbr_plus,
                  hop_cost,
                  "HopCost",
                  "",
                  0.1,
                  0,
                  10,
                  "The cost of any frame, to which the square of its share of the range is added."),
    MC_BOOL_PARAM(mc_mlpbr_plus,
                  sharing,
                  "Sharing",
                  true,
                  "Count only what a branch adds to the tree; if false, its whole path's cost."),
    MC_REAL_PARAM(mc_mlpbr_plus,
                  hysteresis,
                  "Hysteresis",
                  "",
                  0.2,
                  0,
                  1000,
                  "The saving in cost for which a node changes its parent."),
    MC_DURATION_PARAM(mc_mlpbr_plus,
                      review_interval,
                      "ReviewInterval",
                      1,
                      0,
                      3600,
                      "How often a node looks for a cheaper parent between floods."),
    MC_DURATION_PARAM(
        mc_mlpbr_plus,
        look_ahead,
        "LookAhead",
        4,
        0,
        3600,
        "A link's cost is the mean of that now and that predicted for this much later."),
    MC_DURATION_PARAM(
        mc_mlpbr_plus,
        lead_time,
        "LeadTime",
        1,
        0,
        3600,
        "How long before a predicted break a parent is replaced; 0 waits for the break."),
    MC_BOOL_PARAM(mc_mlpbr_plus,
                  power_control,
                  "PowerControl",
                  true,
                  "Send data only as far as the farthest child."),
    MC_REAL_PARAM(
        mc_mlpbr_plus,
        power_margin,
        "PowerMargin",
        "m",
        2,
        0,
        1e6,
        "How far beyond that child it is sent. Noisy positions and missed packets add to this."),
    MC_DURATION_PARAM(mc_mlpbr_plus,
                      recovery_time,
                      "RecoveryTime",
                      8,
                      0,
                      30,
                      "How long a node keeps a packet for children that miss it; 0 recovers none."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_reckoning_params, offsetof(mc_mlpbr_plus, reckoning)},
};

static const char* const counters[] = {
    [MC_MLPBR_PLUS_PARENTS_CHANGED] = "parents_changed",
    [MC_MLPBR_PLUS_HANDOVERS] = "handovers",
    [MC_MLPBR_PLUS_ALARMS] = "alarms",
    [MC_MLPBR_PLUS_EARLY_ROUNDS] = "early_rounds",
    [MC_MLPBR_PLUS_PROBES] = "probes",
    [MC_MLPBR_PLUS_PACKETS_RESENT] = "packets_resent",
};

static const mc_message_type messages[] = {
    [MC_MLPBR_PLUS_DATA] = {"DATA", MC_TRAFFIC_DATA, true, .received = mc_plus_data_received},
    [MC_MLPBR_PLUS_QUERY] = {"QUERY",
                             MC_TRAFFIC_REQUEST,
                             .received = mc_plus_query_received,
                             .needs_two_way_link = true},
    [MC_MLPBR_PLUS_JOIN] = {"JOIN",
                            MC_TRAFFIC_CONTROL,
                            .received = mc_plus_join_received,
                            .failed = mc_plus_upstream_failed},

    [MC_MLPBR_PLUS_REFUSAL] = {"REFUSAL", MC_TRAFFIC_CONTROL, .received = mc_plus_refusal_received},
    [MC_MLPBR_PLUS_ALARM] = {"ALARM", MC_TRAFFIC_CONTROL, .received = mc_plus_alarm_received},
    [MC_MLPBR_PLUS_REFRESH] = {"REFRESH",
                               MC_TRAFFIC_CONTROL,
                               .received = mc_plus_refresh_received,
                               .failed = mc_plus_upstream_failed},
    [MC_MLPBR_PLUS_CALL] = {"CALL", MC_TRAFFIC_CONTROL, .received = call_received},
};

const mc_protocol mc_mlpbr_plus_protocol = {
    .info = {.name = "mlpbr-plus",
             .summary = "a low-power tree that is mended ahead of breaks and recovers lost packets",
             .wire_id = 21,
             .multicast = true},
    .state_size = sizeof(mc_mlpbr_plus),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .stop = stop,
    .send = mc_plus_send,
    .expire = expire,
    .join = join,
    .leave = leave,
    .routes = routes,
};
