/* SPDX-License-Identifier: GPL-2.0-only */

/* The core's host: it runs one node between the TUN device and the radio. */

#ifndef MC_ROUTER_H
#define MC_ROUTER_H

#include "base/mc_protocol.h"
#include "mc_radio.h"

#include <stdio.h>

typedef struct mc_router
{
    const mc_options* options;
    mc_radio radio;
    mc_position position;
    int tun;
    unsigned tun_index;
    FILE* trace;

    mc_time now;
    mc_time started_at;
    mc_time emptied_at; /**< MC_NEVER while the emulated battery lasts */
    mc_whereabouts here;
    double battery;
    bool warned_of_position;
    bool warned_of_multicast;
    bool leaving;

    mc_node* node; /**< NULL while the host is absent or its battery empty */
    mc_groups joined;

    uint64_t events[MC_EVENT_PARENT_CHANGE + 1];
    uint64_t offered;
    uint64_t delivered;
    uint64_t undeliverable;
    uint64_t earlier_counts[MC_MAX_COUNTERS]; /**< of the nodes that ran before this one */
} mc_router;

/** Reads the files and checks the interface, which needs no privilege. Exits on bad input. */
void mc_router_prepare(mc_router* router, const mc_options* options);

/** Opens the link, the TUN device and the trace. Exits on failure. */
void mc_router_open(mc_router* router);

/** Reads the clock and the position, and starts or stops the node as they demand. */
void mc_router_advance(mc_router* router);

/** When to call mc_router_expire(). */
mc_time mc_router_next_deadline(const mc_router* router);
void mc_router_expire(mc_router* router);

/** Each handles some of the packets that wait. */
void mc_router_read_link(mc_router* router);
void mc_router_read_tun(mc_router* router);

/** Call this once a second. */
void mc_router_tick(mc_router* router);

/** Leaves every group, so that the neighbours need not time the host out. */
void mc_router_leave(mc_router* router);

void mc_router_close(mc_router* router);

/** The charge left, from 0 to 1. */
double mc_router_battery(const mc_router* router);

/** The counter that mc_counter_name() names, since the daemon started. */
uint64_t mc_router_counter(const mc_router* router, size_t index);

#endif /* MC_ROUTER_H */
