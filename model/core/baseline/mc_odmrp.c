/* SPDX-License-Identifier: GPL-2.0-only */

/* ODMRP (draft-ietf-manet-odmrp-04): join queries, data, and the protocol's tables. */

#include "baseline/mc_odmrp.h"

#include "base/mc_course.h"
#include "base/mc_flooding.h"
#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "graph/mc_location.h"

enum
{
    FLAG_PREDICTED = 1
};

static const mc_table_kind session_kind = {.entry_size = sizeof(mc_odmrp_session), .limit = 256};
static const mc_table_kind route_kind = {.entry_size = sizeof(mc_odmrp_route), .limit = 1024};

mc_time
mc_odmrp_mesh_life(const mc_odmrp* odmrp)
{
    return odmrp->forwarding_timeout + (odmrp->prediction ? odmrp->max_refresh_interval : 0);
}

mc_odmrp_route*
mc_odmrp_obtain_route(mc_odmrp* odmrp, mc_addr source, mc_addr group)
{
    return mc_table_obtain(&odmrp->node,
                           &odmrp->routes,
                           &route_kind,
                           mc_key(source, group),
                           mc_odmrp_mesh_life(odmrp));
}

static bool
is_forwarder(const mc_odmrp* odmrp, mc_addr group)
{
    const mc_entry* mark = NULL;
    MC_TABLE_EACH (&odmrp->node, &odmrp->marks, mark)
    {
        if (mc_key_high(mark) == group)
        {
            return true;
        }
    }
    return false;
}

static void
write_query(mc_odmrp* odmrp, mc_writer* writer, const mc_packet* packet, uint32_t expiry)
{
    mc_begin(&odmrp->node, writer, MC_ODMRP_JOIN_QUERY);
    mc_packet_write(writer, packet);
    mc_write_u8(writer, odmrp->prediction ? FLAG_PREDICTED : 0);
    if (odmrp->prediction)
    {
        const mc_course course = mc_own_course(&odmrp->node);
        mc_course_write(writer, &course);
        mc_write_u32(writer, expiry);
    }
}

static void
send_data(mc_node* node, void* session, const mc_packet* packet)
{
    (void)session;
    mc_packet_broadcast(node, MC_ODMRP_DATA, packet, 0);
}

static bool
query_is_due(const mc_odmrp* odmrp, const mc_odmrp_session* session)
{
    const mc_time in_time = session->least_expiry * MC_MILLISECOND - odmrp->setup_time;
    const mc_time predicted =
        mc_later(odmrp->min_refresh_interval, mc_earlier(in_time, odmrp->max_refresh_interval));
    return odmrp->node.now - session->queried_at >=
           (odmrp->prediction && session->answered ? predicted : odmrp->refresh_interval);
}

static void
send_query(mc_odmrp* odmrp, const mc_packet* packet, bool has_mesh)
{
    mc_node* node = &odmrp->node;
    mc_odmrp_session* session =
        mc_table_obtain(node,
                        &odmrp->sessions,
                        &session_kind,
                        packet->destination,
                        mc_odmrp_mesh_life(odmrp) + odmrp->refresh_interval + odmrp->setup_time);

    /* A source cannot tell whom DMEF has left out, so every third query goes at full range. */
    const bool reduced = session && session->queries++ % 3 != 0 && session->answered;
    if (session)
    {
        session->queried_at = node->now;
        session->least_expiry = MC_ODMRP_LASTING;
        session->answered = false;
    }
    if (session && !has_mesh)
    {
        mc_timer_set(node, &session->setup, node->now + odmrp->setup_time);
    }
    mc_report_discovery(node, packet->origin, packet->destination);
    mc_writer writer;
    write_query(odmrp, &writer, packet, MC_ODMRP_LASTING);
    mc_flood_originate(node,
                       packet->destination,
                       &writer,
                       packet->datagram,
                       reduced ? MC_FLOOD_FIRST_TRY | MC_FLOOD_LOUD_HERE : 0);
}

static void
send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    (void)next_in;
    mc_odmrp* odmrp = (mc_odmrp*)node;
    const mc_odmrp_session* session = mc_table_find(node, &odmrp->sessions, packet->destination);
    if (!session || query_is_due(odmrp, session))
    {
        send_query(odmrp,
                   packet,
                   session && node->now - session->queried_at < mc_odmrp_mesh_life(odmrp));
    }
    else if (session->setup.running)
    {
        mc_send_buffer_add(node, &odmrp->buffer, packet);
    }
    else
    {
        send_data(node, NULL, packet);
    }
}

