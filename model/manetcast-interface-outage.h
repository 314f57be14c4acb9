/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_INTERFACE_OUTAGE_H
#define MANETCAST_INTERFACE_OUTAGE_H

#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/ipv4.h"

#include <utility>
#include <vector>

namespace ns3
{
namespace manetcast
{

/** Takes an interface down for a while, and puts back the static routes that ns-3 then deletes. */
class InterfaceOutage
{
  public:
    /** Takes the interface down. */
    void Begin(Ptr<Ipv4> ipv4, uint32_t interface);

    /** Brings it up again. */
    void End(Ptr<Ipv4> ipv4, uint32_t interface);

  private:
    std::vector<std::pair<Ipv4RoutingTableEntry, uint32_t>> m_routes; //!< with their metrics
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_INTERFACE_OUTAGE_H */
