/* SPDX-License-Identifier: GPL-2.0-only */

/* The TUN device, through which unchanged applications send and receive. */

#ifndef MC_TUN_H
#define MC_TUN_H

#include "mc_ipv4.h"

/**
 * Creates the device with its address and routes, and returns its descriptor; exits on failure.
 * Unless it was a persistent one, the kernel removes all three however the process ends.
 */
int mc_tun_open(const char* name, mc_subnet subnet, size_t mtu, bool multicast);

#endif /* MC_TUN_H */
