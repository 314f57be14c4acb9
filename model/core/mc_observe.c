/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_observe.h"

#include "base/mc_wire.h"

enum
{
    IP_HEADER_SIZE = 20,
    UDP_HEADER_SIZE = 8,
    PROTOCOL_UDP = 17,
    PROTOCOL_DSR = 48,
    DSDV_PORT = 269,
    AODV_PORT = 654,
    OLSR_PORT = 698
};

typedef struct ip_packet
{
    size_t length;
    bool is_later_fragment;
    uint8_t ttl;
    uint8_t protocol;
    mc_addr source;
    mc_addr destination;
    mc_reader payload;
} ip_packet;

static void
skip(mc_reader* reader, size_t count)
{
    const size_t skipped = count < reader->left ? count : reader->left;
    reader->next += skipped;
    reader->left -= skipped;
}

static ip_packet
read_ip(const uint8_t* bytes, size_t size)
{
    ip_packet ip = {.payload = mc_reader_over(bytes, size)};
    skip(&ip.payload, 2);
    ip.length = mc_read_u16(&ip.payload);
    skip(&ip.payload, 2);
    ip.is_later_fragment = (mc_read_u16(&ip.payload) & 0x1fff) != 0;
    ip.ttl = mc_read_u8(&ip.payload);
    ip.protocol = mc_read_u8(&ip.payload);
    skip(&ip.payload, 2);
    ip.source = mc_read_u32(&ip.payload);
    ip.destination = mc_read_u32(&ip.payload);
    return ip;
}

static mc_observation
control(const ip_packet* ip, mc_traffic traffic)
{
    return (mc_observation){.traffic = traffic, .overhead = ip->length};
}

static mc_observation
observe_manetcast(const ip_packet* ip)
{
    mc_message_info info;
    if (!mc_message_peek(ip->payload.next, ip->payload.left, &info))
    {
        return control(ip, MC_TRAFFIC_CONTROL);
    }
    const size_t overhead = IP_HEADER_SIZE + UDP_HEADER_SIZE + info.length;
    return (mc_observation){.traffic = info.traffic,
                            .carries_data = ip->length > overhead,
                            .overhead = overhead};
}

/* RFC 3561, section 5. */
static mc_observation
observe_aodv(ip_packet* ip)
{
    enum
    {
        RREQ = 1,
        RREP = 2,
        WIDEST_RING = 7
    };

    mc_observation seen = control(ip, MC_TRAFFIC_CONTROL);
    const uint8_t type = mc_read_u8(&ip->payload);
    skip(&ip->payload, 2);
    const bool is_own = mc_read_u8(&ip->payload) == 0;
    skip(&ip->payload, type == RREQ ? 4 : 0);
    const mc_addr destination = mc_read_u32(&ip->payload);
    skip(&ip->payload, 4);
    if (type == RREQ)
    {
        seen.traffic = MC_TRAFFIC_REQUEST;
        seen.sought = is_own ? destination : MC_NO_ADDR;
        seen.floods = is_own && ip->ttl > WIDEST_RING;
    }
    else if (type == RREP)
    {
        /* A hello is a reply that names its sender as both ends. */
        seen.traffic =
            mc_read_u32(&ip->payload) == destination ? MC_TRAFFIC_BEACON : MC_TRAFFIC_REPLY;
    }
    return seen;
}

/* RFC 3626, section 3.3. A packet is a beacon if it holds nothing but hellos. */
static mc_observation
observe_olsr(ip_packet* ip)
{
    enum
    {
        HELLO = 1,
        READ_OF_MESSAGE = 10
    };

    mc_observation seen = control(ip, MC_TRAFFIC_BEACON);
    skip(&ip->payload, 4);
    while (ip->payload.left >= READ_OF_MESSAGE)
    {
        const uint8_t type = mc_read_u8(&ip->payload);
        skip(&ip->payload, 1);
        const size_t size = mc_read_u16(&ip->payload);
        skip(&ip->payload, 5);
        const bool is_own = mc_read_u8(&ip->payload) == 0;
        skip(&ip->payload, size > READ_OF_MESSAGE ? size - READ_OF_MESSAGE : 0);
        seen.traffic = type == HELLO ? seen.traffic : MC_TRAFFIC_CONTROL;
        seen.floods += type != HELLO && is_own;
    }
    return seen;
}

