/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-frame.h"

#include "manetcast-compat.h"
#include "manetcast-control-traffic.h"
#include "manetcast-tags.h"

#include "ns3/node.h"
#include "ns3/udp-header.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(MessageHeader);

static constexpr uint32_t IP_HEADER_SIZE = 20;
static constexpr uint32_t UDP_HEADER_SIZE = 8;

TypeId
MessageHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::MessageHeader")
                            .SetParent<Header>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<MessageHeader>();
    return tid;
}

MessageHeader::MessageHeader(const mc_frame& frame)
    : m_bytes(frame.message),
      m_length(frame.length)
{
}

TypeId
MessageHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
MessageHeader::GetSerializedSize() const
{
    return m_length;
}

void
MessageHeader::Serialize(Buffer::Iterator start) const
{
    start.Write(m_bytes ? m_bytes : m_deserialized.data(), m_length);
}

uint32_t
MessageHeader::Deserialize(Buffer::Iterator start)
{
    m_bytes = nullptr;
    m_deserialized.resize(std::min<uint32_t>(start.GetRemainingSize(), MC_MAX_MESSAGE));
    start.Read(m_deserialized.data(), m_deserialized.size());
    mc_message_info info;
    const bool known = mc_message_peek(m_deserialized.data(), m_deserialized.size(), &info);
    m_length = known ? std::min(info.length, m_deserialized.size()) : 0;
    return m_length;
}

void
MessageHeader::Print(std::ostream& os) const
{
    mc_message_info info;
    if (mc_message_peek(m_bytes ? m_bytes : m_deserialized.data(), m_length, &info))
    {
        os << mc_protocol_describe(info.protocol)->name << ' ' << info.name << ' ';
    }
    os << "length " << m_length;
}

/* ns-3's own IP header reader trusts its input. */
bool
IsWholeDatagram(const Packet& packet)
{
    uint8_t start[4];
    return packet.GetSize() >= IP_HEADER_SIZE && packet.CopyData(start, sizeof start) &&
           start[0] == 0x45 && (start[2] * 256U + start[3]) == packet.GetSize();
}

Ipv4Header
RemoveIpHeader(Packet& packet)
{
    Ipv4Header header;
    packet.RemoveHeader(header);
    if (Node::ChecksumEnabled())
    {
        header.EnableChecksum();
    }
    return header;
}

bool
ReceivedFrame::Unpack(const Ipv4Header& header, const Packet& payload)
{
    const uint32_t size = payload.CopyData(m_bytes.data(), UDP_HEADER_SIZE + MC_HEADER_SIZE);
    if (header.GetProtocol() != compat::UDP_PROTOCOL || header.GetFragmentOffset() != 0 ||
        size < UDP_HEADER_SIZE || m_bytes[0] * 256 + m_bytes[1] != MC_UDP_PORT ||
        m_bytes[2] * 256 + m_bytes[3] != MC_UDP_PORT)
    {
        return false;
    }
    frame = {header.GetSource().Get(),
             header.GetDestination().Get(),
             &m_bytes[UDP_HEADER_SIZE],
             0,
             nullptr,
             0,
             NAN,
             NAN};

    bool wellFormed = mc_message_peek(frame.message, size - UDP_HEADER_SIZE, &info) &&
                      UDP_HEADER_SIZE + info.length <= payload.GetSize();
    const uint32_t end = UDP_HEADER_SIZE + info.length;
    if (wellFormed && end < payload.GetSize())
    {
        m_datagram = payload.CreateFragment(end, payload.GetSize() - end);
        wellFormed = mc_message_is_fragment(&info) || IsWholeDatagram(*m_datagram);
    }
    if (wellFormed)
    {
        frame.length = payload.CopyData(m_bytes.data(), end) - UDP_HEADER_SIZE;
        frame.datagram = AsDatagram(m_datagram);
    }
    else
    {
        info = {};
    }
    return true;
}

bool
ReceivedFrame::Unpack(const Packet& packet)
{
    Packet payload(packet);
    Ipv4Header header;
    return IsWholeDatagram(packet) && payload.RemoveHeader(header) && Unpack(header, payload);
}

/*
 * The datagram's type of service picks the Wi-Fi access category at every hop. A fragment may not
 * show it, and goes as best effort.
 */
static uint8_t
GetTypeOfService(const mc_frame& frame)
{
    uint8_t start[2] = {};
    AsPacket(frame.datagram)->CopyData(start, sizeof start);
    mc_message_info info;
    return start[1] != 0 && mc_message_peek(frame.message, frame.length, &info) &&
                   mc_message_is_fragment(&info)
               ? 0
               : start[1];
}

Ptr<Packet>
PackFrame(const mc_frame& frame, Ipv4Header& header)
{
    header.SetSource(Ipv4Address(frame.from));
    header.SetDestination(Ipv4Address(frame.to));
    header.SetProtocol(compat::UDP_PROTOCOL);
    header.SetTtl(1);
    header.SetDontFragment();

    Ptr<Packet> packet = frame.datagram ? AsPacket(frame.datagram)->Copy() : Create<Packet>();
    if (frame.datagram)
    {
        header.SetTos(GetTypeOfService(frame));
        RangeTag previousHop;
        packet->RemovePacketTag(previousHop);
    }
    if (frame.range > 0)
    {
        packet->AddPacketTag(RangeTag(frame.range));
    }
    packet->AddHeader(MessageHeader(frame));

    UdpHeader udp;
    udp.SetSourcePort(MC_UDP_PORT);
    udp.SetDestinationPort(MC_UDP_PORT);
    if (Node::ChecksumEnabled())
    {
        udp.EnableChecksums();
        udp.InitializeChecksum(header.GetSource(), header.GetDestination(), compat::UDP_PROTOCOL);
    }
    packet->AddHeader(udp);
    header.SetPayloadSize(packet->GetSize());
    return packet;
}

std::vector<Ptr<Packet>>
FragmentDatagram(Ipv4Header header, const Packet& payload, uint32_t mtu)
{
    if (Node::ChecksumEnabled())
    {
        header.EnableChecksum();
    }
    const bool fits = payload.GetSize() + IP_HEADER_SIZE <= mtu;
    const uint32_t step = fits ? mtu : (mtu - IP_HEADER_SIZE) / 8 * 8;
    std::vector<Ptr<Packet>> fragments;
    for (uint32_t offset = 0; offset < payload.GetSize() || fragments.empty(); offset += step)
    {
        const uint32_t size = std::min(step, payload.GetSize() - offset);
        Ipv4Header own = header;
        own.SetFragmentOffset(header.GetFragmentOffset() + offset);
        own.SetPayloadSize(size);
        if (offset + size < payload.GetSize())
        {
            own.SetMoreFragments();
        }
        fragments.push_back(fits ? payload.Copy() : payload.CreateFragment(offset, size));
        fragments.back()->AddHeader(own);
    }
    return fragments;
}

mc_observation
Observe(const Packet& packet, uint32_t offset)
{
    const auto observe = [&](uint8_t* bytes, uint32_t room) {
        const uint32_t size = packet.CopyData(bytes, room);
        return ObserveBytes(bytes + std::min(offset, size), size - std::min(offset, size));
    };
    uint8_t start[MC_OBSERVED_BYTES];
    const mc_observation first = observe(start, sizeof start);
    return first.needs_rest
               ? observe(std::vector<uint8_t>(packet.GetSize()).data(), packet.GetSize())
               : first;
}

} // namespace manetcast
} // namespace ns3
