/* SPDX-License-Identifier: GPL-2.0-only */

/* AOMDV's data, its hellos and errors, and the protocol's tables. */

#include "baseline/mc_aomdv.h"

#include "base/mc_packet.h"
#include "base/mc_transmit.h"

enum
{
    LOSS_SIZE = 8
};

static const mc_table_kind session_kind = {.entry_size = sizeof(mc_session), .limit = 1024};

/** An RERR that is being written. A broadcast lists the losses; a unicast answers one packet. */
typedef struct error_list
{
    mc_addr to;
    size_t count_at;
    mc_writer writer;
} error_list;

static void
begin_errors(const mc_node* node, error_list* errors, mc_addr to)
{
    errors->to = to;
    mc_begin(node, &errors->writer, MC_AOMDV_RERR);
    errors->count_at = mc_write_count(&errors->writer);
}

static void
send_errors(mc_node* node, error_list* errors)
{
    if (errors->writer.bytes[errors->count_at] > 0)
    {
        mc_count(node, MC_AOMDV_ROUTE_ERRORS);
        mc_send(node, errors->to, &errors->writer, NULL);
    }
}

static void
add_error(mc_node* node, error_list* errors, mc_addr destination, uint32_t sequence)
{
    if (mc_writer_room(&errors->writer) < LOSS_SIZE)
    {
        send_errors(node, errors);
        begin_errors(node, errors, errors->to);
    }
    errors->writer.bytes[errors->count_at]++;
    mc_write_u32(&errors->writer, destination);
    mc_write_u32(&errors->writer, sequence);
}

static void
lose_path(mc_aomdv* aomdv, mc_aomdv_route* route, mc_addr next_hop, error_list* errors)
{
    if (route && mc_aomdv_remove_path(aomdv, route, next_hop) &&
        aomdv->sessions.node.now < route->relied_on_until)
    {
        route->relied_on_until = 0;
        add_error(&aomdv->sessions.node, errors, mc_key_low(&route->entry), route->sequence);
    }
}

static void
neighbour_lost(mc_node* node, mc_addr neighbour)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    error_list errors;
    begin_errors(node, &errors, MC_BROADCAST);
    const mc_entry* entry = NULL;
    MC_TABLE_EACH (node, &aomdv->routes, entry)
    {
        lose_path(aomdv, mc_aomdv_find(aomdv, mc_key_low(entry)), neighbour, &errors);
    }
    send_errors(node, &errors);
}

static bool
error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    const size_t count = mc_read_u8(body);
    mc_reader losses = *body;
    for (size_t i = 0; i < count; i++)
    {
        mc_read_node(body);
        mc_read_u32(body);
    }
    if (!mc_reader_done(body) || count == 0)
    {
        return false;
    }
    error_list errors;
    begin_errors(node, &errors, MC_BROADCAST);
    for (size_t i = 0; i < count; i++)
    {
        mc_aomdv_route* route = mc_aomdv_find(aomdv, mc_read_node(&losses));
        const uint32_t sequence = mc_read_u32(&losses);
        if (route && (frame->to != MC_BROADCAST || !mc_serial_after(route->sequence, sequence)))
        {
            lose_path(aomdv, route, frame->from, &errors);
        }
    }
    send_errors(node, &errors);
    return true;
}

static void
forward(mc_aomdv* aomdv, mc_aomdv_route* route, const mc_packet* packet)
{
    mc_node* node = &aomdv->sessions.node;
    mc_aomdv_renew(aomdv, route, &route->paths[0], aomdv->active_timeout);
    mc_aomdv_greet_for(aomdv, aomdv->active_timeout);
    route->used_until = node->now + aomdv->active_timeout;
    if (packet->origin != node->link.address)
    {
        route->relied_on_until = mc_later(route->relied_on_until, route->used_until);
    }
    if (mc_switchover_holds(&aomdv->sessions, &route->switchover))
    {
        mc_report(node,
                  MC_EVENT_LOCAL_REPAIR,
                  packet->origin,
                  packet->destination,
                  packet->destination);
    }
    mc_writer writer;
    mc_begin(node, &writer, MC_AOMDV_DATA);
    mc_packet_write(&writer, packet);
    mc_transmit(node, route->paths[0].next_hop, &writer, packet->datagram);
}

static bool
has_route(mc_node* node, mc_session* session)
{
    return mc_aomdv_find_live((mc_aomdv*)node, mc_session_destination(session));
}

static void
dispatch(mc_node* node, void* session, const mc_packet* packet)
{
    (void)session;
    forward((mc_aomdv*)node, mc_aomdv_find((mc_aomdv*)node, packet->destination), packet);
}

