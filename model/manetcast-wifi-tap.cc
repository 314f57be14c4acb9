/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-tap.h"

#include "manetcast-frame.h"
#include "manetcast-input-error.h"
#include "manetcast-node-senses.h"
#include "manetcast-tags.h"
#include "manetcast-warning.h"

#include "ns3/ht-configuration.h"
#include "ns3/llc-snap-header.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-wifi-phy.h"
#include "ns3/wifi-psdu.h"
#include "ns3/wifi-utils.h"

#include <algorithm>
#include <array>
#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(WifiTap);

TypeId
WifiTap::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::WifiTap").SetParent<RadioTap>().SetGroupName("Manetcast");
    return tid;
}

WifiTap::WifiTap(Ptr<WifiNetDevice> device)
    : m_mac(DynamicCast<compat::Mac>(device->GetMac())),
      m_phy(device->GetPhy())
{
}

void
WifiTap::DoDispose()
{
    m_mac = nullptr;
    m_phy = nullptr;
    RadioTap::DoDispose();
}

bool
WifiTap::ReportsFailures() const
{
    return true;
}

void
WifiTap::WatchFailures(Callback<void, Ptr<const Packet>> callback)
{
    if (!m_monitor)
    {
        if (!m_phy->GetMobility())
        {
            RequireMobility(GetObject<NetDevice>()->GetNode());
        }
        NameFaultsOfNs3();
        if (m_mac->GetHtConfiguration())
        {
            m_recipient.emplace(m_mac, *m_phy);
        }
        m_backlog.Follow(*m_mac);
        m_monitor.emplace(m_mac,
                          m_backlog,
                          compat::ToCallback<Ptr<const Packet>>(
                              [this](Ptr<const Packet> packet) { m_failed(packet); }));
    }
    RadioTap::WatchFailures(callback);
}

/* In these set-ups ns-3 delivers nothing and says nothing, unless its asserts are on. */
void
WifiTap::NameFaultsOfNs3() const
{
    const auto width = static_cast<int>(m_phy->GetChannelWidth());
    Require(
        compat::SPECTRUM_SENSES_ANY_WIDTH || !DynamicCast<SpectrumWifiPhy>(m_phy) ||
            width % 20 == 0,
        "this ns-3's SpectrumWifiPhy does not work on 802.11b or 802.11p; use YansWifiPhyHelper");

    /* RtsCtsThreshold cannot be read, so this asks about a frame to an address that nobody has. */
    WifiMacHeader probe;
    probe.SetType(WIFI_MAC_DATA);
    if (width < 20 && compat::SendsRtsOf20Mhz(*m_mac->GetWifiRemoteStationManager(),
                                              probe,
                                              GetObject<NetDevice>()->GetMtu()))
    {
        Warn("this ns-3's IdealWifiManager sends RTS frames that are too wide for 802.11p, so no "
             "frame above RtsCtsThreshold will arrive. Use ConstantRateWifiManager or "
             "MinstrelWifiManager");
    }
}

void
WifiTap::WatchSignal()
{
    if (!std::exchange(m_watchesSignal, true))
    {
        m_phy->TraceConnectWithoutContext("MonitorSnifferRx",
                                          MakeCallback(&WifiTap::Sniffed, this));
    }

    /* That trace comes too late for the frames of an A-MPDU, which are handed up one by one. */
    if (m_mac->GetHtConfiguration())
    {
        WatchReceptions();
    }
}

void
WifiTap::WatchReceptions()
{
    if (!std::exchange(m_watchesReceptions, true))
    {
        m_phy->TraceConnectWithoutContext("PhyRxBegin",
                                          MakeCallback(&WifiTap::PreambleDetected, this));
        m_phy->TraceConnectWithoutContext("PhyRxPayloadBegin",
                                          MakeCallback(&WifiTap::PayloadBegan, this));
    }
}

void
WifiTap::Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector txVector,
                 MpduInfo,
                 SignalNoiseDbm signal,
                 uint16_t)
{
    m_lastSignal = {signal.signal, signal.noise};
    m_noiseWidth = txVector.GetChannelWidth();
}

void
WifiTap::EnablePowerControl()
{
    if (!std::exchange(m_watchesSending, true))
    {
        m_backlog.Follow(*m_mac);
        m_phy->TraceConnectWithoutContext("PhyTxPsduBegin",
                                          MakeCallback(&WifiTap::SendBegan, this));
    }
}

bool
WifiTap::WatchActivity(RadioListener& listener)
{
    EnablePowerControl();
    WatchReceptions();
    RadioTap::WatchActivity(listener);
    return true;
}

void
WifiTap::WatchBusyMedium(Callback<void, Time> callback)
{
    if (!m_busyListener)
    {
        m_busyListener = compat::BusyListener::Attach(
            *m_phy,
            compat::ToCallback<Time>([this](Time duration) { m_busy(duration); }));
    }
    RadioTap::WatchBusyMedium(callback);
}

/*
 * An RTS or a BlockAckReq serves the data that waits for its receiver; a CTS or an acknowledgement,
 * the frame before it; and an aggregate, the kind of traffic that has most of its bytes.
 */
