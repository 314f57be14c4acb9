/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-control-spotter.h"

#include "manetcast-stock-probe.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/manetcast-compat.h"
#include "ns3/manetcast-routing-protocol.h"
#include "ns3/manetcast-warning.h"
#include "ns3/udp-header.h"

namespace ns3
{
namespace manetcast
{

static std::string
FindUnknownIn(Ptr<Ipv4RoutingProtocol> routing)
{
    if (const auto list = DynamicCast<Ipv4ListRouting>(routing))
    {
        std::string unknown;
        for (uint32_t i = 0; i < list->GetNRoutingProtocols() && unknown.empty(); i++)
        {
            int16_t priority = 0;
            unknown = FindUnknownIn(list->GetRoutingProtocol(i, priority));
        }
        return unknown;
    }
    const std::string type = routing->GetInstanceTypeId().GetName();
    const bool sendsNothing = type == "ns3::Ipv4StaticRouting" || type == "ns3::Ipv4GlobalRouting";
    return sendsNothing || IsStockProtocol(type) || DynamicCast<RoutingProtocol>(routing) ? ""
                                                                                          : type;
}

std::string
FindUnknownProtocol(Ptr<Node> node)
{
    return FindUnknownIn(node->GetObject<Ipv4>()->GetRoutingProtocol());
}

static bool
IsForNeighbours(const Ipv4Header& header, const Ipv4InterfaceAddress& sender)
{
    const Ipv4Address to = header.GetDestination();
    return header.GetTtl() == 1 || to.IsBroadcast() || to.IsLocalMulticast() ||
           to == sender.GetBroadcast();
}

void
ControlSpotter::NoteSent(const std::string& protocol,
                         Ptr<Node> node,
                         Packet packet,
                         uint32_t interface)
{
    const Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
    Ipv4Header header;
    UdpHeader udp;
    packet.RemoveHeader(header);
    const bool isOwn = ipv4->GetInterfaceForAddress(header.GetSource()) >= 0;
    if (!isOwn || header.GetProtocol() != compat::UDP_PROTOCOL || header.GetFragmentOffset() != 0 ||
        packet.GetSize() < udp.GetSerializedSize() || ipv4->GetNAddresses(interface) == 0)
    {
        return;
    }
    packet.PeekHeader(udp);
    const uint16_t port = udp.GetDestinationPort();
    const bool toNeighbours = IsForNeighbours(header, ipv4->GetAddress(interface, 0));
    if (udp.GetSourcePort() != port && (node->GetNApplications() != 0 || !toNeighbours))
    {
        return;
    }
    Evidence& evidence = m_ports[port];
    evidence.senders.insert(node->GetId());
    evidence.toNeighbours |= toNeighbours;
    if (evidence.toNeighbours && evidence.senders.size() >= 2)
    {
        Warn("the packets on UDP port ",
             port,
             " look like control traffic of ",
             protocol,
             ", but are counted as data. If they are, call ManetcastRecorder::AddControlPort(",
             port,
             ") before the run");
    }
}

} // namespace manetcast
} // namespace ns3
