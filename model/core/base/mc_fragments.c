/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_protocol.h"

#include <string.h>

/* A frame's fragments leave one after the other. */
#define REASSEMBLY_TIMEOUT (2 * MC_SECOND)

/* As long as a frame can wait in the radio's queue. */
#define FAILURE_TIMEOUT (30 * MC_SECOND)

enum
{
    FRAGMENT_HEADER_SIZE = MC_HEADER_SIZE + 4,
    MAX_FRAGMENTS = 255,
    MAX_SENT = 512
};

typedef struct partial_frame
{
    mc_entry entry;
    size_t count;
    size_t missing;
    mc_datagram** slices; /**< NULL for each that has not come */
    size_t length;
    uint8_t message[MC_MAX_DATA_MESSAGE];
} partial_frame;

static void
release_slices(mc_node* node, void* entry)
{
    partial_frame* partial = entry;
    for (size_t i = 0; partial->slices && i < partial->count; i++)
    {
        if (partial->slices[i])
        {
            node->host.release(node->host.context, partial->slices[i]);
        }
    }
    mc_free(node, partial->slices);
    partial->slices = NULL;
}

static const mc_table_kind partial_kind = {sizeof(partial_frame), 64, release_slices};

static void
remember_sent(mc_node* node, const mc_frame* frame, uint16_t id)
{
    mc_frame_queue* sent = &node->fragments.sent;
    if (sent->count == MAX_SENT)
    {
        mc_frame_queue_remove(node, sent, sent->first);
    }
    mc_frame_queue_add(node, sent, frame, node->now + FAILURE_TIMEOUT, mc_key(frame->to, id));
}

static void
send_fragment(mc_node* node, const mc_frame* whole, const mc_fragment* fragment, mc_datagram* slice)
{
    mc_writer writer;
    mc_writer_begin(&writer, node->link.mtu, node->protocol->info.wire_id, MC_TYPE_FRAGMENT);
    mc_write_u16(&writer, fragment->id);
    mc_write_u8(&writer, (uint8_t)fragment->index);
    mc_write_u8(&writer, (uint8_t)fragment->count);
    mc_write_bytes(&writer, whole->message, fragment->index == 0 ? whole->length : 0);
    mc_writer_finish(&writer);
    mc_frame frame = *whole;
    frame.message = writer.bytes;
    frame.length = writer.length;
    frame.datagram = slice;
    node->host.send(node->host.context, &frame);
}

static void
send_in_fragments(mc_node* node, const mc_frame* frame, size_t size)
{
    /* The whole frame's message takes its room from the first fragment. */
    const size_t room = node->link.mtu - FRAGMENT_HEADER_SIZE;
    mc_fragment fragment = {.id = node->fragments.next_id++,
                            .count = (frame->length + size + room - 1) / room};
    if (fragment.count > MAX_FRAGMENTS)
    {
        node->counters[MC_COUNTER_TOO_LONG]++;
        mc_drop(node, frame->datagram, MC_DROP_NO_ROUTE);
        return;
    }
    if (frame->to != MC_BROADCAST && node->link.reports_failures)
    {
        remember_sent(node, frame, fragment.id);
    }
    for (size_t offset = 0; offset < size; fragment.index++)
    {
        const size_t fitting = offset == 0 ? room - frame->length : room;
        const size_t length = size - offset < fitting ? size - offset : fitting;
        mc_datagram* slice =
            node->fragments.ops.slice(node->host.context, frame->datagram, offset, length);
        if (!slice)
        {
            mc_drop(node, frame->datagram, MC_DROP_NO_MEMORY);
            return;
        }
        send_fragment(node, frame, &fragment, slice);
        node->host.release(node->host.context, slice);
        offset += length;
    }
}

void
mc_fragments_send(mc_node* node, const mc_frame* frame)
{
    const mc_datagram_ops* ops = &node->fragments.ops;
    const size_t size =
        frame->datagram && ops->size ? ops->size(node->host.context, frame->datagram) : 0;
    if (size > 0 && frame->length + size > node->link.mtu)
    {
        send_in_fragments(node, frame, size);
    }
    else
    {
        node->host.send(node->host.context, frame);
    }
}