typedef struct dsr_header
{
    bool is_data;
    size_t size; /**< options included */
} dsr_header;

/*
 * After 3.48, ns-3 sends the 4 bytes of RFC 4728, section 6.1, whose second is 0. Until then it has
 * 8 bytes of its own: the second is 1 for control or 2 for data, and the length is little-endian.
 */
static dsr_header
read_dsr_header(mc_reader* reader)
{
    enum
    {
        NO_NEXT_HEADER = 59,
        DATA = 2
    };

    const uint8_t next_header = mc_read_u8(reader);
    const uint8_t type = mc_read_u8(reader);
    if (type == 0)
    {
        return (dsr_header){next_header != NO_NEXT_HEADER, 4 + (size_t)mc_read_u16(reader)};
    }
    skip(reader, 4);
    const size_t low = mc_read_u8(reader);
    return (dsr_header){type == DATA, 8 + low + 256 * (size_t)mc_read_u8(reader)};
}

/* The first option tells a packet's kind. */
static mc_observation
observe_dsr(ip_packet* ip)
{
    enum
    {
        REQUEST = 1,
        REPLY = 2,
        SOURCE_ROUTE = 96,
        OWN_REQUEST_LENGTH = 10
    };

    const dsr_header header = read_dsr_header(&ip->payload);
    const uint8_t option = mc_read_u8(&ip->payload);
    const size_t length = mc_read_u8(&ip->payload);
    const uint8_t segments_left = (uint8_t)mc_read_u16(&ip->payload);
    if (header.is_data && option == SOURCE_ROUTE)
    {
        skip(&ip->payload, length > 6 ? length - 6 : 0);
        return (mc_observation){.traffic = MC_TRAFFIC_DATA,
                                .carries_data = true,
                                .overhead = header.size,
                                .destination = mc_read_u32(&ip->payload),
                                .in_transit = segments_left > 0};
    }
    mc_observation seen = control(ip,
                                  option == REQUEST ? MC_TRAFFIC_REQUEST
                                  : option == REPLY ? MC_TRAFFIC_REPLY
                                                    : MC_TRAFFIC_CONTROL);
    if (option == REQUEST && length == OWN_REQUEST_LENGTH)
    {
        seen.sought = mc_read_u32(&ip->payload);
        seen.floods = ip->ttl > 1;
    }
    return seen;
}

static mc_observation
with_need(mc_observation seen, const ip_packet* ip, size_t size)
{
    seen.needs_rest = size < ip->length;
    return seen;
}

mc_observation
mc_observe(const uint8_t* bytes, size_t size)
{
    ip_packet ip = read_ip(bytes, size);
    const mc_observation data = {.traffic = MC_TRAFFIC_DATA,
                                 .carries_data = true,
                                 .destination = ip.destination};
    if (ip.protocol == PROTOCOL_DSR && !ip.is_later_fragment)
    {
        return with_need(observe_dsr(&ip), &ip, size);
    }
    const uint16_t source_port = mc_read_u16(&ip.payload);
    const uint16_t port = mc_read_u16(&ip.payload);
    skip(&ip.payload, 4);
    if (ip.payload.failed || ip.protocol != PROTOCOL_UDP || ip.is_later_fragment ||
        source_port != port)
    {
        return data;
    }
    switch (port)
    {
    case MC_UDP_PORT:
        return observe_manetcast(&ip);
    case AODV_PORT:
        return observe_aodv(&ip);
    case OLSR_PORT:
        return with_need(observe_olsr(&ip), &ip, size);
    case DSDV_PORT:
        return control(&ip, MC_TRAFFIC_CONTROL);
    default:
        return data;
    }
}
