/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR's and LPBR-M's own messages, and the two protocols' tables. */

#include "lpbr/mc_lpbr.h"

static bool
request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_luv_request request;
    if (!mc_luv_request_read(node, body, MC_FLOW_REQUEST, frame->from, &request) ||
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

/* `neighbour` is the one before this node on the path, which failed or has sent the error. */
static bool
pass_back_prediction(mc_lpbr* lpbr, const mc_frame* frame, mc_reader* body, mc_addr neighbour)
{
    const mc_addr self = lpbr->flows.sessions.node.link.address;
    mc_flow_reply reply;
    if (!mc_flow_read_reply(&lpbr->flows, frame, body, &reply) ||
        mc_path_before(&reply.path, self) != neighbour)
    {
        return false;
    }
    reply.type = MC_LPBR_PREDICTED_RREP_ERROR;
    const mc_addr next = mc_path_after(&reply.path, self);
    if (next == MC_NO_ADDR)
    {
        mc_lpbr_destination_prediction_failed(lpbr, &reply);
    }
    else
    {
        mc_flow_send_reply(&lpbr->flows, next, &reply);
    }
    return true;
}

static bool
prediction_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return pass_back_prediction((mc_lpbr*)node, frame, body, frame->to);
}

static bool
prediction_error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return pass_back_prediction((mc_lpbr*)node, frame, body, frame->from);
}

static void
start(mc_node* node)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_flow_start(node, mc_lpbr_is_multipath(lpbr) ? &mc_lpbr_m_rules : &mc_lpbr_rules);
    lpbr->flows.sessions.route_timeout = &lpbr->config.route_timeout;
}

static void
expire(mc_node* node)
{
    mc_session_expire(node);
    mc_lpbr_destination_expire((mc_lpbr*)node);
    mc_flow_expire_kept((mc_flows*)node);
}

static void
stop(mc_node* node)
{
    mc_lpbr* lpbr = (mc_lpbr*)node;
    mc_flow_stop(node);
    mc_table_clear(node, &lpbr->incoming);
}

/* These and the counters begin with what LPBR has; the rest are for LPBR-M. */
enum
{
    SINGLE_PATH_GROUPS = 3
};

static const mc_param_group param_groups[] = {
    {mc_lpbr_config_params, offsetof(mc_lpbr, config)},
    MC_SESSION_PARAM_GROUPS,
    {mc_flow_multipath_params, 0},
    {mc_flow_resend_params, 0},
};

static const char* const counters[] = {
    MC_FLOW_COUNTERS,
    [MC_LPBR_PREDICTIONS_TRIED] = "predictions_tried",
    [MC_LPBR_PREDICTIONS_WITHOUT_PATH] = "predictions_without_path",
    [MC_LPBR_PREDICTIONS_FAILED] = "predictions_failed",
    [MC_LPBR_PREDICTIONS_SUCCESSFUL] = "predictions_successful",
    [MC_LPBR_PATHS_TAKEN] = "paths_taken",
    [MC_LPBR_PACKETS_RESENT] = "packets_resent",
};

#define MESSAGES(prefix, prediction_error)                                                         \
    MC_FLOW_MESSAGES(prefix "RERR"),                                                               \
        [MC_FLOW_REQUEST] = {prefix "RREQ",                                                        \
                             MC_TRAFFIC_REQUEST,                                                   \
                             .received = request_received,                                         \
                             .needs_two_way_link = true},                                          \
        [MC_FLOW_REPLY] = {prefix "RREP", MC_TRAFFIC_REPLY, .received = mc_flow_reply_received},   \
        [MC_LPBR_PREDICTED_RREP] = {prefix "LPBR-RREP",                                            \
                                    MC_TRAFFIC_CONTROL,                                            \
                                    .received = mc_flow_reply_received,                            \
                                    .failed = prediction_failed},                                  \
        [MC_LPBR_PREDICTED_RREP_ERROR] = {prediction_error,                                        \
                                          MC_TRAFFIC_CONTROL,                                      \
                                          .received = prediction_error_received}

static const mc_message_type messages[] = {MESSAGES("", "LPBR-RREP-ERROR")};
static const mc_message_type multipath_messages[] = {MESSAGES("MP-", "MP-LPBR-RREP-RERR")};

#define SHARED_FIELDS                                                                              \
    .state_size = sizeof(mc_lpbr), .param_groups = param_groups,                                   \
    .message_count = MC_COUNT_OF(messages), .counters = counters, .start = start, .stop = stop,    \
    .send = mc_session_send, .expire = expire, .routes = mc_flow_routes

const mc_protocol mc_lpbr_protocol = {
    .info = {.name = "lpbr", .summary = "location prediction based routing", .wire_id = 2},
    .param_group_count = SINGLE_PATH_GROUPS,
    .messages = messages,
    .counter_count = MC_LPBR_PATHS_TAKEN,
    SHARED_FIELDS,
};

const mc_protocol mc_lpbr_m_protocol = {
    .info = {.name = "lpbr-m",
             .summary = "LPBR with node-disjoint paths, used one after another",
             .wire_id = 15},
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = multipath_messages,
    .counter_count = MC_COUNT_OF(counters),
    SHARED_FIELDS,
};
