/* SPDX-License-Identifier: GPL-2.0-only */

/* A source's sessions: its requests, and its packets while no stable path leads to it. */

#include "base/mc_pace.h"
#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "lsmrm/mc_lsmrm.h"

typedef struct session
{
    mc_entry entry; /**< the key is the group */
    mc_pace pace;
    mc_time discovery_began_at;
    mc_time requested_at;
    bool answered;
    mc_timer retry;
    mc_timer start;
} session;

static const mc_table_kind session_kind = {.entry_size = sizeof(session), .limit = 256};

static mc_lsmrm_mesh*
mesh_of(const mc_lsmrm* lsmrm, const session* s)
{
    return mc_table_find(&lsmrm->node,
                         &lsmrm->meshes,
                         mc_key(lsmrm->node.link.address, mc_key_low(&s->entry)));
}

static void
send_request(mc_lsmrm* lsmrm, session* s, unsigned how)
{
    mc_node* node = &lsmrm->node;
    const mc_lsmrm_message request = {.type = MC_LSMRM_RR,
                                      .source = node->link.address,
                                      .group = mc_key_low(&s->entry),
                                      .serial = mc_next_serial(node)};
    s->requested_at = node->now;
    s->answered = false;
    const mc_time age = node->now - s->discovery_began_at;
    mc_timer_set(node,
                 &s->retry,
                 node->now + lsmrm->collect_time + mc_flood_backoff(&lsmrm->flooding, age));
    if (mc_lsmrm_renew_mesh(lsmrm, &request, 0))
    {
        mc_lsmrm_flood(lsmrm, request, how);
    }
}

/* A member that a request leaves out asks for itself only if it has heard an earlier one. */
static void
discover(mc_lsmrm* lsmrm, session* s, unsigned how)
{
    s->discovery_began_at = lsmrm->node.now;
    mc_report_discovery(&lsmrm->node, lsmrm->node.link.address, mc_key_low(&s->entry));
    send_request(lsmrm, s, how);
}

void
mc_lsmrm_broadcast_packet(mc_lsmrm* lsmrm, const mc_packet* packet, mc_time gap)
{
    mc_writer writer;
    mc_begin(&lsmrm->node, &writer, MC_LSMRM_DATA);
    mc_packet_write(&writer, packet);
    mc_write_u16(&writer, (uint16_t)(gap / MC_MILLISECOND));
    mc_write_u16(&writer, lsmrm->links.next_number++);
    mc_broadcast(&lsmrm->node, &writer, packet->datagram, 0, 0);
}

static void
send_in_session(mc_node* node, void* s, const mc_packet* packet)
{
    mc_lsmrm_broadcast_packet((mc_lsmrm*)node,
                              packet,
                              mc_pace_gap_ms(&((session*)s)->pace) * MC_MILLISECOND);
}

void
mc_lsmrm_send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    const mc_time life = mc_later(mc_lsmrm_mesh_life(lsmrm), 2 * lsmrm->buffer.timeout);
    session* s = mc_table_obtain(node, &lsmrm->sessions, &session_kind, packet->destination, life);
    if (!s)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_MEMORY);
        return;
    }
    mc_pace_note(node, &s->pace, next_in);
    if (s->answered ? node->now - s->requested_at >= lsmrm->refresh_interval || !mesh_of(lsmrm, s)
                    : !s->retry.running)
    {
        discover(lsmrm, s, 0);
    }
    mc_lsmrm_mesh* mesh = mesh_of(lsmrm, s);
    if (mesh && mc_lsmrm_is_stable(lsmrm, mesh) && !s->start.running)
    {
        mesh->active_at = node->now;
        send_in_session(node, s, packet);
    }
    else
    {
        mc_send_buffer_add(node, &lsmrm->buffer, packet);
    }
}

void
mc_lsmrm_source_chosen(mc_lsmrm* lsmrm, mc_addr group)
{
    mc_node* node = &lsmrm->node;
    session* s = mc_table_find(node, &lsmrm->sessions, group);
    if (!s)
    {
        return;
    }
    s->answered = true;
    mc_timer_stop(&s->retry);

    /* The nearest member answers first, and the others should not miss what has been waiting. */
    if (!s->start.running && mc_send_buffer_holds(&lsmrm->buffer, group))
    {
        mc_timer_set(node, &s->start, node->now + lsmrm->reply_wait);
    }
}

void
mc_lsmrm_source_asked(mc_lsmrm* lsmrm, mc_addr group)
{
    session* s = mc_table_find(&lsmrm->node, &lsmrm->sessions, group);

    /* A mesh that fails at once would fail again; the member's own search may do better. */
    if (s && s->answered &&
        lsmrm->node.now - s->requested_at > 2 * lsmrm->flooding.request_timeout &&
        lsmrm->node.now - s->pace.last_offer < lsmrm->refresh_interval)
    {
        mc_count(&lsmrm->node, MC_LSMRM_ERRORS_AT_SOURCE);
        discover(lsmrm, s, MC_FLOOD_FIRST_TRY);
    }
}

void
mc_lsmrm_expire_sessions(mc_lsmrm* lsmrm)
{
    mc_node* node = &lsmrm->node;
    mc_send_buffer_expire(node, &lsmrm->buffer);
    session* s = NULL;
    MC_TABLE_EACH (node, &lsmrm->sessions, s)
    {
        const mc_addr group = mc_key_low(&s->entry);
        if (mc_timer_due(node, &s->start))
        {
            mc_send_buffer_flush(node, &lsmrm->buffer, group, send_in_session, s);
        }
        if (mc_timer_due(node, &s->retry) &&
            (mc_send_buffer_holds(&lsmrm->buffer, group) || mc_pace_expects_more(node, &s->pace)))
        {
            send_request(lsmrm, s, 0);
        }
    }
}
