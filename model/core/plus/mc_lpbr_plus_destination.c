/* SPDX-License-Identifier: GPL-2.0-only */

/* The destination answers requests, watches the path on its map, and offers the source better ones.
 */

#include "plus/mc_lpbr_plus.h"

/* The map is searched at most this often: when the path is in danger, and for a shorter one. */
#define URGENT_INTERVAL (200 * MC_MILLISECOND)
#define SHORTCUT_INTERVAL MC_SECOND

/* An offer was lost if packets still come by another path after this long. */
#define OFFER_TIMEOUT MC_SECOND

enum
{
    /* If this many offers reach a silent source, its flow has ended. */
    MAX_UNANSWERED = 2,

    /* After Tries failures the wait doubles from a second, this many times. */
    MAX_DOUBLINGS = 5
};

typedef struct incoming
{
    mc_entry entry;
    bool has_request;
    uint32_t request_id;
    mc_path shortest; /**< of that request's copies */
    mc_timer collecting;

    mc_path path;  /**< the one that packets take, unless the latest offer fails */
    mc_path older; /**< the one before that offer */
    uint32_t route;
    bool predicted; /**< it was no answer to a request */
    mc_time offered_at;
    bool offer_open; /**< it has neither failed nor brought a packet */
    unsigned failures;
    unsigned unanswered;
    mc_time planned_at;
    mc_time resting_until;

    mc_time heard_at;
    mc_time gap;
    bool silent; /**< a packet is overdue */
    mc_timer overdue;
} incoming;

static const mc_table_kind incoming_kind = {.entry_size = sizeof(incoming), .limit = 1024};

static incoming*
hear_from(mc_lpbr_plus* plus, mc_addr source)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    incoming* in = mc_table_obtain(node,
                                   &plus->incoming,
                                   &incoming_kind,
                                   source,
                                   mc_flow_state_lifetime(&plus->flows));
    if (in)
    {
        in->heard_at = node->now;
        in->unanswered = 0;
    }
    return in;
}

static void
offer(mc_lpbr_plus* plus, incoming* in, uint8_t type, const mc_path* path)
{
    in->older = in->path;
    in->path = *path;
    in->offer_open = true;
    in->predicted = type == MC_LPBR_PLUS_OFFER;
    in->offered_at = mc_lpbr_plus_node(plus)->now;
    in->route = mc_flow_answer(&plus->flows, type, path, mc_reader_over(NULL, 0));
    mc_count_many(mc_lpbr_plus_node(plus), MC_LPBR_PLUS_OFFERS, in->predicted);
}

static void
note_failure(const mc_node* node, incoming* in, unsigned tries)
{
    in->offer_open = false;
    if (++in->failures >= tries)
    {
        const unsigned doublings = in->failures - tries;
        in->resting_until =
            node->now + (MC_SECOND << (doublings < MAX_DOUBLINGS ? doublings : MAX_DOUBLINGS));
    }
}

/* The next chance to act comes with the next packet, so a path must outlast that too. */
static double
lead_seconds(const mc_lpbr_plus* plus, const incoming* in)
{
    return plus->lead_time > 0 ? (double)(plus->lead_time + in->gap) / MC_SECOND : 0;
}

static double
plan(mc_lpbr_plus* plus, incoming* in, mc_path* path)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    in->planned_at = node->now;
    return mc_map_plan(node,
                       &plus->map,
                       &plus->reckoning,
                       mc_key_low(&in->entry),
                       lead_seconds(plus, in),
                       path);
}

static void
improve(mc_lpbr_plus* plus, incoming* in, bool at_once)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    const mc_time rested = at_once ? MC_NEVER : node->now - in->planned_at;
    if (rested < URGENT_INTERVAL || node->now < in->resting_until || in->collecting.running)
    {
        return;
    }
    const double lifetime = mc_map_path_lifetime(node, &plus->map, &plus->reckoning, &in->path);
    const bool in_danger = lifetime < lead_seconds(plus, in);
    if (!in_danger && (!plus->shortcuts || rested < SHORTCUT_INTERVAL || in->path.count <= 2))
    {
        return;
    }
    mc_path path;
    const double planned = plan(plus, in, &path);
    const bool better = in_danger
                            ? planned > 1.5 * lifetime
                            : planned > 0 && planned >= (double)plus->map.horizon / MC_SECOND &&
                                  planned > lead_seconds(plus, in) && path.count < in->path.count;
    if (better)
    {
        mc_count(node, in_danger ? MC_LPBR_PLUS_HANDOVERS : MC_LPBR_PLUS_SHORTCUTS);
        offer(plus, in, MC_LPBR_PLUS_OFFER, &path);
    }
}

