/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR's messages: each is decoded, checked and handed to the part that it concerns. */

#include "lpbr/mc_lpbr.h"

#include "base/mc_transmit.h"

void
mc_lpbr_send_data(mc_lpbr* lpbr, mc_addr to, const mc_timed_packet* data)
{
    mc_writer writer;
    mc_begin(&lpbr->node, &writer, MC_LPBR_DATA);
    mc_timed_packet_write(&writer, data);
    mc_transmit(&lpbr->node, to, &writer, data->packet.datagram);
}

void
mc_lpbr_send_reply(mc_lpbr* lpbr, uint8_t type, mc_addr to, const mc_lpbr_reply* reply)
{
    mc_writer writer;
    mc_begin(&lpbr->node, &writer, type);
    mc_write_u32(&writer, reply->route);
    mc_path_write(&writer, &reply->path);
    mc_transmit(&lpbr->node, to, &writer, NULL);
}

static bool
read_reply(mc_reader* body, mc_lpbr_reply* reply)
{
    reply->route = mc_read_u32(body);
    mc_path_read(body, &reply->path, 2);
    return mc_reader_done(body);
}

void
mc_lpbr_send_error(mc_lpbr* lpbr, mc_addr to, const mc_lpbr_error* error)
{
    mc_writer writer;
    mc_begin(&lpbr->node, &writer, MC_LPBR_RERR);
    mc_write_u32(&writer, error->source);
    mc_write_u32(&writer, error->destination);
    mc_write_u32(&writer, error->route);
    mc_write_u8(&writer, error->hops_left);
    mc_transmit(&lpbr->node, to, &writer, NULL);
}

static bool
read_error(mc_reader* body, mc_lpbr_error* error)
{
    error->source = mc_read_node(body);
    error->destination = mc_read_node(body);
    error->route = mc_read_u32(body);
    error->hops_left = mc_read_u8(body);
    return mc_reader_done(body);
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_timed_packet data;
    if (!mc_timed_packet_read(node, frame, body, &data))
    {
        return false;
    }
    if (data.packet.destination == node->link.address)
    {
        mc_lpbr_destination_data((mc_lpbr*)node, &data);
    }
    else
    {
        mc_lpbr_relay_data((mc_lpbr*)node, frame->from, &data);
    }
    return true;
}

static bool
data_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_timed_packet data;
    if (!mc_timed_packet_read(node, frame, body, &data))
    {
        return false;
    }
    if (data.packet.origin == node->link.address)
    {
        mc_lpbr_source_data_failed((mc_lpbr*)node, &data);
    }
    else
    {
        mc_lpbr_relay_data_failed((mc_lpbr*)node, &data);
    }
    return true;
}

static bool
request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_luv_request request;
    if (!mc_luv_request_read(node, body, MC_LPBR_RREQ, frame->from, &request) ||
        request.tail.left > 0)
    {
        return false;
    }
    if (request.destination == node->link.address)
    {
        mc_lpbr_destination_request(lpbr, &request);
    }
    else
    {
        mc_luv_request_relay(node, &lpbr->config, &request);
    }
    return true;
}

static bool
any_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body, uint8_t type)
{
    mc_lpbr_reply reply;
    if (!read_reply(body, &reply) || mc_path_after(&reply.path, node->link.address) != frame->from)
    {
        return false;
    }
    if (reply.path.nodes[0] == node->link.address)
    {
        mc_lpbr_source_reply((mc_lpbr*)node, &reply, type == MC_LPBR_PREDICTED_RREP);
    }
    else
    {
        mc_lpbr_relay_reply((mc_lpbr*)node, type, &reply);
    }
    return true;
}

static bool
reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return any_reply_received(node, frame, body, MC_LPBR_RREP);
}

static bool
prediction_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return any_reply_received(node, frame, body, MC_LPBR_PREDICTED_RREP);
}

