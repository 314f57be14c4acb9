/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-stock-probe.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace manetcast
{

static constexpr std::pair<const char*, const char*> STOCK_PROTOCOLS[] = {
    {"aodv", "ns3::aodv::RoutingProtocol"},
    {"olsr", "ns3::olsr::RoutingProtocol"},
    {"dsdv", "ns3::dsdv::RoutingProtocol"},
    {"dsr", "ns3::dsr::DsrRouting"},
};

bool
IsStockProtocol(const std::string& type)
{
    return std::any_of(std::begin(STOCK_PROTOCOLS),
                       std::end(STOCK_PROTOCOLS),
                       [&](const auto& stock) { return type == stock.second; });
}

std::string
FindStockProtocol(Ptr<Node> node)
{
    for (const auto& [name, type] : STOCK_PROTOCOLS)
    {
        TypeId tid;
        if (TypeId::LookupByNameFailSafe(type, &tid) && node->GetObject<Object>(tid))
        {
            return name;
        }
    }
    return "";
}

bool
SearchTracker::NoteSent(const mc_observation& packet, Time now)
{
    if (packet.carries_data)
    {
        m_lastRequests.erase(packet.destination);
    }
    if (packet.sought == MC_NO_ADDR)
    {
        return false;
    }

    /* No stock protocol waits this long to retry, so the old search must have ended with its
     * stream. */
    const auto [last, isNew] = m_lastRequests.try_emplace(packet.sought, now);
    return now - std::exchange(last->second, now) > Seconds(30) || isNew;
}

} // namespace manetcast
} // namespace ns3
