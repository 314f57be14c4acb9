/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_MANAGER_H
#define MANETCAST_WIFI_MANAGER_H

#include "ns3/constant-rate-wifi-manager.h"

namespace ns3
{
namespace manetcast
{

/**
 * A constant-rate station manager that gives up after seven unanswered RTS frames, as 802.11 says.
 * ns-3's own go on until the frame expires, which hides a broken link from any routing protocol.
 */
class WifiManager : public ConstantRateWifiManager
{
  public:
    static constexpr unsigned RTS_TRIES = 7; //!< 802.11's short retry limit

    static TypeId GetTypeId();

  private:
    void DoReportRtsFailed(WifiRemoteStation* station) override;
    void DoReportRtsOk(WifiRemoteStation* station,
                       double ctsSnr,
                       WifiMode ctsMode,
                       double rtsSnr) override;
    void DoReportFinalRtsFailed(WifiRemoteStation* station) override;
    bool DoNeedRetransmission(WifiRemoteStation* station,
                              Ptr<const Packet> packet,
                              bool normally) override;

    unsigned m_rtsFailures{0};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_MANAGER_H */
