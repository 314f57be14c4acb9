/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_MANAGER_H
#define MANETCAST_WIFI_MANAGER_H

#include "manetcast-compat.h"

#include "ns3/constant-rate-wifi-manager.h"
#include "ns3/wifi-psdu.h"

namespace ns3
{
namespace manetcast
{

/**
 * A constant-rate station manager that gives up after seven unanswered RTS frames, as 802.11 says.
 * Before 3.44, ns-3's own go on until the frame expires, which hides a broken link from routing.
 */
class WifiManager : public compat::RtsLimiting<ConstantRateWifiManager>
{
  public:
    static TypeId GetTypeId();

  private:
    void DoReportRtsFailed(WifiRemoteStation* station) override;
    void DoReportRtsOk(WifiRemoteStation* station,
                       double ctsSnr,
                       WifiMode ctsMode,
                       double rtsSnr) override;
    void DoReportFinalRtsFailed(WifiRemoteStation* station) override;
    unsigned GetRtsFailures() const override;

    unsigned m_rtsFailures{0};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_MANAGER_H */
