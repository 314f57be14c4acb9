/* SPDX-License-Identifier: GPL-2.0-only */

#include "plus/mc_window.h"

/* A number this far back is no straggler: the source has started afresh. */
#define RESTART 1024

static uint32_t
bit(int64_t index)
{
    return index >= 0 && index < MC_WINDOW ? UINT32_C(1) << index : 0;
}

/* Negative for a packet from `next` on. */
static int64_t
index_of(const mc_wants* wants, uint32_t number)
{
    return mc_serial_distance(wants->next - 1, number);
}

bool
mc_wants_include(const mc_wants* wants, uint32_t number)
{
    const int64_t index = index_of(wants, number);
    return wants->following && (index < 0 || (wants->missing & bit(index)));
}

bool
mc_wants_any_of(const mc_wants* wants, uint32_t number, uint32_t held)
{
    bool any = false;
    for (uint32_t i = 0; i < MC_WINDOW && wants->missing != 0; i++)
    {
        any |= (held & bit(i)) && mc_wants_include(wants, number - 1 - i);
    }
    return any;
}

mc_arrival_kind
mc_window_note(mc_window* window, uint32_t number)
{
    mc_wants* wants = &window->wants;
    const int64_t index = index_of(wants, number);
    if (!wants->following || index > RESTART)
    {
        *wants = (mc_wants){true, number + 1, 0};
        return MC_ARRIVAL_NEWEST;
    }
    if (index < 0)
    {
        const uint32_t earlier = -index < MC_WINDOW ? wants->missing << -index : 0;
        const uint32_t skipped = bit(-index) - 2;
        *wants = (mc_wants){true, number + 1, earlier | skipped};
        return MC_ARRIVAL_NEWEST;
    }
    const bool was_missing = wants->missing & bit(index);
    wants->missing &= ~bit(index);
    return index >= MC_WINDOW ? MC_ARRIVAL_TOO_OLD
           : was_missing      ? MC_ARRIVAL_MISSING
                              : MC_ARRIVAL_UNWANTED;
}

bool
mc_window_want(mc_window* window, const mc_wants* other)
{
    mc_wants* wants = &window->wants;
    if (!wants->following)
    {
        *wants = *other;
        return other->following;
    }
    const uint32_t before = wants->missing;
    for (uint32_t i = 0; i < MC_WINDOW; i++)
    {
        const uint32_t number = wants->next - 1 - i;
        wants->missing |=
            mc_wants_include(other, number) && !mc_window_find(window, number) ? bit(i) : 0;
    }
    return wants->missing != before;
}

static void
empty(mc_node* node, mc_kept_packet* slot)
{
    if (slot->packet.datagram)
    {
        node->host.release(node->host.context, slot->packet.datagram);
        slot->packet.datagram = NULL;
    }
}

static void
give_up(mc_node* node, mc_kept_packet* slot, mc_drop_reason reason)
{
    if (slot->packet.datagram && !slot->sent && slot->packet.origin == node->link.address)
    {
        mc_drop(node, slot->packet.datagram, reason);
    }
    empty(node, slot);
}

mc_kept_packet*
mc_window_keep(mc_node* node,
               mc_window* window,
               uint32_t number,
               const mc_packet* packet,
               mc_time lifetime)
{
    if (lifetime == 0 || index_of(&window->wants, number) >= MC_WINDOW)
    {
        return NULL;
    }
    mc_kept_packet* slot = &window->kept[number % MC_WINDOW];
    node->host.retain(node->host.context, packet->datagram);
    give_up(node, slot, MC_DROP_BUFFER_FULL);
    *slot = (mc_kept_packet){.packet = *packet, .number = number, .expires = node->now + lifetime};
    if (!window->forget.running || slot->expires < window->forget.deadline)
    {
        mc_timer_set(node, &window->forget, slot->expires);
    }
    return slot;
}

mc_kept_packet*
mc_window_find(mc_window* window, uint32_t number)
{
    mc_kept_packet* slot = &window->kept[number % MC_WINDOW];
    return slot->packet.datagram && slot->number == number ? slot : NULL;
}

uint32_t
mc_window_held(mc_window* window, uint32_t number)
{
    uint32_t held = 0;
    for (uint32_t i = 0; i < MC_WINDOW; i++)
    {
        held |= mc_window_find(window, number - 1 - i) ? bit(i) : 0;
    }
    return held;
}

void
mc_window_expire(mc_node* node, mc_window* window)
{
    if (!mc_timer_due(node, &window->forget))
    {
        return;
    }
    mc_time next = MC_NEVER;
    for (size_t i = 0; i < MC_WINDOW; i++)
    {
        mc_kept_packet* slot = &window->kept[i];
        if (slot->expires <= node->now)
        {
            give_up(node, slot, MC_DROP_BUFFER_TIMEOUT);
        }
        next = slot->packet.datagram ? mc_earlier(next, slot->expires) : next;
    }
    if (next != MC_NEVER)
    {
        mc_timer_set(node, &window->forget, next);
    }
}

void
mc_window_clear(mc_node* node, mc_window* window)
{
    for (size_t i = 0; i < MC_WINDOW; i++)
    {
        empty(node, &window->kept[i]);
    }
    window->wants = (mc_wants){0};
    mc_timer_stop(&window->forget);
}
