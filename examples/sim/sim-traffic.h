/* SPDX-License-Identifier: GPL-2.0-only */

/* Carries out manetcast-sim's plan of sessions on the nodes. */

#ifndef SIM_TRAFFIC_H
#define SIM_TRAFFIC_H

#include "sim-sessions.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/node-container.h"

namespace ns3
{
namespace manetcast
{

/** Installs the applications and schedules the changes. */
void InstallSessions(const SessionPlan& plan,
                     const NodeContainer& nodes,
                     const Ipv4InterfaceContainer& interfaces);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_TRAFFIC_H */
