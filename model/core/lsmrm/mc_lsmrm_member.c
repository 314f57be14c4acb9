/* SPDX-License-Identifier: GPL-2.0-only */

/* A member's own requests: registering with its neighbours, and searching for a lost source. */

#include "lsmrm/mc_lsmrm.h"

typedef struct way_back
{
    mc_entry entry; /**< the key is the member and its serial */
    mc_addr neighbour;
} way_back;

typedef struct registration
{
    mc_entry entry; /**< the key is the group */
    mc_time began_at;
    mc_time next_at;
} registration;

static const mc_table_kind way_back_kind = {.entry_size = sizeof(way_back), .limit = 1024};
static const mc_table_kind registration_kind = {.entry_size = sizeof(registration), .limit = 256};

static mc_lsmrm_message
own_request(mc_lsmrm* lsmrm, mc_addr source, mc_addr group)
{
    return (mc_lsmrm_message){.type = MC_LSMRM_MEMBER_RR,
                              .source = source,
                              .group = group,
                              .member = lsmrm->node.link.address,
                              .member_serial = mc_next_serial(&lsmrm->node)};
}

void
mc_lsmrm_register(mc_lsmrm* lsmrm, mc_addr group)
{
    mc_node* node = &lsmrm->node;

    /* If no neighbour answers for a source, what its last request left behind may still do. */
    mc_lsmrm_mesh* mesh = NULL;
    MC_TABLE_EACH (node, &lsmrm->meshes, mesh)
    {
        if (mc_key_low(&mesh->entry) == group && mc_lsmrm_is_receiver(lsmrm, mesh) &&
            mc_lsmrm_is_active(lsmrm, mesh) && !mesh->fed && !mesh->reply.running &&
            !mesh->search.running)
        {
            mc_lsmrm_drop_sfn(mesh);
            mc_timer_set(node, &mesh->reply, node->now + 2 * lsmrm->collect_time);
        }
    }
    const mc_time longest = lsmrm->flooding.max_request_timeout;
    const bool is_repeat = mc_table_find(node, &lsmrm->registrations, group);
    registration* own =
        mc_table_obtain(node, &lsmrm->registrations, &registration_kind, group, longest);
    if (!own || (is_repeat && node->now < own->next_at))
    {
        return;
    }
    if (!is_repeat)
    {
        own->began_at = node->now;
        mc_count(node, MC_LSMRM_REGISTRATIONS);
        mc_report_discovery(node, MC_NO_ADDR, group);
    }
    own->next_at =
        node->now + mc_flood_backoff_within(&lsmrm->flooding, node->now - own->began_at, longest);
    const mc_lsmrm_message request = own_request(lsmrm, MC_NO_ADDR, group);
    mc_lsmrm_send(lsmrm, MC_BROADCAST, &request);
}

void
mc_lsmrm_search(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh)
{
    mc_node* node = &lsmrm->node;
    if (!mc_lsmrm_is_receiver(lsmrm, mesh) || !mc_lsmrm_is_active(lsmrm, mesh))
    {
        return;
    }
    const mc_lsmrm_message request =
        own_request(lsmrm, mc_key_high(&mesh->entry), mc_key_low(&mesh->entry));
    if (!mesh->has_searched)
    {
        mesh->has_searched = true;
        mesh->search_began_at = node->now;
        mc_count(node, MC_LSMRM_MEMBER_SEARCHES);
        mc_report_discovery(node, request.source, request.group);
    }
    const mc_time age = node->now - mesh->search_began_at;
    mc_lsmrm_flood(lsmrm, request, age == 0 ? MC_FLOOD_FIRST_TRY : 0);
    mesh->next_search_at = node->now + mc_flood_backoff(&lsmrm->flooding, age);
    mc_timer_set(node, &mesh->search, mesh->next_search_at);
}

static void
send_offer(mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh, const mc_lsmrm_message* asked, mc_addr to)
{
    mc_lsmrm_message offer = mc_lsmrm_about(mesh, MC_LSMRM_MEMBER_RP);
    offer.member = asked->member;
    offer.member_serial = asked->member_serial;
    mc_lsmrm_send(lsmrm, to, &offer);
}

static bool
has_data(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh)
{
    return mesh->fed || (mc_lsmrm_is_source(lsmrm, mesh) && mc_lsmrm_is_active(lsmrm, mesh));
}

