/* SPDX-License-Identifier: GPL-2.0-only */

/* Frames kept until a deadline: those waiting out a jitter, or waiting for an acknowledgement. */

#ifndef MC_FRAME_QUEUE_H
#define MC_FRAME_QUEUE_H

#include "mc_node.h"

typedef struct mc_held_frame
{
    struct mc_held_frame* next;
    struct mc_held_frame* previous;
    mc_time due;
    uint64_t tag; /**< finds the frame again; 0 if nobody will look */
    unsigned tries;
    mc_time sent_at;
    mc_time not_before; /**< postpones a retransmission without reordering the queue */
    uint32_t behind;    /**< frames with earlier numbers went to the link before its last try */
    mc_frame frame;
    uint8_t message[];
} mc_held_frame;

/** In order of deadline. All zeros is an empty queue. */
typedef struct mc_frame_queue
{
    mc_held_frame* first;
    mc_held_frame* last;
    size_t count;
} mc_frame_queue;

/** Copies a frame and retains its datagram. Returns NULL if memory is short. */
mc_held_frame* mc_held_frame_create(mc_node* node, const mc_frame* frame);

/** Queues such a copy. Returns NULL if the queue or memory is full. */
mc_held_frame* mc_frame_queue_add(mc_node* node,
                                  mc_frame_queue* queue,
                                  const mc_frame* frame,
                                  mc_time due,
                                  uint64_t tag);

/** Puts back a frame that was taken, under a new deadline. */
void mc_frame_queue_put_back(mc_node* node,
                             mc_frame_queue* queue,
                             mc_held_frame* held,
                             mc_time due);

/** Returns the frame with this tag, leaving it queued, or NULL. */
mc_held_frame* mc_frame_queue_find(const mc_frame_queue* queue, uint64_t tag);

/** Takes a frame out of its queue. */
void mc_frame_queue_take(mc_frame_queue* queue, const mc_held_frame* held);

/** Removes and frees a queued frame. */
void mc_frame_queue_remove(mc_node* node, mc_frame_queue* queue, mc_held_frame* held);

/** Takes out the next frame that is due; when there is none, asks to be woken for the next. */
mc_held_frame* mc_frame_queue_take_due(mc_node* node, mc_frame_queue* queue);

void mc_held_frame_free(mc_node* node, mc_held_frame* held);
void mc_frame_queue_clear(mc_node* node, mc_frame_queue* queue);

#endif /* MC_FRAME_QUEUE_H */
