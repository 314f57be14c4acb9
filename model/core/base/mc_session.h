/* SPDX-License-Identifier: GPL-2.0-only */

/* The source of an on-demand unicast protocol: it sends, or keeps its packets while it searches. */

#ifndef MC_SESSION_H
#define MC_SESSION_H

#include "base/mc_flooding.h"
#include "base/mc_pace.h"
#include "base/mc_send_buffer.h"

typedef enum mc_session_state
{
    MC_SESSION_IDLE,
    MC_SESSION_SEARCHING,
    MC_SESSION_ROUTED,
    MC_SESSION_REPAIRING /**< a route may come unasked, until the timer is due */
} mc_session_state;

/** The first member of a protocol's state for one destination. */
typedef struct mc_session
{
    mc_entry entry; /**< the key is the destination */
    mc_session_state state;
    mc_time state_since;
    mc_timer timer; /**< repeats a request, or gives up on a repair */
    unsigned tries; /**< the requests that this search has sent */
    mc_time requested_at;
    mc_pace pace;
} mc_session;

typedef struct mc_session_rules
{
    const mc_table_kind* kind;
    bool (*has_route)(mc_node* node, mc_session* session);
    mc_packet_sender dispatch;

    /** Sends a request. Returns how long to wait for an answer, or 0 for the usual back-off. */
    mc_time (*request)(mc_node* node, mc_session* session);
} mc_session_rules;

/** The first member of such a protocol's state. */
typedef struct mc_sessions
{
    mc_node node;
    const mc_session_rules* rules;
    const mc_time*
        route_timeout; /**< the protocol's parameter: how long an unused route is trusted */
    mc_flooding flooding;
    mc_send_buffer buffer;
    mc_table table;
} mc_sessions;

/** The parameter groups of a protocol whose state begins with an mc_sessions. */
#define MC_SESSION_PARAM_GROUPS                                                                    \
    {mc_flooding_params, offsetof(mc_sessions, flooding)},                                         \
    {                                                                                              \
        mc_send_buffer_params, offsetof(mc_sessions, buffer)                                       \
    }

static inline mc_addr
mc_session_destination(const mc_session* session)
{
    return mc_key_low(&session->entry);
}

/** How the request that is about to go spreads, for mc_flood_originate(). */
static inline unsigned
mc_session_try(const mc_session* session)
{
    return session->tries == 0 ? MC_FLOOD_FIRST_TRY : 0;
}

void* mc_session_find(const mc_sessions* sessions, mc_addr destination);

/** A protocol's `send`. */
void mc_session_send(mc_node* node, const mc_packet* packet, mc_time next_in);

/** For a packet that failed on its source's link: sends it again, or keeps it. Returns false if it
 * is too late. */
bool mc_session_resend(mc_sessions* sessions, mc_packet packet);

void mc_session_enter(mc_sessions* sessions, mc_session* session, mc_session_state state);

/** Ends any search, and sends the packets that have waited. */
void mc_session_routed(mc_sessions* sessions, mc_session* session);

/** Begins or repeats a search, unless the application has nothing more to send. */
void mc_session_search(mc_sessions* sessions, mc_session* session);

/** Reports that a break cost this node's session no discovery. */
void mc_session_report_repair(mc_sessions* sessions, const mc_session* session);

/** A change to a spare path, which has mended the break only if that path works. */
typedef struct mc_switchover
{
    bool pending;
    bool tried;
    mc_time tried_at;
} mc_switchover;

/**
 * Notes a packet on the path. Returns true, once, when an error has had time to come and has not.
 */
bool mc_switchover_holds(const mc_sessions* sessions, mc_switchover* switchover);

void mc_session_expire(mc_node* node);
void mc_session_stop(mc_node* node);

#endif /* MC_SESSION_H */
