/* SPDX-License-Identifier: GPL-2.0-only */

/* The source takes whatever path it is offered. After a break it waits for one before it floods. */

#include "plus/mc_lpbr_plus.h"

typedef struct plus_flow
{
    mc_flow base;
    bool replaced_unasked; /**< the path in use came before any error about the last one */
} plus_flow;

static const mc_table_kind flow_kind = {.entry_size = sizeof(plus_flow), .limit = 1024};

static void
stamp(mc_flows* flows, mc_flow* flow, const mc_packet* packet, mc_writer* writer)
{
    const mc_pace* pace = &flow->session.pace;
    mc_lpbr_plus_tail tail;
    const double left = (double)mc_pace_time_left(&flows->sessions.node, pace) / MC_MILLISECOND;
    tail.next_in_ms = (uint16_t)(pace->period == 0 ? 0 : mc_round_within(left, 1, UINT16_MAX));
    tail.news.count = 0;
    mc_lpbr_plus_write_tail((mc_lpbr_plus*)flows, writer, packet, &tail);
    mc_flow_keep(flows, packet, &flow->paths[0]);
}

static void
restamp(mc_flows* flows, const mc_flow_data* data, mc_writer* writer)
{
    mc_lpbr_plus_tail tail;
    mc_lpbr_plus_take_tail((mc_lpbr_plus*)flows, data, &tail);
    mc_lpbr_plus_write_tail((mc_lpbr_plus*)flows, writer, &data->packet, &tail);
}

static void
answered(mc_flows* flows, mc_flow* flow, const mc_flow_reply* reply)
{
    const mc_session_state before = flow->session.state;
    if (mc_flow_take_reply(flows, flow, reply->route, reply))
    {
        ((plus_flow*)flow)->replaced_unasked = before == MC_SESSION_ROUTED;
        if (before == MC_SESSION_REPAIRING)
        {
            flow->switchover = (mc_switchover){.pending = true};
        }
    }
}

static void
ran_out(mc_flows* flows, mc_flow* flow)
{
    mc_node* node = &flows->sessions.node;
    mc_session_enter(&flows->sessions, &flow->session, MC_SESSION_REPAIRING);
    mc_timer_set(node, &flow->session.timer, node->now + ((mc_lpbr_plus*)flows)->repair_time);
}

static void
error_heard(mc_flows* flows, mc_flow* base, const mc_flow_error* error)
{
    plus_flow* flow = (plus_flow*)base;
    if (base->session.state == MC_SESSION_ROUTED && flow->replaced_unasked)
    {
        base->switchover = (mc_switchover){.pending = true};
    }
    flow->replaced_unasked = false;
    mc_lpbr_plus_news_lost((mc_lpbr_plus*)flows, error->destination);
    mc_count_many(&flows->sessions.node,
                  MC_LPBR_PLUS_PACKETS_RESENT,
                  mc_flow_resend(flows, base, error, true));
}

const mc_flow_rules mc_lpbr_plus_rules = {
    .session = {&flow_kind, mc_flow_has_route, mc_flow_dispatch, mc_lpbr_plus_request},
    .errors_name_packet = true,
    .stamp = stamp,
    .restamp = restamp,
    .read_data_tail = mc_lpbr_plus_check_tail,
    .arrived = mc_lpbr_plus_data_arrived,
    .answered = answered,
    .ran_out = ran_out,
    .error_heard = error_heard,
};
