/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_TAP_H
#define MANETCAST_WIFI_TAP_H

#include "manetcast-compat.h"
#include "manetcast-radio-tap.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <map>
#include <memory>

namespace ns3
{
namespace manetcast
{

/**
 * The tap for a WifiNetDevice of any standard. It connects only to the traces that are asked for.
 */
class WifiTap : public RadioTap
{
  public:
    static TypeId GetTypeId();

    /** \param device the device that this will be aggregated to */
    explicit WifiTap(Ptr<WifiNetDevice> device);

    bool ReportsFailures() const override;
    void WatchFailures(Callback<void, Ptr<const Packet>> callback) override;
    void WatchSignal() override;
    void EnablePowerControl() override;
    bool WatchActivity(RadioListener& listener) override;
    void WatchBusyMedium(Callback<void, Time> callback) override;
    void SetSilenced(bool silenced) override;

  private:
    /** A neighbour's run of unanswered frames. */
    struct Silence
    {
        unsigned rtsTries{0};
        unsigned tries{0};
        Time lastTry;
        Ptr<const WifiMpdu> reported;
    };

    void DoDispose() override;
    Ptr<const WifiMpdu> PeekFrameFor(Mac48Address neighbour) const;

    void RtsFailed(Mac48Address neighbour);
    void DataFailed(Mac48Address neighbour);
    void Acknowledged(Ptr<const WifiMpdu> mpdu);
    void Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu);
    void GiveUp(Mac48Address neighbour);
    void ReportFailure(Ptr<const WifiMpdu> mpdu);

    void Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector,
                 MpduInfo,
                 SignalNoiseDbm signal,
                 uint16_t);
    void SendBegan(WifiConstPsduMap psdus, WifiTxVector txVector, double);
    mc_traffic TrafficServedBy(const WifiMpdu& mpdu) const;
    void SetPower(double start, double end);
    void PreambleDetected(Ptr<const Packet> packet, RxPowerWattPerChannelBand);
    void PayloadBegan(WifiTxVector txVector, Time remaining);

    Ptr<compat::Mac> m_mac;
    Ptr<WifiPhy> m_phy;
    std::map<Mac48Address, Silence> m_silences;
    std::shared_ptr<WifiPhyListener> m_busyListener;
    bool m_watchesSignal{false};
    bool m_watchesSending{false};
    Time m_lockedOnAt{Time::Max()};
    uint32_t m_heardBytes{0};
    mc_traffic m_heardTraffic{MC_TRAFFIC_CONTROL};
    double m_txGain{0};        //!< to restore after silence
    double m_rxSensitivity{0}; //!< likewise
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_TAP_H */
