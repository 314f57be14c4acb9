/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The state that ODMRP's two halves share: queries and data, and the replies that build the mesh.
 */

#ifndef MC_ODMRP_H
#define MC_ODMRP_H

#include "base/mc_send_buffer.h"

enum
{
    MC_ODMRP_DATA = 1,
    MC_ODMRP_JOIN_QUERY,
    MC_ODMRP_JOIN_REPLY,
    MC_ODMRP_REPLY_ACK,
    MC_ODMRP_UNREACHABLE
};

enum
{
    MC_ODMRP_REPLIES_REPEATED,
    MC_ODMRP_NEXT_HOPS_UNREACHABLE
};

/** A route expiration time that nobody predicted. Others count milliseconds from the query. */
#define MC_ODMRP_LASTING UINT32_MAX

/** How far a node has got in answering a source's latest query. */
typedef enum mc_odmrp_stage
{
    MC_ODMRP_UNASKED,
    MC_ODMRP_CHOOSING, /**< a member waits for copies that came by longer-lived routes */
    MC_ODMRP_OWED,
    MC_ODMRP_UNCONFIRMED,
    MC_ODMRP_SETTLED,
    MC_ODMRP_BROKEN /**< the neighbours have been told that there is no next hop */
} mc_odmrp_stage;

typedef struct mc_odmrp_route
{
    mc_entry entry; /**< the key is the source and the group */
    uint32_t query;
    mc_addr next_hop;
    mc_odmrp_stage stage;
    mc_timer timer;
    unsigned tries;
    uint32_t own_expiry;      /**< of the route to this node */
    uint32_t least_expiry;    /**< of the routes to the members that it answers for */
    bool named;               /**< as a next hop, since the query */
    bool next_hop_replied;    /**< as a forwarder */
    uint32_t next_hop_expiry; /**< the least that the next hop is known to have passed on */
} mc_odmrp_route;

typedef struct mc_odmrp_session
{
    mc_entry entry; /**< the key is the group */
    mc_time queried_at;
    uint32_t least_expiry;
    bool answered;
    unsigned queries;
    mc_timer setup;
} mc_odmrp_session;

typedef struct mc_odmrp
{
    mc_node node;
    mc_time refresh_interval;
    mc_time forwarding_timeout;
    mc_time setup_time;
    mc_time merge_time;
    mc_time reply_timeout;
    unsigned reply_tries;
    bool prediction;
    mc_time collect_time;
    mc_time min_refresh_interval;
    mc_time max_refresh_interval;

    mc_send_buffer buffer;
    mc_table sessions;
    mc_table routes;
    mc_table marks; /**< the key is a group, and a source whose replies made this node forward it */
} mc_odmrp;

/** How long a mesh stands if no further query comes. */
mc_time mc_odmrp_mesh_life(const mc_odmrp* odmrp);

/** Finds or adds a route, and renews it. Returns NULL if memory is short. */
mc_odmrp_route* mc_odmrp_obtain_route(mc_odmrp* odmrp, mc_addr source, mc_addr group);

/** Sends the replies and repeats that are due. */
void mc_odmrp_expire_replies(mc_odmrp* odmrp);

bool mc_odmrp_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_odmrp_reply_failed(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_odmrp_ack_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_odmrp_unreachable_received(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_ODMRP_H */