/* Even the path in use is worth offering: that either restores it or finds the broken link. */
static void
repair(mc_lpbr_plus* plus, incoming* in)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    in->silent = true;
    if (in->unanswered >= MAX_UNANSWERED || in->collecting.running ||
        node->now - in->heard_at > plus->flows.route_timeout)
    {
        return;
    }
    mc_path path;
    mc_time wait = mc_later(in->resting_until - node->now, URGENT_INTERVAL);
    if (node->now >= in->resting_until && plan(plus, in, &path) > 0)
    {
        /* The last offer may have got through, and yet no packet the other way. */
        if (in->offer_open && in->predicted)
        {
            note_failure(node, in, plus->tries);
        }
        in->unanswered++;
        offer(plus, in, MC_LPBR_PLUS_OFFER, &path);
        wait = mc_later(in->gap + plus->arrival_slack, wait);
    }
    mc_timer_set(node, &in->overdue, node->now + wait);
}

void
mc_lpbr_plus_request_arrived(mc_lpbr_plus* plus, const mc_flow_request* request)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    mc_path path = request->path;
    incoming* in = mc_path_append_self(node, &path) ? hear_from(plus, path.nodes[0]) : NULL;
    if (in && (!in->has_request || mc_serial_after(request->id, in->request_id)))
    {
        in->has_request = true;
        in->request_id = request->id;
        in->shortest = path;
        in->silent = true;
        mc_timer_stop(&in->overdue);
        mc_timer_set(node, &in->collecting, node->now + plus->collect_time);
    }
    else if (in && request->id == in->request_id && path.count < in->shortest.count)
    {
        in->shortest = path;
    }
}

static void
judge_offer(mc_lpbr_plus* plus, incoming* in, const mc_flow_data* data)
{
    const mc_node* node = mc_lpbr_plus_node(plus);
    if (in->offer_open && data->route == in->route && data->packet.hops + 1U == in->path.count)
    {
        in->offer_open = false;
        in->failures = in->predicted ? 0 : in->failures;
        in->resting_until = in->predicted ? node->now : in->resting_until;
    }
    else if (in->offer_open && node->now - in->offered_at > OFFER_TIMEOUT)
    {
        in->path = in->older;
        note_failure(node, in, plus->tries);
    }
}

void
mc_lpbr_plus_data_arrived(mc_flows* flows, const mc_flow_data* data)
{
    mc_lpbr_plus* plus = (mc_lpbr_plus*)flows;
    mc_node* node = mc_lpbr_plus_node(plus);
    mc_lpbr_plus_tail tail;
    mc_lpbr_plus_take_tail(plus, data, &tail);
    incoming* in = hear_from(plus, data->packet.origin);
    if (!in)
    {
        return;
    }
    in->silent = false;
    in->gap = tail.next_in_ms * MC_MILLISECOND;
    judge_offer(plus, in, data);
    if (in->gap == 0)
    {
        mc_timer_stop(&in->overdue);
        return;
    }
    mc_timer_set(node, &in->overdue, node->now + in->gap + plus->arrival_slack);
    improve(plus, in, false);
}

/* Packets keep to the old path up to the first node that the failed offer did reach. */
static mc_path
splice(const mc_path* old, const mc_path* offered, mc_addr last)
{
    mc_path reached = {0};
    for (mc_addr hop = last; hop != MC_NO_ADDR; hop = mc_path_after(offered, hop))
    {
        mc_path_append(&reached, hop);
    }
    mc_path path = {0};
    for (size_t i = 0; i < old->count; i++)
    {
        mc_path_append(&path, old->nodes[i]);
        if (mc_path_holds(&reached, old->nodes[i]))
        {
            for (mc_addr hop = old->nodes[i]; hop != MC_NO_ADDR; hop = mc_path_after(offered, hop))
            {
                mc_path_append(&path, hop);
            }
            break;
        }
    }
    return path;
}

void
mc_lpbr_plus_offer_failed(mc_lpbr_plus* plus, const mc_flow_reply* offer, mc_addr last)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    const mc_addr source = offer->path.nodes[0];
    const mc_addr missing = mc_path_before(&offer->path, last);
    mc_map_link_failed(node, &plus->map, last, missing);

    /* A node that has turned away would spoil all its other links too. */
    if (missing != source)
    {
        mc_map_forget(node, &plus->map, missing);
    }
    incoming* in = mc_table_find(node, &plus->incoming, source);
    if (!in || offer->route != in->route)
    {
        return;
    }
    in->path = splice(&in->older, &offer->path, last);
    in->unanswered = 0;
    mc_count_many(node, MC_LPBR_PLUS_OFFERS_FAILED, in->predicted);
    note_failure(node, in, plus->tries);
    if (in->silent)
    {
        repair(plus, in);
    }
    else
    {
        improve(plus, in, true);
    }
}

void
mc_lpbr_plus_destination_expire(mc_lpbr_plus* plus)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    incoming* in = NULL;
    MC_TABLE_EACH (node, &plus->incoming, in)
    {
        if (mc_timer_due(node, &in->collecting))
        {
            offer(plus, in, MC_FLOW_REPLY, &in->shortest);
        }
        if (mc_timer_due(node, &in->overdue))
        {
            repair(plus, in);
        }
    }
}
