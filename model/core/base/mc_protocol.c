/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_protocol.h"

#include <string.h>

/* At this rate serial numbers stay comparable for eight months. */
#define SERIAL_TICK (10 * MC_MILLISECOND)

void*
mc_allocate(mc_node* node, size_t size)
{
    void* memory = node->host.allocate(node->host.context, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void*
mc_copy(mc_node* node, const void* bytes, size_t size)
{
    void* copy = size > 0 ? node->host.allocate(node->host.context, size) : NULL;
    return copy ? memcpy(copy, bytes, size) : NULL;
}

void
mc_free(mc_node* node, void* memory)
{
    if (memory)
    {
        node->host.deallocate(node->host.context, memory);
    }
}

void*
mc_grow(mc_node* node, void* items, size_t count, size_t* capacity, size_t item_size)
{
    if (count < *capacity)
    {
        return items;
    }
    const size_t larger = *capacity > 0 ? 2 * *capacity : 4;
    void* moved = mc_allocate(node, larger * item_size);
    if (!moved)
    {
        return NULL;
    }
    if (count > 0)
    {
        memcpy(moved, items, count * item_size);
    }
    mc_free(node, items);
    *capacity = larger;
    return moved;
}

mc_time
mc_random_time(mc_node* node, mc_time limit)
{
    const double fraction = node->host.random(node->host.context) / 4294967296.0;
    return (mc_time)(fraction * (double)limit);
}

uint32_t
mc_next_serial(mc_node* node)
{
    /* Only a burst puts the numbers ahead of the clock. */
    node->last_serial = mc_later(node->last_serial + 1, node->now / SERIAL_TICK);
    return (uint32_t)node->last_serial;
}

double
mc_range(const mc_node* node)
{
    return node->range > 0 ? node->range : node->link.range;
}

mc_motion
mc_own_motion(const mc_node* node)
{
    return node->host.motion(node->host.context);
}

double
mc_own_battery(const mc_node* node)
{
    return node->host.battery(node->host.context);
}

bool
mc_is_member(const mc_node* node, mc_addr group)
{
    return mc_table_find(node, &node->groups, group) != NULL;
}

void
mc_count(mc_node* node, unsigned counter)
{
    mc_count_many(node, counter, 1);
}

void
mc_count_many(mc_node* node, unsigned counter, unsigned amount)
{
    node->counters[MC_COUNTER_FIRST_OWN + counter] += amount;
}

void
mc_report(mc_node* node, mc_event_kind kind, mc_addr source, mc_addr destination, mc_addr peer)
{
    const mc_event event = {kind, source, destination, peer};
    node->host.report(node->host.context, &event);
}

void
mc_report_discovery(mc_node* node, mc_addr source, mc_addr destination)
{
    mc_report(node, MC_EVENT_DISCOVERY, source, destination, MC_NO_ADDR);
}

void
mc_drop(mc_node* node, mc_datagram* datagram, mc_drop_reason reason)
{
    node->counters[MC_COUNTER_FIRST_DROP + reason]++;
    node->host.drop(node->host.context, datagram, reason);
}
