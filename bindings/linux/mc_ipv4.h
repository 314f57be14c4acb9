/* SPDX-License-Identifier: GPL-2.0-only */

/* The IPv4 and UDP headers around a frame, and the header of an application's datagram. */

#ifndef MC_IPV4_H
#define MC_IPV4_H

#include "mc_message.h"

enum
{
    MC_IP_HEADER_SIZE = 20,
    MC_IP_AND_UDP_SIZE = 28
};

typedef struct mc_subnet
{
    mc_addr address;
    mc_addr mask;
} mc_subnet;

typedef struct mc_address_text
{
    char text[16];
} mc_address_text;

typedef struct mc_ip_packet
{
    mc_addr source;
    mc_addr destination;
    uint8_t ttl;
    uint8_t protocol;
    const uint8_t* payload;
    size_t size; /**< of the payload */
} mc_ip_packet;

mc_address_text mc_text_of(mc_addr address);

/** Whether an address is the broadcast address of this subnet, which /31 and /32 do not have. */
bool mc_is_broadcast_of(mc_subnet subnet, mc_addr address);

/** Returns false unless the bytes begin with a whole IPv4 packet. */
bool mc_ip_read(const uint8_t* bytes, size_t size, mc_ip_packet* packet);

/** Changes the TTL of a packet that mc_ip_read() accepted. */
void mc_ip_set_ttl(uint8_t* bytes, uint8_t ttl);

/**
 * Takes the UDP header off a packet's payload. Returns false if its length or checksum is wrong.
 */
bool mc_udp_unwrap(mc_ip_packet* packet, bool verify_checksum);

/** Fills in the first MC_IP_AND_UDP_SIZE of `size` bytes, for one hop to manetcast's port. */
void mc_udp_wrap(uint8_t* bytes, size_t size, mc_addr source, mc_addr destination);

#endif /* MC_IPV4_H */
