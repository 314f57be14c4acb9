/* SPDX-License-Identifier: GPL-2.0-only */

#include "net_query.h"

#include <string.h>

static bool
matches(const net_frame* frame, const char* name, int from, int to, mc_time since)
{
    return frame->at >= since && (from == NET_ANY || frame->from == from) &&
           (to == NET_ANY || frame->to == to) && (!name || strcmp(frame->info.name, name) == 0);
}

unsigned
net_count_frames(const net* n, const char* name, int from, int to, mc_time since)
{
    unsigned count = 0;
    for (const net_frame* frame = n->frames; frame; frame = frame->next)
    {
        count += matches(frame, name, from, to, since);
    }
    return count;
}

const net_frame*
net_find_frame(const net* n, const char* name, int from, int to, mc_time since)
{
    const net_frame* frame = n->frames;
    while (frame && !matches(frame, name, from, to, since))
    {
        frame = frame->next;
    }
    return frame;
}

unsigned
net_count_traffic(const net* n, mc_traffic traffic, mc_time since)
{
    unsigned count = 0;
    for (const net_frame* frame = n->frames; frame; frame = frame->next)
    {
        count += frame->at >= since && frame->info.traffic == traffic;
    }
    return count;
}

unsigned
net_count_events(const net* n, mc_event_kind kind, mc_time since)
{
    unsigned count = 0;
    for (const net_event* logged = n->events; logged; logged = logged->next)
    {
        count += logged->at >= since && logged->event.kind == kind;
    }
    return count;
}

static unsigned
count_packets(const net* n,
              mc_addr destination,
              int node,
              mc_time since,
              mc_time until,
              bool delivered)
{
    unsigned offered = 0;
    unsigned count = 0;
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        if (packet->destination == destination && packet->source != node &&
            packet->sent_at >= since && packet->sent_at < until)
        {
            offered++;
            count += (packet->copies[node] > 0) == delivered;
        }
    }

    /* A window with no packets would make any claim about it true. */
    assert_true(offered > 0);
    return count;
}

unsigned
net_count_missed(const net* n, mc_addr destination, int node, mc_time since, mc_time until)
{
    return count_packets(n, destination, node, since, until, false);
}

unsigned
net_count_delivered(const net* n, mc_addr destination, int node, mc_time since, mc_time until)
{
    return count_packets(n, destination, node, since, until, true);
}

uint64_t
net_counter(const net* n, int node, const char* name)
{
    size_t index = 0;
    while (index < mc_counter_count(n->protocol) &&
           strcmp(mc_counter_name(n->protocol, index), name) != 0)
    {
        index++;
    }
    assert_true(index < mc_counter_count(n->protocol));
    uint64_t sum = 0;
    for (int i = 0; i < n->count; i++)
    {
        if (n->nodes[i].core && (node == NET_ANY || node == i))
        {
            sum += mc_node_counter(n->nodes[i].core, index);
        }
    }
    return sum;
}

typedef struct route_count
{
    int next_hop;
    unsigned count;
} route_count;

static void
count_route(void* context, const mc_route* route)
{
    route_count* counted = context;
    counted->count += counted->next_hop == NET_ANY || route->next_hop == NODE(counted->next_hop);
}

unsigned
net_count_routes(const net* n, int node, int next_hop)
{
    route_count counted = {next_hop, 0};
    mc_node_routes(n->nodes[node].core, n->now, count_route, &counted);
    return counted.count;
}

static void
measure_hops(const net* n, int from, bool (*joined)(const net*, int, int), int* hops)
{
    int queue[NET_MAX_NODES] = {from};
    int queued = 1;
    for (int i = 0; i < NET_MAX_NODES; i++)
    {
        hops[i] = i == from ? 0 : -1;
    }
    for (int head = 0; head < queued; head++)
    {
        for (int other = 0; other < n->count; other++)
        {
            if (hops[other] < 0 && joined(n, queue[head], other))
            {
                hops[other] = hops[queue[head]] + 1;
                queue[queued++] = other;
            }
        }
    }
}

int
net_hops(const net* n, int from, int to)
{
    int hops[NET_MAX_NODES];
    measure_hops(n, from, net_linked, hops);
    return hops[to];
}

int
net_hops_one_way(const net* n, int from, int to)
{
    int hops[NET_MAX_NODES];
    measure_hops(n, from, net_reaches, hops);
    return hops[to];
}

uint64_t
net_fingerprint(const net* n)
{
    uint64_t hash = 0;
    for (const net_frame* frame = n->frames; frame; frame = frame->next)
    {
        hash = rng_next(&hash) ^ (uint64_t)frame->at ^ (uint64_t)frame->from << 56;
        for (size_t i = 0; i < frame->frame.length; i++)
        {
            hash = rng_next(&hash) ^ frame->bytes[i];
        }
    }
    return hash;
}

void
net_place_chain(net* n)
{
    for (int i = 0; i < n->count; i++)
    {
        net_place(n, i, 200.0 * i, 0);
    }
}

bool
net_is_connected(const net* n)
{
    int hops[NET_MAX_NODES];
    measure_hops(n, 0, net_linked, hops);
    for (int i = 0; i < n->count; i++)
    {
        if (hops[i] < 0)
        {
            return false;
        }
    }
    return true;
}

void
net_place_connected(net* n, double side)
{
    do
    {
        for (int i = 0; i < n->count; i++)
        {
            const double x = rng_uniform(&n->rng, 0, side);
            net_place(n, i, x, rng_uniform(&n->rng, 0, side));
        }
    } while (!net_is_connected(n));
}
