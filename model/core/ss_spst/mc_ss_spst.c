/* SPDX-License-Identifier: GPL-2.0-only */

/* SS-SPST (Sridharan, 2004): sources, data, passive mode, and the four protocols' tables. */

#include "ss_spst/mc_ss_spst.h"

#include "base/mc_packet.h"

#include <math.h>

/* The range that reaches every child that needs the data; 0 if there is none. */
static double
range_for_children(const mc_spst* spst, const mc_spst_tree* tree)
{
    const mc_node* node = &spst->node;
    const mc_motion here = mc_own_motion(node);
    double range = 0;
    const mc_spst_heard_advert* heard = NULL;
    MC_TABLE_EACH (node, &tree->adverts, heard)
    {
        const mc_spst_neighbour* child = mc_spst_wanted_child(spst, heard);
        if (child)
        {
            /*
             * It may have gone in any direction since its beacon. The centimetre covers rounding.
             */
            const mc_course* was = &child->place.course;
            const double strayed =
                was->speed_cm_s / 100.0 * (double)(node->now - child->heard_at) / MC_SECOND;
            const double distance = hypot(was->x_cm / 100.0 - here.x, was->y_cm / 100.0 - here.y);
            range = fmax(range, distance + strayed + spst->range_margin + 0.01);
        }
    }
    return range;
}

static void
send_to_children(mc_node* node, const mc_packet* packet, double range)
{
    mc_packet_broadcast(node, MC_SPST_DATA, packet, range < mc_range(node) ? range : 0);
}

static mc_spst_tree*
become_root(mc_spst* spst, mc_addr group, mc_time lifetime)
{
    spst->passive = false;
    const uint64_t key = mc_key(spst->node.link.address, group);
    return mc_table_obtain(&spst->node, &spst->trees, &mc_spst_tree_kind, key, lifetime);
}

static void
add_source(mc_node* node, mc_addr group)
{
    become_root((mc_spst*)node, group, MC_NEVER);
}

static void
send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    (void)next_in;
    mc_spst* spst = (mc_spst*)node;
    const mc_spst_tree* tree = become_root(spst, packet->destination, spst->source_timeout);
    const double range = tree ? range_for_children(spst, tree) : 0;
    if (range > 0)
    {
        send_to_children(node, packet, range);
    }
    else
    {
        mc_drop(node, packet->datagram, tree ? MC_DROP_NO_ROUTE : MC_DROP_NO_MEMORY);
    }
}

/* A new parent is a repair only once it has brought data. */
static void
note_repair(mc_spst* spst, mc_spst_tree* tree)
{
    if (tree->lapsed_parent != MC_NO_ADDR && tree->lapsed_parent != tree->parent)
    {
        mc_report(&spst->node,
                  MC_EVENT_LOCAL_REPAIR,
                  mc_key_high(&tree->entry),
                  mc_key_low(&tree->entry),
                  spst->node.link.address);
    }
    tree->lapsed_parent = MC_NO_ADDR;
}

/* A copy that was only overheard must not use up the packet, so forwarding keeps its own record. */
static bool
forward(mc_spst* spst, const mc_spst_tree* tree, mc_addr sender, const mc_packet* packet)
{
    mc_node* node = &spst->node;

    if (!tree || spst->passive || mc_spst_is_root(spst, tree) ||
        (sender != tree->parent && spst->forward_from == MC_SPST_FROM_PARENT))
    {
        return false;
    }
    const double range = range_for_children(spst, tree);
    if (range == 0 || !mc_seen_first(node, &spst->forwarded, packet->origin, packet->sequence) ||
        !mc_packet_may_travel(node, packet))
    {
        return false;
    }
    send_to_children(node, packet, range);
    return true;
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (!mc_reader_done(body))
    {
        return false;
    }
    const bool delivers =
        mc_is_member(node, packet.destination) && mc_packet_first_copy(node, &packet);
    if (delivers)
    {
        mc_packet_deliver(node, &packet);
    }
    mc_spst* spst = (mc_spst*)node;
    mc_spst_tree* tree =
        mc_table_find(node, &spst->trees, mc_key(packet.origin, packet.destination));
    if (tree && frame->from == tree->parent)
    {
        note_repair(spst, tree);
        mc_spst_await_data(spst, tree);
    }
    if (!forward(spst, tree, frame->from, &packet) && !delivers)
    {
        mc_count(node, MC_SPST_PACKETS_DISCARDED);
    }
    return true;
}

