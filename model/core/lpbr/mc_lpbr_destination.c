/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR at the destination: answering requests, and predicting a route when a packet is overdue. */

#include "base/mc_packet.h"
#include "lpbr/mc_lpbr.h"

typedef struct session
{
    mc_entry entry;
    mc_luv_store store;
    mc_timer collecting;
    mc_arrival arrival;
    uint32_t latest_route; /**< the last that this node issued */
    uint32_t data_route;   /**< the one that data last came by */
} session;

static void
release_session(mc_node* node, void* entry)
{
    mc_luv_store_discard(node, &((session*)entry)->store);
}

static const mc_table_kind session_kind = {sizeof(session), 1024, release_session};

static void
send_route(mc_lpbr* lpbr, session* s, uint8_t type, const mc_path* path)
{
    s->latest_route = mc_next_serial(&lpbr->node);
    const mc_lpbr_reply reply = {s->latest_route, *path};
    mc_lpbr_send_reply(lpbr, type, mc_path_before(path, lpbr->node.link.address), &reply);
}

void
mc_lpbr_destination_request(mc_lpbr* lpbr, const mc_luv_request* request)
{
    mc_node* node = &lpbr->node;
    session* s = mc_table_obtain(node,
                                 &lpbr->incoming,
                                 &session_kind,
                                 request->route.nodes[0],
                                 mc_lpbr_state_lifetime(&lpbr->config));
    if (s && mc_luv_store_collect(node, &s->store, request))
    {
        mc_arrival_new_path(&s->arrival);
        mc_timer_set(node, &s->collecting, node->now + lpbr->config.collect_time);
    }
}

void
mc_lpbr_destination_data(mc_lpbr* lpbr, const mc_timed_packet* data)
{
    mc_node* node = &lpbr->node;
    if (mc_packet_first_copy(node, &data->packet))
    {
        mc_packet_deliver(node, &data->packet);
    }
    session* s = mc_table_find(node, &lpbr->incoming, data->packet.origin);
    if (!s)
    {
        return;
    }
    s->entry.expires = node->now + mc_lpbr_state_lifetime(&lpbr->config);
    if (data->route != s->data_route)
    {
        /* A straggler from a route since left must not stop the current route's timer. */
        if (mc_arrival_overtaken(&s->arrival, data->dispatch))
        {
            return;
        }
        mc_arrival_new_path(&s->arrival);
    }
    s->data_route = data->route;
    mc_arrival_note(node, &s->arrival, &lpbr->config, data->dispatch);
}

void
mc_lpbr_destination_prediction_failed(mc_lpbr* lpbr, const mc_lpbr_reply* reply)
{
    mc_count(&lpbr->node, MC_LPBR_PREDICTIONS_FAILED);
    session* s = mc_table_find(&lpbr->node, &lpbr->incoming, reply->path.nodes[0]);

    /* An error that a newer request overtook says nothing about that request's LUVs. */
    if (s && reply->route == s->latest_route && !s->collecting.running)
    {
        mc_luv_store_discard(&lpbr->node, &s->store);
    }
}

static void
predict_route(mc_lpbr* lpbr, session* s)
{
    if (s->store.count == 0 || s->collecting.running)
    {
        return;
    }
    mc_path path;
    mc_count(&lpbr->node, MC_LPBR_PREDICTIONS_TRIED);
    if (mc_luv_store_predict(&lpbr->node, &s->store, &lpbr->config, MC_FEWEST_HOPS, &path))
    {
        send_route(lpbr, s, MC_LPBR_PREDICTED_RREP, &path);
    }
    else
    {
        mc_count(&lpbr->node, MC_LPBR_PREDICTIONS_WITHOUT_PATH);
    }
}

void
mc_lpbr_destination_expire(mc_lpbr* lpbr)
{
    session* s = NULL;
    MC_TABLE_EACH (&lpbr->node, &lpbr->incoming, s)
    {
        if (mc_timer_due(&lpbr->node, &s->collecting))
        {
            send_route(lpbr, s, MC_LPBR_RREP, &s->store.shortest);
        }
        if (mc_timer_due(&lpbr->node, &s->arrival.timer))
        {
            predict_route(lpbr, s);
        }
    }
}
