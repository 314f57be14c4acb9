/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-stream-source.h"

#include "manetcast-tags.h"

#include "ns3/double.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(StreamSource);

TypeId
StreamSource::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::StreamSource")
                            .SetParent<Application>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<StreamSource>()
                            .AddAttribute("Remote",
                                          "The address and port to send to.",
                                          AddressValue(),
                                          MakeAddressAccessor(&StreamSource::m_remote),
                                          MakeAddressChecker())
                            .AddAttribute("Rate",
                                          "Packets a second.",
                                          DoubleValue(4),
                                          MakeDoubleAccessor(&StreamSource::m_rate),
                                          MakeDoubleChecker<double>(1e-6, 1e6))
                            .AddAttribute("PacketSize",
                                          "Bytes of UDP payload.",
                                          UintegerValue(512),
                                          MakeUintegerAccessor(&StreamSource::m_packetSize),
                                          MakeUintegerChecker<uint32_t>(1, 65507));
    return tid;
}

void
StreamSource::StartApplication()
{
    m_socket = Socket::CreateSocket(GetNode(), UdpSocketFactory::GetTypeId());
    m_socket->Bind();
    m_began = Simulator::Now();
    m_sent = 0;
    Send();
}

void
StreamSource::StopApplication()
{
    m_next.Cancel();
}

void
StreamSource::DoDispose()
{
    m_next.Cancel();
    m_socket = nullptr;
    Application::DoDispose();
}

void
StreamSource::Send()
{
    /* Counting from the start keeps rounding from adding up. */
    const Time next = m_began + Seconds(static_cast<double>(++m_sent) / m_rate);
    const bool more = m_stopTime.IsZero() || next < m_stopTime;
    Ptr<Packet> packet = Create<Packet>(m_packetSize);
    packet->AddPacketTag(more ? NextPacketTag::After(next - Simulator::Now())
                              : NextPacketTag::Last());
    m_socket->SendTo(packet, 0, m_remote);
    if (more)
    {
        m_next = Simulator::Schedule(next - Simulator::Now(), &StreamSource::Send, this);
    }
}

} // namespace manetcast
} // namespace ns3
