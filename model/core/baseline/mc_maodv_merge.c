/* SPDX-License-Identifier: GPL-2.0-only */

/* The merging of two MAODV trees whose partitions have met. */

#include "baseline/mc_maodv.h"

typedef struct leader
{
    mc_entry entry;
    mc_addr next_hop;
} leader;

static const mc_table_kind leader_kind = {.entry_size = sizeof(leader), .limit = 1024};

void
mc_maodv_note_leader(mc_maodv* maodv, mc_addr sender, const mc_graft_message* hello)
{
    leader* known = mc_table_obtain(&maodv->graft.node,
                                    &maodv->leaders,
                                    &leader_kind,
                                    mc_key(hello->group, hello->origin),
                                    MC_MAODV_MISSED_HELLOS * maodv->group_hello_interval);
    if (known)
    {
        known->next_hop = sender;
    }
}

void
mc_maodv_ask_to_merge(mc_maodv* maodv, mc_maodv_tree* tree, mc_addr neighbour, mc_addr other)
{
    mc_node* node = &maodv->graft.node;
    if (node->link.address < other && node->now >= tree->merging_until)
    {
        tree->merging_until = node->now + mc_maodv_reply_wait(maodv);
        mc_graft_message request =
            mc_graft_own_message(&maodv->graft, &tree->base, MC_MAODV_RREQ_R);
        request.hop_limit = (uint8_t)maodv->net_diameter;
        request.subject = other;
        mc_graft_send_fields(&maodv->graft, neighbour, MC_MAODV_LEADER_FIELDS, &request);
    }
}

static void
on_merge_request(mc_maodv* maodv, mc_maodv_tree* tree, mc_addr sender, mc_graft_message request)
{
    mc_graft* graft = &maodv->graft;
    if (!mc_graft_note_request(graft, sender, &request))
    {
        return;
    }
    if (request.subject == graft->node.link.address && tree && tree->base.is_root)
    {
        uint32_t* number = &tree->base.standing.epoch;
        *number =
            (mc_serial_after(request.standing.epoch, *number) ? request.standing.epoch : *number) +
            1;
        request.type = MC_MAODV_RREP_R;
        request.standing = tree->base.standing;
        mc_graft_add_downstream(graft, &tree->base, sender);
        mc_graft_send_fields(&maodv->graft, sender, MC_MAODV_LEADER_FIELDS, &request);
        return;
    }
    const leader* known =
        mc_table_find(&graft->node, &maodv->leaders, mc_key(request.group, request.subject));
    const bool on_its_tree =
        tree && tree->base.upstream != MC_NO_ADDR && tree->base.standing.leader == request.subject;
    if (++request.hops < request.hop_limit && (on_its_tree || known))
    {
        mc_graft_send_fields(&maodv->graft,
                             on_its_tree ? tree->base.upstream : known->next_hop,
                             MC_MAODV_LEADER_FIELDS,
                             &request);
    }
}

/* From the first node of the asking tree, the reply goes up that tree and turns each link round. */
static void
on_merge_reply(mc_maodv* maodv, mc_addr sender, mc_graft_message reply)
{
    mc_graft* graft = &maodv->graft;
    mc_maodv_tree* tree = mc_graft_obtain(graft, MC_NO_ADDR, reply.group);

    /* Trees merge only towards higher addresses, or two merges at once could close a loop. */
    if (!tree || reply.standing.depth++ >= MC_GRAFT_MAX_DEPTH ||
        reply.standing.leader == graft->node.link.address ||
        (tree->base.on_tree && tree->base.standing.leader > reply.standing.leader))
    {
        return;
    }
    const mc_graft_search* search = mc_graft_find_search(graft, reply.origin, reply.id);
    mc_addr next = search ? search->back : MC_NO_ADDR;
    if (tree->base.on_tree && tree->base.standing.leader == reply.origin &&
        tree->base.upstream != sender)
    {
        next = tree->base.upstream;
        tree->base.upstream = MC_NO_ADDR;
    }
    if (tree->base.is_root)
    {
        mc_count(&graft->node, MC_MAODV_MERGES);
    }
    mc_graft_attach(graft, &tree->base, &(mc_graft_offer){sender, reply.standing, 1});
    if (next != MC_NO_ADDR && next != sender)
    {
        mc_graft_add_downstream(graft, &tree->base, next);
        mc_graft_send_fields(&maodv->graft, next, MC_MAODV_LEADER_FIELDS, &reply);
    }
}

bool
mc_maodv_merge_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_maodv* maodv = (mc_maodv*)node;
    mc_graft_message message;
    mc_graft_read(node, frame, body, MC_MAODV_LEADER_FIELDS, &message);
    if (!mc_reader_done(body) || message.source != MC_NO_ADDR || frame->to == MC_BROADCAST)
    {
        return false;
    }
    if (message.type == MC_MAODV_RREQ_R)
    {
        on_merge_request(maodv,
                         (mc_maodv_tree*)mc_graft_find(&maodv->graft, MC_NO_ADDR, message.group),
                         frame->from,
                         message);
    }
    else
    {
        on_merge_reply(maodv, frame->from, message);
    }
    return true;
}

/* The RREQ-R follows a GRPH's way back, and so would take a one-way link again after each GRPH. */
bool
mc_maodv_merge_request_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_blacklist_add(node, frame->to);
    return mc_graft_failed(node, frame, body);
}
