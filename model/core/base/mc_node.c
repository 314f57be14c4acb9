/* SPDX-License-Identifier: GPL-2.0-only */

/* The host's entry points: each checks its input and hands over to the protocol. */

#include "base/mc_receive.h"
#include "base/mc_transmit.h"
#include "base/mc_withdrawal.h"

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
    node->fragments.next_id = (uint16_t)node->next_ack_number;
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
    mc_table_clear(node, &node->blacklist.neighbours);
    mc_table_clear(node, &node->withdrawn);
    mc_fragments_clear(node);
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
mc_node_enable_fragmentation(mc_node* node, const mc_datagram_ops* ops)
{
    if (mc_has_common_type(node->protocol, MC_TYPE_FRAGMENT))
    {
        node->fragments.ops = *ops;
    }
}

bool
mc_node_set_mtu(mc_node* node, size_t mtu)
{
    if (mtu >= MC_MIN_MTU)
    {
        node->link.mtu = mtu;
    }
    return mtu >= MC_MIN_MTU;
}

void
mc_node_withdraw_address(mc_node* node, mc_time now, mc_addr address, mc_addr to)
{
    advance_clock(node, now);
    const mc_addr own = node->link.address;
    if (mc_is_node(address) && address != own && (mc_is_node(to) || to == MC_BROADCAST) &&
        to != own)
    {
        mc_withdrawal_send(node, address, to);
    }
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
    if (frame->to == node->link.address || frame->to == MC_BROADCAST ||
        node->protocol->info.overhears)
    {
        mc_receive(node, frame);
    }
}

void
mc_node_send_failed(mc_node* node, mc_time now, const mc_frame* frame)
{
    advance_clock(node, now);
    mc_receive_failure(node, frame);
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
    mc_fragments_expire(node);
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
