/* SPDX-License-Identifier: GPL-2.0-only */

/* Checking what comes from the link, and handing it to the handler of its message type. */

#ifndef MC_RECEIVE_H
#define MC_RECEIVE_H

#include "base/mc_protocol.h"

/** Takes a frame that was received or overheard. A malformed one is counted. */
void mc_receive(mc_node* node, const mc_frame* frame);

/** Takes back a unicast of this node's own that did not reach its neighbour. */
void mc_receive_failure(mc_node* node, const mc_frame* frame);

#endif /* MC_RECEIVE_H */
