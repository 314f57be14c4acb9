/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * RoutingProtocol: packets from and to other networks. The core knows only its own nodes, so it
 * takes a packet from the gateway that brought it in, or to the gateway that will take it out.
 */

#include "manetcast-routing-protocol.h"

#include "ns3/channel.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-static-routing.h"

namespace ns3
{
namespace manetcast
{

/** \return the route that a protocol, or a list of them, would give, and which one gave it */
static std::pair<Ptr<Ipv4Route>, Ptr<Ipv4RoutingProtocol>>
Ask(Ptr<Ipv4RoutingProtocol> delegate, const Ipv4Header& header)
{
    std::vector<Ptr<Ipv4RoutingProtocol>> unasked{delegate};
    while (!unasked.empty())
    {
        const Ptr<Ipv4RoutingProtocol> protocol = unasked.back();
        unasked.pop_back();
        if (const Ptr<Ipv4ListRouting> list = DynamicCast<Ipv4ListRouting>(protocol))
        {
            int16_t priority = 0;
            for (uint32_t i = list->GetNRoutingProtocols(); i-- > 0;)
            {
                unasked.push_back(list->GetRoutingProtocol(i, priority));
            }
            continue;
        }

        /* Without a packet this is only a question, and starts no discovery. */
        Socket::SocketErrno error{};
        if (const Ptr<Ipv4Route> route = protocol->RouteOutput(nullptr, header, nullptr, error))
        {
            return {route, protocol};
        }
    }
    return {};
}

/* Returns what the core is to route to: the destination, its gateway, or 0.0.0.0 for neither. */
Ipv4Address
RoutingProtocol::FindTarget(Ipv4Address destination) const
{
    if (Routes(destination))
    {
        return destination;
    }
    if (mc_protocol_describe(GetProtocol())->multicast || !GetDelegate() ||
        !mc_is_node(destination.Get()) || IsLocal(destination))
    {
        return Ipv4Address::GetAny();
    }
    Ipv4Header header;
    header.SetDestination(destination);
    const auto [route, giver] = Ask(GetDelegate(), header);

    /* These two take the whole subnet for one link. Other protocols name a true neighbour. */
    const bool isFixed =
        DynamicCast<Ipv4StaticRouting>(giver) ||
        (giver && giver->GetInstanceTypeId().GetName() == "ns3::Ipv4GlobalRouting");
    return isFixed && PeekPointer(route->GetOutputDevice()) == m_device &&
                   Routes(route->GetGateway())
               ? route->GetGateway()
               : Ipv4Address::GetAny();
}

bool
RoutingProtocol::ForwardIn(Ptr<const Packet> payload,
                           Ipv4Header header,
                           uint32_t interface,
                           Ipv4Address target)
{
    /* Every neighbour hears a plain multicast on the radio, and a member's own has come round. */
    const Ipv4InterfaceAddress own = m_link->GetInterface()->GetAddress(0);
    const bool isFromInside = interface == m_link->GetIndex() ||
                              own.GetMask().IsMatch(own.GetLocal(), header.GetSource());
    if (!m_ipv4->IsForwarding(interface) || (target.IsMulticast() && isFromInside))
    {
        return false;
    }
    if (!target.IsMulticast())
    {
        /* This fires UnicastForward, or sends ICMP's Time Exceeded. */
        m_forward(MakeLoopbackRoute(header.GetDestination()), payload, header);
    }
    if (header.GetTtl() > 1)
    {
        header.SetTtl(header.GetTtl() - 1);
        Originate(payload, header, target);
    }
    return true;
}

void
RoutingProtocol::ForwardOut(Ptr<const Packet> payload, const Ipv4Header& header)
{
    if (header.GetDestination().IsMulticast())
    {
        ForwardByMulticastRoutes(payload, header, GetDevice());
    }
    else if (!m_ipv4->GetRoutingProtocol()->RouteInput(payload,
                                                       header,
                                                       GetDevice(),
                                                       m_forward,
                                                       m_forwardMulticast,
                                                       m_deliver,
                                                       m_error))
    {
        ReportRouteError(payload, header);
    }
}

/* This goes past any list, which would deliver the packet a second time. */
void
RoutingProtocol::ForwardByMulticastRoutes(Ptr<const Packet> payload,
                                          const Ipv4Header& header,
                                          Ptr<const NetDevice> idev)
{
    const bool isRouter = m_ipv4->GetNInterfaces() > 2 && GetDelegate();
    if (const auto table =
            isRouter ? Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(GetDelegate()) : nullptr)
    {
        table->RouteInput(payload, header, idev, m_forward, m_forwardMulticast, m_deliver, m_error);
    }
}

bool
RoutingProtocol::IsWiredHost() const
{
    if (m_link || m_interface != 0 || !GetDevice() || !RadioTap::IsWire(GetDevice()))
    {
        return false;
    }
    std::vector<Ptr<Node>> unvisited{m_ipv4->GetObject<Node>()};
    std::set<Ptr<Channel>> followed;
    while (!unvisited.empty())
    {
        const Ptr<Node> node = unvisited.back();
        unvisited.pop_back();
        const auto protocols = FindAll(node);
        if (!protocols.empty() && RadioTap::IsRadio(protocols[0]->GetDevice()))
        {
            return true;
        }
        for (uint32_t i = 0; i < node->GetNDevices(); i++)
        {
            const Ptr<Channel> wire = node->GetDevice(i)->GetChannel();
            const bool isNew =
                wire && RadioTap::IsWire(node->GetDevice(i)) && followed.insert(wire).second;
            for (size_t end = 0; isNew && end < wire->GetNDevices(); end++)
            {
                unvisited.push_back(wire->GetDevice(end)->GetNode());
            }
        }
    }
    return false;
}

/* Like any IP host, this sends to a group on its first interface unless told otherwise. */
Ptr<Ipv4Route>
RoutingProtocol::RouteGroupToWire(Ipv4Address group, Ptr<NetDevice> oif) const
{
    const int32_t interface = m_ipv4->GetInterfaceForDevice(oif ? oif : GetDevice());
    if (interface < 0 || m_ipv4->GetNAddresses(interface) == 0 ||
        !mc_protocol_describe(GetProtocol())->multicast)
    {
        return nullptr;
    }
    const Ptr<Ipv4Route> route = FindConnectedRoute(m_ipv4->GetAddress(interface, 0).GetLocal(),
                                                    m_ipv4->GetNetDevice(interface));
    if (route)
    {
        route->SetDestination(group);
    }
    return route;
}

} // namespace manetcast
} // namespace ns3
