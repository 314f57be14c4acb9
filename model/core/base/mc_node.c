/* SPDX-License-Identifier: GPL-2.0-only */

/* The host's entry points: each checks its input and hands over to the protocol. */

#include "base/mc_transmit.h"

#include <string.h>

const mc_param mc_node_params[] = {
    MC_REAL_PARAM(mc_node,
                  range,
                  "Range",
                  "m",
                  0,
                  0,
                  1e6,
                  "The radio range that the protocol assumes; 0 takes the radio's own."),
    MC_DURATION_PARAM(mc_node,
                      jitter,
                      "Jitter",
                      0.01,
                      0,
                      10,
                      "The longest random wait before a broadcast."),
    MC_DURATION_PARAM(mc_node,
                      ack_timeout,
                      "AckTimeout",
                      0.03,
                      0.001,
                      10,
                      "The least wait for an acknowledgement, on a link that reports no failures."),
    MC_DURATION_PARAM(mc_node,
                      max_ack_timeout,
                      "MaxAckTimeout",
                      1,
                      0,
                      10,
                      "How far that wait may grow while acknowledgements come late."),
    MC_COUNT_PARAM(mc_node,
                   ack_tries,
                   "AckTries",
                   3,
                   1,
                   16,
                   "How often a frame is sent on such a link before it counts as failed."),
    {0},
};

static const mc_table_kind group_kind = {.entry_size = sizeof(mc_entry), .limit = MC_MAX_GROUPS};

const mc_message_type*
mc_message_type_of(const mc_protocol* protocol, uint8_t type)
{
    static const mc_message_type link_ack = {"ACK",
                                             MC_TRAFFIC_CONTROL,
                                             .received = mc_ack_received};
    static const mc_message_type dmef_beacon = {"DMEF-BEACON",
                                                MC_TRAFFIC_BEACON,
                                                .received = mc_dmef_beacon_received};
    if (type == MC_TYPE_ACK || type == MC_TYPE_DMEF_BEACON)
    {
        return type == MC_TYPE_ACK ? &link_ack : &dmef_beacon;
    }

    /* A gap in a protocol's numbering has no name, and no handler. */
    return type < protocol->message_count && protocol->messages[type].name
               ? &protocol->messages[type]
               : NULL;
}

/** A message with its common header and acknowledgement number taken off. */
typedef struct opened_message
{
    const mc_message_type* type;
    mc_reader body;
    bool reduced;
    bool wants_ack;
    uint32_t ack_number;
} opened_message;

static bool
open_message(const mc_node* node, const mc_frame* frame, opened_message* opened)
{
    mc_message_info info;
    if (!mc_message_peek(frame->message, frame->length, &info) || info.protocol != node->protocol ||
        info.length != frame->length)
    {
        return false;
    }
    opened->type = mc_message_type_of(node->protocol, info.type);
    opened->body = mc_reader_over(frame->message + MC_HEADER_SIZE, frame->length - MC_HEADER_SIZE);
    opened->reduced = frame->message[MC_TYPE_OFFSET] & MC_TYPE_REDUCED;
    opened->wants_ack = frame->message[MC_TYPE_OFFSET] & MC_TYPE_WANTS_ACK;
    if (opened->wants_ack)
    {
        if (opened->body.left < MC_ACK_NUMBER_SIZE || info.type == MC_TYPE_ACK)
        {
            return false;
        }
        opened->body.left -= MC_ACK_NUMBER_SIZE;
        mc_reader trailer =
            mc_reader_over(opened->body.next + opened->body.left, MC_ACK_NUMBER_SIZE);
        opened->ack_number = mc_read_u32(&trailer);
    }
    return opened->type->carries_datagram == (frame->datagram != NULL) &&
           (!opened->reduced || info.traffic == MC_TRAFFIC_REQUEST);
}

static bool
handle_frame(mc_node* node, const mc_frame* frame)
{
    opened_message opened;
    if (!mc_is_node(frame->from) || frame->from == node->link.address ||
        !open_message(node, frame, &opened))
    {
        return false;
    }
    if (frame->to != node->link.address && frame->to != MC_BROADCAST)
    {
        return !opened.type->overheard || opened.type->overheard(node, frame, &opened.body);
    }
    if (opened.wants_ack && frame->to == MC_BROADCAST)
    {
        return false;
    }
    if (opened.wants_ack && !mc_acknowledge(node, frame->from, opened.ack_number))
    {
        return true;
    }
    node->dmef.handling_request = opened.reduced;
    const bool well_formed = opened.type->received(node, frame, &opened.body);
    node->dmef.handling_request = false;
    return well_formed;
}

static void
advance_clock(mc_node* node, mc_time now)
{
    node->now = mc_later(node->now, now);
}

mc_node*
mc_node_create(const mc_protocol* protocol,
               const mc_host* host,
               const mc_link* link,
               const double* values,
               mc_time now)
{
    if (!protocol || !mc_is_node(link->address) || link->mtu < MC_MIN_MTU || !(link->range > 0))
    {
        return NULL;
    }
    mc_node* node = host->allocate(host->context, protocol->state_size);
    if (!node)
    {
        return NULL;
    }
    memset(node, 0, protocol->state_size);
    node->protocol = protocol;
    node->host = *host;
    node->link = *link;
    node->now = now;
    node->started_at = now;
    node->wake_at = MC_NEVER;
    const size_t param_count = mc_param_count(protocol);
    for (size_t i = 0; i < param_count; i++)
    {
        if (!mc_node_set_param(node, i, values ? values[i] : mc_param_at(protocol, i)->initial))
        {
            mc_free(node, node);
            return NULL;
        }
    }

    /* Neighbours may still remember the numbers used before a reboot. */
    node->next_sequence = host->random(host->context);
    node->next_ack_number = host->random(host->context);
    if (protocol->start)
    {
        protocol->start(node);
    }
    return node;
}

