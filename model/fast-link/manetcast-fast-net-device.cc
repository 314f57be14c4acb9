/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-fast-net-device.h"

#include "manetcast-aodv-feedback.h"

#include "ns3/llc-snap-header.h"
#include "ns3/manetcast-compat.h"
#include "ns3/manetcast-frame.h"
#include "ns3/manetcast-tags.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(FastTap);
NS_OBJECT_ENSURE_REGISTERED(FastNetDevice);

static constexpr uint16_t MAX_MTU = 2304 - LLC_SNAP_HEADER_LENGTH;

static Mac48Address
AddresseeOf(const mc_dcf_packet& packet)
{
    Mac48Address address;
    address.CopyFrom(packet.address);
    return address;
}

TypeId
FastTap::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::FastTap").SetParent<RadioTap>().SetGroupName("Manetcast");
    return tid;
}

bool
FastTap::ReportsFailures() const
{
    return true;
}

void
FastTap::WatchSignal()
{
    GetObject<FastNetDevice>()->m_watchesSignal = true;
}

bool
FastTap::WatchActivity(RadioListener& listener)
{
    RadioTap::WatchActivity(listener);
    return true;
}

void
FastTap::WatchBusyMedium(Callback<void, Time> callback)
{
    RadioTap::WatchBusyMedium(callback);
    const Ptr<FastNetDevice> device = GetObject<FastNetDevice>();
    device->m_channel->SetFlags(device->m_station, MC_DCF_TELLS_BUSY, true);
}

void
FastTap::SetSilenced(bool silenced)
{
    const Ptr<FastNetDevice> device = GetObject<FastNetDevice>();
    device->m_channel->SetFlags(device->m_station, MC_DCF_OFF, silenced);
}

TypeId
FastNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::FastNetDevice")
            .SetParent<NetDevice>()
            .SetGroupName("Manetcast")
            .AddConstructor<FastNetDevice>()
            .AddAttribute("Mtu",
                          "The most bytes of payload in a frame.",
                          UintegerValue(MAX_MTU),
                          MakeUintegerAccessor(&FastNetDevice::SetMtu, &FastNetDevice::GetMtu),
                          MakeUintegerChecker<uint16_t>(1, MAX_MTU))
            .AddTraceSource("MacTx",
                            "A packet is handed to the device.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_macTxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("MacRx",
                            "A packet for this device is handed up.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_macRxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource(
                "MacTxDrop",
                "A packet was never acknowledged, found the queue full, or expired in it.",
                MakeTraceSourceAccessor(&FastNetDevice::m_dropTrace),
                "ns3::manetcast::FastNetDevice::DropTracedCallback")
            .AddTraceSource("PhyTxBegin",
                            "A frame of any kind begins.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_phyTxTrace),
                            "ns3::manetcast::FastNetDevice::FrameTracedCallback");
    return tid;
}

FastNetDevice::FastNetDevice()
    : m_address(Mac48Address::Allocate()),
      m_handUp(MakeEvent(&FastNetDevice::HandUp, this), false)
{
}

void
FastNetDevice::Attach(Ptr<FastChannel> channel)
{
    m_channel = channel;
    m_station = channel->Attach(this);
    m_tap = CreateObject<FastTap>();
    AggregateObject(m_tap);
}

void
FastNetDevice::DoDispose()
{
    m_handUp->Cancel();
    m_node = nullptr;
    m_channel = nullptr;
    m_tap = nullptr;
    m_pcap = nullptr;
    m_receive.Nullify();
    m_promiscuous.Nullify();
    NetDevice::DoDispose();
}

bool
FastNetDevice::Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber)
{
    m_macTxTrace(packet);
    RangeTag range(m_tap->GetRange());
    packet->PeekPacketTag(range);
    mc_dcf_packet queued{};
    queued.bytes = packet->GetSize() + LLC_SNAP_HEADER_LENGTH;
    queued.range = static_cast<float>(std::min(range.Get(), m_tap->GetRange()));
    queued.power = m_tap->GetPowerFor(range.Get());
    queued.payload = PeekPointer(packet);
    queued.protocol = protocolNumber;
    queued.traffic =
        protocolNumber == compat::IPV4_ETHERTYPE ? Observe(*packet).traffic : MC_TRAFFIC_CONTROL;
    Mac48Address::ConvertFrom(dest).CopyTo(queued.address);
    if (packet->GetSize() > m_mtu || !m_channel->Send(m_station, queued))
    {
        /* Like WifiMac, this does not tell AODV, which would take it for a broken link. */
        m_dropTrace(packet, AddresseeOf(queued), false);
        return false;
    }
    packet->Ref();
    return true;
}

RadioActivity
FastNetDevice::Describe(const mc_dcf_frame& frame, bool sending)
{
    const Time airtime = NanoSeconds(frame.airtime);
    return {sending,
            airtime,
            airtime,
            frame.bytes,
            frame.packet.range,
            frame.power,
            static_cast<mc_traffic>(frame.packet.traffic)};
}

SignalAndNoise
FastNetDevice::ToDbm(double signal, double noise)
{
    return {FastChannel::RECEIVE_THRESHOLD_DBM + 10 * std::log10(signal),
            FastChannel::RECEIVE_THRESHOLD_DBM + 10 * std::log10(noise)};
}

