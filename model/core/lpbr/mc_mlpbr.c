/* SPDX-License-Identifier: GPL-2.0-only */

/* MLPBR's messages: each is decoded, checked and handed to the part that it concerns. */

#include "lpbr/mc_mlpbr.h"

#include "base/mc_transmit.h"

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_timed_packet data;
    if (!mc_timed_packet_read(node, frame, body, &data))
    {
        return false;
    }
    mc_mlpbr_tree_data((mc_mlpbr*)node, frame, &data);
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
    mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    const mc_tree_name name = {data.packet.origin, data.packet.destination, data.route};
    mc_mlpbr_tree* tree = mc_mlpbr_tree_find((mc_mlpbr*)node, &name);

    /* An MPPM that crossed this link after the packet left the source is the later news. */
    if (tree)
    {
        mc_mlpbr_upkeep_break((mc_mlpbr*)node,
                              tree,
                              frame->to,
                              mc_dispatch_time(node, data.dispatch) + MC_MILLISECOND);
    }
    return true;
}

static bool
beacon_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)node;
    (void)frame;
    return mc_reader_done(body);
}

static bool
mtrm_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    mc_luv_request request;
    mc_mlpbr_call call;
    if (!mc_luv_request_read(node, body, MC_MLPBR_MTRM, frame->from, &request) ||
        !mc_mlpbr_call_read(request.tail, &call))
    {
        return false;
    }
    const mc_tree_name name = {request.route.nodes[0], request.destination, call.tree};
    if (name.source == node->link.address)
    {
        return true;
    }
    const mc_mlpbr_tree* tree = mc_mlpbr_tree_adopt(mlpbr, &name);
    if (tree && mc_is_member(node, name.group))
    {
        mc_mlpbr_receiver_request(mlpbr, tree, &request, &call);
    }
    if (tree)
    {
        mc_luv_request_relay(node, &mlpbr->config, &request);
    }
    return true;
}

static bool
mtem_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_route route;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_MTEM, &route))
    {
        return false;
    }
    if (mc_path_last(&route.path) != node->link.address)
    {
        mc_mlpbr_tree_climb((mc_mlpbr*)node, MC_MLPBR_MTEM, frame->from, &route);
    }
    return true;
}

static bool
mtem_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_route route;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_MTEM, &route))
    {
        return false;
    }
    mc_mlpbr_upkeep_missed((mc_mlpbr*)node, &route.tree, frame->to);
    return true;
}

static bool
mppm_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_route route;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_MPPM, &route) ||
        mc_path_after(&route.path, node->link.address) != frame->from)
    {
        return false;
    }
    mc_mlpbr_tree_climb((mc_mlpbr*)node, MC_MLPBR_MPPM, frame->from, &route);
    return true;
}

static bool
path_ends_above(mc_node* node, mc_addr above, mc_reader* body)
{
    mc_mlpbr_route route;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_MPPM_ERROR, &route) ||
        mc_path_before(&route.path, node->link.address) != above)
    {
        return false;
    }
    mc_mlpbr_tree_unwind((mc_mlpbr*)node, &route);
    return true;
}

static bool
mppm_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return path_ends_above(node, frame->to, body);
}

static bool
mppm_error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return path_ends_above(node, frame->from, body);
}

static bool
list_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_list list;
    if (!mc_mlpbr_list_read(body, &list))
    {
        return false;
    }
    mc_mlpbr_upkeep_list((mc_mlpbr*)node, mc_frame_type(frame), frame->from, &list);
    return true;
}

static bool
list_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_list list;
    if (!mc_mlpbr_list_read(body, &list))
    {
        return false;
    }
    mc_mlpbr_upkeep_missed((mc_mlpbr*)node, &list.tree, frame->to);
    return true;
}

static bool
join_request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_route request;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_JOIN_REQUEST, &request) ||
        mc_path_last(&request.path) != frame->from)
    {
        return false;
    }
    mc_mlpbr_join_request((mc_mlpbr*)node, &request);
    return true;
}

