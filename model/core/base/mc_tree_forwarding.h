/* SPDX-License-Identifier: GPL-2.0-only */

/* Sending data along a tree's links, the same way in every tree protocol. */

#ifndef MC_TREE_FORWARDING_H
#define MC_TREE_FORWARDING_H

#include "base/mc_protocol.h"

typedef enum mc_data_delivery
{
    MC_DELIVERY_UNICAST,
    MC_DELIVERY_BROADCAST
} mc_data_delivery;

typedef struct mc_tree_forwarding
{
    unsigned delivery; /**< an mc_data_delivery */
} mc_tree_forwarding;

extern const mc_param mc_tree_forwarding_params[];

/** Sends a data message to each of the next hops, or broadcasts it once if there is any. */
void mc_tree_forward(mc_node* node,
                     const mc_tree_forwarding* forwarding,
                     const mc_addr* next_hops,
                     size_t count,
                     mc_writer* writer,
                     mc_datagram* datagram);

#endif /* MC_TREE_FORWARDING_H */
