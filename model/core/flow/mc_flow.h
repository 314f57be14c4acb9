/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Routes that belong to one source and destination, as those of the LPBRs, AODVM, FORP and LAR
 * do. The source holds a set of paths with no relay in common, and uses the shortest. A relay holds
 * its next hop, and reports a break. A protocol decides how paths are found.
 *
 * The destination numbers every path, so that old news cannot undo new.
 */

#ifndef MC_FLOW_H
#define MC_FLOW_H

#include "base/mc_path.h"
#include "base/mc_session.h"

/** A protocol's own message types follow these. */
enum
{
    MC_FLOW_DATA = 1,
    MC_FLOW_REQUEST,
    MC_FLOW_REPLY,
    MC_FLOW_ERROR,
    MC_FLOW_FIRST_OWN_TYPE
};

/** And its own counters this. */
enum
{
    MC_FLOW_ROUTE_ERRORS,
    MC_FLOW_FIRST_OWN_COUNTER
};

#define MC_FLOW_COUNTERS [MC_FLOW_ROUTE_ERRORS] = "route_errors"

enum
{
    MC_FLOW_MAX_PATHS = 16
};

/** A path, as its source knows it. */
typedef struct mc_flow_path
{
    uint32_t route;
    mc_addr next_hop;
    uint8_t hops;
} mc_flow_path;

/** The first member of a source's state for one destination. */
typedef struct mc_flow
{
    mc_session session;
    uint32_t set;   /**< rises from one set of paths to the next */
    unsigned taken; /**< paths of that set, the broken ones too; 0 before the first set */
    size_t count;
    mc_flow_path paths[MC_FLOW_MAX_PATHS]; /**< the shortest first */
    mc_time expires;
    mc_switchover switchover;
} mc_flow;

/** Each `tail` holds the protocol's own fields. */
typedef struct mc_flow_data
{
    mc_packet packet;
    uint32_t route;
    mc_reader tail;
} mc_flow_data;

typedef struct mc_flow_reply
{
    uint8_t type;
    uint32_t route;
    mc_path path; /**< from the source to the destination */
    mc_reader tail;
} mc_flow_reply;

typedef struct mc_flow_error
{
    mc_addr source;
    mc_addr destination;
    uint32_t route;
    uint8_t hops_left;
    uint32_t sequence; /**< of the packet that was lost, if errors name it */
    mc_addr reporter;  /**< the neighbour that brought it; MC_NO_ADDR for the source's own link */
} mc_flow_error;

typedef struct mc_flows mc_flows;

/** Any function but those of `session` may be NULL. */
typedef struct mc_flow_rules
{
    mc_session_rules session; /**< with mc_flow_has_route() and mc_flow_dispatch() */
    bool errors_name_packet;

    /*
     * The tails: writing the data's at the source and at a relay, and checking one of either kind.
     */
    void (*stamp)(mc_flows* flows, mc_flow* flow, const mc_packet* packet, mc_writer* writer);
    void (*restamp)(mc_flows* flows, const mc_flow_data* data, mc_writer* writer);
    void (*read_data_tail)(mc_reader* tail);
    void (*read_reply_tail)(mc_reader* tail);

    /** At the destination, for every copy. */
    void (*arrived)(mc_flows* flows, const mc_flow_data* data);

    /** At the source. Without it, a reply's path is a set of its own. */
    void (*answered)(mc_flows* flows, mc_flow* flow, const mc_flow_reply* reply);

    /** At the source, when its last path has broken. Without it, the source searches. */
    void (*ran_out)(mc_flows* flows, mc_flow* flow);

    /** At the source, last of all, for any error. */
    void (*error_heard)(mc_flows* flows, mc_flow* flow, const mc_flow_error* error);
} mc_flow_rules;

/** The first member of such a protocol's state. */
struct mc_flows
{
    mc_sessions sessions;
    mc_time route_timeout; /**< for a protocol that has no such parameter elsewhere */
    unsigned max_paths;    /**< 0 for a protocol with one path */
    mc_time spare_timeout;
    mc_table relayed;    /**< the key is the source and the destination */
    mc_time resend_time; /**< 0 for a protocol that sends no packet again */
    mc_table dispatched; /**< recent packets, by destination and sequence number */
};

extern const mc_param mc_flow_params[];
extern const mc_param mc_flow_multipath_params[];
extern const mc_param mc_flow_resend_params[];

static inline const mc_flow_rules*
mc_flow_rules_of(const mc_flows* flows)
{
    return (const mc_flow_rules*)flows->sessions.rules;
}