static void
begin_round(mc_odmrp* odmrp, mc_addr sender, const mc_packet* packet, uint32_t expiry)
{
    mc_node* node = &odmrp->node;

    /* A mark had to last until this query, however late. Now it gets what it has without
     * prediction. */
    mc_entry* mark =
        mc_table_find(node, &odmrp->marks, mc_key(packet->destination, packet->origin));
    if (mark && odmrp->prediction)
    {
        const mc_time left =
            mc_later(odmrp->forwarding_timeout - odmrp->refresh_interval, odmrp->setup_time);
        mark->expires = mc_earlier(mark->expires, node->now + left);
    }
    mc_odmrp_route* route = mc_odmrp_obtain_route(odmrp, packet->origin, packet->destination);
    if (!route)
    {
        return;
    }
    *route = (mc_odmrp_route){.entry = route->entry,
                              .query = packet->sequence,
                              .next_hop = sender,
                              .own_expiry = expiry,
                              .least_expiry = MC_ODMRP_LASTING};
    if (mc_is_member(node, packet->destination))
    {
        route->stage = odmrp->prediction ? MC_ODMRP_CHOOSING : MC_ODMRP_OWED;
        mc_timer_set(node,
                     &route->timer,
                     node->now + (odmrp->prediction ? odmrp->collect_time : 0));
    }
}

/* A copy that came through this node cannot promise more than its own, so no loop forms. */
static void
consider_copy(mc_odmrp* odmrp, mc_addr sender, const mc_packet* packet, uint32_t expiry)
{
    mc_odmrp_route* route =
        mc_table_find(&odmrp->node, &odmrp->routes, mc_key(packet->origin, packet->destination));
    if (route && route->stage == MC_ODMRP_CHOOSING && route->query == packet->sequence &&
        expiry > route->own_expiry)
    {
        route->next_hop = sender;
        route->own_expiry = expiry;
        route->next_hop_replied = false;
    }
}

static bool
query_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_odmrp* odmrp = (mc_odmrp*)node;
    const mc_packet packet = mc_packet_read(node, body, frame);
    const bool predicted = mc_read_flags(body, FLAG_PREDICTED);
    const mc_course sender = predicted ? mc_course_read(body) : (mc_course){0};
    const uint32_t so_far = predicted ? mc_read_u32(body) : MC_ODMRP_LASTING;
    if (!mc_reader_done(body))
    {
        return false;
    }
    const uint32_t expiry = predicted && odmrp->prediction
                                ? mc_link_lifetime_ms(node, &sender, so_far)
                                : MC_ODMRP_LASTING;
    if (!mc_packet_accept(node, &packet))
    {
        consider_copy(odmrp, frame->from, &packet, expiry);
        return true;
    }
    begin_round(odmrp, frame->from, &packet, expiry);
    if (mc_packet_may_travel(node, &packet))
    {
        mc_writer writer;
        write_query(odmrp, &writer, &packet, expiry);

        /* The members depend on the mesh for the datagram. */
        mc_flood_relay(node,
                       packet.origin,
                       packet.sequence,
                       &writer,
                       packet.datagram,
                       is_forwarder(odmrp, packet.destination) ? MC_FLOOD_LOUD_HERE : 0);
    }
    return true;
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (mc_packet_accept(node, &packet) && is_forwarder((mc_odmrp*)node, packet.destination) &&
        mc_packet_may_travel(node, &packet))
    {
        send_data(node, NULL, &packet);
    }
    return true;
}

static void
expire(mc_node* node)
{
    mc_odmrp* odmrp = (mc_odmrp*)node;
    mc_send_buffer_expire(node, &odmrp->buffer);
    mc_odmrp_session* session = NULL;
    MC_TABLE_EACH (node, &odmrp->sessions, session)
    {
        if (mc_timer_due(node, &session->setup))
        {
            mc_send_buffer_flush(node,
                                 &odmrp->buffer,
                                 mc_key_low(&session->entry),
                                 send_data,
                                 NULL);
        }
    }
    mc_odmrp_expire_replies(odmrp);
}

/* A row for each way back to a source, and one to everyone for each mark. */
static void
routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_odmrp* odmrp = (mc_odmrp*)node;
    const mc_odmrp_route* route = NULL;
    MC_TABLE_EACH (node, &odmrp->routes, route)
    {
        if (route->stage != MC_ODMRP_BROKEN)
        {
            visit(context,
                  &(mc_route){.source = mc_key_high(&route->entry),
                              .destination = mc_key_low(&route->entry),
                              .previous_hop = route->next_hop,
                              .expires = route->entry.expires});
        }
    }
    const mc_entry* mark = NULL;
    MC_TABLE_EACH (node, &odmrp->marks, mark)
    {
        visit(context,
              &(mc_route){.destination = mc_key_high(mark),
                          .next_hop = MC_BROADCAST,
                          .expires = mark->expires});
    }
}

