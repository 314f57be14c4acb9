/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_PHY_H
#define MANETCAST_WIFI_PHY_H

#include "manetcast-compat.h"

#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/yans-wifi-phy.h"

#include <memory>
#include <vector>

namespace ns3
{
namespace manetcast
{

/**
 * A YansWifiPhy that schedules nothing for a receiver too far away to sense its frame. The stock
 * channel makes the same test, but only inside an event for each, so no result changes.
 */
class SparingWifiPhy : public compat::Radiating<YansWifiPhy>
{
  public:
    static TypeId GetTypeId();

  private:
    class Audience;

    void DoInitialize() override;
    void DoDispose() override;
    void Radiate(Ptr<const WifiPpdu> ppdu) override;

    Ptr<Object> m_audience;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_PHY_H */
