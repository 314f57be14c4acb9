/* SPDX-License-Identifier: GPL-2.0-only */

/* The steps and checks that the properties of conformance are made of. */

#ifndef STEPS_H
#define STEPS_H

#include "net_query.h"

enum
{
    NODES = 16,
    RECEIVERS = 4,
    SIDE = 800
};

bool is_multicast(const net* n);

bool is_proactive(const net* n);

/** These trees are built by their members, who must first agree on a leader, and last while any
 * stays. */
bool has_shared_tree(const net* n);

/** Under the farthest-child rule a tree can change for ever, and loses packets whenever it does. */
bool may_never_settle(const net* n);

void settle(net* n, mc_time on_demand);

bool is_receiver(const net* n, int source, mc_addr destination, int node);

/** A source and the nodes after it: one group, or a flow to each. */
void add_session(net* n, int source, int group);

void assert_no_stray_or_second_copy(const net* n);

/** Runs for a while; each packet sent meanwhile reaches each reachable receiver once, and nobody
 * else. */
void assert_serves_everyone(net* n);

void assert_recovers(net* n);

void begin_streaming(net* n);

void roam(net* n, int seconds);

#endif /* STEPS_H */