bool
mc_fragment_read(mc_reader* body, mc_fragment* fragment)
{
    fragment->id = mc_read_u16(body);
    fragment->index = mc_read_u8(body);
    fragment->count = mc_read_u8(body);
    fragment->message = mc_read_rest(body);
    const mc_reader* message = &fragment->message;
    if (!mc_reader_done(body) || fragment->count < 2 || fragment->index >= fragment->count)
    {
        return false;
    }
    if (fragment->index > 0)
    {
        return message->left == 0;
    }
    mc_message_info info;
    return message->left <= MC_MAX_DATA_MESSAGE &&
           mc_message_peek(message->next, message->left, &info) && info.length == message->left &&
           info.type != MC_TYPE_FRAGMENT;
}

static partial_frame*
obtain_partial(mc_node* node, mc_addr sender, const mc_fragment* fragment)
{
    partial_frame* partial = mc_table_obtain(node,
                                             &node->fragments.partial,
                                             &partial_kind,
                                             mc_key(sender, fragment->id),
                                             REASSEMBLY_TIMEOUT);
    if (partial && !partial->slices)
    {
        partial->slices = mc_allocate(node, fragment->count * sizeof(mc_datagram*));
        partial->count = partial->missing = fragment->count;
        mc_wake_at(node, partial->entry.expires);
    }
    return partial && partial->slices && partial->count == fragment->count ? partial : NULL;
}

/* The last fragment to come gives the whole frame its addresses and its signal. */
static mc_held_frame*
join(mc_node* node, const partial_frame* partial, mc_frame whole)
{
    whole.message = partial->message;
    whole.length = partial->length;
    whole.datagram =
        node->fragments.ops.join(node->host.context, &whole, partial->slices, partial->count);
    if (!whole.datagram)
    {
        return NULL;
    }
    mc_held_frame* held = mc_held_frame_create(node, &whole);
    node->host.release(node->host.context, whole.datagram);
    return held;
}

mc_held_frame*
mc_fragments_reassemble(mc_node* node, const mc_frame* frame, const mc_fragment* fragment)
{
    partial_frame* partial =
        node->fragments.ops.join ? obtain_partial(node, frame->from, fragment) : NULL;
    if (!partial || partial->slices[fragment->index])
    {
        return NULL;
    }
    node->host.retain(node->host.context, frame->datagram);
    partial->slices[fragment->index] = frame->datagram;
    if (fragment->index == 0)
    {
        partial->length = fragment->message.left;
        memcpy(partial->message, fragment->message.next, partial->length);
    }
    if (--partial->missing > 0)
    {
        return NULL;
    }
    mc_held_frame* whole = join(node, partial, *frame);
    release_slices(node, partial);
    mc_table_remove(node, &partial->entry);
    return whole;
}

mc_held_frame*
mc_fragments_take_failed(mc_node* node, mc_addr to, const mc_fragment* fragment)
{
    mc_held_frame* whole = mc_frame_queue_find(&node->fragments.sent, mc_key(to, fragment->id));
    if (whole)
    {
        mc_frame_queue_take(&node->fragments.sent, whole);
    }
    return whole;
}

void
mc_fragments_expire(mc_node* node)
{
    mc_held_frame* old = NULL;
    while ((old = mc_frame_queue_take_due(node, &node->fragments.sent)))
    {
        mc_held_frame_free(node, old);
    }
    if (node->fragments.partial.used == 0)
    {
        return;
    }
    mc_table_sweep(node, &node->fragments.partial);
    const partial_frame* partial = NULL;
    MC_TABLE_EACH (node, &node->fragments.partial, partial)
    {
        mc_wake_at(node, partial->entry.expires);
    }
}

void
mc_fragments_clear(mc_node* node)
{
    mc_frame_queue_clear(node, &node->fragments.sent);
    mc_table_clear(node, &node->fragments.partial);
}
