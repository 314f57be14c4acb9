/* SPDX-License-Identifier: GPL-2.0-only */

/* The shared messages: each is decoded, checked and handed to the part that it concerns. */

#include "flow/mc_flow.h"

#include "base/mc_packet.h"
#include "base/mc_transmit.h"

const mc_param mc_flow_params[] = {
    MC_DURATION_PARAM(mc_flows,
                      route_timeout,
                      "RouteTimeout",
                      30,
                      1,
                      86400,
                      "How long a source trusts a route that it has not used."),
    {0},
};

const mc_param mc_flow_multipath_params[] = {
    MC_COUNT_PARAM(mc_flows,
                   max_paths,
                   "MaxPaths",
                   MC_FLOW_MAX_PATHS,
                   1,
                   MC_FLOW_MAX_PATHS,
                   "The most paths that a source takes from one discovery or prediction."),
    MC_DURATION_PARAM(
        mc_flows,
        spare_timeout,
        "SpareTimeout",
        1000,
        1,
        86400,
        "How long a relay keeps a path that waits for its turn; at least twice RouteTimeout."),
    {0},
};

void
mc_flow_start(mc_node* node, const mc_flow_rules* rules)
{
    mc_flows* flows = (mc_flows*)node;
    flows->sessions.rules = &rules->session;
    flows->sessions.route_timeout = &flows->route_timeout;
}

void
mc_flow_stop(mc_node* node)
{
    mc_session_stop(node);
    mc_table_clear(node, &((mc_flows*)node)->relayed);
    mc_table_clear(node, &((mc_flows*)node)->dispatched);
}

void
mc_flow_routes(mc_node* node, mc_route_visitor visit, void* context)
{
    mc_flow_source_routes((mc_flows*)node, visit, context);
    mc_flow_relay_routes((mc_flows*)node, visit, context);
}

static bool
read_tail(mc_reader* body, void (*check)(mc_reader* tail), mc_reader* tail)
{
    *tail = *body;
    if (check)
    {
        check(body);
    }
    return mc_reader_done(body);
}

void
mc_flow_begin_data(const mc_flows* flows,
                   mc_writer* writer,
                   const mc_packet* packet,
                   uint32_t route)
{
    mc_begin(&flows->sessions.node, writer, MC_FLOW_DATA);
    mc_packet_write(writer, packet);
    mc_write_u32(writer, route);
}

bool
mc_flow_read_data(const mc_flows* flows, const mc_frame* frame, mc_reader* body, mc_flow_data* data)
{
    data->packet = mc_packet_read(&flows->sessions.node, body, frame);
    data->route = mc_read_u32(body);
    return read_tail(body, mc_flow_rules_of(flows)->read_data_tail, &data->tail);
}

bool
mc_flow_data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flows* flows = (mc_flows*)node;
    mc_flow_data data;
    if (!mc_flow_read_data(flows, frame, body, &data))
    {
        return false;
    }
    if (data.packet.destination != node->link.address)
    {
        mc_flow_relay_data(flows, frame->from, &data);
        return true;
    }
    if (mc_packet_first_copy(node, &data.packet))
    {
        mc_packet_deliver(node, &data.packet);
    }
    if (mc_flow_rules_of(flows)->arrived)
    {
        mc_flow_rules_of(flows)->arrived(flows, &data);
    }
    return true;
}

bool
mc_flow_data_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flows* flows = (mc_flows*)node;
    mc_flow_data data;
    if (!mc_flow_read_data(flows, frame, body, &data))
    {
        return false;
    }
    if (data.packet.origin != node->link.address)
    {
        mc_flow_relay_data_failed(flows, &data);
        return true;
    }
    const mc_flow_error error = {.destination = data.packet.destination, .route = data.route};
    mc_flow_source_error(flows, frame->to, &error);
    if (!mc_session_resend(&flows->sessions, data.packet))
    {
        mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    }
    return true;
}

void
mc_flow_send_reply(mc_flows* flows, mc_addr to, const mc_flow_reply* reply)
{
    mc_writer writer;
    mc_begin(&flows->sessions.node, &writer, reply->type);
    mc_write_u32(&writer, reply->route);
    mc_path_write(&writer, &reply->path);
    mc_write_bytes(&writer, reply->tail.next, reply->tail.left);
    mc_transmit(&flows->sessions.node, to, &writer, NULL);
}

uint32_t
mc_flow_answer(mc_flows* flows, uint8_t type, const mc_path* path, mc_reader tail)
{
    mc_node* node = &flows->sessions.node;
    const mc_flow_reply reply = {type, mc_next_serial(node), *path, tail};
    mc_flow_send_reply(flows, mc_path_before(path, node->link.address), &reply);
    return reply.route;
}

bool
mc_flow_read_reply(const mc_flows* flows,
                   const mc_frame* frame,
                   mc_reader* body,
                   mc_flow_reply* reply)
{
    reply->type = mc_frame_type(frame);
    reply->route = mc_read_u32(body);
    mc_path_read(body, &reply->path, 2);
    return read_tail(body, mc_flow_rules_of(flows)->read_reply_tail, &reply->tail);
}

bool
mc_flow_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flows* flows = (mc_flows*)node;
    mc_flow_reply reply;
    if (!mc_flow_read_reply(flows, frame, body, &reply) ||
        mc_path_after(&reply.path, node->link.address) != frame->from)
    {
        return false;
    }
    if (reply.path.nodes[0] != node->link.address)
    {
        if (mc_flow_install_reply(flows, &reply))
        {
            mc_flow_send_reply(flows, mc_path_before(&reply.path, node->link.address), &reply);
        }
        return true;
    }
    mc_flow* flow = mc_session_find(&flows->sessions, mc_path_last(&reply.path));
    if (flow && mc_flow_rules_of(flows)->answered)
    {
        mc_flow_rules_of(flows)->answered(flows, flow, &reply);
    }
    else if (flow)
    {
        mc_flow_take_reply(flows, flow, reply.route, &reply);
    }
    return true;
}

void
mc_flow_send_error(mc_flows* flows, mc_addr to, const mc_flow_error* error)
{
    mc_writer writer;
    mc_begin(&flows->sessions.node, &writer, MC_FLOW_ERROR);
    mc_write_u32(&writer, error->source);
    mc_write_u32(&writer, error->destination);
    mc_write_u32(&writer, error->route);
    mc_write_u8(&writer, error->hops_left);
    if (mc_flow_rules_of(flows)->errors_name_packet)
    {
        mc_write_u32(&writer, error->sequence);
    }
    mc_transmit(&flows->sessions.node, to, &writer, NULL);
}

bool
mc_flow_error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flows* flows = (mc_flows*)node;
    mc_flow_error error = {.source = mc_read_node(body), .reporter = frame->from};
    error.destination = mc_read_node(body);
    error.route = mc_read_u32(body);
    error.hops_left = mc_read_u8(body);
    error.sequence = mc_flow_rules_of(flows)->errors_name_packet ? mc_read_u32(body) : 0;
    if (!mc_reader_done(body) || frame->to == MC_BROADCAST)
    {
        return false;
    }
    if (error.source == node->link.address)
    {
        mc_flow_source_error(flows, frame->from, &error);
    }
    else
    {
        mc_flow_relay_error(flows, &error);
    }
    return true;
}
