/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_TAP_H
#define MANETCAST_WIFI_TAP_H

#include "manetcast-compat.h"
#include "manetcast-radio-tap.h"
#include "manetcast-wifi-link-monitor.h"
#include "manetcast-wifi-recipient.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <memory>
#include <optional>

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
    void DoDispose() override;
    void NameFaultsOfNs3() const;
    void WatchReceptions();
    void Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector txVector,
                 MpduInfo,
                 SignalNoiseDbm signal,
                 uint16_t);
    void SendBegan(WifiConstPsduMap psdus, WifiTxVector txVector, double);
    mc_traffic TrafficServedBy(const WifiPsdu& psdu) const;
    double RangeAskedBy(const WifiPsdu& psdu) const;
    void SetPower(double start, double end);
    void PreambleDetected(Ptr<const Packet> packet, RxPowerWattPerChannelBand powers);
    void PayloadBegan(WifiTxVector txVector, Time remaining);

    Ptr<compat::Mac> m_mac;
    Ptr<WifiPhy> m_phy;
    WifiBacklog m_backlog;
    std::optional<WifiLinkMonitor> m_monitor;
    std::optional<WifiRecipient> m_recipient;
    std::shared_ptr<WifiPhyListener> m_busyListener;
    bool m_watchesSignal{false};
    bool m_watchesSending{false};
    bool m_watchesReceptions{false};
    double m_noiseWidth{NAN}; //!< the megahertz over which the last noise was measured
    double m_heardWatts{0};
    Time m_lockedOnAt{Time::Max()};
    uint32_t m_heardBytes{0};
    mc_traffic m_heardTraffic{MC_TRAFFIC_CONTROL};
    double m_txGain{0};        //!< to restore after silence
    double m_rxSensitivity{0}; //!< likewise
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_TAP_H */
