/* SPDX-License-Identifier: GPL-2.0-only */

/* The multicast routing information cache, and the requests and replies that build a mesh in it. */

#include "base/mc_path.h"
#include "base/mc_transmit.h"
#include "lsmrm/mc_lsmrm.h"

static void
release_mesh(mc_node* node, void* entry)
{
    mc_lsmrm_mesh* mesh = entry;
    mc_table_clear(node, &mesh->upstreams);
    mc_table_clear(node, &mesh->downstreams);
}

static const mc_table_kind mesh_kind = {sizeof(mc_lsmrm_mesh), 1024, release_mesh};
static const mc_table_kind upstream_kind = {.entry_size = sizeof(mc_lsmrm_upstream), .limit = 256};
static const mc_table_kind downstream_kind = {.entry_size = sizeof(mc_entry), .limit = 1024};

mc_time
mc_lsmrm_mesh_life(const mc_lsmrm* lsmrm)
{
    return 3 * lsmrm->refresh_interval;
}

mc_lsmrm_mesh*
mc_lsmrm_renew_mesh(mc_lsmrm* lsmrm, const mc_lsmrm_message* cause, uint8_t hops)
{
    mc_node* node = &lsmrm->node;
    const bool is_new = !mc_table_find(node, &lsmrm->meshes, mc_key(cause->source, cause->group));
    mc_lsmrm_mesh* mesh = mc_table_obtain(node,
                                          &lsmrm->meshes,
                                          &mesh_kind,
                                          mc_key(cause->source, cause->group),
                                          mc_lsmrm_mesh_life(lsmrm));
    if (!mesh)
    {
        return NULL;
    }

    /* The old stable paths carry the data while the new ones are chosen, if they were kept up. */
    if (is_new || mesh->serial != cause->serial)
    {
        const mc_time handover = mc_lsmrm_is_active(lsmrm, mesh) ? lsmrm->handover_time : 0;
        mesh->active_at = node->now;
        mesh->has_searched = false;
        mc_table_clear(node, &mesh->downstreams);
        mesh->forwarding = false;
        mesh->stable_until = mc_earlier(mesh->stable_until, node->now + handover);
    }
    mc_table_clear(node, &mesh->upstreams);
    mesh->serial = cause->serial;
    mesh->hops = hops;
    mesh->switched = false;
    mesh->has_offers = false;
    mc_lsmrm_drop_sfn(mesh);
    mc_timer_stop(&mesh->search);
    return mesh;
}

void
mc_lsmrm_add_upstream(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh, mc_addr neighbour, uint8_t hops)
{
    mc_lsmrm_upstream* upstream =
        mc_table_obtain(&lsmrm->node, &mesh->upstreams, &upstream_kind, neighbour, MC_NEVER);
    if (upstream)
    {
        upstream->hops = hops;
    }
}

bool
mc_lsmrm_is_above(const mc_lsmrm* lsmrm,
                  mc_addr upper,
                  uint8_t upper_hops,
                  mc_addr lower,
                  uint8_t lower_hops)
{
    return upper_hops < lower_hops ||
           (lsmrm->sideways_hops && upper_hops == lower_hops && upper < lower);
}

static bool
is_next_hop(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh, const mc_lsmrm_upstream* upstream)
{
    return mc_lsmrm_is_above(lsmrm,
                             mc_key_low(&upstream->entry),
                             upstream->hops,
                             lsmrm->node.link.address,
                             mesh->hops);
}

mc_addr
mc_lsmrm_most_stable(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh, mc_addr except, bool any)
{
    mc_addr best = MC_NO_ADDR;
    double highest = -1;
    const mc_lsmrm_upstream* upstream = NULL;
    MC_TABLE_EACH (&lsmrm->node, &mesh->upstreams, upstream)
    {
        const mc_addr neighbour = mc_key_low(&upstream->entry);
        const double stability = mc_lsmrm_stability(&lsmrm->node, &lsmrm->links, neighbour);
        if (neighbour != except && (any || is_next_hop(lsmrm, mesh, upstream)) &&
            stability > highest)
        {
            best = neighbour;
            highest = stability;
        }
    }
    return best;
}

mc_lsmrm_message
mc_lsmrm_about(const mc_lsmrm_mesh* mesh, uint8_t type)
{
    return (mc_lsmrm_message){.type = type,
                              .source = mc_key_high(&mesh->entry),
                              .group = mc_key_low(&mesh->entry),
                              .serial = mesh->serial,
                              .hops = mesh->hops};
}

void
mc_lsmrm_send(mc_lsmrm* lsmrm, mc_addr to, const mc_lsmrm_message* message)
{
    mc_writer writer;
    mc_lsmrm_write(&lsmrm->node, &lsmrm->links, &writer, to, message);
    mc_send(&lsmrm->node, to, &writer, NULL);
}

