/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Fragmentation over one link. A source sizes its datagrams for its own MTU, so a relay with a
 * smaller one must cut the frame up. The next hop reassembles it, and protocols see whole frames.
 */

#ifndef MC_FRAGMENTS_H
#define MC_FRAGMENTS_H

#include "base/mc_frame_queue.h"
#include "base/mc_table.h"
#include "base/mc_wire.h"

typedef struct mc_fragments
{
    mc_datagram_ops ops; /**< all NULL if the host cannot cut datagrams */
    uint16_t next_id;
    mc_frame_queue sent; /**< whole unicasts, in case the link reports that a fragment failed */
    mc_table partial;    /**< frames being reassembled; the key is the sender and the id */
} mc_fragments;

/** The body of a FRAGMENT. */
typedef struct mc_fragment
{
    uint16_t id;
    size_t index;
    size_t count;
    mc_reader message; /**< of the whole frame, in the first fragment; otherwise empty */
} mc_fragment;

/** Hands a frame to the host, in fragments if it does not fit the link. */
void mc_fragments_send(mc_node* node, const mc_frame* frame);

/** Returns false if the fragment is malformed. */
bool mc_fragment_read(mc_reader* body, mc_fragment* fragment);

/** Keeps a received fragment. If it completes a frame, returns that, to be freed; else NULL. */
mc_held_frame* mc_fragments_reassemble(mc_node* node,
                                       const mc_frame* frame,
                                       const mc_fragment* fragment);

/** Returns the whole frame, to be freed, for the first of its fragments that fails; else NULL. */
mc_held_frame* mc_fragments_take_failed(mc_node* node, mc_addr to, const mc_fragment* fragment);

void mc_fragments_expire(mc_node* node);
void mc_fragments_clear(mc_node* node);

#endif /* MC_FRAGMENTS_H */
