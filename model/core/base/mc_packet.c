/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_packet.h"

#include "base/mc_transmit.h"

void
mc_packet_write(mc_writer* writer, const mc_packet* packet)
{
    mc_write_u32(writer, packet->origin);
    mc_write_u32(writer, packet->destination);
    mc_write_u32(writer, packet->sequence);
    mc_write_u8(writer, packet->hop_limit);
    mc_write_u8(writer, (uint8_t)(packet->hops + 1));
}

void
mc_packet_broadcast(mc_node* node, uint8_t type, const mc_packet* packet, double range)
{
    mc_writer writer;
    mc_begin(node, &writer, type);
    mc_packet_write(&writer, packet);
    mc_broadcast(node, &writer, packet->datagram, range, 0);
}

mc_packet
mc_packet_read(const mc_node* node, mc_reader* reader, const mc_frame* frame)
{
    mc_packet packet = {.datagram = frame->datagram};
    packet.origin = mc_read_node(reader);
    packet.destination =
        node->protocol->info.multicast ? mc_read_group(reader) : mc_read_node(reader);
    packet.sequence = mc_read_u32(reader);
    packet.hop_limit = mc_read_u8(reader);
    packet.hops = mc_read_u8(reader);
    reader->failed |=
        packet.hops == 0 || packet.hops > packet.hop_limit || packet.origin == packet.destination;
    return packet;
}

bool
mc_packet_first_copy(mc_node* node, const mc_packet* packet)
{
    return packet->origin != node->link.address &&
           mc_seen_first(node, &node->seen_packets, packet->origin, packet->sequence);
}

bool
mc_packet_may_travel(mc_node* node, const mc_packet* packet)
{
    if (packet->hops < packet->hop_limit)
    {
        return true;
    }
    mc_drop(node, packet->datagram, MC_DROP_HOP_LIMIT);
    return false;
}

void
mc_packet_deliver(mc_node* node, const mc_packet* packet)
{
    node->host.deliver(node->host.context, packet->datagram, packet->hops);
}

bool
mc_packet_accept(mc_node* node, const mc_packet* packet)
{
    const bool is_new = mc_packet_first_copy(node, packet);
    if (is_new && mc_is_member(node, packet->destination))
    {
        mc_packet_deliver(node, packet);
    }
    return is_new;
}

mc_datagram_name
mc_datagram_name_of(const mc_frame* frame)
{
    mc_reader fields =
        mc_reader_over(frame->message + MC_HEADER_SIZE, frame->length - MC_HEADER_SIZE);
    mc_datagram_name name = {.origin = mc_read_u32(&fields)};
    name.destination = mc_read_u32(&fields);
    name.sequence = mc_read_u32(&fields);
    return name;
}
