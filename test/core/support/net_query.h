/* SPDX-License-Identifier: GPL-2.0-only */

/* Questions about what happened on a test network. `since` is the earliest time that counts. */

#ifndef NET_QUERY_H
#define NET_QUERY_H

#include "net.h"

/** Counts frames by message name (NULL for all), sender and addressee (NET_ANY for all). */
unsigned net_count_frames(const net* n, const char* name, int from, int to, mc_time since);

/** The first such frame, or NULL. */
const net_frame* net_find_frame(const net* n, const char* name, int from, int to, mc_time since);

unsigned net_count_traffic(const net* n, mc_traffic traffic, mc_time since);
unsigned net_count_events(const net* n, mc_event_kind kind, mc_time since);

/** Counts the packets sent to `destination` in [since, until) that `node` did not get, or did. */
unsigned net_count_missed(const net* n,
                          mc_addr destination,
                          int node,
                          mc_time since,
                          mc_time until);
unsigned net_count_delivered(const net* n,
                             mc_addr destination,
                             int node,
                             mc_time since,
                             mc_time until);

/** A named counter of one live node, or summed over them all. */
uint64_t net_counter(const net* n, int node, const char* name);

/** Counts a node's routing table rows with this next hop (NET_ANY for all). */
unsigned net_count_routes(const net* n, int node, int next_hop);

/** Fewest hops between two nodes now, or -1; found without the core's graph code. */
int net_hops(const net* n, int from, int to);

/** The same, where links that work only in that direction count too. */
int net_hops_one_way(const net* n, int from, int to);

/** A hash of every frame, with its time and sender. */
uint64_t net_fingerprint(const net* n);

/** Lines the nodes up 200 m apart, so that each hears only the two beside it. */
void net_place_chain(net* n);

/** Scatters the nodes over a square until they are connected. They must be up. */
void net_place_connected(net* n, double side);

bool net_is_connected(const net* n);

#endif /* NET_QUERY_H */
