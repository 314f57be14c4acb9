/* SPDX-License-Identifier: GPL-2.0-only */

/* ns-3's own routing protocols in manetcast-sim, for comparison. */

#ifndef SIM_STOCK_H
#define SIM_STOCK_H

#include "sim-flags.h"

#include "ns3/node-container.h"

namespace ns3
{
namespace manetcast
{

/** One of ns-3's protocols. */
struct StockProtocol
{
    const char* name;
    const char* summary;
    TypeId type;
    uint32_t maxNodes;

    /** Installs the IPv4 stack and the protocol, and fixes its random streams. */
    void (*install)(const NodeContainer& nodes);
};

const std::vector<StockProtocol>& GetStockProtocols();

/** \return the chosen protocol, or null if it is not a stock one */
const StockProtocol* FindStock(const Flags& flags);

/** Applies --set and installs the protocol. */
void InstallStock(const StockProtocol& stock,
                  const Flags& flags,
                  const NodeContainer& nodes,
                  ManetcastRow& parameters);

/** \return the protocol's attributes on a node, as text */
ManetcastRow ReadStockParameters(const StockProtocol& stock, Ptr<Node> node);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_STOCK_H */
