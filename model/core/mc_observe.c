/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_observe.h"

#include "base/mc_wire.h"

enum
{
    IP_HEADER_SIZE = 20,
    UDP_HEADER_SIZE = 8,
    PROTOCOL_UDP = 17,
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

/* RFC 3561, section 5. A hello is a reply that names its sender as both ends. */
static mc_observation
observe_aodv(ip_packet* ip)
{
    enum
    {
        RREQ = 1,
        RREP = 2
    };

    const uint8_t type = mc_read_u8(&ip->payload);
    if (type != RREP)
    {
        return control(ip, type == RREQ ? MC_TRAFFIC_REQUEST : MC_TRAFFIC_CONTROL);
    }
    skip(&ip->payload, 3);
    const mc_addr destination = mc_read_u32(&ip->payload);
    skip(&ip->payload, 4);
    const mc_addr origin = mc_read_u32(&ip->payload);
    return control(ip, origin == destination ? MC_TRAFFIC_BEACON : MC_TRAFFIC_REPLY);
}

/* RFC 3626, section 3.3. A packet is a beacon if it holds one hello and nothing else. */
static mc_observation
observe_olsr(ip_packet* ip)
{
    enum
    {
        HELLO = 1,
        PACKET_HEADER_SIZE = 4
    };

    const size_t packet_size = mc_read_u16(&ip->payload);
    skip(&ip->payload, 2);
    const uint8_t type = mc_read_u8(&ip->payload);
    skip(&ip->payload, 1);
    const size_t message_size = mc_read_u16(&ip->payload);
    const bool lone_hello = type == HELLO && PACKET_HEADER_SIZE + message_size == packet_size;
    return control(ip, lone_hello ? MC_TRAFFIC_BEACON : MC_TRAFFIC_CONTROL);
}

mc_observation
mc_observe(const uint8_t* bytes, size_t size)
{
    const mc_observation data = {.traffic = MC_TRAFFIC_DATA, .carries_data = true};
    ip_packet ip = read_ip(bytes, size);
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
        return observe_olsr(&ip);
    case DSDV_PORT:
        return control(&ip, MC_TRAFFIC_CONTROL);
    default:
        return data;
    }
}
