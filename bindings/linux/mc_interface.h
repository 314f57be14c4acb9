/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The one interface that frames cross. A packet socket, unlike a UDP socket, overhears, needs no
 * ARP or route to a neighbour, and works whatever address the interface has, or none.
 */

#ifndef MC_INTERFACE_H
#define MC_INTERFACE_H

#include "mc_ipv4.h"
#include "mc_peers.h"

#include <sys/types.h>

/** Jumbo frames are not used. */
#define MC_MAX_IP_PACKET 1500

typedef struct mc_interface
{
    const char* name;
    int index;
    size_t mtu;
    mc_subnet subnet; /**< the interface's own address, if it has one */
    int socket;
} mc_interface;

/** How a packet arrived. */
typedef struct mc_arrival
{
    uint8_t link_address[MC_LINK_ADDRESS_SIZE];
    bool trust_checksum; /**< the kernel checked it, or left it out on a virtual link */
} mc_arrival;

/** Looks an interface up, which needs no privilege. Exits if it is of no use. */
mc_interface mc_interface_find(const char* name);

/** Exits on failure. */
void mc_interface_open(mc_interface* interface, bool overhear);

/** Takes the next IP packet for manetcast's port. Returns its size, or -1 if none is waiting. */
ssize_t mc_interface_receive(const mc_interface* interface,
                             uint8_t* bytes,
                             size_t room,
                             mc_arrival* arrival);

/** Sends an IP packet to a link address, or to all if that is NULL. */
bool mc_interface_send(const mc_interface* interface,
                       const uint8_t* link_address,
                       const uint8_t* bytes,
                       size_t size);

/** The packets that the kernel dropped, for want of room, since the last call. */
unsigned mc_interface_take_overruns(const mc_interface* interface);

bool mc_interface_is_gone(const mc_interface* interface);

#endif /* MC_INTERFACE_H */
