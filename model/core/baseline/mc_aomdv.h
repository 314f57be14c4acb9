/* SPDX-License-Identifier: GPL-2.0-only */

/* AOMDV (Marina and Das), by the rules of ns-2.35: what its parts share. */

#ifndef MC_AOMDV_H
#define MC_AOMDV_H

#include "base/mc_neighbours.h"
#include "base/mc_session.h"

enum
{
    MC_AOMDV_DATA = 1,
    MC_AOMDV_RREQ,
    MC_AOMDV_RREP,
    MC_AOMDV_RERR,
    MC_AOMDV_HELLO
};

enum
{
    MC_AOMDV_ROUTE_ERRORS,
    MC_AOMDV_PACKETS_SALVAGED,
    MC_AOMDV_RELAY_REPLIES,
    MC_AOMDV_PATHS_TAKEN
};

enum
{
    MC_AOMDV_MAX_PATHS = 8,
    MC_AOMDV_MAX_HOPS = 64
};

enum
{
    MC_AOMDV_LINK_DISJOINT,
    MC_AOMDV_NODE_DISJOINT
};

typedef struct mc_aomdv_path
{
    mc_addr next_hop;
    mc_addr last_hop; /**< the node just before the destination */
    uint8_t hops;
    mc_time expires;
} mc_aomdv_path;

typedef struct mc_aomdv_route
{
    mc_entry entry;     /**< the key is the destination */
    uint32_t sequence;  /**< odd once the last path is lost */
    uint8_t advertised; /**< the hop count that this node gives for that number; 0 until it does */
    uint8_t last_hops;
    mc_time relied_on_until; /**< by a neighbour, which must hear of its loss */
    mc_time fresh_until;     /**< it was used or learnt lately, so may answer a request */
    mc_time used_until;
    mc_addr user;      /**< the source of the latest new packet */
    uint8_t user_hops; /**< that it had come */
    mc_switchover switchover;
    size_t count;
    mc_aomdv_path paths[MC_AOMDV_MAX_PATHS]; /**< the oldest first, which is the one in use */
} mc_aomdv_route;

/** What an RREQ says of its source, or an RREP or HELLO of its destination. */
typedef struct mc_aomdv_advert
{
    mc_addr destination;
    uint32_t sequence;
    uint8_t hops; /**< the sender's advertised count */
    mc_addr last_hop;
    mc_time lifetime;
} mc_aomdv_advert;

typedef enum mc_aomdv_verdict
{
    MC_AOMDV_ADDED,
    MC_AOMDV_RENEWED,
    MC_AOMDV_SURPLUS, /**< the list is full */
    MC_AOMDV_OVERLAPS,
    MC_AOMDV_REJECTED /**< it is outdated, might make a loop, or is too long */
} mc_aomdv_verdict;

typedef struct mc_aomdv
{
    mc_sessions sessions;
    unsigned disjointness;
    unsigned max_paths;
    unsigned max_extra_hops;
    bool uses_feedback;
    bool uses_hellos;
    mc_time active_timeout;
    mc_time spare_timeout;
    mc_time reverse_timeout;
    mc_time node_traversal_time;
    unsigned ttl_increment;
    unsigned ttl_threshold;
    unsigned net_diameter;

    uint32_t sequence;
    mc_time greets_until; /**< it is on a route, or the end of one */
    mc_neighbours neighbours;
    mc_table routes;
    mc_table searches;
} mc_aomdv;

/* mc_aomdv_routes.c */

/** Returns the entry, without its expired paths; or NULL. */
mc_aomdv_route* mc_aomdv_find(const mc_aomdv* aomdv, mc_addr destination);

/** The same, but only if a path is left. */
mc_aomdv_route* mc_aomdv_find_live(const mc_aomdv* aomdv, mc_addr destination);

/**
 * The update rule, for an advertisement from a neighbour. Packets that wait for the route leave.
 */
mc_aomdv_verdict mc_aomdv_update(mc_aomdv* aomdv, mc_addr sender, const mc_aomdv_advert* advert);

/** The hop count to advertise, which stays fixed from now on for this sequence number. */
uint8_t mc_aomdv_advertise(mc_aomdv_route* route);

/** Makes a path last at least this much longer. */
void mc_aomdv_renew(mc_aomdv* aomdv, mc_aomdv_route* route, mc_aomdv_path* path, mc_time lifetime);

/** Removes the path through a neighbour. Returns whether that was the last. */
bool mc_aomdv_remove_path(mc_aomdv* aomdv, mc_aomdv_route* route, mc_addr next_hop);

void mc_aomdv_routes(mc_node* node, mc_route_visitor visit, void* context);

/* mc_aomdv_discovery.c */

mc_time mc_aomdv_request(mc_node* node, mc_session* session);
bool mc_aomdv_request_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_aomdv_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/** Fails the reader on an odd number, which no advertisement has. */
uint32_t mc_aomdv_read_sequence(mc_reader* reader);

static inline void
mc_aomdv_greet_for(mc_aomdv* aomdv, mc_time duration)
{
    aomdv->greets_until = mc_later(aomdv->greets_until, aomdv->sessions.node.now + duration);
}

#endif /* MC_AOMDV_H */