static bool
join_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_route reply;
    if (!mc_mlpbr_route_read(body, MC_MLPBR_JOIN_REPLY, &reply) ||
        mc_path_before(&reply.path, node->link.address) != frame->from)
    {
        return false;
    }
    mc_mlpbr_join_reply((mc_mlpbr*)node, &reply);
    return true;
}

static void
heard(mc_node* node, const mc_frame* frame)
{
    mc_neighbours_heard(node, &((mc_mlpbr*)node)->neighbours, frame);
}

static void
leave(mc_node* node, mc_addr group)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    mc_mlpbr_join_stop_search(mlpbr, group);
    mc_mlpbr_receiver_leave(mlpbr, group);
    mc_mlpbr_upkeep_leave(mlpbr, group);
}

static void
expire(mc_node* node)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    if (mc_neighbours_beacon_due(node, &mlpbr->neighbours))
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_MLPBR_BEACON);
        mc_transmit(node, MC_BROADCAST, &writer, NULL);
    }
    mc_neighbours_expire(node, &mlpbr->neighbours, mc_mlpbr_upkeep_neighbour_lost);
    mc_send_buffer_expire(node, &mlpbr->buffer);
    mc_mlpbr_source_expire(mlpbr);
    mc_mlpbr_receiver_expire(mlpbr);
    mc_mlpbr_join_expire(mlpbr);
}

static void
start_unaware(mc_node* node)
{
    ((mc_mlpbr*)node)->path_choice = MC_FEWEST_HOPS;
    mc_neighbours_start(node, &((mc_mlpbr*)node)->neighbours, NULL);
}

static void
start_receiver_aware(mc_node* node)
{
    ((mc_mlpbr*)node)->path_choice = MC_FEWEST_NON_RECEIVERS;
    mc_neighbours_start(node, &((mc_mlpbr*)node)->neighbours, NULL);
}

static void
stop(mc_node* node)
{
    mc_mlpbr* mlpbr = (mc_mlpbr*)node;
    mc_send_buffer_clear(node, &mlpbr->buffer);
    mc_neighbours_clear(node, &mlpbr->neighbours);
    mc_table_clear(node, &mlpbr->trees);
    mc_table_clear(node, &mlpbr->outgoing);
    mc_table_clear(node, &mlpbr->incoming);
    mc_table_clear(node, &mlpbr->join_searches);
    mc_table_clear(node, &mlpbr->join_offers);
    mc_table_clear(node, &mlpbr->join_requests);
}

static const mc_param params[] = {
    MC_COUNT_PARAM(mc_mlpbr,
                   group_size,
                   "GroupSize",
                   0,
                   0,
                   MC_MLPBR_MAX_RECEIVERS,
                   "How many receivers a source expects; 0 if it does not know."),
    MC_COUNT_PARAM(mc_mlpbr,
                   diameter,
                   "Diameter",
                   10,
                   1,
                   MC_MAX_PATH,
                   "The network's greatest distance in hops, for the tree acquisition time."),
    MC_DURATION_PARAM(
        mc_mlpbr,
        min_acquisition_time,
        "MinAcquisitionTime",
        0.2,
        0,
        60,
        "The least tree acquisition time, for streams that send faster than receivers can answer."),
    MC_DURATION_PARAM(mc_mlpbr,
                      census_interval,
                      "CensusInterval",
                      32,
                      0,
                      86400,
                      "With GroupSize 0, the longest time without a request for receivers that the "
                      "source does not know; 0 sends none."),
    MC_DURATION_PARAM(mc_mlpbr,
                      receiver_timeout,
                      "ReceiverTimeout",
                      120,
                      1,
                      86400,
                      "How long a source keeps looking for a receiver that stopped answering."),
    MC_COUNT_PARAM(mc_mlpbr,
                   join_tries,
                   "JoinTries",
                   3,
                   1,
                   100,
                   "Requests that a node floods when it joins in mid-session."),
    {0},
};

