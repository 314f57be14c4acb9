/* SPDX-License-Identifier: GPL-2.0-only */

/* The protocols, and what a host may know about each. */

#ifndef MC_REGISTRY_H
#define MC_REGISTRY_H

#include "mc_param.h"

#ifdef __cplusplus
extern "C"
{
#endif

typedef struct mc_protocol mc_protocol;

typedef struct mc_protocol_info
{
    const char* name;    /**< as users type it, such as "r-mlpbr" */
    const char* summary; /**< one line */
    uint8_t wire_id;     /**< names the protocol in the common header; never reused */
    bool multicast;      /**< routes groups; otherwise routes to single nodes */
    bool uses_signal;    /**< reads the signal and noise of received frames */
    bool overhears;      /**< wants frames addressed to other nodes */
} mc_protocol_info;

size_t mc_protocol_count(void);

/** Returns NULL past the end. */
const mc_protocol* mc_protocol_at(size_t index);

/** Returns NULL for an unknown name. */
const mc_protocol* mc_protocol_named(const char* name);

const mc_protocol_info* mc_protocol_describe(const mc_protocol* protocol);

size_t mc_param_count(const mc_protocol* protocol);

/** Returns NULL past the end. */
const mc_param* mc_param_at(const mc_protocol* protocol, size_t index);

/** Returns mc_param_count() for an unknown name. */
size_t mc_param_index(const mc_protocol* protocol, const char* name);

/** Counts the counters that every node keeps and the protocol's own. */
size_t mc_counter_count(const mc_protocol* protocol);

/** Returns NULL past the end. */
const char* mc_counter_name(const mc_protocol* protocol, size_t index);

#ifdef __cplusplus
}
#endif

#endif /* MC_REGISTRY_H */
