/* SPDX-License-Identifier: GPL-2.0-only */

/* Telling from its bytes what an IP packet on the air is for, whichever protocol sent it. */

#ifndef MC_OBSERVE_H
#define MC_OBSERVE_H

#include "mc_message.h"

#ifdef __cplusplus
extern "C"
{
#endif

/** Most packets can be told from this many of their bytes. */
#define MC_OBSERVED_BYTES 64

typedef struct mc_observation
{
    mc_traffic traffic;
    bool carries_data; /**< holds an application's datagram, or a piece of one */
    size_t overhead;   /**< bytes that are there only for routing */
    bool needs_rest;   /**< the bytes ran out: observe the whole packet instead */

    /* ns-3's own protocols report nothing, so these are read from their packets. */
    mc_addr destination; /**< of the data */
    bool in_transit; /**< data that is addressed to each relay in turn, and has not arrived yet */
    mc_addr sought;  /**< the node that the sender itself is searching for, or MC_NO_ADDR */
    unsigned floods; /**< network-wide floods that the sender itself begins */
} mc_observation;

/** Takes the first bytes of an IPv4 packet. What is no known routing message is data. */
mc_observation mc_observe(const uint8_t* bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif /* MC_OBSERVE_H */
