/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_NODE_SENSES_H
#define MANETCAST_NODE_SENSES_H

#include "ns3/node.h"

namespace ns3
{
namespace manetcast
{

/** Throws ManetcastInputError if a node that has a radio has no position. */
void RequireMobility(Ptr<Node> node);

/** \return the share of the node's first battery that is left; 1 if it has none */
double GetBatteryFraction(Ptr<Node> node);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_NODE_SENSES_H */