static void
answer_registration(mc_lsmrm* lsmrm, mc_addr neighbour, const mc_lsmrm_message* request)
{
    const mc_lsmrm_mesh* mesh = NULL;
    MC_TABLE_EACH (&lsmrm->node, &lsmrm->meshes, mesh)
    {
        const bool has_way = (mesh->forwarding || mc_lsmrm_is_receiver(lsmrm, mesh)) &&
                             mesh->sfn != neighbour &&
                             mc_lsmrm_most_stable(lsmrm, mesh, neighbour, false) != MC_NO_ADDR;
        if (mc_key_low(&mesh->entry) == request->group && mc_key_high(&mesh->entry) != neighbour &&
            mc_lsmrm_is_active(lsmrm, mesh) && (has_way || mc_lsmrm_is_source(lsmrm, mesh)))
        {
            send_offer(lsmrm, mesh, request, neighbour);
        }
    }
}

void
mc_lsmrm_on_member_rr(mc_lsmrm* lsmrm,
                      const mc_frame* frame,
                      const mc_lsmrm_message* message,
                      mc_lsmrm_mesh* mesh)
{
    mc_node* node = &lsmrm->node;
    if (!mc_flood_first_copy(node, message->member, message->member_serial))
    {
        return;
    }
    if (message->source == MC_NO_ADDR)
    {
        answer_registration(lsmrm, frame->from, message);
        return;
    }

    /* The search may overtake the error that its member sent. */
    if (mesh && mesh->sfn == message->member)
    {
        mc_lsmrm_remove_upstream(lsmrm, mesh, message->member, true);
    }

    /* Only data that is arriving now proves that a node is not behind the same break. */
    if (mesh && has_data(lsmrm, mesh))
    {
        send_offer(lsmrm, mesh, message, frame->from);
        return;
    }
    way_back* way = message->hops + 1U < lsmrm->max_hops && message->source != node->link.address
                        ? mc_table_obtain(node,
                                          &lsmrm->ways_back,
                                          &way_back_kind,
                                          mc_key(message->member, message->member_serial),
                                          lsmrm->flooding.max_request_timeout)
                        : NULL;
    if (way)
    {
        way->neighbour = frame->from;
        mc_lsmrm_message request = *message;
        request.hops++;
        mc_lsmrm_relay(lsmrm, request, request.member, request.member_serial);
    }
}

static mc_lsmrm_mesh*
take_offer(mc_lsmrm* lsmrm, mc_addr neighbour, const mc_lsmrm_message* offer)
{
    mc_lsmrm_mesh* mesh = mc_lsmrm_renew_mesh(lsmrm, offer, (uint8_t)(offer->hops + 1));
    if (mesh)
    {
        mc_lsmrm_add_upstream(lsmrm, mesh, neighbour, offer->hops);
    }
    return mesh;
}

/* The member ranks itself below every node that offered, so that it may choose among them all. */
static void
collect_offer(mc_lsmrm* lsmrm,
              mc_addr neighbour,
              const mc_lsmrm_message* offer,
              mc_lsmrm_mesh* mesh)
{
    if (mesh && mesh->serial == offer->serial && (mesh->has_offers || mesh->sfn != MC_NO_ADDR))
    {
        mc_lsmrm_add_upstream(lsmrm, mesh, neighbour, offer->hops);
        if (mesh->has_offers && offer->hops >= mesh->hops)
        {
            mesh->hops = (uint8_t)(offer->hops + 1);
        }
        return;
    }
    mesh = take_offer(lsmrm, neighbour, offer);
    if (mesh)
    {
        mesh->has_offers = true;
        mc_timer_set(&lsmrm->node, &mesh->reply, lsmrm->node.now + lsmrm->collect_time);
    }
}

void
mc_lsmrm_on_member_rp(mc_lsmrm* lsmrm,
                      const mc_frame* frame,
                      const mc_lsmrm_message* message,
                      mc_lsmrm_mesh* mesh)
{
    mc_node* node = &lsmrm->node;
    if (message->source == node->link.address || message->hops >= lsmrm->max_hops ||
        (mesh && mc_serial_after(mesh->serial, message->serial)))
    {
        return;
    }
    if (message->member == node->link.address)
    {
        collect_offer(lsmrm, frame->from, message, mesh);
        return;
    }

    /* A relay passes on one offer for each search. */
    way_back* way =
        mc_table_find(node, &lsmrm->ways_back, mc_key(message->member, message->member_serial));
    if (!way)
    {
        return;
    }
    mc_table_remove(node, &way->entry);
    mesh = mesh && mesh->fed ? mesh : take_offer(lsmrm, frame->from, message);
    if (mesh)
    {
        send_offer(lsmrm, mesh, message, way->neighbour);
        mc_lsmrm_choose_sfn(lsmrm, mesh);
    }
}
