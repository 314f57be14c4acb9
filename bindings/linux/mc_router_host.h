/* SPDX-License-Identifier: GPL-2.0-only */

/* The router's answers to the core's callbacks. */

#ifndef MC_ROUTER_HOST_H
#define MC_ROUTER_HOST_H

#include "mc_router.h"

/** An application's datagram, and where this copy came from. */
struct mc_datagram
{
    unsigned references;
    mc_addr previous_hop; /**< MC_NO_ADDR for this host's own */
    mc_addr origin;
    uint32_t sequence;
    mc_addr destination;
    size_t size;
    uint8_t bytes[];
};

mc_host mc_router_host(mc_router* router);

extern const mc_datagram_ops mc_router_datagram_ops;

/** Copies a datagram, which came behind `frame` unless that is NULL. Returns NULL if memory is
 * short. */
mc_datagram* mc_datagram_create(mc_payload content, const mc_frame* frame);

/** NULL is allowed. */
void mc_datagram_release(mc_datagram* datagram);

#endif /* MC_ROUTER_HOST_H */