static void
pass_back_prediction_error(mc_lpbr* lpbr, const mc_lpbr_reply* reply)
{
    const mc_addr next = mc_path_after(&reply->path, lpbr->node.link.address);
    if (next == MC_NO_ADDR)
    {
        mc_lpbr_destination_prediction_failed(lpbr, reply);
    }
    else
    {
        mc_lpbr_send_reply(lpbr, MC_LPBR_PREDICTED_RREP_ERROR, next, reply);
    }
}

static bool
prediction_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr_reply reply;
    if (!read_reply(body, &reply) || mc_path_before(&reply.path, node->link.address) != frame->to)
    {
        return false;
    }
    pass_back_prediction_error((mc_lpbr*)node, &reply);
    return true;
}

static bool
prediction_error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr_reply reply;
    if (!read_reply(body, &reply) || mc_path_before(&reply.path, node->link.address) != frame->from)
    {
        return false;
    }
    pass_back_prediction_error((mc_lpbr*)node, &reply);
    return true;
}

static bool
error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr_error error;
    if (!read_error(body, &error) || frame->to == MC_BROADCAST)
    {
        return false;
    }
    if (error.source == node->link.address)
    {
        mc_lpbr_source_error((mc_lpbr*)node, error.destination, error.route);
    }
    else
    {
        mc_lpbr_relay_error((mc_lpbr*)node, &error);
    }
    return true;
}

static void
expire(mc_node* node)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_send_buffer_expire(node, &lpbr->buffer);
    mc_lpbr_source_expire(lpbr);
    mc_lpbr_destination_expire(lpbr);
}

static void
routes(mc_node* node, mc_route_visitor visit, void* context)
{
    mc_lpbr_source_routes((mc_lpbr*)node, visit, context);
    mc_lpbr_relay_routes((mc_lpbr*)node, visit, context);
}

static void
stop(mc_node* node)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_send_buffer_clear(node, &lpbr->buffer);
    mc_table_clear(node, &lpbr->outgoing);
    mc_table_clear(node, &lpbr->relayed);
    mc_table_clear(node, &lpbr->incoming);
}

static const mc_param_group param_groups[] = {
    {mc_lpbr_config_params, offsetof(mc_lpbr, config)},
    {mc_flooding_params, offsetof(mc_lpbr, flooding)},
    {mc_send_buffer_params, offsetof(mc_lpbr, buffer)},
};

static const mc_message_type messages[] = {
    [MC_LPBR_DATA] = {"DATA",
                      MC_TRAFFIC_DATA,
                      .carries_datagram = true,
                      .received = data_received,
                      .failed = data_failed},
    [MC_LPBR_RREQ] = {"RREQ", MC_TRAFFIC_REQUEST, .received = request_received},
    [MC_LPBR_RREP] = {"RREP", MC_TRAFFIC_REPLY, .received = reply_received},
    [MC_LPBR_RERR] = {"RERR", MC_TRAFFIC_CONTROL, .received = error_received},
    [MC_LPBR_PREDICTED_RREP] = {"LPBR-RREP",
                                MC_TRAFFIC_CONTROL,
                                .received = prediction_received,
                                .failed = prediction_failed},
    [MC_LPBR_PREDICTED_RREP_ERROR] = {"LPBR-RREP-ERROR",
                                      MC_TRAFFIC_CONTROL,
                                      .received = prediction_error_received},
};

static const char* const counters[] = {
    [MC_LPBR_PREDICTIONS_TRIED] = "predictions_tried",
    [MC_LPBR_PREDICTIONS_WITHOUT_PATH] = "predictions_without_path",
    [MC_LPBR_PREDICTIONS_FAILED] = "predictions_failed",
    [MC_LPBR_PREDICTIONS_SUCCESSFUL] = "predictions_successful",
    [MC_LPBR_ROUTE_ERRORS] = "route_errors",
};

const mc_protocol mc_lpbr_protocol = {
    .info = {.name = "lpbr", .summary = "location prediction based routing", .wire_id = 2},
    .state_size = sizeof(mc_lpbr),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .stop = stop,
    .send = mc_lpbr_source_send,
    .expire = expire,
    .routes = routes,
};
