/* SPDX-License-Identifier: GPL-2.0-only */

/* The common header: all that a host or an observer needs to know about a message. */

#ifndef MC_MESSAGE_H
#define MC_MESSAGE_H

#include "mc_registry.h"

#ifdef __cplusplus
extern "C"
{
#endif

#define MC_WIRE_VERSION 1
#define MC_UDP_PORT 6363
#define MC_HEADER_SIZE 5
#define MC_MAX_MESSAGE 1472

/** The longest message that a datagram rides behind. Hosts leave this much of the MTU free. */
#define MC_MAX_DATA_MESSAGE 64

/** What a frame is for; overhead and energy are accounted by it. */
typedef enum mc_traffic
{
    MC_TRAFFIC_DATA,
    MC_TRAFFIC_BEACON,
    MC_TRAFFIC_REQUEST, /**< a discovery's broadcast */
    MC_TRAFFIC_REPLY,   /**< the answer to one */
    MC_TRAFFIC_CONTROL, /**< any other routing message */
    MC_TRAFFIC_COUNT
} mc_traffic;

typedef struct mc_message_info
{
    const mc_protocol* protocol;
    const char* name;
    mc_traffic traffic;
    uint8_t type;
    size_t length; /**< of the whole message, as its header states it; the datagram follows */
} mc_message_info;

/**
 * Reads the common header from the first bytes of a UDP payload. Returns false if they are too
 * few, or state an unknown version, protocol or type, or an impossible length.
 */
bool mc_message_peek(const uint8_t* bytes, size_t size, mc_message_info* info);

#ifdef __cplusplus
}
#endif

#endif /* MC_MESSAGE_H */
