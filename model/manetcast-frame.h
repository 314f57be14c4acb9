/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The core's frames as ns-3 packets: a message in UDP, with the application's datagram behind it.
 */

#ifndef MANETCAST_FRAME_H
#define MANETCAST_FRAME_H

#include "ns3/ipv4-header.h"
#include "ns3/mc_message.h"
#include "ns3/mc_observe.h"
#include "ns3/packet.h"

#include <array>
#include <vector>

namespace ns3
{
namespace manetcast
{

/** The core's handle for a datagram is the packet itself, IP header included. */
inline mc_datagram*
AsDatagram(const Ptr<Packet>& packet)
{
    return reinterpret_cast<mc_datagram*>(PeekPointer(packet));
}

/** \return the packet behind one of the core's handles */
inline Packet*
AsPacket(mc_datagram* datagram)
{
    return reinterpret_cast<Packet*>(datagram);
}

/** A message's bytes as a header, so that packet printing can name it. */
class MessageHeader : public Header
{
  public:
    static TypeId GetTypeId();
    MessageHeader() = default;

    /** \param frame supplies the bytes, and must outlive the header */
    explicit MessageHeader(const mc_frame& frame);

    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& os) const override;

  private:
    const uint8_t* m_bytes{nullptr};
    uint32_t m_length{0};
    std::vector<uint8_t> m_deserialized;
};

/** A frame unpacked from an IP packet. */
class ReceivedFrame
{
  public:
    ReceivedFrame() = default;
    ReceivedFrame(const ReceivedFrame&) = delete;
    ReceivedFrame& operator=(const ReceivedFrame&) = delete;

    /**
     * A malformed frame is unpacked with an empty message, for the core to count.
     * \return false if the packet is not addressed to manetcast's port
     */
    bool Unpack(const Ipv4Header& header, const Packet& payload);

    /** As above, for a packet that still has its IP header. */
    bool Unpack(const Packet& packet);

    mc_frame frame{};       //!< points into this object
    mc_message_info info{}; //!< names no protocol if the frame is malformed

  private:
    std::array<uint8_t, 8 + MC_MAX_MESSAGE> m_bytes;
    Ptr<Packet> m_datagram;
};

/** \return whether a packet is an IPv4 header without options, and all that it announces */
bool IsWholeDatagram(const Packet& packet);

/** Takes the IP header off a packet. \return the header, ready to be sent on */
Ipv4Header RemoveIpHeader(Packet& packet);

/** Bytes of IP and UDP header in front of every message. */
constexpr uint32_t FRAME_OVERHEAD = 28;

/**
 * \param frame what to send
 * \param[out] header the IP header to send it with
 * \return the IP payload
 */
Ptr<Packet> PackFrame(const mc_frame& frame, Ipv4Header& header);

/** \return a datagram as IP fragments of at most `mtu` bytes each, or whole if it fits */
std::vector<Ptr<Packet>> FragmentDatagram(Ipv4Header header, const Packet& payload, uint32_t mtu);

/** \return what the IP packet that begins `offset` bytes into `packet` is for */
mc_observation Observe(const Packet& packet, uint32_t offset = 0);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_FRAME_H */