/*
 * A node that has lost its table can close a loop. But a packet also comes twice when only its
 * acknowledgement was lost, and has then come no farther than before.
 */
static bool
has_looped(const mc_node* node, mc_aomdv_route* route, const mc_packet* packet, bool is_new)
{
    if (is_new)
    {
        route->user = packet->origin;
        route->user_hops = packet->hops;
    }
    return packet->origin == node->link.address ||
           (packet->origin == route->user && packet->hops > route->user_hops + 1);
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (!mc_reader_done(body) || frame->to == MC_BROADCAST)
    {
        return false;
    }
    const bool is_new = mc_packet_first_copy(node, &packet);
    mc_aomdv_route* route = mc_aomdv_find(aomdv, packet.destination);
    if (packet.destination == node->link.address)
    {
        mc_aomdv_greet_for(aomdv, aomdv->active_timeout);
        if (is_new)
        {
            mc_packet_deliver(node, &packet);
        }
    }
    else if (!route || route->count == 0 || has_looped(node, route, &packet, is_new))
    {
        mc_drop(node, packet.datagram, MC_DROP_NO_ROUTE);
        error_list errors;
        begin_errors(node, &errors, frame->from);
        add_error(node, &errors, packet.destination, route ? route->sequence : 0);
        send_errors(node, &errors);
    }
    else if (mc_packet_may_travel(node, &packet))
    {
        forward(aomdv, route, &packet);
    }
    return true;
}

static bool
salvage(mc_aomdv* aomdv, mc_packet packet)
{
    mc_node* node = &aomdv->sessions.node;
    mc_aomdv_route* route = mc_aomdv_find_live(aomdv, packet.destination);
    if (!route)
    {
        return packet.origin == node->link.address && mc_session_resend(&aomdv->sessions, packet);
    }
    mc_count(node, MC_AOMDV_PACKETS_SALVAGED);
    packet.hops--;
    forward(aomdv, route, &packet);
    return true;
}

static bool
data_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (aomdv->uses_feedback)
    {
        neighbour_lost(node, frame->to);
    }
    else
    {
        /* Hellos that cross a one-way link would keep the path alive. */
        mc_blacklist_add(node, frame->to);
    }
    if (!aomdv->uses_feedback || !mc_reader_done(body) || !salvage(aomdv, packet))
    {
        mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    }
    return true;
}

/* Silence ends this path, so it needs no short life, which replies would pass on to theirs. */
static bool
hello_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    const mc_aomdv_advert advert = {frame->from,
                                    mc_aomdv_read_sequence(body),
                                    0,
                                    node->link.address,
                                    aomdv->uses_hellos ? aomdv->spare_timeout : 0};
    if (!mc_reader_done(body))
    {
        return false;
    }
    mc_aomdv_update(aomdv, frame->from, &advert);
    return true;
}

static void
heard(mc_node* node, const mc_frame* frame)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    if (aomdv->uses_hellos && !mc_blacklist_holds(node, frame->from))
    {
        mc_neighbours_heard(node, &aomdv->neighbours, frame);
    }
}

static void
expire(mc_node* node)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    mc_session_expire(node);
    mc_neighbours_expire(node, &aomdv->neighbours, aomdv->uses_hellos ? neighbour_lost : NULL);
    if (mc_neighbours_beacon_due(node, &aomdv->neighbours) && aomdv->uses_hellos &&
        node->now < aomdv->greets_until)
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_AOMDV_HELLO);
        mc_write_u32(&writer, aomdv->sequence);
        mc_send(node, MC_BROADCAST, &writer, NULL);
    }
}

static const mc_session_rules rules = {&session_kind, has_route, dispatch, mc_aomdv_request};

static void
start(mc_node* node)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    aomdv->sessions.rules = &rules;
    aomdv->sessions.route_timeout = &aomdv->active_timeout;
    aomdv->sequence = 2 * mc_next_serial(node);
    mc_neighbours_start(node, &aomdv->neighbours, NULL);
}

static void
stop(mc_node* node)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    mc_session_stop(node);
    mc_neighbours_clear(node, &aomdv->neighbours);
    mc_table_clear(node, &aomdv->routes);
    mc_table_clear(node, &aomdv->searches);
}

static const char* const kinds[] =
    {[MC_AOMDV_LINK_DISJOINT] = "link", [MC_AOMDV_NODE_DISJOINT] = "node"};

static const mc_param hello_params[] = MC_NEIGHBOURS_PARAMS(1, 3);

