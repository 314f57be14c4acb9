/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-node-senses.h"

#include "manetcast-compat.h"
#include "manetcast-input-error.h"

#include "ns3/energy-source-container.h"
#include "ns3/mobility-model.h"

namespace ns3
{
namespace manetcast
{

void
RequireMobility(Ptr<Node> node)
{
    Require(node->GetObject<MobilityModel>(),
            "node ",
            node->GetId(),
            " has a radio but no mobility model");
}

double
GetBatteryFraction(Ptr<Node> node)
{
    const auto sources = node->GetObject<energy::EnergySourceContainer>();
    if (!sources || sources->GetN() == 0)
    {
        return 1;
    }
    return sources->Get(0)->GetInitialEnergy() > 0 ? sources->Get(0)->GetEnergyFraction() : 0;
}

} // namespace manetcast
} // namespace ns3
