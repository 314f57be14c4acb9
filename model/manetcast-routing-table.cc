/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: showing the core's routes, as a table and hop by hop. */

#include "manetcast-routing-protocol.h"

#include "ns3/output-stream-wrapper.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{
namespace manetcast
{
namespace
{

/**
 * NetAnim tracks a path by asking each node on it in turn, and names only the destination. A relay
 * has a route for each source, so this carries the source from one question to the next.
 */
struct TrackedPath
{
    int64_t timeStep;
    Ipv4Address destination;
    mc_addr source;
    mc_addr target; //!< the destination, or the gateway to it
    std::vector<mc_addr> nodes;
};

TrackedPath g_tracked;

} // namespace

std::vector<mc_route>
RoutingProtocol::ListRoutes() const
{
    std::vector<mc_route> routes;
    const mc_route_visitor collect = [](void* list, const mc_route* route) {
        static_cast<std::vector<mc_route>*>(list)->push_back(*route);
    };
    if (m_core)
    {
        mc_node_routes(m_core->Get(), Simulator::Now().GetNanoSeconds(), collect, &routes);
    }
    return routes;
}

/* The route leads to the loopback device, which ignores the gateway. */
Ptr<Ipv4Route>
RoutingProtocol::AnswerRouteQuery(Ipv4Address destination) const
{
    const mc_addr own = m_link->Describe().address;
    TrackedPath& path = g_tracked;
    if (path.timeStep != Now().GetTimeStep() || path.destination != destination ||
        path.nodes.empty() || path.nodes.back() != own || path.target == own)
    {
        path = {Now().GetTimeStep(), destination, own, FindTarget(destination).Get(), {own}};
    }
    if (path.target == MC_NO_ADDR)
    {
        return nullptr;
    }
    const std::vector<mc_route> routes = ListRoutes();
    const auto used = std::find_if(routes.begin(), routes.end(), [&](const mc_route& route) {
        return route.destination == path.target &&
               (route.source == path.source || route.source == MC_NO_ADDR);
    });

    /* As with AODV, a gateway of 127.0.0.1 means that there is no route yet. */
    const Ptr<Ipv4Route> answer = MakeLoopbackRoute(destination);
    answer->SetGateway(Ipv4Address::GetLoopback());
    if (used == routes.end() || std::count(path.nodes.begin(), path.nodes.end(), used->next_hop))
    {
        path.nodes.clear();
        return answer;
    }
    path.nodes.push_back(used->next_hop);
    answer->SetGateway(Ipv4Address(used->next_hop));
    return answer;
}

void
RoutingProtocol::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    Ptr<Node> node = m_ipv4->GetObject<Node>();
    std::ostringstream table;
    table << "Node: " << node->GetId() << ", Time: " << Now().As(unit)
          << ", Local time: " << node->GetLocalTime().As(unit) << ", "
          << mc_protocol_describe(GetProtocol())->name << " routing table\n"
          << "Source          Destination     Previous hop    Next hop        Receiver        "
             "Expires\n"
          << std::left;
    for (const mc_route& route : ListRoutes())
    {
        for (mc_addr address :
             {route.source, route.destination, route.previous_hop, route.next_hop, route.receiver})
        {
            std::ostringstream cell;
            cell << Ipv4Address(address);
            table << std::setw(16) << (address == MC_NO_ADDR ? "-" : cell.str());
        }
        if (route.expires == MC_NEVER)
        {
            table << "never\n";
            continue;
        }
        table << (NanoSeconds(route.expires) - Now()).As(unit) << '\n';
    }
    *stream->GetStream() << table.str() << std::endl;
    if (GetDelegate())
    {
        GetDelegate()->PrintRoutingTable(stream, unit);
    }
}

} // namespace manetcast
} // namespace ns3
