/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: which of the IP layer's packets go to the core, and which elsewhere. */

#include "manetcast-input-error.h"
#include "manetcast-routing-protocol.h"
#include "manetcast-tags.h"
#include "manetcast-unjoined-groups.h"

#include "ns3/node.h"

namespace ns3
{
namespace manetcast
{

template <typename... Arguments>
static void
Ignore(Arguments...)
{
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = DynamicCast<Ipv4L3Protocol>(ipv4);
    Require(m_ipv4, "manetcast needs Ipv4L3Protocol");
    m_rawSockets = Create<RawSockets>(m_ipv4);

    /* No radio has an interface yet, so this runs before the IP layer's own handler. */
    ipv4->GetObject<Node>()->RegisterProtocolHandler(
        MakeCallback(&RoutingProtocol::NoteSender, this),
        compat::IPV4_ETHERTYPE,
        nullptr);
    Ipv4ListRouting::SetIpv4(ipv4);

    /* ns-3 initialises a node once, and would leave out a stack that is installed later. */
    if (const Ptr<Node> node = ipv4->GetObject<Node>(); node->IsInitialized())
    {
        Simulator::ScheduleWithContext(node->GetId(), Time(), &Node::Initialize, node);
    }
}

void
RoutingProtocol::NoteSender(Ptr<NetDevice>,
                            Ptr<const Packet>,
                            uint16_t,
                            const Address& from,
                            const Address&,
                            NetDevice::PacketType)
{
    m_lastSender = from;
}

Ptr<Ipv4RoutingProtocol>
RoutingProtocol::GetDelegate() const
{
    int16_t priority = 0;
    return Ipv4ListRouting::GetNRoutingProtocols() > 0
               ? Ipv4ListRouting::GetRoutingProtocol(0, priority)
               : nullptr;
}

std::vector<Ptr<Ipv4RoutingProtocol>>
RoutingProtocol::ListDelegates() const
{
    std::vector<Ptr<Ipv4RoutingProtocol>> delegates;
    int16_t priority = 0;
    for (uint32_t i = 0; i < Ipv4ListRouting::GetNRoutingProtocols(); i++)
    {
        delegates.push_back(Ipv4ListRouting::GetRoutingProtocol(i, priority));
    }
    const Ptr<Ipv4ListRouting> list = DynamicCast<Ipv4ListRouting>(GetDelegate());
    for (uint32_t i = 0; list && i < list->GetNRoutingProtocols(); i++)
    {
        delegates.push_back(list->GetRoutingProtocol(i, priority));
    }
    return delegates;
}

uint32_t
RoutingProtocol::GetNRoutingProtocols() const
{
    return ListDelegates().size();
}

Ptr<Ipv4RoutingProtocol>
RoutingProtocol::GetRoutingProtocol(uint32_t index, int16_t& priority) const
{
    if (index < Ipv4ListRouting::GetNRoutingProtocols())
    {
        return Ipv4ListRouting::GetRoutingProtocol(index, priority);
    }
    priority = 0;
    return ListDelegates().at(index);
}

bool
RoutingProtocol::HasAddress() const
{
    return m_link && m_link->GetInterface()->GetNAddresses() > 0;
}

bool
RoutingProtocol::IsLocal(Ipv4Address address) const
{
    return address.IsLocalhost() || m_ipv4->GetInterfaceForAddress(address) >= 0;
}

bool
RoutingProtocol::IsOneHop(Ipv4Address address) const
{
    return address.IsBroadcast() || address.IsLocalMulticast() ||
           (HasAddress() && address == m_link->GetInterface()->GetAddress(0).GetBroadcast() &&
            !IsLocal(address));
}

bool
RoutingProtocol::Routes(Ipv4Address destination) const
{
    if (!HasAddress())
    {
        return false;
    }
    if (mc_protocol_describe(GetProtocol())->multicast)
    {
        return mc_is_group(destination.Get());
    }
    const Ipv4InterfaceAddress own = m_link->GetInterface()->GetAddress(0);
    return mc_is_node(destination.Get()) && !IsLocal(destination) && !IsOneHop(destination) &&
           (own.GetMask().IsMatch(own.GetLocal(), destination) ||
            (!GetDelegate() && !FindConnectedRoute(destination, nullptr)));
}

Ptr<Ipv4Route>
RoutingProtocol::MakeRoute(Ipv4Address destination, Ptr<NetDevice> device) const
{
    Ptr<Ipv4Route> route = Create<Ipv4Route>();
    route->SetDestination(destination);
    route->SetSource(IsLocal(destination) ? destination
                                          : m_link->GetInterface()->GetAddress(0).GetLocal());
    route->SetGateway(Ipv4Address::GetAny());
    route->SetOutputDevice(device);
    return route;
}

Ptr<Ipv4Route>
RoutingProtocol::MakeLoopbackRoute(Ipv4Address destination) const
{
    m_rawSockets->ExpectLoopback();
    return MakeRoute(destination, m_ipv4->GetNetDevice(0));
}

/* Every IP host reaches its own subnets, with or without a routing protocol. */
Ptr<Ipv4Route>
RoutingProtocol::FindConnectedRoute(Ipv4Address destination, Ptr<NetDevice> device) const
{
    for (uint32_t interface = 1; interface < m_ipv4->GetNInterfaces(); interface++)
    {
        const bool usable =
            m_ipv4->IsUp(interface) && (!device || device == m_ipv4->GetNetDevice(interface));
        for (uint32_t i = 0; usable && i < m_ipv4->GetNAddresses(interface); i++)
        {
            const Ipv4InterfaceAddress own = m_ipv4->GetAddress(interface, i);
            if (own.GetMask().IsMatch(own.GetLocal(), destination))
            {
                const Ptr<Ipv4Route> route = Create<Ipv4Route>();
                route->SetDestination(destination);
                route->SetSource(own.GetLocal());
                route->SetGateway(Ipv4Address::GetAny());
                route->SetOutputDevice(m_ipv4->GetNetDevice(interface));
                return route;
            }
        }
    }
    return nullptr;
}

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet> p,
                             const Ipv4Header& header,
                             Ptr<NetDevice> oif,
                             Socket::SocketErrno& sockerr)
{
    const Ipv4Address destination = header.GetDestination();

    /* After 3.48, ICMP would report each packet that a node refuses while off, and then its own
     * report. */
    const bool isUnwantedIcmp =
        m_reportingError ||
        (header.GetProtocol() == compat::ICMP_PROTOCOL && m_switch && !m_switch->IsOn());
    sockerr = isUnwantedIcmp ? Socket::ERROR_NOROUTETOHOST : Socket::ERROR_NOTERROR;
    if (isUnwantedIcmp)
    {
        return nullptr;
    }
    if (IsLocal(destination))
    {
        return MakeLoopbackRoute(destination);
    }
    if (!m_link && !m_switch)
    {
        /* A script may send, or connect a socket, before the run has begun. */
        FindLink();
    }
    if (!HasAddress() || (oif && PeekPointer(oif) != m_device))
    {
        return RouteElsewhere(p, header, oif, sockerr);
    }
    if (IsOneHop(destination))
    {
        return MakeRoute(destination, GetDevice());
    }

    /* A header without a protocol is a question about the path, such as NetAnim asks. */
    if (header.GetProtocol() == 0 && !mc_protocol_describe(GetProtocol())->multicast)
    {
        const Ptr<Ipv4Route> answer = AnswerRouteQuery(destination);
        return answer ? answer : RouteElsewhere(p, header, oif, sockerr);
    }
    return FindTarget(destination).IsAny() ? RouteElsewhere(p, header, oif, sockerr)
                                           : MakeLoopbackRoute(destination);
}

Ptr<Ipv4Route>
RoutingProtocol::RouteElsewhere(Ptr<Packet> p,
                                const Ipv4Header& header,
                                Ptr<NetDevice> oif,
                                Socket::SocketErrno& sockerr)
{
    const Ipv4Address destination = header.GetDestination();
    Ptr<Ipv4Route> route = GetDelegate() ? GetDelegate()->RouteOutput(p, header, oif, sockerr)
                                         : FindConnectedRoute(destination, oif);
    if (!route && m_isWiredHost && destination.IsMulticast())
    {
        route = RouteGroupToWire(destination, oif);
    }
    CheckRoute(destination, route);
    sockerr = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
    if (!route && p)
    {
        m_noRouteTrace(header, p);
    }
    return route;
}

bool
RoutingProtocol::IsForDelegate(const ReceivedFrame& received) const
{
    return received.info.protocol && received.info.protocol != GetProtocol() &&
           DynamicCast<RoutingProtocol>(GetDelegate());
}

bool
RoutingProtocol::RouteInput(Ptr<const Packet> p,
                            const Ipv4Header& header,
                            Ptr<const NetDevice> idev,
                            compat::Passed<UnicastForwardCallback> ucb,
                            compat::Passed<MulticastForwardCallback> mcb,
                            compat::Passed<LocalDeliverCallback> lcb,
                            compat::Passed<ErrorCallback> ecb)
{
    m_rawSockets->Unhide();
    if (m_deliver.IsNull())
    {
        m_forward = ucb;
        m_forwardMulticast = mcb;
        m_deliver = lcb;
        m_error = ecb;
    }
    if (!m_core && m_switch && !m_switch->IsOn())
    {
        /* The radio finishes the frame during which the node went off. */
        return false;
    }
    ReceivedFrame received;
    if (PeekPointer(idev) != m_device || header.GetTtl() != 1 || !received.Unpack(header, *p))
    {
        return RouteDatagram(p, header, idev);
    }
    if (IsForDelegate(received))
    {
        return GetDelegate()->RouteInput(p, header, idev, ucb, mcb, lcb, ecb);
    }
    TakeFrame(received);
    return true;
}

void
RoutingProtocol::TakeFrame(ReceivedFrame& received)
{
    const mc_frame& frame = received.frame;
    if (m_learnsAddresses)
    {
        m_link->Learn(Ipv4Address(frame.from), m_lastSender);
    }

    /* The radio has acknowledged this frame, so its sender would go on using the old address. */
    if (m_core && m_runningOn.reports_failures && m_formerAddresses.count(Ipv4Address(frame.to)))
    {
        m_core->Call(mc_node_withdraw_address, frame.to, frame.from);
        return;
    }
    Receive(received);
}

bool
RoutingProtocol::RouteDatagram(Ptr<const Packet> p,
                               const Ipv4Header& header,
                               Ptr<const NetDevice> idev)
{
    const Ipv4Address destination = header.GetDestination();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(idev);
    if (IsOneHop(destination))
    {
        DeliverOneHop(p, header, idev);
        return true;
    }
    const bool isForHere =
        IsLocal(destination) ||
        (!destination.IsMulticast() && m_ipv4->IsDestinationAddress(destination, interface));
    if (isForHere && (interface == 0 || !GetDelegate()))
    {
        m_deliver(p, header, interface);
        return true;
    }
    if (m_isWiredHost && mc_protocol_describe(GetProtocol())->multicast &&
        destination.IsMulticast())
    {
        ForwardByMulticastRoutes(p, header, idev);
        if (IsMember(destination))
        {
            m_deliver(p, header, interface);
        }
        return true;
    }

    /* On the loopback device, another node's packet is only the announcement of its forwarding. */
    if (interface == 0 && !IsLocal(header.GetSource()) &&
        !mc_protocol_describe(GetProtocol())->multicast)
    {
        return true;
    }
    const Ipv4Address target = FindTarget(destination);
    if (!target.IsAny() && interface == 0)
    {
        Originate(p, header, target);
        return true;
    }
    if (!target.IsAny())
    {
        return ForwardIn(p, header, interface, target);
    }
    if (GetDelegate())
    {
        return GetDelegate()
            ->RouteInput(p, header, idev, m_forward, m_forwardMulticast, m_deliver, m_error);
    }
    const Ptr<Ipv4Route> route = FindConnectedRoute(destination, nullptr);
    const bool forwards =
        route && route->GetOutputDevice() != idev && m_ipv4->IsForwarding(interface);
    if (forwards)
    {
        m_forward(route, p, header);
    }
    return forwards;
}

/*
 * AODV and DSDV would forward a broadcast, and drop a link-local group. A stock protocol still sees
 * broadcasts, because AODV renews its routes by them, but it can neither deliver nor forward one.
 */
void
RoutingProtocol::DeliverOneHop(Ptr<const Packet> p,
                               const Ipv4Header& header,
                               Ptr<const NetDevice> idev)
{
    const Ptr<Ipv4RoutingProtocol> delegate = GetDelegate();
    if (DynamicCast<RoutingProtocol>(delegate))
    {
        delegate->RouteInput(p, header, idev, m_forward, m_forwardMulticast, m_deliver, m_error);
        return;
    }
    if (delegate && !header.GetDestination().IsMulticast())
    {
        delegate->RouteInput(
            p,
            header,
            idev,
            MakeCallback(&Ignore<Ptr<Ipv4Route>, Ptr<const Packet>, const Ipv4Header&>),
            MakeCallback(&Ignore<Ptr<Ipv4MulticastRoute>, Ptr<const Packet>, const Ipv4Header&>),
            MakeCallback(&Ignore<Ptr<const Packet>, const Ipv4Header&, uint32_t>),
            MakeCallback(&Ignore<Ptr<const Packet>, const Ipv4Header&, Socket::SocketErrno>));
    }
    m_deliver(p, header, m_ipv4->GetInterfaceForDevice(idev));
}

/*
 * This fires the IP layer's Drop trace, by which FlowMonitor counts losses. After 3.48 it also
 * sends an ICMP error, whose route would need a discovery of its own. RouteOutput() refuses that
 * message.
 */
void
RoutingProtocol::ReportRouteError(Ptr<const Packet> payload, const Ipv4Header& header)
{
    const Ptr<RoutingProtocol> top = DynamicCast<RoutingProtocol>(m_ipv4->GetRoutingProtocol());
    top->m_reportingError = true;
    m_error(payload, header, Socket::ERROR_NOROUTETOHOST);
    top->m_reportingError = false;
}

void
RoutingProtocol::Originate(Ptr<const Packet> payload, const Ipv4Header& header, Ipv4Address target)
{
    if (!m_core)
    {
        return;
    }
    if (target.IsMulticast())
    {
        NoteGroupSentTo(target);
    }
    FollowMtu();
    Packet untagged(*payload);
    NextPacketTag next(MC_GAP_UNKNOWN);
    untagged.RemovePacketTag(next);

    /* Fragmenting here, once, spares every relay a reassembly and keeps a failed frame whole. */
    for (const Ptr<Packet>& datagram :
         FragmentDatagram(header, untagged, m_runningOn.mtu - MC_MAX_DATA_MESSAGE))
    {
        const mc_offer offer{AsDatagram(datagram), target.Get(), header.GetTtl(), next.Get()};
        m_core->Call(mc_node_send, &offer);
    }
    if (IsMember(header.GetDestination()))
    {
        m_rawSockets->Deliver(m_deliver, payload, header, m_link->GetIndex());
    }
    if (target.IsMulticast() && IsLocal(header.GetSource()))
    {
        ForwardByMulticastRoutes(payload, header, GetDevice());
    }
}

} // namespace manetcast
} // namespace ns3
