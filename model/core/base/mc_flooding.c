/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_flooding.h"

#include "base/mc_transmit.h"

const mc_param mc_flooding_params[] = {
    MC_DURATION_PARAM(mc_flooding,
                      request_timeout,
                      "RequestTimeout",
                      0.5,
                      0.01,
                      60,
                      "The wait for an answer before a request is first repeated."),
    MC_DURATION_PARAM(mc_flooding,
                      max_request_timeout,
                      "MaxRequestTimeout",
                      8,
                      0.01,
                      3600,
                      "The longest wait between repeats; the wait doubles up to it."),
    {0},
};

static bool
is_reduced(const mc_node* node, unsigned how)
{
    return how & MC_FLOOD_FIRST_TRY && node->dmef.strategy == MC_STRATEGY_DMEF;
}

double
mc_flood_range(const mc_node* node, unsigned how)
{
    return is_reduced(node, how) && !(how & MC_FLOOD_LOUD_HERE) ? mc_dmef_range(node) : 0;
}

unsigned
mc_flood_in_hand(const mc_node* node)
{
    return node->dmef.handling_request ? MC_FLOOD_FIRST_TRY : 0;
}

static void
spread(mc_node* node, mc_writer* writer, mc_datagram* datagram, unsigned how, uint64_t tag)
{
    writer->bytes[MC_TYPE_OFFSET] |= is_reduced(node, how) ? MC_TYPE_REDUCED : 0;
    mc_broadcast(node, writer, datagram, mc_flood_range(node, how), tag);
}

void
mc_flood_originate(mc_node* node,
                   mc_addr destination,
                   mc_writer* writer,
                   mc_datagram* datagram,
                   unsigned how)
{
    if (mc_writer_finish(writer) && !(how & MC_FLOOD_LOCAL))
    {
        mc_report(node, MC_EVENT_FLOOD, node->link.address, destination, MC_NO_ADDR);
    }
    spread(node, writer, datagram, how, 0);
}

bool
mc_flood_first_copy(mc_node* node, mc_addr origin, uint32_t id)
{
    return origin != node->link.address && mc_seen_first(node, &node->seen_floods, origin, id);
}

void
mc_flood_relay(mc_node* node,
               mc_addr origin,
               uint32_t id,
               mc_writer* writer,
               mc_datagram* datagram,
               unsigned how)
{
    spread(node, writer, datagram, how | mc_flood_in_hand(node), mc_key(origin, id));
}

bool
mc_flood_waiting(const mc_node* node, mc_addr origin, uint32_t id, mc_reader* body)
{
    const mc_held_frame* held = mc_frame_queue_find(&node->delayed, mc_key(origin, id));
    if (held)
    {
        *body = mc_reader_over(held->message + MC_HEADER_SIZE, held->frame.length - MC_HEADER_SIZE);
    }
    return held != NULL;
}

void
mc_flood_amend(mc_node* node, mc_addr origin, uint32_t id, mc_writer* writer)
{
    mc_held_frame* held = mc_frame_queue_find(&node->delayed, mc_key(origin, id));
    if (!held || !mc_writer_finish(writer))
    {
        return;
    }
    writer->bytes[MC_TYPE_OFFSET] = held->message[MC_TYPE_OFFSET];
    mc_frame frame = held->frame;
    frame.message = writer->bytes;
    frame.length = writer->length;
    if (mc_frame_queue_add(node, &node->delayed, &frame, held->due, held->tag))
    {
        mc_frame_queue_remove(node, &node->delayed, held);
    }
}

void
mc_flood_postpone(mc_node* node, mc_addr origin, uint32_t id, mc_time wait)
{
    mc_held_frame* held = mc_frame_queue_find(&node->delayed, mc_key(origin, id));
    if (held && mc_frame_queue_add(node, &node->delayed, &held->frame, held->due + wait, held->tag))
    {
        mc_frame_queue_remove(node, &node->delayed, held);
    }
}

void
mc_flood_cancel(mc_node* node, mc_addr origin, uint32_t id)
{
    mc_held_frame* held = mc_frame_queue_find(&node->delayed, mc_key(origin, id));
    if (held)
    {
        mc_frame_queue_remove(node, &node->delayed, held);
    }
}

mc_time
mc_flood_backoff_within(const mc_flooding* flooding, mc_time age, mc_time longest)
{
    return mc_later(flooding->request_timeout, mc_earlier(age, longest));
}

mc_time
mc_flood_backoff(const mc_flooding* flooding, mc_time age)
{
    return mc_flood_backoff_within(flooding, age, flooding->max_request_timeout);
}
