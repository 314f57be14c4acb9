/* SPDX-License-Identifier: GPL-2.0-only */

/* LSMRM (Biradar, Manvi and Reddy, 2010): data, the handing out of events, and the protocol's
 * tables. */

#include "lsmrm/mc_lsmrm.h"

#include "base/mc_packet.h"

static mc_lsmrm_mesh*
find_mesh(const mc_lsmrm* lsmrm, mc_addr source, mc_addr group)
{
    return mc_table_find(&lsmrm->node, &lsmrm->meshes, mc_key(source, group));
}

static bool
is_adrift(const mc_lsmrm_mesh* mesh)
{
    return !mesh || (mesh->sfn == MC_NO_ADDR && !mesh->reply.running && !mesh->search.running);
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_packet packet = mc_packet_read(node, body, frame);
    const mc_time gap = mc_read_u16(body) * MC_MILLISECOND;
    const uint16_t frame_number = mc_read_u16(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    mc_lsmrm_count_frame(node, &lsmrm->links, frame, frame_number);
    if (packet.origin == node->link.address)
    {
        return true;
    }
    mc_lsmrm_mesh* mesh = find_mesh(lsmrm, packet.origin, packet.destination);
    if (mesh)
    {
        mc_lsmrm_note_packet(lsmrm, mesh, frame->from, gap);
    }
    if (!mc_packet_accept(node, &packet))
    {
        return true;
    }
    if (mesh && mc_lsmrm_is_stable(lsmrm, mesh) && mc_packet_may_travel(node, &packet))
    {
        mc_lsmrm_broadcast_packet(lsmrm, &packet, gap);
    }
    if (mc_is_member(node, packet.destination) && is_adrift(mesh))
    {
        mc_lsmrm_register(lsmrm, packet.destination);
    }
    return true;
}

static bool
control_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    static mc_lsmrm_handler* const handlers[] = {
        [MC_LSMRM_RR] = mc_lsmrm_on_rr,
        [MC_LSMRM_RP] = mc_lsmrm_on_rp,
        [MC_LSMRM_SFN_RP] = mc_lsmrm_on_sfn_rp,
        [MC_LSMRM_RE] = mc_lsmrm_on_re,
        [MC_LSMRM_SOURCE_RE] = mc_lsmrm_on_source_re,
        [MC_LSMRM_MEMBER_RR] = mc_lsmrm_on_member_rr,
        [MC_LSMRM_MEMBER_RP] = mc_lsmrm_on_member_rp,
    };
    mc_lsmrm_message message;
    if (!mc_lsmrm_read(frame, body, &message))
    {
        return false;
    }
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    mc_lsmrm_count_frame(node, &lsmrm->links, frame, message.frame_number);
    mc_lsmrm_measure(node, &lsmrm->links, frame, message.radio);
    handlers[message.type](lsmrm, frame, &message, find_mesh(lsmrm, message.source, message.group));
    return true;
}

static bool
control_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lsmrm_message message;
    if (!mc_lsmrm_read(frame, body, &message))
    {
        return false;
    }

    /* The RP is a broadcast, so only these later unicasts can show that an RR came one way. */
    mc_blacklist_add(node, frame->to);
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    mc_lsmrm_on_failure(lsmrm, frame, &message, find_mesh(lsmrm, message.source, message.group));
    return true;
}

static void
expire(mc_node* node)
{
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    mc_lsmrm_expire_sessions(lsmrm);
    mc_lsmrm_mesh* mesh = NULL;
    MC_TABLE_EACH (node, &lsmrm->meshes, mesh)
    {
        if (mc_timer_due(node, &mesh->reply))
        {
            mc_lsmrm_reply(lsmrm, mesh);
        }
        if (mc_timer_due(node, &mesh->silence))
        {
            mc_lsmrm_on_silence(lsmrm, mesh);
        }
        if (mc_timer_due(node, &mesh->search))
        {
            mc_lsmrm_search(lsmrm, mesh);
        }
    }
}

/* A node that starts as a member has missed nothing that it could know of. */
static void
join(mc_node* node, mc_addr group)
{
    mc_entry* earlier = mc_table_find(node, &((mc_lsmrm*)node)->registrations, group);
    if (earlier)
    {
        mc_table_remove(node, earlier);
    }
    if (node->now > node->started_at)
    {
        mc_lsmrm_register((mc_lsmrm*)node, group);
    }
}