static void
stop(mc_node* node)
{
    mc_odmrp* odmrp = (mc_odmrp*)node;
    mc_send_buffer_clear(node, &odmrp->buffer);
    mc_table_clear(node, &odmrp->sessions);
    mc_table_clear(node, &odmrp->routes);
    mc_table_clear(node, &odmrp->marks);
}

static const mc_param params[] = {
    MC_DURATION_PARAM(mc_odmrp,
                      refresh_interval,
                      "RefreshInterval",
                      3,
                      0.01,
                      3600,
                      "The first packet this long after a join query rides on a new one."),
    MC_DURATION_PARAM(
        mc_odmrp,
        forwarding_timeout,
        "ForwardingTimeout",
        9,
        0.01,
        86400,
        "How long a reply keeps a node forwarding. Keep it at 3 to 5 times RefreshInterval."),
    MC_DURATION_PARAM(mc_odmrp,
                      setup_time,
                      "SetupTime",
                      0.2,
                      0,
                      10,
                      "How long a source allows for a mesh to form."),
    MC_DURATION_PARAM(mc_odmrp,
                      merge_time,
                      "MergeTime",
                      0.025,
                      0,
                      10,
                      "How long a forwarder waits for more replies before it sends its own."),
    MC_DURATION_PARAM(mc_odmrp,
                      reply_timeout,
                      "ReplyTimeout",
                      0.075,
                      0.001,
                      10,
                      "The wait for a sign that the next hop got a reply."),
    MC_COUNT_PARAM(mc_odmrp,
                   reply_tries,
                   "ReplyTries",
                   16,
                   1,
                   64,
                   "How often a reply is sent before the next hop counts as unreachable."),
    MC_BOOL_PARAM(mc_odmrp,
                  prediction,
                  "MobilityPrediction",
                  false,
                  "Choose the longest-lived routes, and refresh them only just before they break."),
    MC_DURATION_PARAM(mc_odmrp,
                      collect_time,
                      "CollectTime",
                      0.05,
                      0,
                      10,
                      "With prediction, how long a member waits for more copies of a query."),
    MC_DURATION_PARAM(mc_odmrp,
                      min_refresh_interval,
                      "MinRefreshInterval",
                      1,
                      0.01,
                      3600,
                      "With prediction, the least time between queries."),
    MC_DURATION_PARAM(mc_odmrp,
                      max_refresh_interval,
                      "MaxRefreshInterval",
                      30,
                      0.01,
                      3600,
                      "With prediction, the longest time between queries."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_send_buffer_params, offsetof(mc_odmrp, buffer)},
};

static const mc_message_type messages[] = {
    [MC_ODMRP_DATA] = {"DATA",
                       MC_TRAFFIC_DATA,
                       .carries_datagram = true,
                       .received = data_received},
    [MC_ODMRP_JOIN_QUERY] = {"JOIN-QUERY",
                             MC_TRAFFIC_REQUEST,
                             .carries_datagram = true,
                             .received = query_received,
                             .needs_two_way_link = true},
    [MC_ODMRP_JOIN_REPLY] = {"JOIN-REPLY",
                             MC_TRAFFIC_REPLY,
                             .received = mc_odmrp_reply_received,
                             .failed = mc_odmrp_reply_failed},
    [MC_ODMRP_REPLY_ACK] = {"REPLY-ACK", MC_TRAFFIC_CONTROL, .received = mc_odmrp_ack_received},
    [MC_ODMRP_UNREACHABLE] = {"UNREACHABLE",
                              MC_TRAFFIC_CONTROL,
                              .received = mc_odmrp_unreachable_received},
};

static const char* const counters[] = {
    [MC_ODMRP_REPLIES_REPEATED] = "replies_repeated",
    [MC_ODMRP_NEXT_HOPS_UNREACHABLE] = "next_hops_unreachable",
};

const mc_protocol mc_odmrp_protocol = {
    .info = {.name = "odmrp",
             .summary = "a mesh of forwarders that each source's periodic flood renews",
             .wire_id = 10,
             .multicast = true},
    .state_size = sizeof(mc_odmrp),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .stop = stop,
    .send = send_packet,
    .expire = expire,
    .routes = routes,
};