/* A source stays active: its silence would end the session for everyone. */
static bool
should_be_passive(const mc_spst* spst)
{
    const mc_spst_tree* tree = NULL;
    MC_TABLE_EACH (&spst->node, &spst->trees, tree)
    {
        if (mc_spst_is_root(spst, tree))
        {
            return false;
        }
    }
    return mc_own_battery(&spst->node) < spst->passive_threshold;
}

static void
expire(mc_node* node)
{
    mc_spst* spst = (mc_spst*)node;
    mc_neighbours_expire(node, &spst->neighbours, NULL);
    if (!mc_neighbours_beacon_due(node, &spst->neighbours))
    {
        return;
    }
    mc_table_sweep(node, &spst->trees);
    const bool was_passive = spst->passive;
    spst->passive = should_be_passive(spst);
    if (!spst->passive)
    {
        mc_spst_send_beacon(spst);
    }
    else if (!was_passive)
    {
        mc_count(node, MC_SPST_TURNED_PASSIVE);
    }
}

/*
 * A row for each child that gets the data, or one with no next hop if the node has only a parent.
 */
static void
visit_tree(const mc_spst* spst, const mc_spst_tree* tree, mc_route_visitor visit, void* context)
{
    mc_route route = {.source = mc_key_high(&tree->entry),
                      .destination = mc_key_low(&tree->entry),
                      .previous_hop = tree->parent,
                      .expires = tree->entry.expires};
    const mc_spst_heard_advert* heard = NULL;
    MC_TABLE_EACH (&spst->node, &tree->adverts, heard)
    {
        if (mc_spst_wanted_child(spst, heard))
        {
            route.next_hop = mc_key_low(&heard->entry);
            route.expires = heard->entry.expires;
            visit(context, &route);
        }
    }
    if (route.next_hop == MC_NO_ADDR && route.previous_hop != MC_NO_ADDR)
    {
        visit(context, &route);
    }
}

static void
routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_spst* spst = (mc_spst*)node;
    const mc_spst_tree* tree = NULL;
    MC_TABLE_EACH (node, &spst->trees, tree)
    {
        if (!spst->passive)
        {
            visit_tree(spst, tree, visit, context);
        }
    }
}

static void
stop(mc_node* node)
{
    mc_spst* spst = (mc_spst*)node;
    mc_neighbours_clear(node, &spst->neighbours);
    mc_table_clear(node, &spst->trees);
    mc_seen_clear(node, &spst->forwarded);
}

static const char* const forward_choices[] =
    {[MC_SPST_FROM_PARENT] = "parent", [MC_SPST_FROM_ANYONE] = "anyone"};

static const mc_param beacon_params[] = MC_NEIGHBOURS_PARAMS(2, 2);

static const mc_param common_params[] = {
    MC_COUNT_PARAM(mc_spst,
                   max_hops,
                   "MaxHops",
                   64,
                   1,
                   MC_SPST_DETACHED - 1,
                   "The thesis's NCOUNT: a node this far from the root takes no children."),
    MC_CHOICE_PARAM(mc_spst,
                    forward_from,
                    "ForwardFrom",
                    MC_SPST_FROM_PARENT,
                    forward_choices,
                    "Whose copy of a packet a relay passes on. A member delivers any copy."),
    MC_REAL_PARAM(mc_spst,
                  range_margin,
                  "RangeMargin",
                  "m",
                  1,
                  0,
                  1e6,
                  "How far data reaches beyond where the farthest child can be by now."),
    MC_REAL_PARAM(mc_spst,
                  passive_threshold,
                  "PassiveThreshold",
                  "",
                  0.1,
                  0,
                  1,
                  "The share of its battery below which a node only listens."),
    MC_DURATION_PARAM(mc_spst,
                      source_timeout,
                      "SourceTimeout",
                      60,
                      1,
                      86400,
                      "How long a source that was never declared keeps its tree after a packet."),
    {0},
};