static const mc_param params[] = {
    MC_CHOICE_PARAM(mc_aomdv,
                    disjointness,
                    "Disjoint",
                    MC_AOMDV_LINK_DISJOINT,
                    kinds,
                    "What the paths of one discovery must not share."),
    MC_COUNT_PARAM(mc_aomdv,
                   max_paths,
                   "MaxPaths",
                   3,
                   1,
                   MC_AOMDV_MAX_PATHS,
                   "The most paths that a node keeps to one destination."),
    MC_COUNT_PARAM(mc_aomdv,
                   max_extra_hops,
                   "MaxExtraHops",
                   1,
                   0,
                   MC_AOMDV_MAX_HOPS,
                   "How much longer than the shortest another path may be."),
    MC_BOOL_PARAM(mc_aomdv,
                  uses_feedback,
                  "LinkFeedback",
                  true,
                  "Take a failed packet as a broken link, and send it by the next path."),
    MC_BOOL_PARAM(mc_aomdv,
                  uses_hellos,
                  "Hellos",
                  true,
                  "Send hellos while on a route, and take a neighbour's silence as a broken link."),
    MC_DURATION_PARAM(
        mc_aomdv,
        active_timeout,
        "ActiveRouteTimeout",
        10,
        0.1,
        3600,
        "How long a path lasts at least after a packet, and a relay answers with it."),
    MC_DURATION_PARAM(mc_aomdv,
                      spare_timeout,
                      "SpareTimeout",
                      1000,
                      0.1,
                      86400,
                      "How long a reply's path lasts if it is not used. ns-2 has 10 s."),
    MC_DURATION_PARAM(mc_aomdv,
                      reverse_timeout,
                      "ReverseRouteTimeout",
                      6,
                      0.1,
                      3600,
                      "The same for a request's path back to its source."),
    MC_DURATION_PARAM(mc_aomdv,
                      node_traversal_time,
                      "NodeTraversalTime",
                      0.03,
                      0.001,
                      1,
                      "The time allowed for a hop, in the wait after a ring."),
    MC_COUNT_PARAM(mc_aomdv,
                   ttl_increment,
                   "TtlIncrement",
                   2,
                   1,
                   MC_AOMDV_MAX_HOPS,
                   "How much wider a ring is than the lost route, or than the ring before."),
    MC_COUNT_PARAM(mc_aomdv,
                   ttl_threshold,
                   "TtlThreshold",
                   7,
                   0,
                   MC_AOMDV_MAX_HOPS,
                   "After a route or a ring of this many hops comes a flood."),
    MC_COUNT_PARAM(mc_aomdv,
                   net_diameter,
                   "NetDiameter",
                   30,
                   1,
                   MC_AOMDV_MAX_HOPS,
                   "How far a flood goes."),
    {0},
};

static const mc_param_group param_groups[] = {{params, 0},
                                              {hello_params, offsetof(mc_aomdv, neighbours)},
                                              MC_SESSION_PARAM_GROUPS};

static const mc_message_type messages[] = {
    [MC_AOMDV_DATA] = {"DATA", MC_TRAFFIC_DATA, true, data_received, .failed = data_failed},
    [MC_AOMDV_RREQ] = {"RREQ",
                       MC_TRAFFIC_REQUEST,
                       .received = mc_aomdv_request_received,
                       .needs_two_way_link = true},
    [MC_AOMDV_RREP] = {"RREP", MC_TRAFFIC_REPLY, .received = mc_aomdv_reply_received},
    [MC_AOMDV_RERR] = {"RERR", MC_TRAFFIC_CONTROL, .received = error_received},
    [MC_AOMDV_HELLO] = {"HELLO",
                        MC_TRAFFIC_BEACON,
                        .received = hello_received,
                        .needs_two_way_link = true},
};

static const char* const counters[] = {
    [MC_AOMDV_ROUTE_ERRORS] = "route_errors",
    [MC_AOMDV_PACKETS_SALVAGED] = "packets_salvaged",
    [MC_AOMDV_RELAY_REPLIES] = "relay_replies",
    [MC_AOMDV_PATHS_TAKEN] = "paths_taken",
};

const mc_protocol mc_aomdv_protocol = {
    .info = {.name = "aomdv",
             .summary = "AODV with several loop-free, disjoint paths from one flood",
             .wire_id = 16},
    .state_size = sizeof(mc_aomdv),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = mc_session_send,
    .expire = expire,
    .heard = heard,
    .routes = mc_aomdv_routes,
};
