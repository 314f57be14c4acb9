/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_frame_queue.h"

#include "base/mc_protocol.h"

#include <string.h>

enum
{
    QUEUE_LIMIT = 1024
};

mc_held_frame*
mc_held_frame_create(mc_node* node, const mc_frame* frame)
{
    mc_held_frame* held = mc_allocate(node, sizeof *held + frame->length);
    if (!held)
    {
        return NULL;
    }
    memcpy(held->message, frame->message, frame->length);
    held->frame = *frame;
    held->frame.message = held->message;
    if (frame->datagram)
    {
        node->host.retain(node->host.context, frame->datagram);
    }
    return held;
}

mc_held_frame*
mc_frame_queue_add(mc_node* node,
                   mc_frame_queue* queue,
                   const mc_frame* frame,
                   mc_time due,
                   uint64_t tag)
{
    mc_held_frame* held = queue->count < QUEUE_LIMIT ? mc_held_frame_create(node, frame) : NULL;
    if (held)
    {
        held->tag = tag;
        mc_frame_queue_put_back(node, queue, held, due);
    }
    return held;
}

void
mc_frame_queue_put_back(mc_node* node, mc_frame_queue* queue, mc_held_frame* held, mc_time due)
{
    /* A new deadline is nearly always among the latest. */
    mc_held_frame* before = queue->last;
    while (before && before->due > due)
    {
        before = before->previous;
    }
    held->due = due;
    held->previous = before;
    held->next = before ? before->next : queue->first;
    *(before ? &before->next : &queue->first) = held;
    *(held->next ? &held->next->previous : &queue->last) = held;
    queue->count++;
    mc_wake_at(node, due);
}

void
mc_frame_queue_take(mc_frame_queue* queue, const mc_held_frame* held)
{
    *(held == queue->first ? &queue->first : &held->previous->next) = held->next;
    *(held->next ? &held->next->previous : &queue->last) = held->previous;
    queue->count--;
}

mc_held_frame*
mc_frame_queue_find(const mc_frame_queue* queue, uint64_t tag)
{
    mc_held_frame* held = queue->first;
    while (held && held->tag != tag)
    {
        held = held->next;
    }
    return held;
}

void
mc_frame_queue_remove(mc_node* node, mc_frame_queue* queue, mc_held_frame* held)
{
    mc_frame_queue_take(queue, held);
    mc_held_frame_free(node, held);
}

mc_held_frame*
mc_frame_queue_take_due(mc_node* node, mc_frame_queue* queue)
{
    mc_held_frame* held = queue->first;
    if (!held)
    {
        return NULL;
    }
    if (held->due > node->now)
    {
        mc_wake_at(node, held->due);
        return NULL;
    }
    mc_frame_queue_take(queue, held);
    return held;
}

void
mc_held_frame_free(mc_node* node, mc_held_frame* held)
{
    if (held->frame.datagram)
    {
        node->host.release(node->host.context, held->frame.datagram);
    }
    mc_free(node, held);
}

void
mc_frame_queue_clear(mc_node* node, mc_frame_queue* queue)
{
    while (queue->first)
    {
        mc_frame_queue_remove(node, queue, queue->first);
    }
}
