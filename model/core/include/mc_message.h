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

/**
 * What a frame's energy counts as. MC_TRAFFIC_REQUEST stands for the MLPBR paper's cost of a
 * discovery, which takes in the sending of replies but not their reception.
 */
static inline mc_traffic
mc_energy_account(mc_traffic traffic, bool sending)
{
    return traffic != MC_TRAFFIC_REPLY ? traffic
           : sending                   ? MC_TRAFFIC_REQUEST
                                       : MC_TRAFFIC_CONTROL;
}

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

/** Whether a slice of a datagram follows the message, and not a whole one; see mc_datagram_ops. */
bool mc_message_is_fragment(const mc_message_info* info);

/** Names the datagram that a message carries, the same at every hop. */
typedef struct mc_datagram_name
{
    mc_addr origin;
    mc_addr destination;
    uint32_t sequence;
} mc_datagram_name;

/** For a frame with a common header and a datagram. What the message is too short for is 0. */
mc_datagram_name mc_datagram_name_of(const mc_frame* frame);

#ifdef __cplusplus
}
#endif

#endif /* MC_MESSAGE_H */