/* A row for each mesh link that leads to a member, and one for the node's own stable path. */
static void
routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    const mc_lsmrm_mesh* mesh = NULL;
    MC_TABLE_EACH (node, &lsmrm->meshes, mesh)
    {
        mc_route route = {.source = mc_key_high(&mesh->entry),
                          .destination = mc_key_low(&mesh->entry),
                          .previous_hop = mesh->sfn,
                          .next_hop = mc_lsmrm_is_stable(lsmrm, mesh) ? MC_BROADCAST : MC_NO_ADDR,
                          .expires = mesh->entry.expires};
        if (route.previous_hop != MC_NO_ADDR || route.next_hop != MC_NO_ADDR)
        {
            visit(context, &route);
        }
        const mc_entry* downstream = NULL;
        MC_TABLE_EACH (node, &mesh->downstreams, downstream)
        {
            route.previous_hop = MC_NO_ADDR;
            route.receiver = mc_key_high(downstream);
            route.next_hop = mc_key_low(downstream);
            visit(context, &route);
        }
    }
}

static void
stop(mc_node* node)
{
    mc_lsmrm* lsmrm = (mc_lsmrm*)node;
    mc_send_buffer_clear(node, &lsmrm->buffer);
    mc_table_clear(node, &lsmrm->links.table);
    mc_table_clear(node, &lsmrm->meshes);
    mc_table_clear(node, &lsmrm->sessions);
    mc_table_clear(node, &lsmrm->ways_back);
    mc_table_clear(node, &lsmrm->registrations);
}

static const mc_param params[] = {
    MC_DURATION_PARAM(mc_lsmrm,
                      refresh_interval,
                      "RefreshInterval",
                      30,
                      1,
                      86400,
                      "The age at which a source with data builds its mesh anew, broken or not."),
    MC_DURATION_PARAM(mc_lsmrm,
                      collect_time,
                      "CollectTime",
                      0.05,
                      0,
                      10,
                      "How long a member waits for more next hops before it replies."),
    MC_DURATION_PARAM(mc_lsmrm,
                      reply_wait,
                      "ReplyWait",
                      0.2,
                      0,
                      10,
                      "How long buffered packets wait for more members after the first."),
    MC_DURATION_PARAM(mc_lsmrm,
                      handover_time,
                      "HandoverTime",
                      1,
                      0,
                      60,
                      "How long the old stable paths go on forwarding after a new request."),
    MC_COUNT_PARAM(mc_lsmrm,
                   allowed_data_loss,
                   "AllowedDataLoss",
                   1,
                   0,
                   100,
                   "Packets in a row that may be missed before a node tests its link."),
    MC_COUNT_PARAM(mc_lsmrm,
                   max_hops,
                   "MaxHops",
                   64,
                   1,
                   254,
                   "The most links that a request crosses."),
    MC_BOOL_PARAM(mc_lsmrm,
                  sideways_hops,
                  "SidewaysHops",
                  false,
                  "Also allow a next hop that is as far from the source, if its address is lower."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_lsmrm_links_params, offsetof(mc_lsmrm, links)},
    {mc_flooding_params, offsetof(mc_lsmrm, flooding)},
    {mc_send_buffer_params, offsetof(mc_lsmrm, buffer)},
};

static const mc_message_type messages[] = {
    [MC_LSMRM_DATA] = {"DATA",
                       MC_TRAFFIC_DATA,
                       .carries_datagram = true,
                       .received = data_received},
    [MC_LSMRM_RR] = {"RR",
                     MC_TRAFFIC_REQUEST,
                     .received = control_received,
                     .needs_two_way_link = true},
    [MC_LSMRM_RP] = {"RP", MC_TRAFFIC_REPLY, .received = control_received},
    [MC_LSMRM_SFN_RP] = {"SFN-RP",
                         MC_TRAFFIC_CONTROL,
                         .received = control_received,
                         .failed = control_failed},
    [MC_LSMRM_RE] = {"RE", MC_TRAFFIC_CONTROL, .received = control_received},
    [MC_LSMRM_SOURCE_RE] = {"SOURCE-RE",
                            MC_TRAFFIC_CONTROL,
                            .received = control_received,
                            .failed = control_failed},
    [MC_LSMRM_MEMBER_RR] = {"MEMBER-RR",
                            MC_TRAFFIC_REQUEST,
                            .received = control_received,
                            .needs_two_way_link = true},
    [MC_LSMRM_MEMBER_RP] = {"MEMBER-RP", MC_TRAFFIC_REPLY, .received = control_received},
};

static const char* const counters[] = {
    [MC_LSMRM_LINK_BREAKS] = "link_breaks",
    [MC_LSMRM_PROBES] = "probes",
    [MC_LSMRM_REGISTRATIONS] = "registrations",
    [MC_LSMRM_MEMBER_SEARCHES] = "member_searches",
    [MC_LSMRM_ERRORS_AT_SOURCE] = "errors_at_source",
};

const mc_protocol mc_lsmrm_protocol = {
    .info = {.name = "lsmrm",
             .summary = "a mesh, with the data on its most stable links",
             .wire_id = 9,
             .multicast = true,
             .uses_signal = true},
    .state_size = sizeof(mc_lsmrm),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .stop = stop,
    .send = mc_lsmrm_send_packet,
    .expire = expire,
    .join = join,
    .routes = routes,
};
