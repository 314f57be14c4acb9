/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-link.h"

#include "manetcast-compat.h"
#include "manetcast-input-error.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/node.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"

namespace ns3
{
namespace manetcast
{

/* Ipv4AddressHelper adds a queue disc. If it does so in mid-run, ns-3 crashes at the first packet.
 */
static void
StartQueueDisc(Ptr<NetDevice> device)
{
    const Ptr<TrafficControlLayer> layer = device->GetNode()->GetObject<TrafficControlLayer>();
    const Ptr<QueueDisc> queue = layer ? layer->GetRootQueueDiscOnDevice(device) : nullptr;
    if (queue && !queue->IsInitialized())
    {
        layer->ScanDevices();
        queue->Initialize();
    }
}

Link::Link(Ptr<Ipv4L3Protocol> ipv4,
           uint32_t interface,
           const mc_protocol_info& protocol,
           PacketCallback failed,
           PacketCallback overheard)
    : m_ipv4(ipv4),
      m_index(interface),
      m_interface(ipv4->GetInterface(interface)),
      m_device(PeekPointer(m_interface->GetDevice())),
      m_tap(RadioTap::Of(m_interface->GetDevice())),
      m_route(Create<Ipv4Route>()),
      m_failed(failed),
      m_overheard(overheard)
{
    Ptr<NetDevice> device = m_interface->GetDevice();
    Require(device->GetInstanceTypeId().GetName() != "ns3::WaveNetDevice",
            "manetcast cannot route on a WaveNetDevice, which switches between channels; make "
            "802.11p devices with Wifi80211pHelper");
    m_route->SetOutputDevice(device);
    m_route->SetGateway(Ipv4Address::GetAny());
    m_tap->WatchFailures(failed);
    if (Simulator::Now().IsStrictlyPositive())
    {
        Simulator::ScheduleNow(&StartQueueDisc, device);
    }
    if (m_tap->ReportsFailures() && m_interface->GetArpCache() && !m_tap->AreAddressesKnown())
    {
        /*
         * A predicted neighbour may never have been heard. If it is not there, ARP is what fails.
         */
        const auto dropped = MakeCallback(&Link::ArpDropped, this);
        m_interface->GetArpCache()->TraceConnectWithoutContext("Drop", dropped);
        ipv4->GetObject<ArpL3Protocol>()->TraceConnectWithoutContext("Drop", dropped);
    }
    if (protocol.uses_signal)
    {
        m_tap->WatchSignal();
    }
    if (protocol.overhears)
    {
        device->GetNode()->RegisterProtocolHandler(MakeCallback(&Link::Overhear, Ptr<Link>(this)),
                                                   compat::IPV4_ETHERTYPE,
                                                   device,
                                                   true);
    }
}

uint32_t
Link::GetIndex() const
{
    return m_index;
}

Ptr<Ipv4Interface>
Link::GetInterface() const
{
    return m_interface;
}

Ptr<RadioTap>
Link::GetTap() const
{
    return m_tap;
}

size_t
Link::GetMtu() const
{
    return std::max<uint32_t>(m_device->GetMtu(), FRAME_OVERHEAD) - FRAME_OVERHEAD;
}

mc_link
Link::Describe() const
{
    return {m_interface->GetAddress(0).GetLocal().Get(),
            GetMtu(),
            m_tap->GetRange(),
            m_tap->ReportsFailures()};
}

void
Link::Send(const mc_frame& frame)
{
    if (frame.range > 0)
    {
        m_tap->EnablePowerControl();
    }
    Ipv4Header header;
    Ptr<Packet> packet = PackFrame(frame, header);
    m_ipv4->SendWithHeader(packet, header, m_route);
}

void
Link::Learn(Ipv4Address neighbour, const Address& hardware)
{
    Ptr<ArpCache> cache = m_interface->GetArpCache();
    if (!cache)
    {
        return;
    }
    ArpCache::Entry* entry = cache->Lookup(neighbour);
    entry = entry ? entry : cache->Add(neighbour);

    /* Even a permanent entry is wrong once its address has passed to another node. */
    if (!entry->IsAlive() && !entry->IsDead() && !entry->IsWaitReply() &&
        entry->GetMacAddress() == hardware)
    {
        return;
    }
    entry->SetMacAddress(hardware);
    entry->MarkPermanent();
    for (auto waiting = entry->DequeuePending(); waiting.first; waiting = entry->DequeuePending())
    {
        m_interface->Send(waiting.first, waiting.second, neighbour);
    }
}

/*
 * ARP drops from inside its loops, so nothing may be sent from here. It also drops what overflows
 * its short queue while it waits for a reply, which a neighbour that is there will give in a
 * moment.
 */
void
Link::ArpDropped(Ptr<const Packet> packet)
{
    ReceivedFrame dropped;
    if (dropped.Unpack(*packet))
    {
        ArpCache::Entry* entry = m_interface->GetArpCache()->Lookup(Ipv4Address(dropped.frame.to));
        const Time replyTime = MilliSeconds(entry && entry->IsWaitReply() ? 100 : 0);
        Simulator::Schedule(replyTime, &Link::ResendOrFail, Ptr<Link>(this), packet->Copy());
    }
}

void
Link::ResendOrFail(Ptr<Packet> packet)
{
    Ipv4Header header;
    packet->PeekHeader(header);
    ArpCache::Entry* entry = m_interface->GetArpCache()->Lookup(header.GetDestination());
    if (!entry || entry->IsDead() || entry->IsWaitReply())
    {
        m_failed(packet);
        return;
    }
    header = RemoveIpHeader(*packet);
    m_interface->Send(packet, header, header.GetDestination());
}

void
Link::Overhear(Ptr<NetDevice>,
               Ptr<const Packet> packet,
               uint16_t,
               const Address&,
               const Address&,
               NetDevice::PacketType type)
{
    if (type == NetDevice::PACKET_OTHERHOST)
    {
        m_overheard(packet);
    }
}

} // namespace manetcast
} // namespace ns3
