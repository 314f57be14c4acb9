/* SPDX-License-Identifier: GPL-2.0-only */

/* manetcast-sim's choice of routing protocol and its parameters. */

#ifndef SIM_ROUTING_H
#define SIM_ROUTING_H

#include "sim-motion.h"

#include "ns3/ipv4-routing-helper.h"

namespace ns3
{
namespace manetcast
{

/** What the papers assume that every node is told beforehand. Protocols take it as parameters. */
struct CommonKnowledge
{
    Rectangle bounds;
    uint32_t groupSize; //!< 0 if it is not fixed
};

/** Prints one protocol a line, name first. */
void PrintProtocols(std::ostream& os);

/** \return whether the chosen protocol routes groups */
bool IsMulticast(const Flags& flags);

/** Installs the IPv4 stack; a null `routing` leaves ns-3's default. */
void InstallStack(const NodeContainer& nodes, const Ipv4RoutingHelper* routing);

/** Installs it with the chosen manetcast protocol, and notes the flags in `parameters`. */
void InstallRouting(const Flags& flags,
                    const NodeContainer& nodes,
                    const CommonKnowledge& known,
                    ManetcastRow& parameters);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_ROUTING_H */
