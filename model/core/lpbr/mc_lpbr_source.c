/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR and LPBR-M at the source: timing the data, and waiting for a prediction after a break. */

#include "lpbr/mc_lpbr.h"

typedef struct lpbr_flow
{
    mc_flow base;
    mc_repair_time repair;
    mc_time set_since;
    bool replaced_unasked; /**< a prediction took over before any error had come */
} lpbr_flow;

static const mc_table_kind flow_kind = {.entry_size = sizeof(lpbr_flow), .limit = 1024};

static mc_time
request(mc_node* node, mc_session* session)
{
    mc_luv_request_originate(node,
                             MC_FLOW_REQUEST,
                             mc_session_destination(session),
                             NULL,
                             0,
                             session->tries == 0);
    return 0;
}

static void
stamp(mc_flows* flows, mc_flow* flow, const mc_packet* packet, mc_writer* writer)
{
    mc_dispatch_write(writer, mc_pace_dispatch(&flows->sessions.node, &flow->session.pace));
    if (mc_lpbr_is_multipath((mc_lpbr*)flows))
    {
        mc_write_u8(writer, (uint8_t)flow->count);
        mc_flow_keep(flows, packet, &flow->paths[0]);
    }
}

static void
read_timing(mc_reader* tail)
{
    mc_dispatch_read(tail);
}

static void
read_timing_and_count(mc_reader* tail)
{
    mc_dispatch_read(tail);
    const size_t paths = mc_read_count(tail, MC_FLOW_MAX_PATHS);
    tail->failed |= paths == 0;
}

static void
read_index_and_count(mc_reader* tail)
{
    const size_t index = mc_read_u8(tail);
    const size_t paths = mc_read_count(tail, MC_FLOW_MAX_PATHS);
    tail->failed |= index >= paths;
}

static void
note_repair(mc_flows* flows, lpbr_flow* flow, mc_time taken)
{
    mc_repair_time_note(&flow->repair, taken);
    mc_session_report_repair(&flows->sessions, &flow->base.session);
}

static void
note_new_set(mc_flows* flows, lpbr_flow* flow, bool predicted)
{
    mc_node* node = &flows->sessions.node;
    const mc_session* session = &flow->base.session;
    if (predicted)
    {
        mc_count(node, MC_LPBR_PREDICTIONS_SUCCESSFUL);
    }
    if (!predicted)
    {
        flow->repair = (mc_repair_time){.acquisition = node->now - session->requested_at};
    }
    else if (session->state == MC_SESSION_REPAIRING)
    {
        note_repair(flows, flow, node->now - session->state_since);
    }
    flow->replaced_unasked = predicted && session->state == MC_SESSION_ROUTED;
    flow->set_since = node->now;
}

static void
answered(mc_flows* flows, mc_flow* flow, const mc_flow_reply* reply)
{
    const uint32_t set = mc_lpbr_set_of(reply);
    if (mc_flow_is_new_set(flow, set))
    {
        note_new_set(flows, (lpbr_flow*)flow, reply->type == MC_LPBR_PREDICTED_RREP);
    }
    if (mc_flow_take_reply(flows, flow, set, reply) && mc_lpbr_is_multipath((mc_lpbr*)flows))
    {
        mc_count(&flows->sessions.node, MC_LPBR_PATHS_TAKEN);
    }
}

static void
ran_out(mc_flows* flows, mc_flow* flow)
{
    mc_lpbr* lpbr = (mc_lpbr*)flows;
    mc_node* node = &flows->sessions.node;
    if (!lpbr->config.prediction)
    {
        mc_session_search(&flows->sessions, &flow->session);
        return;
    }
    const mc_time wait =
        mc_repair_time_wait(&((lpbr_flow*)flow)->repair, &lpbr->config, mc_lpbr_is_multipath(lpbr));
    mc_session_enter(&flows->sessions, &flow->session, MC_SESSION_REPAIRING);
    mc_timer_set(node, &flow->session.timer, node->now + wait);
}

static void
error_heard(mc_flows* flows, mc_flow* base, const mc_flow_error* error)
{
    lpbr_flow* flow = (lpbr_flow*)base;

    /* The route that broke is already replaced: the prediction outran the error. */
    if (base->session.state == MC_SESSION_ROUTED && mc_serial_after(base->set, error->route))
    {
        if (flow->replaced_unasked)
        {
            note_repair(flows, flow, flow->set_since - flows->sessions.node.now);
        }
        flow->replaced_unasked = false;
    }
    mc_count_many(&flows->sessions.node,
                  MC_LPBR_PACKETS_RESENT,
                  mc_flow_resend(flows, base, error, false));
}

#define SHARED_RULES                                                                               \
    .session = {&flow_kind, mc_flow_has_route, mc_flow_dispatch, request}, .stamp = stamp,         \
    .arrived = mc_lpbr_destination_data, .answered = answered, .ran_out = ran_out,                 \
    .error_heard = error_heard

const mc_flow_rules mc_lpbr_rules = {SHARED_RULES, .read_data_tail = read_timing};

const mc_flow_rules mc_lpbr_m_rules = {SHARED_RULES,
                                       .errors_name_packet = true,
                                       .read_data_tail = read_timing_and_count,
                                       .read_reply_tail = read_index_and_count};
