/* SPDX-License-Identifier: GPL-2.0-only */

/* Telling from its bytes what an IP packet on the air is for, whichever protocol sent it. */

#ifndef MC_OBSERVE_H
#define MC_OBSERVE_H

#include "mc_message.h"

#ifdef __cplusplus
extern "C"
{
#endif

/** mc_observe() needs no more of a packet than this. */
#define MC_OBSERVED_BYTES 128

typedef struct mc_observation
{
    mc_traffic traffic;
    bool carries_data; /**< holds an application's datagram, or a piece of one */
    size_t overhead;   /**< bytes that are there only for routing */
} mc_observation;

/** Takes the first bytes of an IPv4 packet. What is no known routing message is data. */
mc_observation mc_observe(const uint8_t* bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif /* MC_OBSERVE_H */
