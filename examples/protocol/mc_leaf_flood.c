/* SPDX-License-Identifier: GPL-2.0-only */

/* The manual's worked example: flooding, but a node with nobody new to tell keeps quiet. */

#include "base/mc_neighbours.h"
#include "base/mc_packet.h"
#include "base/mc_transmit.h"

enum
{
    DATA = 1,
    HELLO
};

enum
{
    SPARED
};

typedef struct leaf_flood
{
    mc_node node;
    mc_neighbours neighbours;
    bool pruning;
} leaf_flood;

static leaf_flood*
state_of(mc_node* node)
{
    return (leaf_flood*)node;
}

static void
start(mc_node* node)
{
    mc_neighbours_start(node, &state_of(node)->neighbours, NULL);
}

static void
stop(mc_node* node)
{
    mc_neighbours_clear(node, &state_of(node)->neighbours);
}

static void
expire(mc_node* node)
{
    mc_neighbours_expire(node, &state_of(node)->neighbours, NULL);
    if (mc_neighbours_beacon_due(node, &state_of(node)->neighbours))
    {
        mc_writer writer;
        mc_begin(node, &writer, HELLO);
        mc_send(node, MC_BROADCAST, &writer, NULL);
    }
}

static void
heard(mc_node* node, const mc_frame* frame)
{
    mc_neighbours_heard(node, &state_of(node)->neighbours, frame);
}

static void
send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    (void)next_in;
    mc_report(node, MC_EVENT_FLOOD, packet->origin, packet->destination, MC_NO_ADDR);
    mc_packet_broadcast(node, DATA, packet, 0);
}

/* A node that has only just started does not know its neighbours yet. */
static bool
is_leaf_behind(mc_node* node, mc_addr sender)
{
    const mc_neighbours* neighbours = &state_of(node)->neighbours;
    return node->now - node->started_at > mc_neighbours_patience(neighbours) &&
           mc_table_count(node, &neighbours->table) == 1 &&
           mc_table_find(node, &neighbours->table, sender);
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (!mc_packet_accept(node, &packet))
    {
        return true;
    }
    if (state_of(node)->pruning && is_leaf_behind(node, frame->from))
    {
        mc_count(node, SPARED);
    }
    else if (mc_packet_may_travel(node, &packet))
    {
        mc_packet_broadcast(node, DATA, &packet, 0);
    }
    return true;
}

static bool
hello_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)node;
    (void)frame;
    return mc_reader_done(body);
}

static const mc_message_type messages[] = {
    [DATA] = {"DATA", MC_TRAFFIC_DATA, .carries_datagram = true, .received = data_received},
    [HELLO] = {"HELLO", MC_TRAFFIC_BEACON, .received = hello_received},
};

static const mc_param params[] = {
    MC_BOOL_PARAM(leaf_flood, pruning, "Pruning", true, "Whether leaves keep quiet."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_neighbours_params, offsetof(leaf_flood, neighbours)},
};

static const char* const counters[] = {[SPARED] = "broadcasts_spared"};

const mc_protocol mc_leaf_flood_protocol = {
    .info = {.name = "leaf-flood",
             .summary = "flooding in which leaves keep quiet",
             .wire_id = 200,
             .multicast = true},
    .state_size = sizeof(leaf_flood),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = send_packet,
    .expire = expire,
    .heard = heard,
};
