/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr_scene.h"

#include <string.h>

enum
{
    MAX_DISTURBANCES = 8
};

typedef struct disturbance
{
    const char* name;
    int from;
    net_fate fate;
    unsigned left;
} disturbance;

/* A scenario has one network at a time. */
static disturbance disturbances[MAX_DISTURBANCES];
static size_t disturbance_count;

static const char* const settings[][2] = {
    {"Jitter", "0"},
    {"Range", "0"},
    {"Prediction", "true"},
    {"LuvScope", "path"},
    {"CollectTime", "0.05"},
    {"LookAhead", "1"},
    {"ArrivalSlack", "0.1"},
    {"MinRepairTime", "0.25"},
    {"RouteTimeout", "30"},
    {"RequestTimeout", "0.5"},
    {"MaxRequestTimeout", "8"},
    {"BufferSize", "64"},
    {"BufferTimeout", "30"},
};

net*
lpbr_create(int count)
{
    net* n = net_create("lpbr", count, 1);
    for (size_t i = 0; i < sizeof settings / sizeof settings[0]; i++)
    {
        net_set(n, settings[i][0], settings[i][1]);
    }
    disturbance_count = 0;
    return n;
}

net*
lpbr_chain(int count)
{
    net* n = lpbr_create(count);
    net_place_chain(n);
    net_start(n);
    return n;
}

net*
lpbr_fork(void)
{
    net* n = lpbr_chain(FORK_NODES);
    net_place(n, MAIN, 400, 100);
    net_place(n, SPARE, 400, -100);
    net_place(n, SINK, 600, 0);
    return n;
}

net_stream*
lpbr_add_flow(net* n)
{
    net_stream* flow = net_add_stream(n, SOURCE, NODE(SINK), LPBR_PERIOD);
    flow->announces = true;
    return flow;
}

net*
lpbr_flowing_fork(void)
{
    net* n = lpbr_fork();
    lpbr_add_flow(n);
    net_run(n, SECONDS(1));
    return n;
}

void
lpbr_run_until(net* n, mc_time time)
{
    assert_true(time >= n->now);
    net_run(n, time - n->now);
}

static net_fate
disturbed_fate(net* n, const net_frame* frame, int receiver)
{
    (void)n;
    (void)receiver;
    for (disturbance* d = disturbances; d < disturbances + disturbance_count; d++)
    {
        if (d->left > 0 && d->from == frame->from && strcmp(d->name, frame->info.name) == 0)
        {
            d->left--;
            return d->fate;
        }
    }
    return NET_ARRIVES;
}

void
lpbr_disturb(net* n, const char* name, int from, net_fate fate, unsigned count)
{
    assert_true(disturbance_count < MAX_DISTURBANCES);
    disturbances[disturbance_count++] = (disturbance){name, from, fate, count};
    n->fate = disturbed_fate;
}

void
lpbr_break_at(net* n, mc_time time, int from)
{
    lpbr_run_until(n, time);
    lpbr_disturb(n, "DATA", from, NET_FAILS, 1);
}

const net_frame*
lpbr_frame(const net* n, const char* name, int from, mc_time since)
{
    const net_frame* frame = net_find_frame(n, name, from, NET_ANY, since);
    assert_non_null(frame);
    return frame;
}

unsigned
lpbr_count(const net* n, const char* name, int from)
{
    return net_count_frames(n, name, from, NET_ANY, 0);
}