/** How long other nodes keep a route: well past the source, which must be the first to let go. */
static inline mc_time
mc_flow_state_lifetime(const mc_flows* flows)
{
    return 2 * *flows->sessions.route_timeout;
}

/* mc_flow.c: the messages, and the protocol functions that need no change. */

#define MC_FLOW_MESSAGES(error)                                                                    \
    [MC_FLOW_DATA] = {"DATA",                                                                      \
                      MC_TRAFFIC_DATA,                                                             \
                      true,                                                                        \
                      mc_flow_data_received,                                                       \
                      .failed = mc_flow_data_failed},                                              \
    [MC_FLOW_ERROR] = {error, MC_TRAFFIC_CONTROL, .received = mc_flow_error_received}

void mc_flow_start(mc_node* node, const mc_flow_rules* rules);
void mc_flow_stop(mc_node* node);
void mc_flow_routes(mc_node* node, mc_route_visitor visit, void* context);

/** Begins a data message. Its tail is to follow. */
void mc_flow_begin_data(const mc_flows* flows,
                        mc_writer* writer,
                        const mc_packet* packet,
                        uint32_t route);

void mc_flow_send_reply(mc_flows* flows, mc_addr to, const mc_flow_reply* reply);
void mc_flow_send_error(mc_flows* flows, mc_addr to, const mc_flow_error* error);

/** Numbers a path that ends at this node, and sends a reply along it. Returns the number. */
uint32_t mc_flow_answer(mc_flows* flows, uint8_t type, const mc_path* path, mc_reader tail);

/** Returns false if the reply is malformed. */
bool mc_flow_read_reply(const mc_flows* flows,
                        const mc_frame* frame,
                        mc_reader* body,
                        mc_flow_reply* reply);

/** Returns false if the message is malformed. */
bool mc_flow_read_data(const mc_flows* flows,
                       const mc_frame* frame,
                       mc_reader* body,
                       mc_flow_data* data);

bool mc_flow_data_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_flow_data_failed(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_flow_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_flow_error_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_flow_source.c */

bool mc_flow_has_route(mc_node* node, mc_session* session);
void mc_flow_dispatch(mc_node* node, void* session, const mc_packet* packet);

/** Whether a path of this set would replace all that the source has. */
bool mc_flow_is_new_set(const mc_flow* flow, uint32_t set);

/** Takes a path into use or reserve. Returns false if it is known, or its set is old or full. */
bool mc_flow_add_path(mc_flows* flows, mc_flow* flow, uint32_t set, mc_flow_path path);

/** The same for a reply's path. */
bool mc_flow_take_reply(mc_flows* flows, mc_flow* flow, uint32_t set, const mc_flow_reply* reply);

/** Gives up the path that begins with `neighbour`, unless it is newer than the error. */
void mc_flow_source_error(mc_flows* flows, mc_addr neighbour, const mc_flow_error* error);

void mc_flow_source_routes(mc_flows* flows, mc_route_visitor visit, void* context);

/* mc_flow_resend.c, for a protocol whose errors name the packet. */

/** Keeps a packet that is leaving by this path, for ResendTime. */
void mc_flow_keep(mc_flows* flows, const mc_packet* packet, const mc_flow_path* path);

/**
 * Sends the packet that an error names again, and those that followed it. If no path is left, they
 * return to the send buffer only if they `may_wait`. Returns how many went either way.
 */
unsigned mc_flow_resend(mc_flows* flows, mc_flow* flow, const mc_flow_error* error, bool may_wait);

void mc_flow_expire_kept(mc_flows* flows);

/* mc_flow_relay.c */

/** Makes this node a relay; `route->expires` is not read. Returns false if it has a newer path. */
bool mc_flow_install(mc_flows* flows, const mc_route* route, uint32_t number);

/** The same for a reply's path, on which this node lies. */
bool mc_flow_install_reply(mc_flows* flows, const mc_flow_reply* reply);

/** A relay's next hop on just this path, or MC_NO_ADDR. */
mc_addr mc_flow_next_hop(const mc_flows* flows,
                         mc_addr source,
                         mc_addr destination,
                         uint32_t number);

void mc_flow_relay_data(mc_flows* flows, mc_addr from, const mc_flow_data* data);
void mc_flow_relay_data_failed(mc_flows* flows, const mc_flow_data* data);
void mc_flow_relay_error(mc_flows* flows, const mc_flow_error* error);
void mc_flow_relay_routes(mc_flows* flows, mc_route_visitor visit, void* context);

#endif /* MC_FLOW_H */
