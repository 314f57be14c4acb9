/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Addresses that a neighbour has given up. Its radio goes on acknowledging frames that are sent to
 * the old address, so the link would never report the break. The neighbour says so instead.
 */

#ifndef MC_WITHDRAWAL_H
#define MC_WITHDRAWAL_H

#include "base/mc_protocol.h"

/** Tells a neighbour, or all of them, that this node does not have the address. */
void mc_withdrawal_send(mc_node* node, mc_addr address, mc_addr to);

bool mc_withdrawal_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/** A frame has come from this address, so it is in use again. */
void mc_withdrawal_cancel(mc_node* node, mc_addr address);

#endif /* MC_WITHDRAWAL_H */
