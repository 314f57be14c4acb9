/* SPDX-License-Identifier: GPL-2.0-only */

/* lpbr-plus: the return of a failed offer, and the protocol's tables. */

#include "plus/mc_lpbr_plus.h"

#include "base/mc_transmit.h"

/* `last` could not pass the offer on. `neighbour` is the one before this node on the path. */
static bool
return_offer(mc_lpbr_plus* plus,
             const mc_frame* frame,
             mc_reader* body,
             mc_addr neighbour,
             mc_addr last)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    mc_flow_reply offer;
    if (!mc_flow_read_reply(&plus->flows, frame, body, &offer) ||
        mc_path_before(&offer.path, node->link.address) != neighbour ||
        mc_path_before(&offer.path, last) == MC_NO_ADDR)
    {
        return false;
    }
    const mc_addr next = mc_path_after(&offer.path, node->link.address);
    if (next == MC_NO_ADDR)
    {
        mc_lpbr_plus_offer_failed(plus, &offer, last);
        return true;
    }
    mc_writer writer;
    mc_begin(node, &writer, MC_LPBR_PLUS_OFFER_ERROR);
    mc_write_u32(&writer, last);
    mc_write_u32(&writer, offer.route);
    mc_path_write(&writer, &offer.path);
    mc_transmit(node, next, &writer, NULL);
    return true;
}

static bool
offer_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    return return_offer((mc_lpbr_plus*)node, frame, body, frame->to, node->link.address);
}

static bool
offer_error_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_addr last = mc_read_node(body);
    return return_offer((mc_lpbr_plus*)node, frame, body, frame->from, last);
}

static void
start(mc_node* node)
{
    mc_flow_start(node, &mc_lpbr_plus_rules);
}

static void
expire(mc_node* node)
{
    mc_session_expire(node);
    mc_lpbr_plus_destination_expire((mc_lpbr_plus*)node);
    mc_flow_expire_kept((mc_flows*)node);
}

static void
stop(mc_node* node)
{
    mc_lpbr_plus* plus = (mc_lpbr_plus*)node;
    mc_flow_stop(node);
    mc_map_clear(node, &plus->map);
    mc_table_clear(node, &plus->witnessed);
    mc_table_clear(node, &plus->incoming);
}

static const mc_param params[] = {
    MC_COUNT_PARAM(mc_lpbr_plus,
                   heard_vectors,
                   "HeardVectors",
                   8,
                   0,
                   MC_MAX_VECTORS,
                   "How many vectors a request carries besides those of its own path."),
    MC_BOOL_PARAM(mc_lpbr_plus,
                  fresh_vectors,
                  "FreshVectors",
                  true,
                  "A node on the path adds its vector to a packet when its last one misleads."),
    MC_BOOL_PARAM(mc_lpbr_plus,
                  bystanders,
                  "Bystanders",
                  true,
                  "A node that overhears a flow hands its vector to the path."),
    MC_BOOL_PARAM(mc_lpbr_plus,
                  shortcuts,
                  "Shortcuts",
                  true,
                  "Move a flow to a path with fewer hops, if that should last for the Horizon."),
    MC_DURATION_PARAM(
        mc_lpbr_plus,
        lead_time,
        "LeadTime",
        0.5,
        0,
        3600,
        "How long before a predicted break a path is replaced; 0 waits for the break."),
    MC_COUNT_PARAM(mc_lpbr_plus,
                   tries,
                   "Tries",
                   8,
                   1,
                   1000,
                   "Offers that may fail in a row before the destination pauses."),
    MC_DURATION_PARAM(mc_lpbr_plus,
                      collect_time,
                      "CollectTime",
                      0.05,
                      0,
                      10,
                      "How long copies of a request are collected before the answer."),
    MC_DURATION_PARAM(mc_lpbr_plus,
                      arrival_slack,
                      "ArrivalSlack",
                      0.1,
                      0,
                      3600,
                      "How late a packet may be before the destination takes the path for broken."),
    MC_DURATION_PARAM(mc_lpbr_plus,
                      repair_time,
                      "RepairTime",
                      1,
                      0,
                      3600,
                      "How long a source waits for an offer after a break, before it floods."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_map_params, offsetof(mc_lpbr_plus, map)},
    {mc_reckoning_params, offsetof(mc_lpbr_plus, reckoning)},
    {mc_flow_params, 0},
    {mc_flow_resend_params, 0},
    MC_SESSION_PARAM_GROUPS,
};

static const char* const counters[] = {
    MC_FLOW_COUNTERS,
    [MC_LPBR_PLUS_OFFERS] = "offers",
    [MC_LPBR_PLUS_OFFERS_FAILED] = "offers_failed",
    [MC_LPBR_PLUS_HANDOVERS] = "handovers",
    [MC_LPBR_PLUS_SHORTCUTS] = "shortcuts",
    [MC_LPBR_PLUS_VECTORS_VOLUNTEERED] = "vectors_volunteered",
    [MC_LPBR_PLUS_PACKETS_RESENT] = "packets_resent",
};

static const mc_message_type messages[] = {
    [MC_FLOW_DATA] = {"DATA",
                      MC_TRAFFIC_DATA,
                      .carries_datagram = true,
                      .received = mc_flow_data_received,
                      .failed = mc_flow_data_failed,
                      .overheard = mc_lpbr_plus_data_overheard},
    [MC_FLOW_REQUEST] = {"RREQ",
                         MC_TRAFFIC_REQUEST,
                         .received = mc_lpbr_plus_request_received,
                         .needs_two_way_link = true},
    [MC_FLOW_REPLY] = {"RREP",
                       MC_TRAFFIC_REPLY,
                       .received = mc_flow_reply_received,
                       .failed = offer_failed},
    [MC_FLOW_ERROR] = {"RERR", MC_TRAFFIC_CONTROL, .received = mc_flow_error_received},
    [MC_LPBR_PLUS_OFFER] = {"OFFER",
                            MC_TRAFFIC_CONTROL,
                            .received = mc_flow_reply_received,
                            .failed = offer_failed},
    [MC_LPBR_PLUS_OFFER_ERROR] = {"OFFER-ERROR",
                                  MC_TRAFFIC_CONTROL,
                                  .received = offer_error_received},
    [MC_LPBR_PLUS_VECTOR] = {"VECTOR",
                             MC_TRAFFIC_CONTROL,
                             .received = mc_lpbr_plus_vector_received},
};

const mc_protocol mc_lpbr_plus_protocol = {
    .info = {.name = "lpbr-plus",
             .summary = "LPBR with vectors kept fresh, and paths replaced before they break",
             .wire_id = 20,
             .overhears = true},
    .state_size = sizeof(mc_lpbr_plus),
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
    .routes = mc_flow_routes,
};
