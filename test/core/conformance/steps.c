/* SPDX-License-Identifier: GPL-2.0-only */

#include "steps.h"

#include "base/mc_protocol.h"

#include <string.h>

#define PERIOD MS(250)

/* After the last disturbance, a protocol has this long to serve everyone again. */
#define RECOVERY SECONDS(45)

/* A proactive tree changes by one hop a beacon. It must come to rest, for this long, in ten
 * minutes. */
#define REST SECONDS(30)

bool
is_multicast(const net* n)
{
    return mc_protocol_describe(n->protocol)->multicast;
}

bool
is_proactive(const net* n)
{
    return n->protocol->add_source != NULL;
}

bool
has_shared_tree(const net* n)
{
    const char* name = mc_protocol_describe(n->protocol)->name;
    return strcmp(name, "emplo") == 0 ||
           (strcmp(name, "maodv") == 0 &&
            n->values[mc_param_index(n->protocol, "SourceRooted")] == 0);
}

bool
may_never_settle(const net* n)
{
    return strcmp(mc_protocol_describe(n->protocol)->name, "ss-spst-f") == 0;
}

void
settle(net* n, mc_time on_demand)
{
    const mc_time began = n->now;
    net_run(n, is_proactive(n) ? REST : has_shared_tree(n) ? RECOVERY : on_demand);
    while (is_proactive(n) && !may_never_settle(n) &&
           net_count_events(n, MC_EVENT_PARENT_CHANGE, n->now - REST) > 0)
    {
        assert_true(n->now - began < SECONDS(600));
        net_run(n, SECONDS(5));
    }
}

bool
is_receiver(const net* n, int source, mc_addr destination, int node)
{
    return node != source && (is_multicast(n) ? n->nodes[node].member[destination - GROUP(0)]
                                              : destination == NODE(node));
}

void
add_session(net* n, int source, int group)
{
    for (int i = 1; i <= RECEIVERS; i++)
    {
        if (is_multicast(n))
        {
            net_join(n, source + i, GROUP(group));
        }
        else
        {
            net_add_stream(n, source, NODE(source + i), PERIOD);
        }
    }
    if (is_multicast(n))
    {
        net_add_stream(n, source, GROUP(group), PERIOD);
    }
}

void
assert_no_stray_or_second_copy(const net* n)
{
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        for (int i = 0; i < n->count; i++)
        {
            assert_true(packet->copies[i] <=
                        is_receiver(n, packet->source, packet->destination, i));
        }

        /* A packet caught in a loop would run out of hops. */
        assert_int_equal(packet->drops[MC_DROP_HOP_LIMIT], 0);
    }
}

void
assert_serves_everyone(net* n)
{
    mc_datagram** first = n->packets_end;
    net_run(n, SECONDS(may_never_settle(n) ? 30 : 5));
    const mc_time until = n->now;
    net_run(n, SECONDS(2));
    assert_non_null(*first);
    unsigned expected = 0;
    unsigned delivered = 0;
    for (const mc_datagram* packet = *first; packet && packet->sent_at < until;
         packet = packet->next)
    {
        for (int i = 0; i < n->count; i++)
        {
            const int fewest = is_receiver(n, packet->source, packet->destination, i)
                                   ? net_hops(n, packet->source, i)
                                   : -1;
            assert_in_range(packet->copies[i], fewest > 0 && !may_never_settle(n), fewest > 0);
            expected += fewest > 0;
            if (packet->copies[i] > 0)
            {
                delivered++;
                assert_in_range(packet->hops[i],
                                net_hops_one_way(n, packet->source, i),
                                n->count - 1);
            }
        }
    }
    assert_true(delivered > 0 || expected == 0);
    assert_int_equal(net_counter(n, NET_ANY, "malformed_frames"), 0);
}

void
assert_recovers(net* n)
{
    settle(n, RECOVERY);
    assert_serves_everyone(n);
}

void
begin_streaming(net* n)
{
    add_session(n, 0, 0);
    settle(n, SECONDS(10));
}

void
roam(net* n, int seconds)
{
    for (int second = 0; second < seconds; second += 5)
    {
        for (int i = 0; i < n->count; i++)
        {
            const mc_motion here = net_motion(n, i);
            const double vx = (rng_uniform(&n->rng, 0, SIDE) - here.x) / 20;
            net_set_velocity(n, i, vx, (rng_uniform(&n->rng, 0, SIDE) - here.y) / 20);
        }
        net_run(n, SECONDS(5));
    }
    for (int i = 0; i < n->count; i++)
    {
        net_set_velocity(n, i, 0, 0);
    }
}
