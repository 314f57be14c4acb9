/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_receive.h"

#include "base/mc_transmit.h"
#include "base/mc_withdrawal.h"

/* `finish` gets a frame that was held back, such as one that a fragment completes or makes fail. */
static void
pass_on_whole(mc_node* node, mc_held_frame* whole, void (*finish)(mc_node*, const mc_frame*))
{
    if (whole)
    {
        finish(node, &whole->frame);
        mc_held_frame_free(node, whole);
    }
}

static bool
ack_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    if (!mc_ack_received(node, frame, body))
    {
        return false;
    }

    /* Dropping the request would cost a neighbour that only was away a whole round of requests. */
    mc_held_frame* request = mc_blacklist_take_request(node, frame->from);
    mc_blacklist_remove(node, frame->from);
    pass_on_whole(node, request, mc_receive);
    return true;
}

static bool
fragment_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_fragment fragment;
    if (!mc_fragment_read(body, &fragment))
    {
        return false;
    }
    pass_on_whole(node, mc_fragments_reassemble(node, frame, &fragment), mc_receive);
    return true;
}

static bool
fragment_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_fragment fragment;
    if (!mc_fragment_read(body, &fragment))
    {
        return false;
    }
    pass_on_whole(node, mc_fragments_take_failed(node, frame->to, &fragment), mc_receive_failure);
    return true;
}

const mc_message_type*
mc_message_type_of(const mc_protocol* protocol, uint8_t type)
{
    static const mc_message_type link_ack = {"ACK", MC_TRAFFIC_CONTROL, .received = ack_received};
    static const mc_message_type dmef_beacon = {"DMEF-BEACON",
                                                MC_TRAFFIC_BEACON,
                                                .received = mc_dmef_beacon_received,
                                                .failed = mc_blacklist_probe_failed};
    static const mc_message_type withdrawal = {"ADDRESS-WITHDRAWN",
                                               MC_TRAFFIC_CONTROL,
                                               .received = mc_withdrawal_received};
    static const mc_message_type fragment = {"FRAGMENT",
                                             MC_TRAFFIC_DATA,
                                             .carries_datagram = true,
                                             .received = fragment_received,
                                             .failed = fragment_failed,
                                             .overheard = fragment_received};
    if (type == MC_TYPE_ACK || type == MC_TYPE_DMEF_BEACON)
    {
        return type == MC_TYPE_ACK ? &link_ack : &dmef_beacon;
    }
    if (!mc_has_common_type(protocol, type))
    {
        return &protocol->messages[type];
    }
    return type == MC_TYPE_FRAGMENT            ? &fragment
           : type == MC_TYPE_ADDRESS_WITHDRAWN ? &withdrawal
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

/* Returns false if the message is malformed. */
static bool
handle_message(mc_node* node, const mc_frame* frame, opened_message* opened)
{
    if (frame->to != node->link.address && frame->to != MC_BROADCAST)
    {
        return !opened->type->overheard || opened->type->overheard(node, frame, &opened->body);
    }
    if (opened->wants_ack && frame->to == MC_BROADCAST)
    {
        return false;
    }
    if (opened->wants_ack && !mc_acknowledge(node, frame->from, opened->ack_number))
    {
        return true;
    }
    node->dmef.handling_request = opened->reduced;
    const bool well_formed = opened->type->received(node, frame, &opened->body);
    node->dmef.handling_request = false;
    return well_formed;
}

void
mc_receive(mc_node* node, const mc_frame* frame)
{
    opened_message opened;
    if (!mc_is_node(frame->from) || frame->from == node->link.address ||
        !open_message(node, frame, &opened))
    {
        node->counters[MC_COUNTER_MALFORMED]++;
        return;
    }
    if (node->withdrawn.used > 0)
    {
        mc_withdrawal_cancel(node, frame->from);
    }

    /* RFC 3561, section 6.8: a node ignores the requests of a neighbour on its blacklist. */
    if (opened.type->needs_two_way_link && frame->to == MC_BROADCAST &&
        mc_blacklist_holds(node, frame->from))
    {
        mc_blacklist_review(node, frame);
    }
    else if (!handle_message(node, frame, &opened))
    {
        node->counters[MC_COUNTER_MALFORMED]++;
    }
    else if (node->protocol->heard)
    {
        node->protocol->heard(node, frame);
    }
}

void
mc_receive_failure(mc_node* node, const mc_frame* frame)
{
    opened_message opened;
    if (!mc_is_node(frame->to) || !open_message(node, frame, &opened))
    {
        return;
    }

    /* RFC 3561, section 6.8: the request came over this link, but the reply cannot go back. */
    if (opened.type->traffic == MC_TRAFFIC_REPLY)
    {
        mc_blacklist_add(node, frame->to);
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