#define PATH_CHECK_PARAM(initial)                                                                  \
    MC_BOOL_PARAM(mc_spst,                                                                         \
                  path_check,                                                                      \
                  "PathCheck",                                                                     \
                  initial,                                                                         \
                  "Carry the path to the root in beacons, and refuse a descendant as parent.")

static const mc_param hop_params[] = {PATH_CHECK_PARAM(false), {0}};

static const mc_param energy_params[] = {
    PATH_CHECK_PARAM(true),
    MC_REAL_PARAM(mc_spst,
                  electronics_nj,
                  "Electronics",
                  "nJ/bit",
                  50,
                  0,
                  1e4,
                  "What the cost rule charges for sending or receiving."),
    MC_REAL_PARAM(mc_spst,
                  amplifier_pj,
                  "Amplifier",
                  "pJ/bit/m2",
                  100,
                  0,
                  1e4,
                  "What it adds for sending, by the square of the distance."),
    {0},
};

static const mc_param_group hop_groups[] = {
    {beacon_params, offsetof(mc_spst, neighbours)},
    {common_params, 0},
    {hop_params, 0},
};

static const mc_param_group energy_groups[] = {
    {beacon_params, offsetof(mc_spst, neighbours)},
    {common_params, 0},
    {energy_params, 0},
};

static const mc_message_type messages[] = {
    [MC_SPST_DATA] = {"DATA", MC_TRAFFIC_DATA, .carries_datagram = true, .received = data_received},
    [MC_SPST_BEACON] = {"BEACON",
                        MC_TRAFFIC_BEACON,
                        .received = mc_spst_beacon_received,
                        .needs_two_way_link = true},
};

static const char* const counters[] = {
    [MC_SPST_PARENT_CHANGES] = "parent_changes",
    [MC_SPST_LOOPS_BROKEN] = "loops_broken",
    [MC_SPST_MAX_HOPS_REACHED] = "max_hops_reached",
    [MC_SPST_PACKETS_DISCARDED] = "packets_discarded",
    [MC_SPST_TURNED_PASSIVE] = "turned_passive",
};

enum
{
    FIRST_WIRE_ID = 5
};

static void
start(mc_node* node)
{
    mc_spst* spst = (mc_spst*)node;
    spst->rule = (mc_spst_rule)(node->protocol->info.wire_id - FIRST_WIRE_ID);
    mc_neighbours_start(node, &spst->neighbours, &mc_spst_neighbour_kind);
}

#define SS_SPST(rule, groups, its_name, its_summary)                                               \
    {                                                                                              \
        .info = {.name = (its_name),                                                               \
                 .summary = (its_summary),                                                         \
                 .wire_id = FIRST_WIRE_ID + (rule),                                                \
                 .multicast = true},                                                               \
        .state_size = sizeof(mc_spst), .param_groups = (groups),                                   \
        .param_group_count = MC_COUNT_OF(groups), .messages = messages,                            \
        .message_count = MC_COUNT_OF(messages), .counters = counters,                              \
        .counter_count = MC_COUNT_OF(counters), .start = start, .stop = stop, .send = send_packet, \
        .expire = expire, .add_source = add_source, .routes = routes,                              \
    }

const mc_protocol mc_ss_spst_protocol =
    SS_SPST(MC_SPST_HOP,
            hop_groups,
            "ss-spst",
            "self-stabilising source trees with the fewest hops");
const mc_protocol mc_ss_spst_t_protocol =
    SS_SPST(MC_SPST_T,
            energy_groups,
            "ss-spst-t",
            "SS-SPST, by the energy of sending over each link");
const mc_protocol mc_ss_spst_f_protocol =
    SS_SPST(MC_SPST_F,
            energy_groups,
            "ss-spst-f",
            "SS-SPST, where only the farthest child pays for sending");
const mc_protocol mc_ss_spst_e_protocol =
    SS_SPST(MC_SPST_E,
            energy_groups,
            "ss-spst-e",
            "SS-SPST, by the energy that a node adds, overhearing included");
