/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_PHY_H
#define MANETCAST_WIFI_PHY_H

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
class SparingWifiPhy : public YansWifiPhy
{
  public:
    static TypeId GetTypeId();

    void StartTx(Ptr<const WifiPpdu> ppdu, const WifiTxVector& txVector) override;

  private:
    class Audience;

    void DoDispose() override;

    Ptr<Object> m_audience;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_PHY_H */