static const mc_param_group param_groups[] = {
    {mc_lpbr_config_params, offsetof(mc_mlpbr, config)},
    {params, 0},
    {mc_tree_forwarding_params, offsetof(mc_mlpbr, forwarding)},
    {mc_neighbours_params, offsetof(mc_mlpbr, neighbours)},
    {mc_flooding_params, offsetof(mc_mlpbr, flooding)},
    {mc_send_buffer_params, offsetof(mc_mlpbr, buffer)},
};

static const mc_message_type messages[] = {
    [MC_MLPBR_DATA] = {"DATA",
                       MC_TRAFFIC_DATA,
                       .carries_datagram = true,
                       .received = data_received,
                       .failed = data_failed},
    [MC_MLPBR_BEACON] = {"BEACON", MC_TRAFFIC_BEACON, .received = beacon_received},
    [MC_MLPBR_MTRM] = {"MTRM",
                       MC_TRAFFIC_REQUEST,
                       .received = mtrm_received,
                       .needs_two_way_link = true},
    [MC_MLPBR_MTEM] = {"MTEM", MC_TRAFFIC_REPLY, .received = mtem_received, .failed = mtem_failed},
    [MC_MLPBR_MPEM] = {"MPEM",
                       MC_TRAFFIC_CONTROL,
                       .received = list_received,
                       .failed = list_failed},
    [MC_MLPBR_MPPM] = {"MPPM",
                       MC_TRAFFIC_CONTROL,
                       .received = mppm_received,
                       .failed = mppm_failed},
    [MC_MLPBR_MPPM_ERROR] = {"MPPM-ERROR", MC_TRAFFIC_CONTROL, .received = mppm_error_received},
    [MC_MLPBR_BRANCH] = {"BRANCH",
                         MC_TRAFFIC_CONTROL,
                         .received = list_received,
                         .failed = list_failed},
    [MC_MLPBR_LEAVE] = {"LEAVE",
                        MC_TRAFFIC_CONTROL,
                        .received = list_received,
                        .failed = list_failed},
    [MC_MLPBR_JOIN_REQUEST] = {"JOIN-REQUEST",
                               MC_TRAFFIC_REQUEST,
                               .received = join_request_received,
                               .needs_two_way_link = true},
    [MC_MLPBR_JOIN_REPLY] = {"JOIN-REPLY", MC_TRAFFIC_REPLY, .received = join_reply_received},
};

static const char* const counters[] = {
    [MC_MLPBR_PREDICTIONS_TRIED] = "predictions_tried",
    [MC_MLPBR_PREDICTIONS_WITHOUT_PATH] = "predictions_without_path",
    [MC_MLPBR_PREDICTIONS_FAILED] = "predictions_failed",
    [MC_MLPBR_PREDICTIONS_SUCCESSFUL] = "predictions_successful",
    [MC_MLPBR_LINK_BREAKS] = "link_breaks",
    [MC_MLPBR_JOIN_SEARCHES] = "join_searches",
    [MC_MLPBR_RECEIVERS_REFUSED] = "receivers_refused",
};

#define MLPBR_COMMON                                                                               \
    .state_size = sizeof(mc_mlpbr), .param_groups = param_groups,                                  \
    .param_group_count = MC_COUNT_OF(param_groups), .messages = messages,                          \
    .message_count = MC_COUNT_OF(messages), .counters = counters,                                  \
    .counter_count = MC_COUNT_OF(counters), .stop = stop, .send = mc_mlpbr_source_send,            \
    .expire = expire, .heard = heard, .join = mc_mlpbr_join_begin, .leave = leave,                 \
    .routes = mc_mlpbr_tree_routes

const mc_protocol mc_nr_mlpbr_protocol = {
    .info = {.name = "nr-mlpbr",
             .summary = "multicast LPBR; a receiver predicts the path with the fewest hops",
             .wire_id = 3,
             .multicast = true},
    .start = start_unaware,
    MLPBR_COMMON,
};

const mc_protocol mc_r_mlpbr_protocol = {
    .info = {.name = "r-mlpbr",
             .summary =
                 "multicast LPBR; a receiver predicts the path with the fewest non-receivers",
             .wire_id = 4,
             .multicast = true},
    .start = start_receiver_aware,
    MLPBR_COMMON,
};