void
mc_node_destroy(mc_node* node)
{
    if (!node)
    {
        return;
    }
    if (node->protocol->stop)
    {
        node->protocol->stop(node);
    }
    mc_table_clear(node, &node->groups);
    mc_table_clear(node, &node->dmef.neighbours);
    mc_seen_clear(node, &node->seen_packets);
    mc_seen_clear(node, &node->seen_floods);
    mc_seen_clear(node, &node->seen_frames);
    mc_frame_queue_clear(node, &node->delayed);
    mc_frame_queue_clear(node, &node->unacknowledged);
    mc_free(node, node);
}

bool
mc_node_set_param(mc_node* node, size_t index, double value)
{
    const mc_param* param = mc_param_at(node->protocol, index);
    if (!param || !mc_param_accepts(param, value))
    {
        return false;
    }
    mc_param_store(node, index, value);
    if (node->dmef.strategy == MC_STRATEGY_DMEF && !node->dmef.beacon.running)
    {
        mc_wake_at(node, node->now);
    }
    return true;
}

void
mc_node_send(mc_node* node, mc_time now, const mc_offer* offer)
{
    advance_clock(node, now);
    const bool routable =
        node->protocol->info.multicast
            ? mc_is_group(offer->destination)
            : mc_is_node(offer->destination) && offer->destination != node->link.address;
    if (!routable || offer->hop_limit == 0)
    {
        mc_drop(node, offer->datagram, routable ? MC_DROP_HOP_LIMIT : MC_DROP_NO_ROUTE);
        return;
    }
    const mc_packet packet = {.datagram = offer->datagram,
                              .origin = node->link.address,
                              .destination = offer->destination,
                              .sequence = node->next_sequence++,
                              .hop_limit = offer->hop_limit};
    node->protocol->send(node, &packet, offer->next_in);
}

void
mc_node_receive(mc_node* node, mc_time now, const mc_frame* frame)
{
    advance_clock(node, now);
    if (frame->to != node->link.address && frame->to != MC_BROADCAST &&
        !node->protocol->info.overhears)
    {
        return;
    }
    if (!handle_frame(node, frame))
    {
        node->counters[MC_COUNTER_MALFORMED]++;
    }
    else if (node->protocol->heard)
    {
        node->protocol->heard(node, frame);
    }
}

void
mc_node_send_failed(mc_node* node, mc_time now, const mc_frame* frame)
{
    advance_clock(node, now);
    opened_message opened;
    if (!mc_is_node(frame->to) || !open_message(node, frame, &opened))
    {
        return;
    }
    if (opened.type->failed)
    {
        opened.type->failed(node, frame, &opened.body);
    }
    else if (frame->datagram)
    {
        mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    }
}

bool
mc_node_join(mc_node* node, mc_time now, mc_addr group)
{
    advance_clock(node, now);
    if (mc_is_member(node, group))
    {
        return true;
    }
    if (!node->protocol->info.multicast || !mc_is_group(group) ||
        mc_table_full(node, &node->groups) ||
        !mc_table_obtain(node, &node->groups, &group_kind, group, MC_NEVER))
    {
        return false;
    }
    if (node->protocol->join)
    {
        node->protocol->join(node, group);
    }
    return true;
}

void
mc_node_leave(mc_node* node, mc_time now, mc_addr group)
{
    advance_clock(node, now);
    mc_entry* membership = mc_table_find(node, &node->groups, group);
    if (!membership)
    {
        return;
    }
    mc_table_remove(node, membership);
    if (node->protocol->leave)
    {
        node->protocol->leave(node, group);
    }
}

void
mc_node_add_source(mc_node* node, mc_time now, mc_addr group)
{
    advance_clock(node, now);
    if (node->protocol->add_source && mc_is_group(group))
    {
        node->protocol->add_source(node, group);
    }
}

mc_time
mc_node_next_deadline(const mc_node* node)
{
    return node->wake_at;
}

void
mc_node_expire(mc_node* node, mc_time now)
{
    advance_clock(node, now);

    /* Each part below sets the alarm again for what it still waits for. */
    node->wake_at = MC_NEVER;
    mc_held_frame* failed = NULL;
    while ((failed = mc_retransmit_due(node)))
    {
        mc_node_send_failed(node, now, &failed->frame);
        mc_held_frame_free(node, failed);
    }
    if (node->protocol->expire)
    {
        node->protocol->expire(node);
    }
    mc_dmef_expire(node);
    mc_transmit_due(node);
}

uint64_t
mc_node_counter(const mc_node* node, size_t index)
{
    return index < mc_counter_count(node->protocol) ? node->counters[index] : 0;
}

void
mc_node_routes(mc_node* node, mc_time now, mc_route_visitor visit, void* context)
{
    advance_clock(node, now);
    if (node->protocol->routes)
    {
        node->protocol->routes(node, visit, context);
    }
}
