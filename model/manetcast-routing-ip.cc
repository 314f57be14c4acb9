/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: which of the IP layer's packets go to the core, and which elsewhere. */

#include "manetcast-input-error.h"
#include "manetcast-routing-protocol.h"
#include "manetcast-tags.h"

#include "ns3/node.h"

namespace ns3
{
namespace manetcast
{

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = DynamicCast<Ipv4L3Protocol>(ipv4);
    Require(m_ipv4, "manetcast needs Ipv4L3Protocol");

    /* No radio has an interface yet, so this runs before the IP layer's own handler. */
    ipv4->GetObject<Node>()->RegisterProtocolHandler(
        MakeCallback(&RoutingProtocol::NoteSender, this),
        compat::IPV4_ETHERTYPE,
        nullptr);
    Ipv4ListRouting::SetIpv4(ipv4);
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
    return GetNRoutingProtocols() > 0 ? GetRoutingProtocol(0, priority) : nullptr;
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
           (!GetDelegate() || own.GetMask().IsMatch(own.GetLocal(), destination));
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
RoutingProtocol::RouteOutput(Ptr<Packet> p,
                             const Ipv4Header& header,
                             Ptr<NetDevice> oif,
                             Socket::SocketErrno& sockerr)
{
    const Ipv4Address destination = header.GetDestination();
    const bool onLink = HasAddress() && (!oif || oif == m_link->GetInterface()->GetDevice());
    sockerr = Socket::ERROR_NOTERROR;
    if (IsLocal(destination) || (onLink && Routes(destination)))
    {
        return MakeRoute(destination, m_ipv4->GetNetDevice(0));
    }
    if (!GetDelegate() && onLink && IsOneHop(destination))
    {
        return MakeRoute(destination, m_link->GetInterface()->GetDevice());
    }
    Ptr<Ipv4Route> route =
        GetDelegate() ? GetDelegate()->RouteOutput(p, header, oif, sockerr) : nullptr;
    if (!route)
    {
        sockerr = Socket::ERROR_NOROUTETOHOST;
    }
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
    if (m_deliver.IsNull())
    {
        m_forward = ucb;
        m_deliver = lcb;
        m_error = ecb;
    }
    if (!m_core && m_switch && !m_switch->IsOn())
    {
        /* The radio finishes the frame during which the node went off. */
        return false;
    }
    ReceivedFrame received;
    if (PeekPointer(idev) == m_device && header.GetTtl() == 1 && received.Unpack(header, *p) &&
        !IsForDelegate(received))
    {
        if (m_learnsAddresses)
        {
            m_link->Learn(header.GetSource(), m_lastSender);
        }
        Receive(received);
        return true;
    }
    const Ipv4Address destination = header.GetDestination();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(idev);
    if (Routes(destination))
    {
        /* On the loopback device, another node's packet is only a relay's announcement. */
        if (interface == 0 && IsLocal(header.GetSource()))
        {
            Originate(p, header);
        }
        return interface == 0;
    }
    if (GetDelegate() && !(interface == 0 && IsLocal(destination)))
    {
        return GetDelegate()->RouteInput(p, header, idev, ucb, mcb, lcb, ecb);
    }
    if (!IsLocal(destination) && !IsOneHop(destination))
    {
        return false;
    }
    lcb(p, header, interface);
    return true;
}

void
RoutingProtocol::Originate(Ptr<const Packet> payload, const Ipv4Header& header)
{
    if (!m_core)
    {
        return;
    }
    Packet untagged(*payload);
    NextPacketTag next(MC_GAP_UNKNOWN);
    untagged.RemovePacketTag(next);

    /* Fragmenting here, once, spares every relay a reassembly and keeps a failed frame whole. */
    for (const Ptr<Packet>& datagram :
         FragmentDatagram(header, untagged, m_runningOn.mtu - MC_MAX_DATA_MESSAGE))
    {
        const mc_offer offer{AsDatagram(datagram),
                             header.GetDestination().Get(),
                             header.GetTtl(),
                             next.Get()};
        m_core->Call(mc_node_send, &offer);
    }
    if (IsMember(header.GetDestination()))
    {
        m_deliver(payload, header, m_link->GetIndex());
    }
}

} // namespace manetcast
} // namespace ns3
