/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-tap.h"

#include "manetcast-frame.h"
#include "manetcast-node-senses.h"
#include "manetcast-tags.h"
#include "manetcast-wifi-manager.h"

#include "ns3/ht-configuration.h"
#include "ns3/llc-snap-header.h"
#include "ns3/mobility-model.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-psdu.h"
#include "ns3/wifi-utils.h"

#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(WifiTap);

namespace
{

bool
CarriesIpv4(const WifiMpdu& mpdu)
{
    const WifiMacHeader& header = mpdu.GetHeader();
    uint8_t llc[LLC_SNAP_HEADER_LENGTH];
    return header.HasData() && header.GetFragmentNumber() == 0 &&
           mpdu.GetPacket()->CopyData(llc, sizeof llc) == sizeof llc && llc[0] == 0xaa &&
           llc[6] * 256 + llc[7] == compat::IPV4_ETHERTYPE;
}

Ptr<Packet>
IpPacketOf(const WifiMpdu& mpdu)
{
    return mpdu.GetPacket()->CreateFragment(LLC_SNAP_HEADER_LENGTH,
                                            mpdu.GetPacketSize() - LLC_SNAP_HEADER_LENGTH);
}

} // namespace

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
    m_silences.clear();
    RadioTap::DoDispose();
}

Ptr<const WifiMpdu>
WifiTap::PeekFrameFor(Mac48Address neighbour) const
{
    if (!m_mac->GetQosSupported())
    {
        Ptr<const WifiMpdu> head = compat::PeekHead(*m_mac->GetTxop()->GetWifiMacQueue());
        return head && head->GetHeader().GetAddr1() == neighbour ? head : nullptr;
    }
    Ptr<const WifiMpdu> head;
    for (uint8_t tid = 8; !head && tid-- > 0;)
    {
        head =
            compat::PeekByTidAndAddress(*m_mac->GetQosTxop(tid)->GetWifiMacQueue(), tid, neighbour);
    }
    return head;
}

bool
WifiTap::ReportsFailures() const
{
    return true;
}

void
WifiTap::WatchFailures(Callback<void, Ptr<const Packet>> callback)
{
    if (m_failed.IsEmpty())
    {
        if (!m_phy->GetMobility())
        {
            RequireMobility(GetObject<NetDevice>()->GetNode());
        }
        Ptr<WifiRemoteStationManager> manager = m_mac->GetWifiRemoteStationManager();
        manager->TraceConnectWithoutContext("MacTxRtsFailed",
                                            MakeCallback(&WifiTap::RtsFailed, this));
        manager->TraceConnectWithoutContext("MacTxDataFailed",
                                            MakeCallback(&WifiTap::DataFailed, this));
        m_mac->TraceConnectWithoutContext("AckedMpdu", MakeCallback(&WifiTap::Acknowledged, this));
        m_mac->TraceConnectWithoutContext("DroppedMpdu", MakeCallback(&WifiTap::Dropped, this));
    }
    RadioTap::WatchFailures(callback);
}

void
WifiTap::RtsFailed(Mac48Address neighbour)
{
    Silence& silence = m_silences[neighbour];
    silence.tries++;
    silence.lastTry = Simulator::Now();
    if (++silence.rtsTries == WifiManager::RTS_TRIES)
    {
        Simulator::ScheduleNow(&WifiTap::GiveUp, this, neighbour);
    }
}

void
WifiTap::DataFailed(Mac48Address neighbour)
{
    Silence& silence = m_silences[neighbour];
    silence.tries++;
    silence.lastTry = Simulator::Now();
    silence.rtsTries = 0;
}

void
WifiTap::Acknowledged(Ptr<const WifiMpdu> mpdu)
{
    m_silences.erase(mpdu->GetHeader().GetAddr1());
}

void
WifiTap::Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
{
    /* An expired frame says something about its link only if that was tried while it waited. */
    const Time lifetime =
        m_mac->GetTxopQueue(m_mac->GetQosSupported() ? AC_BE : AC_BE_NQOS)->GetMaxDelay();
    auto silence = m_silences.find(mpdu->GetHeader().GetAddr1());
    const bool unanswered = silence != m_silences.end() &&
                            silence->second.tries >= WifiManager::RTS_TRIES &&
                            Simulator::Now() - silence->second.lastTry < lifetime;
    if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT ||
        (reason == WIFI_MAC_DROP_EXPIRED_LIFETIME && unanswered))
    {
        ReportFailure(mpdu);
    }
}

