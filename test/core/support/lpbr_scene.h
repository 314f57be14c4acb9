/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Set-ups for LPBR's scenarios. They have no jitter, so every time is exact: a hop takes 2 ms, and
 * a sender learns of a failed frame 32 ms after sending it.
 */

#ifndef LPBR_SCENE_H
#define LPBR_SCENE_H

#include "net_query.h"

#include <limits.h>

/**
 * The fork. Its first route is the one through MAIN, found in 62 ms.
 *
 *                          MAIN (400, 100)
 *     SOURCE (0, 0) - GATE (200, 0)       SINK (600, 0)
 *                          SPARE (400, -100)
 */
enum
{
    SOURCE,
    GATE,
    MAIN,
    SPARE,
    SINK,
    FORK_NODES
};

#define LPBR_PERIOD MS(250)
#define LPBR_ALWAYS UINT_MAX

/** Nodes that are not started yet, with every parameter fixed whatever its default. */
net* lpbr_create(int count);

/** Both are started. */
net* lpbr_chain(int count);
net* lpbr_fork(void);

/** A packet from SOURCE to SINK every LPBR_PERIOD from now on, each announcing the next. */
net_stream* lpbr_add_flow(net* n);

/** The fork with that flow, just before the packet of second 1 is offered. */
net* lpbr_flowing_fork(void);

void lpbr_run_until(net* n, mc_time time);

/** Gives the next `count` copies of a message that `from` sends this fate. */
void lpbr_disturb(net* n, const char* name, int from, net_fate fate, unsigned count);

/** Runs to `time`, and has the next packet that `from` sends fail on a link that is sound. */
void lpbr_break_at(net* n, mc_time time, int from);

/** The first such frame, which must exist. */
const net_frame* lpbr_frame(const net* n, const char* name, int from, mc_time since);

unsigned lpbr_count(const net* n, const char* name, int from);

/** Checks the three reported metrics. A macro, so that a failure names the caller's line. */
#define assert_metrics(n, discoveries, floods, local_repairs)                                      \
    do                                                                                             \
    {                                                                                              \
        assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), discoveries);                 \
        assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, 0), floods);                          \
        assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), local_repairs);            \
    } while (0)

#define assert_counter(n, name, value) assert_int_equal(net_counter(n, NET_ANY, name), value)

/** Checks how many of the packets for SINK were lost, but for those of the last 100 ms. */
#define assert_lost(n, count)                                                                      \
    assert_int_equal(net_count_missed(n, NODE(SINK), SINK, 0, (n)->now - MS(100)), count)

#endif /* LPBR_SCENE_H */
