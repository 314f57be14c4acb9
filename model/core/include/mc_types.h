/* SPDX-License-Identifier: GPL-2.0-only */

/* The values that pass between a host and the core. */

#ifndef MC_TYPES_H
#define MC_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C"
{
#endif

/** Nanoseconds on a clock that never goes back and that all nodes share. */
typedef int64_t mc_time;

#define MC_MICROSECOND INT64_C(1000)
#define MC_MILLISECOND INT64_C(1000000)
#define MC_SECOND INT64_C(1000000000)
#define MC_NEVER INT64_MAX

/** The IPv4 address of a node or a group, in host byte order. */
typedef uint32_t mc_addr;

#define MC_NO_ADDR UINT32_C(0)
#define MC_BROADCAST UINT32_C(0xffffffff)

/** Whether an address names a group that may be routed; 224.0.0.0/24 is link-local. */
bool mc_is_group(mc_addr address);

/** Whether an address can name a node. */
bool mc_is_node(mc_addr address);

/** An application's IP datagram. The host defines it; the core only passes it around. */
typedef struct mc_datagram mc_datagram;

/** Position in metres and velocity in metres a second. */
typedef struct mc_motion
{
    double x;
    double y;
    double vx;
    double vy;
} mc_motion;

/** What crosses one link: a message and, behind some messages, a datagram. */
typedef struct mc_frame
{
    mc_addr from;
    mc_addr to;             /**< a neighbour, or MC_BROADCAST */
    const uint8_t* message; /**< begins with the common header */
    size_t length;
    mc_datagram* datagram; /**< NULL if there is none */
    double range;          /**< sending: metres that the frame must reach; 0 is full power */
    double signal_dbm;     /**< receiving: NaN where the radio does not say */
    double noise_dbm;      /**< receiving: NaN where the radio does not say */
} mc_frame;

/** Why a node gave up on a datagram. */
typedef enum mc_drop_reason
{
    MC_DROP_NO_ROUTE,
    MC_DROP_BUFFER_FULL,
    MC_DROP_BUFFER_TIMEOUT,
    MC_DROP_LINK_FAILED,
    MC_DROP_HOP_LIMIT,
    MC_DROP_NO_MEMORY,
    MC_DROP_REASON_COUNT
} mc_drop_reason;

typedef enum mc_event_kind
{
    MC_EVENT_DISCOVERY,    /**< a search by broadcast began; its retries are only floods */
    MC_EVENT_FLOOD,        /**< this node began a network-wide flood */
    MC_EVENT_LOCAL_REPAIR, /**< a break was mended without a discovery; peer is the receiver */
    MC_EVENT_PARENT_CHANGE /**< peer is the new upstream neighbour */
} mc_event_kind;

/** Something that a protocol did, for measurement. */
typedef struct mc_event
{
    mc_event_kind kind;
    mc_addr source;      /**< the session's source, or MC_NO_ADDR if not known yet */
    mc_addr destination; /**< the session's destination or group */
    mc_addr peer;
} mc_event;

/** One row of a node's routing table. Fields that do not apply are MC_NO_ADDR. */
typedef struct mc_route
{
    mc_addr source;
    mc_addr destination;
    mc_addr previous_hop;
    mc_addr next_hop;
    mc_addr receiver; /**< the group member that this row leads to */
    mc_time expires;
} mc_route;

typedef void (*mc_route_visitor)(void* context, const mc_route* route);

#ifdef __cplusplus
}
#endif

#endif /* MC_TYPES_H */