void
FastNetDevice::Sending(const mc_dcf_frame& frame)
{
    RadioActivity activity = Describe(frame, true);
    activity.range = frame.power < 1 ? activity.range : m_tap->GetRange();
    m_tap->NoteActivity(activity);
    m_phyTxTrace(frame);
    if (m_pcap)
    {
        Capture(frame, {});
    }
}

void
FastNetDevice::Received(const mc_dcf_frame& frame,
                        const FastNetDevice& sender,
                        double signal,
                        double noise)
{
    /* Every receiver shares the sender's packet; the IP layer copies it if it has a use for it. */
    m_arrival = {static_cast<const Packet*>(frame.packet.payload),
                 frame.packet.protocol,
                 sender.m_address,
                 AddresseeOf(frame.packet)};
    if (m_watchesSignal)
    {
        m_tap->m_lastSignal = ToDbm(signal, noise);
    }

    /* A node takes packets only in an event of its own context. */
    Simulator::ScheduleWithContext(m_nodeId, Time(0), GetPointer(m_handUp));
}

void
FastNetDevice::HandUp()
{
    const Ptr<const Packet> packet = std::exchange(m_arrival.packet, nullptr);
    const Mac48Address to = m_arrival.to;
    const PacketType type = to == m_address    ? PACKET_HOST
                            : !to.IsGroup()    ? PACKET_OTHERHOST
                            : to.IsBroadcast() ? PACKET_BROADCAST
                                               : PACKET_MULTICAST;
    if (type != PACKET_OTHERHOST)
    {
        m_macRxTrace(packet);
        m_receive(this, packet, m_arrival.protocol, m_arrival.from);
    }
    if (!m_promiscuous.IsNull())
    {
        m_promiscuous(this, packet, m_arrival.protocol, m_arrival.from, to, type);
    }
}

void
FastNetDevice::Finished(const mc_dcf_packet& packet, mc_dcf_outcome outcome)
{
    const Ptr<const Packet> payload(static_cast<const Packet*>(packet.payload), false);
    if (outcome == MC_DCF_UNANSWERED || outcome == MC_DCF_EXPIRED)
    {
        Simulator::ScheduleWithContext(m_nodeId,
                                       Time(0),
                                       &FastNetDevice::Dropped,
                                       this,
                                       payload,
                                       AddresseeOf(packet),
                                       packet.protocol,
                                       outcome == MC_DCF_UNANSWERED);
    }
}

void
FastNetDevice::Dropped(Ptr<const Packet> packet,
                       Mac48Address to,
                       uint16_t protocol,
                       bool unanswered)
{
    m_dropTrace(packet, to, unanswered);
    TellAodvOfDrop(m_node, packet, to);
    if (unanswered && protocol == compat::IPV4_ETHERTYPE)
    {
        m_tap->m_failed(packet);
    }
}

void
FastNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscuous = callback;
    m_channel->SetFlags(m_station, MC_DCF_OVERHEARS, !callback.IsNull());
}

void
FastNetDevice::SetAddress(Address address)
{
    m_address = Mac48Address::ConvertFrom(address);
    if (m_channel)
    {
        m_channel->ForgetAddresses();
    }
}

bool
FastNetDevice::SetMtu(const uint16_t mtu)
{
    m_mtu = mtu <= MAX_MTU ? mtu : m_mtu;
    return m_mtu == mtu;
}

// clang-format off
void FastNetDevice::SetIfIndex(const uint32_t index) { m_ifIndex = index; }
uint32_t FastNetDevice::GetIfIndex() const { return m_ifIndex; }
Ptr<Channel> FastNetDevice::GetChannel() const { return m_channel; }
Address FastNetDevice::GetAddress() const { return m_address; }
uint16_t FastNetDevice::GetMtu() const { return m_mtu; }
bool FastNetDevice::IsLinkUp() const { return true; }
void FastNetDevice::AddLinkChangeCallback(Callback<void>) {}
bool FastNetDevice::IsBroadcast() const { return true; }
Address FastNetDevice::GetBroadcast() const { return Mac48Address::GetBroadcast(); }
bool FastNetDevice::IsMulticast() const { return true; }
Address FastNetDevice::GetMulticast(Ipv4Address group) const { return Mac48Address::GetMulticast(group); }
Address FastNetDevice::GetMulticast(Ipv6Address group) const { return Mac48Address::GetMulticast(group); }
bool FastNetDevice::IsBridge() const { return false; }
bool FastNetDevice::IsPointToPoint() const { return false; }
bool FastNetDevice::SendFrom(Ptr<Packet>, const Address&, const Address&, uint16_t) { return false; }
bool FastNetDevice::SupportsSendFrom() const { return false; }
Ptr<Node> FastNetDevice::GetNode() const { return m_node; }
void FastNetDevice::SetNode(Ptr<Node> node) { m_node = node; m_nodeId = node->GetId(); }
bool FastNetDevice::NeedsArp() const { return true; }
void FastNetDevice::SetReceiveCallback(ReceiveCallback callback) { m_receive = callback; }

// clang-format on

} // namespace manetcast
} // namespace ns3
