/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: feeding the core with frames, and answering its callbacks. */

#include "manetcast-input-error.h"
#include "manetcast-node-senses.h"
#include "manetcast-routing-protocol.h"

#include "ns3/log.h"
#include "ns3/mobility-model.h"

#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("ManetcastRoutingProtocol");

namespace manetcast
{

[[maybe_unused]] static const char*
NameOf(const mc_frame& frame)
{
    mc_message_info info;
    return mc_message_peek(frame.message, frame.length, &info) ? info.name : "a malformed frame";
}

/* ns-3 announces no change of the MTU, so it is read whenever a packet comes in. */
void
RoutingProtocol::FollowMtu()
{
    const size_t mtu = m_link->GetMtu();
    if (mtu != m_runningOn.mtu)
    {
        Require(mc_node_set_mtu(m_core->Get(), mtu),
                "manetcast needs an MTU of at least ",
                MC_MIN_MTU + FRAME_OVERHEAD,
                " bytes, not ",
                m_device->GetMtu());
        m_runningOn.mtu = mtu;
    }
}

void
RoutingProtocol::Receive(ReceivedFrame& received)
{
    if (!m_core)
    {
        return;
    }
    FollowMtu();
    mc_frame& frame = received.frame;
    NS_LOG_DEBUG(Ipv4Address(m_runningOn.address)
                 << " hears " << NameOf(frame) << " from " << Ipv4Address(frame.from));
    const SignalAndNoise heard =
        m_usesSignal ? m_link->GetTap()->GetLastSignal() : SignalAndNoise();
    frame.signal_dbm = heard.signal;
    frame.noise_dbm = heard.noise;
    m_rxTrace(frame);
    if (m_core)
    {
        m_incoming = frame.datagram;
        m_core->Call(mc_node_receive, &frame);
        m_incoming = nullptr;
    }
}

void
RoutingProtocol::Overheard(Ptr<const Packet> packet)
{
    ReceivedFrame received;
    if (!m_deliver.IsNull() && received.Unpack(*packet) && received.info.protocol == GetProtocol())
    {
        Receive(received);
    }
}

void
RoutingProtocol::SendFailed(Ptr<const Packet> packet)
{
    ReceivedFrame failed;
    if (m_core && m_core->IsBusy())
    {
        Simulator::ScheduleNow(&RoutingProtocol::SendFailed, this, packet->Copy());
    }
    else if (m_core && failed.Unpack(*packet) && failed.info.protocol == GetProtocol())
    {
        NS_LOG_LOGIC(Ipv4Address(m_runningOn.address) << " could not send " << NameOf(failed.frame)
                                                      << " to " << Ipv4Address(failed.frame.to));
        m_core->Call(mc_node_send_failed, &failed.frame);
    }
}

uint32_t
RoutingProtocol::DrawRandom()
{
    return static_cast<uint32_t>(m_random->GetValue(0, 4294967296.0));
}

static void
RefuseWithoutMobility(const mc_protocol* protocol, Ptr<Node> node)
{
    throw ManetcastInputError(mc_protocol_describe(protocol)->name,
                              " uses positions, but node ",
                              node->GetId(),
                              " has no mobility model");
}

mc_motion
RoutingProtocol::SenseMotion()
{
    Ptr<MobilityModel> mobility = m_ipv4->GetObject<MobilityModel>();
    if (!mobility)
    {
        /* An exception must not pass through the core. */
        Simulator::ScheduleNow(&RefuseWithoutMobility, GetProtocol(), m_ipv4->GetObject<Node>());
        return {};
    }
    if (!m_motion)
    {
        m_motion = MotionSensor::Follow(mobility);
    }
    if (!std::exchange(m_hasSensedMotion, true))
    {
        m_link->GetTap()->WarnIfRangeIsAssumed();
    }
    Vector position = mobility->GetPosition();
    if (m_positionError > 0)
    {
        position.x += m_positionError * m_positionNoise->GetValue(0, 1);
        position.y += m_positionError * m_positionNoise->GetValue(0, 1);
    }
    const Vector velocity = m_motion->GetVelocity(*mobility);
    return {position.x, position.y, velocity.x, velocity.y};
}

double
RoutingProtocol::SenseBattery()
{
    return GetBatteryFraction(m_ipv4->GetObject<Node>());
}

void
RoutingProtocol::SendFrame(const mc_frame& frame)
{
    NS_LOG_DEBUG(Ipv4Address(frame.from)
                 << " sends " << NameOf(frame) << " to " << Ipv4Address(frame.to));
    m_txTrace(frame);
    m_link->Send(frame);
    AnnounceForwarding(frame.datagram);
}

void
RoutingProtocol::NoteReassembled(mc_datagram* datagram)
{
    m_incoming = datagram;
}

void
RoutingProtocol::NoteFragmented(mc_datagram* datagram)
{
    AnnounceForwarding(datagram);
}

/* Forwarding a copy to the loopback device fires UnicastForward, by which FlowMonitor counts hops.
 */
void
RoutingProtocol::AnnounceForwarding(mc_datagram* datagram)
{
    if (datagram && datagram == m_incoming && !mc_protocol_describe(GetProtocol())->multicast)
    {
        Ptr<Packet> payload = AsPacket(datagram)->Copy();
        const Ipv4Header header = RemoveIpHeader(*payload);
        m_forward(MakeLoopbackRoute(header.GetDestination()), payload, header);
    }
}

void
RoutingProtocol::DeliverDatagram(const Packet& datagram, unsigned hops)
{
    Ptr<Packet> payload = datagram.Copy();
    Ipv4Header header = RemoveIpHeader(*payload);
    header.SetTtl(header.GetTtl() - (hops - 1));
    const bool isMulticast = header.GetDestination().IsMulticast();
    const bool isForHere = isMulticast || IsLocal(header.GetDestination());
    if (isMulticast ? m_ipv4->GetNInterfaces() > 2 && GetDelegate() : !isForHere)
    {
        /* The way on may lead back into the core, which is busy. */
        Simulator::ScheduleNow(&RoutingProtocol::ForwardOut, this, payload, header);
    }
    if (isForHere)
    {
        m_rawSockets->Deliver(m_deliver, payload, header, m_link->GetIndex());
    }
}

void
RoutingProtocol::DropDatagram(const Packet& datagram, mc_drop_reason reason)
{
    NS_LOG_LOGIC(Ipv4Address(m_runningOn.address)
                 << " drops packet " << datagram.GetUid() << ", reason " << reason);
    m_dropTrace(&datagram, reason);

    /* A frame that failed may have arrived unacknowledged, and FlowMonitor would then miss it. */
    if (reason == MC_DROP_LINK_FAILED)
    {
        return;
    }
    Ptr<Packet> payload = datagram.Copy();
    Ipv4Header header = RemoveIpHeader(*payload);
    if (reason == MC_DROP_HOP_LIMIT && !header.GetDestination().IsMulticast())
    {
        /* The IP layer then drops it too, and sends the Time Exceeded that traceroute needs. */
        header.SetTtl(1);
        m_forward(MakeLoopbackRoute(header.GetDestination()), payload, header);
    }
    else
    {
        CheckLoss(header.GetDestination());
        ReportRouteError(payload, header);
    }
}

void
RoutingProtocol::ReportEvent(const mc_event& event)
{
    [[maybe_unused]] const char* const kinds[] = {"discovery",
                                                  "flood",
                                                  "local repair",
                                                  "new parent"};
    NS_LOG_INFO(Ipv4Address(m_runningOn.address)
                << ": " << kinds[event.kind] << " for " << Ipv4Address(event.source) << " to "
                << Ipv4Address(event.destination));
    m_eventTrace(event);
}

} // namespace manetcast
} // namespace ns3
