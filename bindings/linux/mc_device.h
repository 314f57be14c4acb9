/* SPDX-License-Identifier: GPL-2.0-only */

/* What the link's interface and the TUN device are both set up with. */

#ifndef MC_DEVICE_H
#define MC_DEVICE_H

#include "mc_ipv4.h"

#include <net/if.h>

/** Runs an ioctl on a socket of its own. On failure it returns false, with errno set. */
bool mc_device_control(unsigned long command, void* argument);

/** A request about the device of this name. */
struct ifreq mc_device_request(const char* name);

struct sockaddr mc_socket_address(mc_addr address);

/** The device's first IPv4 address; MC_NO_ADDR if it has none. */
mc_subnet mc_device_subnet(const char* name);

#endif /* MC_DEVICE_H */
