/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_timer.h"

#include "base/mc_protocol.h"

void
mc_wake_at(mc_node* node, mc_time when)
{
    node->wake_at = mc_earlier(node->wake_at, when);
}

void
mc_timer_set(mc_node* node, mc_timer* timer, mc_time deadline)
{
    *timer = (mc_timer){.deadline = deadline, .running = true};
    mc_wake_at(node, deadline);
}

void
mc_timer_stop(mc_timer* timer)
{
    timer->running = false;
}

bool
mc_timer_due(mc_node* node, mc_timer* timer)
{
    if (!timer->running)
    {
        return false;
    }
    if (timer->deadline > node->now)
    {
        mc_wake_at(node, timer->deadline);
        return false;
    }
    timer->running = false;
    return true;
}
