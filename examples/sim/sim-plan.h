/* SPDX-License-Identifier: GPL-2.0-only */

/* manetcast-sim's --plan: a scenario as data, so that real hosts can play the very same one. */

#ifndef SIM_PLAN_H
#define SIM_PLAN_H

#include "sim-sessions.h"

#include "ns3/manetcast-results.h"

namespace ns3
{
namespace manetcast
{

/** Moves the nodes for `duration` with their radios down, and writes the scenario as JSON. */
void PrintPlan(const SessionPlan& plan,
               const NodeContainer& nodes,
               double duration,
               const ManetcastResults& description,
               std::ostream& os);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_PLAN_H */
