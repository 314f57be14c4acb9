/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * What the recorder needs in order to measure ns-3's own routing protocols, which report nothing.
 */

#ifndef MANETCAST_STOCK_PROBE_H
#define MANETCAST_STOCK_PROBE_H

#include "ns3/mc_observe.h"
#include "ns3/node.h"
#include "ns3/nstime.h"

#include <map>
#include <string>

namespace ns3
{
namespace manetcast
{

/** \return "aodv", "olsr", "dsdv" or "dsr" if the node runs that protocol; else an empty string */
std::string FindStockProtocol(Ptr<Node> node);

/** \return whether this is the TypeId name of one of those four */
bool IsStockProtocol(const std::string& type);

/** Tells one node's discoveries from their retries, by the packets that it sends. */
class SearchTracker
{
  public:
    /** \return whether this packet begins a discovery */
    bool NoteSent(const mc_observation& packet, Time now);

  private:
    std::map<mc_addr, Time> m_lastRequests; //!< for each target that no data has been sent to since
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_STOCK_PROBE_H */
