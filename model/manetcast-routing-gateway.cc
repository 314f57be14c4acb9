/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * RoutingProtocol: packets from and to other networks. The core knows only its own nodes, so it
 * takes a packet from the gateway that brought it in, or to the gateway that will take it out.
 */

#include "manetcast-routing-protocol.h"

#include "ns3/ipv4-global-routing.h"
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
        DynamicCast<Ipv4StaticRouting>(giver) || DynamicCast<Ipv4GlobalRouting>(giver);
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
    /* A list would deliver a multicast a second time. */
    const bool isMulticast = header.GetDestination().IsMulticast();
    Ptr<Ipv4RoutingProtocol> router = m_ipv4->GetRoutingProtocol();
    if (isMulticast)
    {
        router = Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(GetDelegate());
    }
    const bool isRouted = router && router->RouteInput(payload,
                                                       header,
                                                       GetDevice(),
                                                       m_forward,
                                                       m_forwardMulticast,
                                                       m_deliver,
                                                       m_error);
    if (!isRouted && !isMulticast)
    {
        ReportRouteError(payload, header);
    }
}

} // namespace manetcast
} // namespace ns3
