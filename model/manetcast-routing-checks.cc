/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: naming the set-ups that would otherwise deliver nothing, in silence. */

#include "manetcast-routing-protocol.h"
#include "manetcast-warning.h"

namespace ns3
{
namespace manetcast
{

static bool
HasMeshPoint(Ptr<Ipv4> ipv4)
{
    for (uint32_t i = 0; i < ipv4->GetNInterfaces(); i++)
    {
        if (ipv4->GetNetDevice(i)->GetInstanceTypeId().GetName() == "ns3::MeshPointDevice")
        {
            return true;
        }
    }
    return false;
}

static int
CountAddressedRadios(Ptr<Ipv4> ipv4)
{
    int count = 0;
    for (uint32_t i = 0; i < ipv4->GetNInterfaces(); i++)
    {
        count += RadioTap::IsRadio(ipv4->GetNetDevice(i)) && ipv4->GetNAddresses(i) > 0;
    }
    return count;
}

void
RoutingProtocol::CheckAddresses() const
{
    const mc_protocol_info& info = *mc_protocol_describe(GetProtocol());
    const uint32_t node = m_ipv4->GetObject<Node>()->GetId();
    Require(m_link || !HasMeshPoint(m_ipv4),
            "node ",
            node,
            " has a MeshPointDevice of MeshHelper, and 802.11s does its own routing below IP. Give "
            "manetcast a WifiNetDevice with ns3::AdhocWifiMac");
    if (m_isWiredHost)
    {
        return;
    }
    if (!m_link)
    {
        WarnOnce(JoinMessage("the radio of node ",
                             node,
                             " has no IPv4 address, so ",
                             info.name,
                             " does not run there until it gets one"),
                 "no address");
    }
    else if (!info.multicast && m_link->GetInterface()->GetNAddresses() > 1)
    {
        WarnOnce(JoinMessage("the radio of node ",
                             node,
                             " has several IPv4 addresses, but ",
                             info.name,
                             " finds routes only to the first"),
                 "several addresses");
    }
    else if (m_interface == 0 && CountAddressedRadios(m_ipv4) > 1)
    {
        WarnOnce(JoinMessage("node ",
                             node,
                             " has several radios with an address, but ",
                             info.name,
                             " routes only on interface ",
                             m_link->GetIndex(),
                             ". Choose one with the attribute Interface"),
                 "several radios");
    }
}

/* The route is one that this protocol did not give, and may be null. */
void
RoutingProtocol::CheckRoute(Ipv4Address destination, Ptr<Ipv4Route> route) const
{
    const mc_protocol_info& info = *mc_protocol_describe(GetProtocol());
    const bool isStraightOut =
        route && PeekPointer(route->GetOutputDevice()) == m_device && route->GetGateway().IsAny();
    if (m_isWiredHost && !route && !destination.IsMulticast())
    {
        WarnOnce(JoinMessage("node ",
                             m_ipv4->GetObject<Node>()->GetId(),
                             " is a wired host without a route to ",
                             destination,
                             ". Give it one through its gateway, in ns-3's static routing"),
                 "host without a route");
    }
    else if (info.multicast && !destination.IsMulticast() &&
             (isStraightOut || (!route && !GetDelegate())))
    {
        Warn(info.name,
             " routes only multicast, so unicast packets reach no farther than a neighbour. Add an "
             "ad hoc protocol for them with ManetcastHelper::SetUnicastRouting");
    }
    else if (!route && !info.multicast && mc_is_group(destination.Get()))
    {
        Warn(info.name, " routes only unicast, so packets to a multicast group are not sent");
    }
}

/* Without a delegate, any address is sought inside the network, whatever its subnet. */
void
RoutingProtocol::CheckLoss(Ipv4Address destination) const
{
    const Ipv4InterfaceAddress own = m_link->GetInterface()->GetAddress(0);
    if (!GetDelegate() && mc_is_node(destination.Get()) && own.GetMask() != Ipv4Mask::GetOnes() &&
        !own.GetMask().IsMatch(own.GetLocal(), destination))
    {
        WarnOnce(
            JoinMessage("no route was found to ",
                        destination,
                        ", which is outside the radio's subnet. If it lies beyond a gateway, "
                        "add static routing with ManetcastHelper::SetUnicastRouting, and a route"),
            "outside the subnet");
    }
}

} // namespace manetcast
} // namespace ns3
