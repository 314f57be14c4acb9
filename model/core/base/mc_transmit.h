/* SPDX-License-Identifier: GPL-2.0-only */

/* Putting messages on the air: at once or after a jitter, acknowledged where the link is not. */

#ifndef MC_TRANSMIT_H
#define MC_TRANSMIT_H

#include "base/mc_protocol.h"

/** Begins a message of this node's protocol. */
void mc_begin(const mc_node* node, mc_writer* writer, uint8_t type);

/**
 * Sends now, at full power. `datagram` may be NULL. A message that overflowed is not sent, and its
 * datagram is reported as dropped.
 */
void mc_transmit(mc_node* node, mc_addr to, mc_writer* writer, mc_datagram* datagram);

/** Sends a short message to a neighbour, and asks for an ACK even if the link reports failures. */
void mc_transmit_for_ack(mc_node* node, mc_addr to, mc_writer* writer);

/**
 * Broadcasts after a random wait, so that neighbours which heard the same frame do not collide.
 * `range` is as in mc_frame; a `tag` other than 0 finds the frame in node->delayed meanwhile.
 */
void mc_broadcast(mc_node* node,
                  mc_writer* writer,
                  mc_datagram* datagram,
                  double range,
                  uint64_t tag);

/** Like mc_broadcast() at full power for MC_BROADCAST, and like mc_transmit() for a neighbour. */
void mc_send(mc_node* node, mc_addr to, mc_writer* writer, mc_datagram* datagram);

/** Sends the delayed frames that are due. */
void mc_transmit_due(mc_node* node);

/**
 * Acknowledges a received frame. Returns false if it is a repeat that was handled before, or if
 * memory is short, in which case it goes unacknowledged.
 */
bool mc_acknowledge(mc_node* node, mc_addr neighbour, uint32_t number);

/** Handles a received link acknowledgement. */
bool mc_ack_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/** Repeats unacknowledged frames that are due. Returns one that is out of tries, to be freed, or
 * NULL. */
mc_held_frame* mc_retransmit_due(mc_node* node);

#endif /* MC_TRANSMIT_H */
