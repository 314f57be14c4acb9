/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * One protocol running on one node. The host feeds it events, each with the current time,
 * and asks for the next deadline after each. Nodes share no state.
 */

#ifndef MC_NODE_H
#define MC_NODE_H

#include "mc_host.h"
#include "mc_message.h"

#ifdef __cplusplus
extern "C"
{
#endif

typedef struct mc_node mc_node;

/** How many groups a node can be in. */
#define MC_MAX_GROUPS 256

/** For mc_offer.next_in when the application does not say. */
#define MC_GAP_UNKNOWN INT64_C(-1)

/** A datagram from an application. It must fit the link's MTU less MC_MAX_DATA_MESSAGE. */
typedef struct mc_offer
{
    mc_datagram* datagram;
    mc_addr destination; /**< a group for a multicast protocol, else another node */
    uint8_t hop_limit;   /**< most links that it may cross: its IP TTL */
    mc_time next_in;     /**< until the stream's next one; MC_NEVER if this is the last */
} mc_offer;

/**
 * Starts a node. `values` has one entry per parameter of the protocol, or is NULL for the
 * defaults. Returns NULL if memory is short, a value is not accepted or the link is unusable.
 */
mc_node* mc_node_create(const mc_protocol* protocol,
                        const mc_host* host,
                        const mc_link* link,
                        const double* values,
                        mc_time now);

/** Stops a node without a word to the network and releases all that it holds. NULL is allowed. */
void mc_node_destroy(mc_node* node);

/** Changes a parameter from its next use on. Returns false if the value is not accepted. */
bool mc_node_set_param(mc_node* node, size_t index, double value);

/**
 * Lets the node fragment and reassemble frames. A network in which all links have the same MTU does
 * not need it.
 */
void mc_node_enable_fragmentation(mc_node* node, const mc_datagram_ops* ops);

/** Follows a change of mc_link.mtu. Returns false, and changes nothing, below MC_MIN_MTU. */
bool mc_node_set_mtu(mc_node* node, size_t mtu);

/**
 * Tells `to` that this node does not have `address`. On a link that reports failures, call it with
 * MC_BROADCAST after a change of address, and with the sender of each frame that the radio accepted
 * although it was for another address.
 */
void mc_node_withdraw_address(mc_node* node, mc_time now, mc_addr address, mc_addr to);

void mc_node_send(mc_node* node, mc_time now, const mc_offer* offer);

/**
 * Takes a frame off the air; the bytes may be anything. A malformed one is counted and dropped.
 * One addressed to another node is ignored unless the protocol overhears.
 */
void mc_node_receive(mc_node* node, mc_time now, const mc_frame* frame);

/** Gives back a unicast frame of this node's that the neighbour never acknowledged. */
void mc_node_send_failed(mc_node* node, mc_time now, const mc_frame* frame);

/** Returns false if the protocol is unicast, the address is no group or there is no room. */
bool mc_node_join(mc_node* node, mc_time now, mc_addr group);

void mc_node_leave(mc_node* node, mc_time now, mc_addr group);

/** Says that this node will send to a group, so that a proactive protocol can prepare. */
void mc_node_add_source(mc_node* node, mc_time now, mc_addr group);

/** When to call mc_node_expire(), or MC_NEVER. It may lie in the past. */
mc_time mc_node_next_deadline(const mc_node* node);

/** Acts on every deadline that has come. Calling it early is harmless. */
void mc_node_expire(mc_node* node, mc_time now);

/** The counter that mc_counter_name() names. */
uint64_t mc_node_counter(const mc_node* node, size_t index);

void mc_node_routes(mc_node* node, mc_time now, mc_route_visitor visit, void* context);

#ifdef __cplusplus
}
#endif

#endif /* MC_NODE_H */
