/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * LPBR and LPBR-M at the destination: answering requests, and predicting when a packet is overdue.
 */

#include "lpbr/mc_lpbr.h"

typedef struct session
{
    mc_entry entry;
    mc_luv_store store;
    mc_path_set heard; /**< by LPBR-M, while it collects */
    mc_timer collecting;
    mc_arrival arrival;
    uint32_t latest_set; /**< the last that this node issued */
    size_t replies_left; /**< of that set, which have not come back */
    uint32_t data_route; /**< the one that data last came by */
} session;

static void
release_session(mc_node* node, void* entry)
{
    mc_luv_store_discard(node, &((session*)entry)->store);
    mc_path_set_clear(node, &((session*)entry)->heard);
}

static const mc_table_kind session_kind = {sizeof(session), 1024, release_session};

static void
send_set(mc_lpbr* lpbr, session* s, uint8_t type, const mc_path* paths, size_t count)
{
    for (size_t i = 0; i < count; i++)
    {
        const uint8_t tail[] = {(uint8_t)i, (uint8_t)count};
        const uint32_t route =
            mc_flow_answer(&lpbr->flows,
                           type,
                           &paths[i],
                           mc_reader_over(tail, mc_lpbr_is_multipath(lpbr) ? sizeof tail : 0));
        s->latest_set = route - (uint32_t)i;
    }
    s->replies_left = count;
}

void
mc_lpbr_destination_request(mc_lpbr* lpbr, const mc_luv_request* request)
{
    mc_node* node = &lpbr->flows.sessions.node;
    session* s = mc_table_obtain(node,
                                 &lpbr->incoming,
                                 &session_kind,
                                 request->route.nodes[0],
                                 mc_flow_state_lifetime(&lpbr->flows));
    if (s && mc_luv_store_collect(node, &s->store, request))
    {
        mc_arrival_new_path(&s->arrival);
        mc_path_set_clear(node, &s->heard);
        mc_timer_set(node, &s->collecting, node->now + lpbr->config.collect_time);
    }
    mc_path path = request->route;
    if (s && mc_lpbr_is_multipath(lpbr) && s->collecting.running &&
        request->id == s->store.request_id && mc_path_append_self(node, &path))
    {
        mc_path_set_add(node, &s->heard, &path);
    }
}

void
mc_lpbr_destination_data(mc_flows* flows, const mc_flow_data* data)
{
    mc_lpbr* lpbr = (mc_lpbr*)flows;
    mc_node* node = &flows->sessions.node;
    session* s = mc_table_find(node, &lpbr->incoming, data->packet.origin);
    if (!s)
    {
        return;
    }
    s->entry.expires = node->now + mc_flow_state_lifetime(flows);
    mc_reader tail = data->tail;
    const mc_dispatch dispatch = mc_dispatch_read(&tail);

    /* LPBR-M takes the mean delay over all the paths of a set. */
    const bool is_of_latest_set =
        mc_lpbr_is_multipath(lpbr) && !mc_serial_after(s->latest_set, data->route);
    const uint32_t route = is_of_latest_set ? s->latest_set : data->route;
    if (route != s->data_route)
    {
        /* A straggler from a route since left must not stop the current route's timer. */
        if (mc_arrival_overtaken(&s->arrival, dispatch))
        {
            return;
        }
        mc_arrival_new_path(&s->arrival);
    }
    s->data_route = route;
    mc_arrival_note(node,
                    &s->arrival,
                    &lpbr->config,
                    dispatch,
                    mc_lpbr_is_multipath(lpbr) ? mc_read_u8(&tail) : 1);
}

void
mc_lpbr_destination_prediction_failed(mc_lpbr* lpbr, const mc_flow_reply* reply)
{
    mc_node* node = &lpbr->flows.sessions.node;
    session* s = mc_table_find(node, &lpbr->incoming, reply->path.nodes[0]);
    const bool is_latest = s && mc_lpbr_set_of(reply) == s->latest_set && s->replies_left > 0;
    const bool all_failed = is_latest && --s->replies_left == 0;
    if (all_failed || !mc_lpbr_is_multipath(lpbr))
    {
        mc_count(node, MC_LPBR_PREDICTIONS_FAILED);
    }

    /* An error that a newer request overtook says nothing about that request's LUVs. */
    if (all_failed && !s->collecting.running)
    {
        mc_luv_store_discard(node, &s->store);
    }
}

static void
answer(mc_lpbr* lpbr, session* s)
{
    if (s->heard.count == 0)
    {
        send_set(lpbr, s, MC_FLOW_REPLY, &s->store.shortest, 1);
        return;
    }
    mc_path_set_keep_disjoint(&s->heard, lpbr->flows.max_paths);
    send_set(lpbr, s, MC_FLOW_REPLY, s->heard.paths, s->heard.count);
    mc_path_set_clear(&lpbr->flows.sessions.node, &s->heard);
}

static void
predict(mc_lpbr* lpbr, session* s)
{
    mc_node* node = &lpbr->flows.sessions.node;
    if (s->store.count == 0 || s->collecting.running)
    {
        return;
    }
    mc_count(node, MC_LPBR_PREDICTIONS_TRIED);
    mc_path paths[MC_FLOW_MAX_PATHS];
    const size_t count =
        mc_luv_store_predict_disjoint(node,
                                      &s->store,
                                      &lpbr->config,
                                      paths,
                                      mc_lpbr_is_multipath(lpbr) ? lpbr->flows.max_paths : 1);
    if (count > 0)
    {
        send_set(lpbr, s, MC_LPBR_PREDICTED_RREP, paths, count);
    }
    else
    {
        mc_count(node, MC_LPBR_PREDICTIONS_WITHOUT_PATH);
    }
}

void
mc_lpbr_destination_expire(mc_lpbr* lpbr)
{
    mc_node* node = &lpbr->flows.sessions.node;
    session* s = NULL;
    MC_TABLE_EACH (node, &lpbr->incoming, s)
    {
        if (mc_timer_due(node, &s->collecting))
        {
            answer(lpbr, s);
        }
        if (mc_timer_due(node, &s->arrival.timer))
        {
            predict(lpbr, s);
        }
    }
}
