/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * An in-memory network of core nodes: a host with a disc radio of 250 m, no collisions, and
 * faults on demand. It logs every frame, event and delivery, and fails the test on any leak.
 */

#ifndef NET_H
#define NET_H

#include "mc_node.h"
#include "rng.h"
#include "testing.h"

enum
{
    NET_MAX_NODES = 48,
    NET_MAX_PARAMS = 64,
    NET_MAX_GROUPS = 4,
    NET_MAX_STREAMS = 16,
    NET_ANY = -1,      /**< in a query, matches every node */
    NET_EVERYONE = -2, /**< the addressee of a broadcast */
    NET_RANGE = 250
};

/** The address of node `index`, and of group `index`. */
#define NODE(index) (UINT32_C(0x0a000001) + (uint32_t)(index))
#define GROUP(index) (UINT32_C(0xe1010204) + (uint32_t)(index))

/** The network's record of one datagram. */
struct mc_datagram
{
    struct mc_datagram* next;
    int source;
    mc_addr destination;
    mc_time sent_at;
    int references;
    unsigned drops[MC_DROP_REASON_COUNT];
    unsigned copies[NET_MAX_NODES];    /**< delivered to each node's applications */
    unsigned hops[NET_MAX_NODES];      /**< of the first such copy */
    mc_time arrived_at[NET_MAX_NODES]; /**< likewise */
    unsigned sends[NET_MAX_NODES];     /**< frames in which each node sent it */
    size_t size;
    struct mc_datagram* whole; /**< if this is a slice of another datagram */
    size_t offset;             /**< of the slice */
};

typedef struct net_frame
{
    struct net_frame* next;
    mc_time at;
    int from;
    int to; /**< a node, or NET_EVERYONE */
    mc_message_info info;
    mc_frame frame;
    uint8_t bytes[];
} net_frame;

typedef struct net_event
{
    struct net_event* next;
    mc_time at;
    int node;
    mc_event event;
} net_event;

typedef enum net_fate
{
    NET_ARRIVES,
    NET_VANISHES, /**< lost, and nobody is told */
    NET_FAILS,    /**< lost, and the sender of a unicast is told */
    NET_LATE      /**< arrives after net.lateness */
} net_fate;

typedef struct net net;

typedef struct net_node
{
    net* owner;
    mc_node* core; /**< NULL while the node is down */
    mc_motion motion;
    mc_time motion_at;
    mc_time busy_until;
    bool member[NET_MAX_GROUPS];
    double battery;
    size_t mtu;      /**< 0 for the network's */
    bool renumbered; /**< its address is no longer NODE(index) */
    size_t bytes_held;
} net_node;

typedef struct net_stream
{
    int source;
    mc_addr destination;
    mc_time period;
    mc_time next_at; /**< MC_NEVER once stopped */
    bool announces;  /**< tells the protocol when the next packet comes */
} net_stream;

struct net
{
    const mc_protocol* protocol;
    int count;
    mc_time now;
    mc_time started_at;
    uint64_t rng;
    double values[NET_MAX_PARAMS];
    net_node nodes[NET_MAX_NODES];
    bool cut[NET_MAX_NODES][NET_MAX_NODES]; /**< by sender, then receiver */
    net_stream streams[NET_MAX_STREAMS];
    size_t stream_count;

    /* Set these freely; the first two count when a node starts. */
    bool reports_failures;
    size_t mtu;
    size_t datagram_size; /**< at 0, datagrams take no room and are never fragmented */
    bool reports_signal;  /**< as in free space, from 24.5 dBm at 914 MHz */
    double
        claimed_speed; /**< nodes at rest sense this speed, which makes DMEF shorten their range */
    double drift; /**< the whole network moves east at this speed, which only its senses show */
    mc_time hop_delay;
    mc_time reordering; /**< each copy of a frame is delayed by up to this much more */
    mc_time lateness;
    double loss;               /**< of each copy; also of unicasts' acknowledgements */
    double allocation_failure; /**< chance that the core is refused memory */
    net_fate (*fate)(net* n, const net_frame* frame, int receiver);
    void* fate_context;

    /* Logs, oldest first. */
    mc_datagram* packets;
    net_frame* frames;
    net_event* events;

    mc_datagram** packets_end;
    net_frame** frames_end;
    net_event** events_end;
    struct net_arrival* arrivals;
    mc_datagram* slices;
};

/** All nodes stand at the origin, and are down until net_start(). */
net* net_create(const char* protocol, int count, uint64_t seed);
void net_destroy(net* n);

/** Sets a parameter on every node, from its text. */
void net_set(net* n, const char* name, const char* value);

void net_place(net* n, int node, double x, double y);
void net_set_velocity(net* n, int node, double vx, double vy);
mc_motion net_motion(const net* n, int node);

/** Blocks or restores a link whatever its length. */
void net_cut(net* n, int a, int b, bool cut);

double net_distance(const net* n, int a, int b);

/** Whether a frame of one live node reaches another now. */
bool net_reaches(const net* n, int from, int to);

/** Whether two live nodes can hear each other now. */
bool net_linked(const net* n, int a, int b);

void net_start(net* n);
void net_fail(net* n, int node);

/** Starts a node with no memory of the past but its groups. */
void net_boot(net* n, int node);

/** Gives a running node an MTU of its own. */
void net_set_mtu(net* n, int node, size_t mtu);

/** Restarts a node under another address. Its radio still acknowledges frames to the old one. */
void net_renumber(net* n, int node);

void net_join(net* n, int node, mc_addr group);
void net_leave(net* n, int node, mc_addr group);

/** Offers one packet with a hop limit of 64; `next_in` is as in mc_offer. */
mc_datagram* net_send(net* n, int source, mc_addr destination, mc_time next_in);
mc_datagram* net_send_limited(net* n,
                              int source,
                              mc_addr destination,
                              mc_time next_in,
                              uint8_t hop_limit);

/** Offers a packet now and one every period, without announcing them. */
net_stream* net_add_stream(net* n, int source, mc_addr destination, mc_time period);

/** Runs everything that is due before now + duration. */
void net_run(net* n, mc_time duration);

#endif /* NET_H */