mc_traffic
WifiTap::TrafficServedBy(const WifiPsdu& psdu) const
{
    std::array<uint32_t, MC_TRAFFIC_COUNT> bytes{};
    for (Ptr<const WifiMpdu> mpdu : psdu)
    {
        const WifiMacHeader& header = mpdu->GetHeader();
        if (header.IsRts() || header.IsBlockAckReq())
        {
            mpdu = m_backlog.GetNextDataFor(header.GetAddr1());
        }
        else if (header.IsCtl())
        {
            return m_heardTraffic;
        }
        for (const auto& msdu : mpdu ? m_backlog.GetMsdus(*mpdu) : std::vector<Ptr<const Packet>>())
        {
            bytes[CarriesIpv4(*msdu) ? Observe(*msdu, LLC_SNAP_HEADER_LENGTH).traffic
                                     : MC_TRAFFIC_CONTROL] += msdu->GetSize();
        }
    }
    const auto most = std::max_element(bytes.begin(), bytes.end());
    return *most > 0 ? static_cast<mc_traffic>(most - bytes.begin()) : MC_TRAFFIC_CONTROL;
}

/* An aggregate must reach as far as the farthest of its parts. */
double
WifiTap::RangeAskedBy(const WifiPsdu& psdu) const
{
    double farthest = 0;
    for (const auto& mpdu : psdu)
    {
        for (const auto& msdu : m_backlog.GetMsdus(*mpdu))
        {
            RangeTag range(GetRange());
            msdu->PeekPacketTag(range);
            farthest = std::max(farthest, range.Get());
        }
    }
    return farthest > 0 ? std::min(farthest, GetRange()) : GetRange();
}

void
WifiTap::SendBegan(WifiConstPsduMap psdus, WifiTxVector txVector, double)
{
    RadioActivity activity{};
    for (const auto& station : psdus)
    {
        activity.bytes += station.second->GetSize();
        activity.range = std::max(activity.range, RangeAskedBy(*station.second));
        activity.traffic = TrafficServedBy(*station.second);
        for (const auto& mpdu : *station.second)
        {
            TrafficTag traffic(activity.traffic);
            ConstCast<Packet>(mpdu->GetPacket())->ReplacePacketTag(traffic);
        }
    }

    /* The channel reads the power just after this trace, and nothing else can set it per frame. */
    activity.power = GetPowerFor(activity.range);
    if (activity.power < 1)
    {
        const double start = m_phy->GetTxPowerStart();
        const double end = m_phy->GetTxPowerEnd();
        SetPower(start + RatioToDb(activity.power), end + RatioToDb(activity.power));
        Simulator::ScheduleNow(&WifiTap::SetPower, this, start, end);
    }
    if (!m_silenced && m_listeners)
    {
        activity.sending = true;
        activity.airtime = activity.remaining =
            WifiPhy::CalculateTxDuration(psdus, txVector, m_phy->GetPhyBand());
        NoteActivity(activity);
    }
}

void
WifiTap::SetPower(double start, double end)
{
    m_phy->SetTxPowerStart(start);
    m_phy->SetTxPowerEnd(end);
}

void
WifiTap::PreambleDetected(Ptr<const Packet> packet, RxPowerWattPerChannelBand powers)
{
    /* This fires once for each part of an aggregate. */
    m_heardBytes = packet->GetSize() + (m_lockedOnAt == Simulator::Now() ? m_heardBytes : 0);
    m_lockedOnAt = Simulator::Now();
    TrafficTag traffic(MC_TRAFFIC_CONTROL);
    packet->PeekPacketTag(traffic);
    m_heardTraffic = traffic.Get();

    /* A SpectrumWifiPhy lists the whole channel and each of its parts. */
    m_heardWatts = 0;
    for (const auto& band : powers)
    {
        m_heardWatts = std::max<double>(m_heardWatts, band.second);
    }
}

void
WifiTap::PayloadBegan(WifiTxVector txVector, Time remaining)
{
    /* The noise is not known before a frame ends, so the last frame's stands in until then. */
    if (m_watchesSignal)
    {
        const double width = txVector.GetChannelWidth();
        const double noiseWidth = std::exchange(m_noiseWidth, width);
        m_lastSignal = {WToDbm(m_heardWatts),
                        m_lastSignal.noise + 10 * std::log10(width / noiseWidth)};
    }
    if (!m_silenced && m_listeners)
    {
        const Time airtime = remaining + WifiPhy::CalculatePhyPreambleAndHeaderDuration(txVector);
        NoteActivity({false, airtime, remaining, m_heardBytes, 0, 0, m_heardTraffic});
    }
}

/* WifiPhy::SetOffMode() aborts the run if a frame is under way, so the radio goes deaf and mute
 * instead. */
void
WifiTap::SetSilenced(bool silenced)
{
    if (silenced == std::exchange(m_silenced, silenced))
    {
        return;
    }
    if (silenced)
    {
        m_txGain = m_phy->GetTxGain();
        m_rxSensitivity = m_phy->GetRxSensitivity();
    }
    else if (m_monitor)
    {
        m_monitor->Restart();
    }
    m_phy->SetTxGain(silenced ? -1000 : m_txGain);
    m_phy->SetRxSensitivity(silenced ? 1000 : m_rxSensitivity);
}

} // namespace manetcast
} // namespace ns3
