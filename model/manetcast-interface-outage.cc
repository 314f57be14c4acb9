/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-interface-outage.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-static-routing.h"

namespace ns3
{
namespace manetcast
{

static Ptr<Ipv4StaticRouting>
FindTable(Ptr<Ipv4> ipv4)
{
    return Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(ipv4->GetRoutingProtocol());
}

void
InterfaceOutage::Begin(Ptr<Ipv4> ipv4, uint32_t interface)
{
    const Ptr<Ipv4StaticRouting> table = FindTable(ipv4);
    for (uint32_t i = 0; table && i < table->GetNRoutes(); i++)
    {
        if (table->GetRoute(i).GetInterface() == interface)
        {
            m_routes.emplace_back(table->GetRoute(i), table->GetMetric(i));
        }
    }
    ipv4->SetDown(interface);
}

void
InterfaceOutage::End(Ptr<Ipv4> ipv4, uint32_t interface)
{
    ipv4->SetUp(interface);

    /* The table ignores a route that it has, such as the one to the interface's own subnet. */
    for (const auto& [route, metric] : std::exchange(m_routes, {}))
    {
        FindTable(ipv4)->AddNetworkRouteTo(route.GetDestNetwork(),
                                           route.GetDestNetworkMask(),
                                           route.GetGateway(),
                                           interface,
                                           metric);
    }
}

} // namespace manetcast
} // namespace ns3
