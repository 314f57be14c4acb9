/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_ipv4.h"

#include <arpa/inet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <stddef.h>
#include <string.h>

mc_address_text
mc_text_of(mc_addr address)
{
    mc_address_text result;
    inet_ntop(AF_INET, &(struct in_addr){htonl(address)}, result.text, sizeof result.text);
    return result;
}

bool
mc_is_broadcast_of(mc_subnet subnet, mc_addr address)
{
    return ~subnet.mask > 1 && address == (subnet.address | ~subnet.mask);
}

/* RFC 1071. It is 0 over bytes that hold their own checksum. */
static uint16_t
checksum(uint32_t sum, const uint8_t* bytes, size_t size)
{
    for (size_t i = 0; i + 1 < size; i += 2)
    {
        sum += (uint32_t)bytes[i] << 8 | bytes[i + 1];
    }
    sum += size % 2 ? (uint32_t)bytes[size - 1] << 8 : 0;
    while (sum >> 16)
    {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    return (uint16_t)~sum;
}

static uint16_t
udp_checksum(mc_addr source, mc_addr destination, const uint8_t* bytes, size_t size)
{
    const uint32_t ends =
        (source >> 16) + (source & 0xffff) + (destination >> 16) + (destination & 0xffff);
    return checksum(ends + IPPROTO_UDP + (uint32_t)size, bytes, size);
}

static size_t
header_size_of(const uint8_t* bytes)
{
    return (size_t)(bytes[0] & 0xf) * 4;
}

bool
mc_ip_read(const uint8_t* bytes, size_t size, mc_ip_packet* packet)
{
    struct iphdr header;
    if (size < sizeof header)
    {
        return false;
    }
    memcpy(&header, bytes, sizeof header);
    const size_t header_size = header_size_of(bytes);
    const size_t total = ntohs(header.tot_len);
    if (header.version != 4 || header_size < sizeof header || total < header_size || total > size ||
        checksum(0, bytes, header_size) != 0)
    {
        return false;
    }
    *packet = (mc_ip_packet){ntohl(header.saddr),
                             ntohl(header.daddr),
                             header.ttl,
                             header.protocol,
                             bytes + header_size,
                             total - header_size};
    return true;
}

void
mc_ip_set_ttl(uint8_t* bytes, uint8_t ttl)
{
    uint8_t* field = bytes + offsetof(struct iphdr, check);
    bytes[offsetof(struct iphdr, ttl)] = ttl;
    field[0] = field[1] = 0;
    const uint16_t sum = htons(checksum(0, bytes, header_size_of(bytes)));
    memcpy(field, &sum, sizeof sum);
}

bool
mc_udp_unwrap(mc_ip_packet* packet, bool verify_checksum)
{
    struct udphdr header;
    if (packet->size < sizeof header)
    {
        return false;
    }
    memcpy(&header, packet->payload, sizeof header);
    if (ntohs(header.len) != packet->size ||
        (verify_checksum && header.check != 0 &&
         udp_checksum(packet->source, packet->destination, packet->payload, packet->size) != 0))
    {
        return false;
    }
    packet->payload += sizeof header;
    packet->size -= sizeof header;
    return true;
}

void
mc_udp_wrap(uint8_t* bytes, size_t size, mc_addr source, mc_addr destination)
{
    const struct iphdr ip = {.version = 4,
                             .ihl = MC_IP_HEADER_SIZE / 4,
                             .tot_len = htons((uint16_t)size),
                             .frag_off = htons(IP_DF),
                             .protocol = IPPROTO_UDP,
                             .saddr = htonl(source),
                             .daddr = htonl(destination)};
    memcpy(bytes, &ip, sizeof ip);
    mc_ip_set_ttl(bytes, 1);

    uint8_t* payload = bytes + sizeof ip;
    struct udphdr udp = {.source = htons(MC_UDP_PORT),
                         .dest = htons(MC_UDP_PORT),
                         .len = htons((uint16_t)(size - sizeof ip))};
    memcpy(payload, &udp, sizeof udp);
    const uint16_t sum = udp_checksum(source, destination, payload, size - sizeof ip);
    udp.check = htons(sum == 0 ? 0xffff : sum);
    memcpy(payload, &udp, sizeof udp);
}
