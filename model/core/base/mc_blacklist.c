/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_transmit.h"

/* The copies of one flood arrive within this time, and one probe serves them all. */
#define SHORTEST_PROBE_GAP (100 * MC_MILLISECOND)

const mc_param mc_blacklist_params[] = {
    MC_DURATION_PARAM(mc_node,
                      blacklist.timeout,
                      "BlacklistTimeout",
                      30,
                      0,
                      3600,
                      "How long a link counts as one-way after a reply or a probe failed on it; "
                      "0 takes every link to work both ways."),
    {0},
};

typedef struct listed
{
    mc_entry entry;
    mc_time since;
    mc_time next_probe;
    mc_held_frame* request; /**< the one that set off the latest probe */
} listed;

static void
forget_request(mc_node* node, void* entry)
{
    listed* neighbour = entry;
    if (neighbour->request)
    {
        mc_held_frame_free(node, neighbour->request);
        neighbour->request = NULL;
    }
}

static const mc_table_kind listed_kind = {.entry_size = sizeof(listed),
                                          .limit = 1024,
                                          .release = forget_request};

static listed*
find(const mc_node* node, mc_addr neighbour)
{
    return mc_table_find(node, &node->blacklist.neighbours, neighbour);
}

bool
mc_blacklist_holds(const mc_node* node, mc_addr neighbour)
{
    return node->blacklist.neighbours.used > 0 && find(node, neighbour);
}

void
mc_blacklist_add(mc_node* node, mc_addr neighbour)
{
    mc_blacklist* blacklist = &node->blacklist;
    if (blacklist->timeout == 0)
    {
        return;
    }
    const bool is_new = !find(node, neighbour);
    listed* added =
        mc_table_obtain(node, &blacklist->neighbours, &listed_kind, neighbour, blacklist->timeout);
    if (added && is_new)
    {
        added->since = node->now;
        node->counters[MC_COUNTER_BLACKLISTED]++;
    }
}

void
mc_blacklist_remove(mc_node* node, mc_addr neighbour)
{
    listed* found = find(node, neighbour);
    if (found)
    {
        mc_table_remove(node, &found->entry);
    }
}

mc_held_frame*
mc_blacklist_take_request(mc_node* node, mc_addr neighbour)
{
    listed* found = find(node, neighbour);
    if (!found || !found->request || node->now > found->request->due)
    {
        return NULL;
    }
    mc_held_frame* request = found->request;
    found->request = NULL;
    return request;
}

void
mc_blacklist_review(mc_node* node, const mc_frame* request)
{
    listed* found = find(node, request->from);
    if (!found || node->now < found->next_probe)
    {
        return;
    }

    /* The gaps double, but stay short enough for a failed probe to renew the entry in time. */
    const mc_time gap = mc_earlier(node->now - found->since, node->blacklist.timeout / 3);
    found->next_probe = node->now + mc_later(gap, SHORTEST_PROBE_GAP);
    forget_request(node, found);
    found->request = mc_held_frame_create(node, request);
    if (found->request)
    {
        found->request->due = node->now + SHORTEST_PROBE_GAP;
    }
    mc_blacklist_probe(node, request->from);
}

/* The probe is DMEF's empty beacon, because every release of every protocol acknowledges that. */
void
mc_blacklist_probe(mc_node* node, mc_addr neighbour)
{
    if (node->blacklist.timeout > 0)
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_TYPE_DMEF_BEACON);
        mc_transmit_for_ack(node, neighbour, &writer);
    }
}

bool
mc_blacklist_probe_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)body;
    mc_blacklist_add(node, frame->to);
    return true;
}
