/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_session.h"

void*
mc_session_find(const mc_sessions* sessions, mc_addr destination)
{
    return mc_table_find(&sessions->node, &sessions->table, destination);
}

void
mc_session_enter(mc_sessions* sessions, mc_session* session, mc_session_state state)
{
    session->state = state;
    session->state_since = sessions->node.now;
    session->tries = 0;
    mc_timer_stop(&session->timer);
}

static void
send_request(mc_sessions* sessions, mc_session* session)
{
    mc_node* node = &sessions->node;
    mc_time wait = sessions->rules->request(node, session);
    if (wait == 0)
    {
        wait = mc_flood_backoff(&sessions->flooding, node->now - session->state_since);
    }
    session->tries++;
    session->requested_at = node->now;
    mc_timer_set(node, &session->timer, node->now + wait);
}

static void
discover(mc_sessions* sessions, mc_session* session)
{
    mc_node* node = &sessions->node;
    mc_report_discovery(node, node->link.address, mc_session_destination(session));
    mc_session_enter(sessions, session, MC_SESSION_SEARCHING);
    send_request(sessions, session);
}

static mc_time
lifetime(const mc_sessions* sessions)
{
    return sessions->buffer.timeout + *sessions->route_timeout;
}

static void
send_or_keep(mc_sessions* sessions, mc_session* session, const mc_packet* packet)
{
    if (sessions->rules->has_route(&sessions->node, session))
    {
        sessions->rules->dispatch(&sessions->node, session, packet);
        return;
    }
    mc_send_buffer_add(&sessions->node, &sessions->buffer, packet);
    if (session->state == MC_SESSION_IDLE || session->state == MC_SESSION_ROUTED)
    {
        discover(sessions, session);
    }
}

void
mc_session_send(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    mc_sessions* sessions = (mc_sessions*)node;
    mc_session* session = mc_table_obtain(node,
                                          &sessions->table,
                                          sessions->rules->kind,
                                          packet->destination,
                                          lifetime(sessions));
    if (!session)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_MEMORY);
        return;
    }
    mc_pace_note(node, &session->pace, next_in);
    send_or_keep(sessions, session, packet);
}

/*
 * Each return to the buffer starts a packet's wait afresh. Without a limit, a link that passes
 * replies but not data would keep an ended flow flooding for ever.
 */
bool
mc_session_resend(mc_sessions* sessions, mc_packet packet)
{
    const mc_time now = sessions->node.now;
    mc_session* session = mc_session_find(sessions, packet.destination);
    if (!session || now - session->pace.last_offer >= sessions->buffer.timeout)
    {
        return false;
    }
    packet.hops = 0;
    session->entry.expires = now + lifetime(sessions);
    send_or_keep(sessions, session, &packet);
    return true;
}

void
mc_session_routed(mc_sessions* sessions, mc_session* session)
{
    mc_session_enter(sessions, session, MC_SESSION_ROUTED);
    mc_send_buffer_flush(&sessions->node,
                         &sessions->buffer,
                         mc_session_destination(session),
                         sessions->rules->dispatch,
                         session);
}

void
mc_session_search(mc_sessions* sessions, mc_session* session)
{
    if (!mc_send_buffer_holds(&sessions->buffer, mc_session_destination(session)) &&
        !mc_pace_expects_more(&sessions->node, &session->pace))
    {
        mc_session_enter(sessions, session, MC_SESSION_IDLE);
    }
    else if (session->state == MC_SESSION_SEARCHING)
    {
        send_request(sessions, session);
    }
    else
    {
        discover(sessions, session);
    }
}

void
mc_session_report_repair(mc_sessions* sessions, const mc_session* session)
{
    const mc_addr destination = mc_session_destination(session);
    mc_report(&sessions->node,
              MC_EVENT_LOCAL_REPAIR,
              sessions->node.link.address,
              destination,
              destination);
}

bool
mc_switchover_holds(const mc_sessions* sessions, mc_switchover* switchover)
{
    const mc_time now = sessions->node.now;
    switchover->tried_at = switchover->tried ? switchover->tried_at : now;
    switchover->tried = true;
    const bool holds =
        switchover->pending && now - switchover->tried_at >= sessions->flooding.request_timeout;
    switchover->pending &= !holds;
    return holds;
}

void
mc_session_expire(mc_node* node)
{
    mc_sessions* sessions = (mc_sessions*)node;
    mc_send_buffer_expire(node, &sessions->buffer);
    mc_session* session = NULL;
    MC_TABLE_EACH (node, &sessions->table, session)
    {
        if (mc_timer_due(node, &session->timer))
        {
            mc_session_search(sessions, session);
        }
    }
}

void
mc_session_stop(mc_node* node)
{
    mc_sessions* sessions = (mc_sessions*)node;
    mc_send_buffer_clear(node, &sessions->buffer);
    mc_table_clear(node, &sessions->table);
}
