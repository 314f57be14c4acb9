/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_transmit.h"

#define LONG_QUEUE 128

static mc_frame
frame_of(const mc_node* node, mc_addr to, const mc_writer* writer, mc_datagram* datagram)
{
    return (mc_frame){.from = node->link.address,
                      .to = to,
                      .message = writer->bytes,
                      .length = writer->length,
                      .datagram = datagram};
}

static mc_time
ack_wait(const mc_node* node)
{
    return mc_later(node->ack_timeout, mc_earlier(node->learnt_ack_wait, node->max_ack_timeout));
}

/* `held` is NULL for an ACK that came twice, or after the last try: the wait was too short. */
static void
learn_ack_wait(mc_node* node, const mc_held_frame* held)
{
    if (!held)
    {
        node->learnt_ack_wait = 2 * ack_wait(node);
    }
    else if (held->tries == 0)
    {
        node->learnt_ack_wait = (15 * ack_wait(node) + 3 * (node->now - held->sent_at)) / 16;
    }
}

static void
transmit_acknowledged(mc_node* node, mc_addr to, const mc_writer* writer, mc_datagram* datagram)
{
    const uint32_t number = node->next_ack_number++;
    mc_writer numbered = *writer;
    mc_writer_ask_ack(&numbered, number);
    mc_writer_finish(&numbered);
    const mc_frame frame = frame_of(node, to, &numbered, datagram);

    /* A link that reports failures makes its own retries. With no room, a frame gets one try. */
    mc_held_frame* held = node->link.reports_failures
                              ? NULL
                              : mc_frame_queue_add(node,
                                                   &node->unacknowledged,
                                                   &frame,
                                                   node->now + ack_wait(node),
                                                   mc_key(to, number));
    if (held)
    {
        held->behind = number;
        held->sent_at = node->now;
    }
    mc_fragments_send(node, &frame);
}

/* The frame waits as if its last try had gone unanswered, so the protocol is not entered twice. */
static void
fail_unsent(mc_node* node, const mc_frame* frame)
{
    mc_held_frame* held =
        mc_frame_queue_add(node, &node->unacknowledged, frame, node->now + node->ack_timeout, 0);
    if (held)
    {
        held->tries = UINT8_MAX;
    }
    else if (frame->datagram)
    {
        mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    }
}

/* Only a route too long to write can overflow a data message, so it counts as no route. */
static bool
finish_or_drop(mc_node* node, mc_writer* writer, mc_datagram* datagram)
{
    const bool fits = mc_writer_finish(writer);
    node->counters[MC_COUNTER_TOO_LONG] += !fits;
    if (!fits && datagram)
    {
        mc_drop(node, datagram, MC_DROP_NO_ROUTE);
    }
    return fits;
}

void
mc_begin(const mc_node* node, mc_writer* writer, uint8_t type)
{
    const bool data = mc_message_type_of(node->protocol, type)->carries_datagram;
    mc_writer_begin(writer,
                    data ? MC_MAX_DATA_MESSAGE : node->link.mtu,
                    node->protocol->info.wire_id,
                    type);
}

void
mc_transmit(mc_node* node, mc_addr to, mc_writer* writer, mc_datagram* datagram)
{
    if (!finish_or_drop(node, writer, datagram))
    {
        return;
    }
    const mc_frame frame = frame_of(node, to, writer, datagram);
    if (mc_table_find(node, &node->withdrawn, to))
    {
        fail_unsent(node, &frame);
    }
    else if (to != MC_BROADCAST && !node->link.reports_failures)
    {
        transmit_acknowledged(node, to, writer, datagram);
    }
    else
    {
        mc_fragments_send(node, &frame);
    }
}

void
mc_transmit_for_ack(mc_node* node, mc_addr to, mc_writer* writer)
{
    transmit_acknowledged(node, to, writer, NULL);
}

void
mc_broadcast(mc_node* node, mc_writer* writer, mc_datagram* datagram, double range, uint64_t tag)
{
    if (!finish_or_drop(node, writer, datagram))
    {
        return;
    }
    mc_frame frame = frame_of(node, MC_BROADCAST, writer, datagram);
    frame.range = range;
    node->broadcast_at = range == 0 ? node->now : node->broadcast_at;
    const mc_time due = node->now + mc_random_time(node, node->jitter);
    if (!mc_frame_queue_add(node, &node->delayed, &frame, due, tag))
    {
        mc_fragments_send(node, &frame);
    }
}

void
mc_send(mc_node* node, mc_addr to, mc_writer* writer, mc_datagram* datagram)
{
    if (to == MC_BROADCAST)
    {
        mc_broadcast(node, writer, datagram, 0, 0);
    }
    else
    {
        mc_transmit(node, to, writer, datagram);
    }
}

void
mc_transmit_due(mc_node* node)
{
    mc_held_frame* held = NULL;
    while ((held = mc_frame_queue_take_due(node, &node->delayed)))
    {
        mc_fragments_send(node, &held->frame);
        mc_held_frame_free(node, held);
    }
}

bool
mc_acknowledge(mc_node* node, mc_addr neighbour, uint32_t number)
{
    /* With no memory to record the frame it cannot be handled, so the sender must try again. */
    const bool first = mc_seen_first(node, &node->seen_frames, neighbour, number);
    if (!mc_seen_holds(node, &node->seen_frames, neighbour, number))
    {
        return false;
    }
    mc_writer writer;
    mc_begin(node, &writer, MC_TYPE_ACK);
    mc_write_u32(&writer, number);
    mc_writer_finish(&writer);
    const mc_frame frame = frame_of(node, neighbour, &writer, NULL);
    mc_fragments_send(node, &frame);
    return first;
}

/*
 * Frames sent after an acknowledged one may still be queued behind it, so their wait starts again.
 */
static void
postpone_later_frames(mc_node* node, uint32_t number)
{
    /* In a long queue, a pass for each of many ACKs would take longer than the frames do. */
    if (node->unacknowledged.count > LONG_QUEUE && mc_serial_after(number, node->postponed_after) &&
        node->now - node->postponed_at < node->ack_timeout / 16)
    {
        return;
    }
    node->postponed_after = number;
    node->postponed_at = node->now;
    for (mc_held_frame* held = node->unacknowledged.first; held; held = held->next)
    {
        if (mc_serial_after(held->behind, number))
        {
            held->not_before = node->now + ack_wait(node);
        }
    }
}

bool
mc_ack_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const uint32_t number = mc_read_u32(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    mc_held_frame* held = mc_frame_queue_find(&node->unacknowledged, mc_key(frame->from, number));
    learn_ack_wait(node, held);
    if (held)
    {
        mc_frame_queue_remove(node, &node->unacknowledged, held);
    }
    postpone_later_frames(node, number);
    return true;
}

mc_held_frame*
mc_retransmit_due(mc_node* node)
{
    mc_held_frame* held = NULL;
    while ((held = mc_frame_queue_take_due(node, &node->unacknowledged)))
    {
        if (held->not_before > node->now)
        {
            mc_frame_queue_put_back(node, &node->unacknowledged, held, held->not_before);
            continue;
        }
        if (++held->tries >= node->ack_tries)
        {
            return held;
        }
        held->behind = node->next_ack_number;
        mc_fragments_send(node, &held->frame);
        mc_frame_queue_put_back(node, &node->unacknowledged, held, node->now + ack_wait(node));
    }
    return NULL;
}