void
mc_lsmrm_flood(mc_lsmrm* lsmrm, mc_lsmrm_message request, unsigned how)
{
    request.range = mc_flood_range(&lsmrm->node, how);
    mc_writer writer;
    mc_lsmrm_write(&lsmrm->node, &lsmrm->links, &writer, MC_BROADCAST, &request);
    mc_flood_originate(&lsmrm->node, request.group, &writer, NULL, how);
}

void
mc_lsmrm_relay(mc_lsmrm* lsmrm, mc_lsmrm_message request, mc_addr origin, uint32_t id)
{
    request.range = mc_flood_range(&lsmrm->node, mc_flood_in_hand(&lsmrm->node));
    mc_writer writer;
    mc_lsmrm_write(&lsmrm->node, &lsmrm->links, &writer, MC_BROADCAST, &request);
    mc_flood_relay(&lsmrm->node, origin, id, &writer, NULL, 0);
}

void
mc_lsmrm_on_rr(mc_lsmrm* lsmrm,
               const mc_frame* frame,
               const mc_lsmrm_message* message,
               mc_lsmrm_mesh* mesh)
{
    mc_node* node = &lsmrm->node;
    if (message->source == node->link.address || message->hops >= lsmrm->max_hops)
    {
        return;
    }
    if (mesh && !mc_serial_after(message->serial, mesh->serial))
    {
        if (message->serial == mesh->serial)
        {
            mc_lsmrm_add_upstream(lsmrm, mesh, frame->from, message->hops);
        }
        return;
    }
    mesh = mc_lsmrm_renew_mesh(lsmrm, message, (uint8_t)(message->hops + 1));
    if (!mesh)
    {
        return;
    }
    mc_lsmrm_add_upstream(lsmrm, mesh, frame->from, message->hops);
    if (mc_lsmrm_is_receiver(lsmrm, mesh))
    {
        mc_timer_set(node, &mesh->reply, node->now + lsmrm->collect_time);
    }
    if (mesh->hops < lsmrm->max_hops)
    {
        mc_lsmrm_relay(lsmrm, mc_lsmrm_about(mesh, MC_LSMRM_RR), message->source, message->serial);
    }
}

/* Returns false, sending nothing, if this node has no next hop. */
static bool
send_rp(mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh, mc_addr member, uint32_t member_serial)
{
    mc_lsmrm_message reply = mc_lsmrm_about(mesh, MC_LSMRM_RP);
    reply.member = member;
    reply.member_serial = member_serial;
    const mc_lsmrm_upstream* upstream = NULL;
    MC_TABLE_EACH (&lsmrm->node, &mesh->upstreams, upstream)
    {
        if (is_next_hop(lsmrm, mesh, upstream) && reply.next_hop_count < MC_LSMRM_MAX_NEXT_HOPS)
        {
            reply.next_hops[reply.next_hop_count++] = mc_key_low(&upstream->entry);
        }
    }
    if (reply.next_hop_count > 0)
    {
        mc_lsmrm_send(lsmrm, MC_BROADCAST, &reply);
    }
    return reply.next_hop_count > 0;
}

void
mc_lsmrm_reply(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh)
{
    mesh->has_offers = false;
    if (mc_lsmrm_is_receiver(lsmrm, mesh))
    {
        send_rp(lsmrm, mesh, lsmrm->node.link.address, mc_next_serial(&lsmrm->node));
    }
    mc_lsmrm_choose_sfn(lsmrm, mesh);
}

void
mc_lsmrm_on_rp(mc_lsmrm* lsmrm,
               const mc_frame* frame,
               const mc_lsmrm_message* message,
               mc_lsmrm_mesh* mesh)
{
    mc_node* node = &lsmrm->node;
    const bool is_named =
        mc_addr_listed(message->next_hops, message->next_hop_count, node->link.address);
    if (!is_named || !mesh || mesh->serial != message->serial)
    {
        return;
    }
    mesh->forwarding = true;
    mc_table_obtain(node,
                    &mesh->downstreams,
                    &downstream_kind,
                    mc_key(message->member, frame->from),
                    MC_NEVER);
    if (!mc_lsmrm_is_source(lsmrm, mesh) &&
        mc_flood_first_copy(node, message->member, message->member_serial) &&
        !send_rp(lsmrm, mesh, message->member, message->member_serial))
    {
        const mc_lsmrm_message error = mc_lsmrm_about(mesh, MC_LSMRM_RE);
        mc_lsmrm_send(lsmrm, MC_BROADCAST, &error);
    }
}
