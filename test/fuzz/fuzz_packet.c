/* SPDX-License-Identifier: GPL-2.0-only */

/* What reads a packet before a protocol does: the recorder's observer, and the daemon. */

#include "fuzz.h"
#include "mc_envelope.h"
#include "mc_ipv4.h"
#include "mc_observe.h"

#include <string.h>

static void
read_payload(const uint8_t* payload, size_t size)
{
    mc_envelope envelope;
    if (!mc_envelope_read(payload, size, &envelope))
    {
        return;
    }
    REQUIRE(envelope.size <= size);
    const mc_sealed frame = {&envelope, 1, 2, payload, size};
    REQUIRE(!envelope.has_tag || !mc_envelope_is_genuine(&frame, &(mc_key_bytes){{0}}));
    mc_message_info info;
    REQUIRE(!mc_message_peek(payload + envelope.size, size - envelope.size, &info) || info.name);
}

static void
read_packet(const uint8_t* bytes, size_t size)
{
    REQUIRE(mc_observe(bytes, size).traffic < MC_TRAFFIC_COUNT);
    mc_ip_packet packet;
    if (mc_ip_read(bytes, size, &packet) && mc_udp_unwrap(&packet, size % 2))
    {
        REQUIRE(packet.payload + packet.size <= bytes + size);
        read_payload(packet.payload, packet.size);
    }
}

/* The input is taken as a packet, and as the payload of one whose checksums are right. */
int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    read_packet(bytes, size);
    uint8_t* wrapped = malloc(MC_IP_AND_UDP_SIZE + size);
    REQUIRE(wrapped);
    memcpy(wrapped + MC_IP_AND_UDP_SIZE, bytes, size);
    mc_udp_wrap(wrapped, MC_IP_AND_UDP_SIZE + size, 0x0a000001, MC_BROADCAST);
    read_packet(wrapped, MC_IP_AND_UDP_SIZE + size);
    free(wrapped);
    return 0;
}