/*
 * Before 3.44, ns-3 counts failed RTS frames against the wrong limit, so a frame to a departed
 * neighbour blocks the queue until it expires. Later it does so under block acknowledgements. Do
 * for manetcast's own frames what the MAC should.
 */
void
WifiTap::GiveUp(Mac48Address neighbour)
{
    Silence& silence = m_silences[neighbour];
    const bool stillTrying = silence.rtsTries >= WifiManager::RTS_TRIES;
    silence.rtsTries = 0;
    Ptr<const WifiMpdu> mpdu = stillTrying ? PeekFrameFor(neighbour) : nullptr;
    if (!mpdu || !CarriesIpv4(*mpdu) || !ReceivedFrame().Unpack(*IpPacketOf(*mpdu)))
    {
        return;
    }

    /* Under a block acknowledgement agreement, taking a frame away would leave a hole in the
     * window. */
    if (!m_mac->GetHtConfiguration())
    {
        Ptr<Txop> txop = m_mac->GetQosSupported()
                             ? StaticCast<Txop>(m_mac->GetQosTxop(mpdu->GetHeader().GetQosTid()))
                             : m_mac->GetTxop();
        compat::Abandon(*txop, mpdu);
    }
    ReportFailure(mpdu);
}

void
WifiTap::ReportFailure(Ptr<const WifiMpdu> mpdu)
{
    Silence& silence = m_silences[mpdu->GetHeader().GetAddr1()];
    silence.rtsTries = 0;
    if (silence.reported != mpdu && CarriesIpv4(*mpdu))
    {
        silence.reported = mpdu;
        m_failed(IpPacketOf(*mpdu));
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
}

void
WifiTap::Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector,
                 MpduInfo,
                 SignalNoiseDbm signal,
                 uint16_t)
{
    m_lastSignal = {signal.signal, signal.noise};
}

void
WifiTap::EnablePowerControl()
{
    if (!std::exchange(m_watchesSending, true))
    {
        m_phy->TraceConnectWithoutContext("PhyTxPsduBegin",
                                          MakeCallback(&WifiTap::SendBegan, this));
    }
}

bool
WifiTap::WatchActivity(RadioListener& listener)
{
    if (!m_listeners)
    {
        EnablePowerControl();
        m_phy->TraceConnectWithoutContext("PhyRxBegin",
                                          MakeCallback(&WifiTap::PreambleDetected, this));
        m_phy->TraceConnectWithoutContext("PhyRxPayloadBegin",
                                          MakeCallback(&WifiTap::PayloadBegan, this));
    }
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

/* An RTS serves the frame that follows it; a CTS or an acknowledgement, the one before it. */
mc_traffic
WifiTap::TrafficServedBy(const WifiMpdu& mpdu) const
{
    if (mpdu.GetHeader().IsRts())
    {
        Ptr<const WifiMpdu> next = PeekFrameFor(mpdu.GetHeader().GetAddr1());
        return next ? TrafficServedBy(*next) : MC_TRAFFIC_CONTROL;
    }
    if (mpdu.GetHeader().IsCtl())
    {
        return m_heardTraffic;
    }
    return CarriesIpv4(mpdu) ? Observe(*mpdu.GetPacket(), LLC_SNAP_HEADER_LENGTH).traffic
                             : MC_TRAFFIC_CONTROL;
}

void
WifiTap::SendBegan(WifiConstPsduMap psdus, WifiTxVector txVector, double)
{
    RadioActivity activity{};
    for (const auto& station : psdus)
    {
        activity.bytes += station.second->GetSize();
        for (const auto& mpdu : *station.second)
        {
            RangeTag range(GetRange());
            mpdu->GetPacket()->PeekPacketTag(range);
            activity.range = std::max(activity.range, std::min(range.Get(), GetRange()));
            activity.traffic = TrafficServedBy(*mpdu);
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
WifiTap::PreambleDetected(Ptr<const Packet> packet, RxPowerWattPerChannelBand)
{
    /* This fires once for each part of an aggregate. */
    m_heardBytes = packet->GetSize() + (m_lockedOnAt == Simulator::Now() ? m_heardBytes : 0);
    m_lockedOnAt = Simulator::Now();
    TrafficTag traffic(MC_TRAFFIC_CONTROL);
    packet->PeekPacketTag(traffic);
    m_heardTraffic = traffic.Get();
}

void
WifiTap::PayloadBegan(WifiTxVector txVector, Time remaining)
{
    if (!m_silenced)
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
    m_phy->SetTxGain(silenced ? -1000 : m_txGain);
    m_phy->SetRxSensitivity(silenced ? 1000 : m_rxSensitivity);
}

} // namespace manetcast
} // namespace ns3
