/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-link-monitor.h"

#include "manetcast-frame.h"
#include "manetcast-wifi-manager.h"

#include "ns3/block-ack-manager.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/llc-snap-header.h"
#include "ns3/qos-txop.h"
#include "ns3/wifi-mac-queue.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace manetcast
{
namespace
{

constexpr unsigned RETRY_LIMIT = WifiManager::RTS_TRIES;

/** The Action field's values in the Block Ack category (802.11-2020, 9.6.4.1). */
enum BlockAckAction : uint8_t
{
    ADDBA_REQUEST = 0,
    ADDBA_RESPONSE = 1
};

bool
IsBlockAckAction(const WifiMpdu& mpdu, BlockAckAction action)
{
    constexpr uint8_t blockAckCategory = 3;
    uint8_t start[2];
    return mpdu.GetHeader().IsAction() &&
           mpdu.GetPacket()->CopyData(start, sizeof start) == sizeof start &&
           start[0] == blockAckCategory && start[1] == action;
}

Ptr<const Packet>
IpPacketOf(const Packet& msdu)
{
    return msdu.CreateFragment(LLC_SNAP_HEADER_LENGTH, msdu.GetSize() - LLC_SNAP_HEADER_LENGTH);
}

} // namespace

WifiLinkMonitor::WifiLinkMonitor(Ptr<compat::Mac> mac,
                                 const WifiBacklog& backlog,
                                 Callback<void, Ptr<const Packet>> failed)
    : m_mac(PeekPointer(mac)),
      m_backlog(backlog),
      m_failed(failed)
{
    const auto connect = [this](const char* trace, auto handler) {
        m_mac->TraceConnectWithoutContext(trace, MakeCallback(handler, this));
    };
    connect("MpduResponseTimeout", &WifiLinkMonitor::MpduTimedOut);
    connect("PsduResponseTimeout", &WifiLinkMonitor::PsduTimedOut);
    connect("AckedMpdu", &WifiLinkMonitor::Acknowledged);
    connect("NAckedMpdu", &WifiLinkMonitor::MissedFromBlockAck);
    connect("DroppedMpdu", &WifiLinkMonitor::Dropped);
    if (m_mac->GetTypeOfStation() == OCB)
    {
        ConnectOcb();
    }
}

/* The wave module's MAC leaves unset the callbacks through which those traces fire. */
void
WifiLinkMonitor::ConnectOcb()
{
    const Ptr<FrameExchangeManager> exchanges = m_mac->GetFrameExchangeManager();
    exchanges->GetWifiTxTimer().SetMpduResponseTimeoutCallback(
        MakeCallback(&WifiLinkMonitor::MpduTimedOut, this));
    exchanges->SetAckedMpduCallback(MakeCallback(&WifiLinkMonitor::Acknowledged, this));
    exchanges->SetDroppedMpduCallback(MakeCallback(&WifiLinkMonitor::Dropped, this));
}

void
WifiLinkMonitor::Restart()
{
    m_stale.clear();
    for (const auto& silence : std::exchange(m_silences, {}))
    {
        const auto frames = m_backlog.GetFramesFor(silence.first);
        m_stale.insert(frames.begin(), frames.end());
    }
}

void
WifiLinkMonitor::MpduTimedOut(uint8_t reason, Ptr<const WifiMpdu> mpdu, const WifiTxVector&)
{
    const WifiMacHeader& header = mpdu->GetHeader();
    const Request request = header.IsRts() ? RTS : header.IsBlockAckReq() ? BLOCK_ACK_REQ : PAYLOAD;
    m_retriesInherited |= compat::SHARES_RETRY_COUNT && reason == WifiTxTimer::WAIT_BLOCK_ACK;

    /* The MAC moves on to another kind of frame after a response, so each kind is counted apart. */
    Silence& silence = m_silences[header.GetAddr1()];
    silence.tries++;
    silence.lastTry = Simulator::Now();
    silence.inARow = silence.request == request ? silence.inARow + 1 : 1;
    silence.request = request;

    /* Where the MAC has a limit, it decides: a rate manager may still have slower rates to try. */
    const bool macHasLimit =
        request == PAYLOAD && (compat::LIMITS_RETRIES_UNDER_BLOCK_ACK || !IsUnderBlockAck(*mpdu));
    if (silence.inARow >= RETRY_LIMIT && !macHasLimit)
    {
        Simulator::ScheduleNow(&WifiLinkMonitor::GiveUp, this, header.GetAddr1());
    }
}

void
WifiLinkMonitor::PsduTimedOut(uint8_t reason,
                              Ptr<const WifiPsdu> psdu,
                              const WifiTxVector& txVector)
{
    MpduTimedOut(reason, *psdu->begin(), txVector);
}

void
WifiLinkMonitor::Acknowledged(Ptr<const WifiMpdu> mpdu)
{
    m_silences.erase(mpdu->GetHeader().GetAddr1());
}

void
WifiLinkMonitor::MissedFromBlockAck(Ptr<const WifiMpdu> mpdu)
{
    m_silences[mpdu->GetHeader().GetAddr1()].inARow = 0;
}

void
WifiLinkMonitor::Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
{
    /* After an ADDBA Request has expired, ns-3 would hold back the neighbour's frames for ever. */
    if (reason == WIFI_MAC_DROP_EXPIRED_LIFETIME && IsBlockAckAction(*mpdu, ADDBA_REQUEST))
    {
        Simulator::ScheduleNow(&WifiLinkMonitor::EndAddBaRequest, this, mpdu);
    }
    if (IsLinkToBlame(reason, *mpdu))
    {
        Report(mpdu);
    }
}

bool
WifiLinkMonitor::IsLinkToBlame(WifiMacDropReason reason, const WifiMpdu& mpdu)
{
    const auto found = m_silences.find(mpdu.GetHeader().GetAddr1());
    if (found == m_silences.end() || reason == WIFI_MAC_DROP_FAILED_ENQUEUE)
    {
        return false;
    }
    Silence& silence = found->second;

    /* From 3.44, a frame that reaches its limit under a block ack agreement is dropped as too old.
     */
    const bool isOldAtTimeout = !compat::SHARES_RETRY_COUNT &&
                                reason == WIFI_MAC_DROP_QOS_OLD_PACKET &&
                                silence.lastTry == Simulator::Now();
    if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT || isOldAtTimeout)
    {
        /*
         * Before 3.44 the MAC has one retry count for all its frames, which a block acknowledgement
         * does not reset. It can then drop a frame after a single try.
         */
        silence.inARow = 0;
        return silence.tries >= (std::exchange(m_retriesInherited, false) ? RETRY_LIMIT : 1);
    }

    /* An expired frame says something about its link only if that was tried while it waited. */
    const Time lifetime = GetTxop(GetTidOf(mpdu))->GetWifiMacQueue()->GetMaxDelay();
    return silence.tries >= RETRY_LIMIT && Simulator::Now() - silence.lastTry < lifetime;
}

/* A response has just timed out, so the MAC is between two frame exchanges. */
void
WifiLinkMonitor::GiveUp(Mac48Address neighbour)
{
    const auto found = m_silences.find(neighbour);
    if (found == m_silences.end() || found->second.inARow < RETRY_LIMIT)
    {
        return;
    }
    found->second.inARow = 0;
    const Request unanswered = found->second.request;
    AbandonData(neighbour, unanswered);
    if (unanswered == RTS)
    {
        AbandonHandshakes(neighbour);
    }
}

/*
 * Takes off the frames that the unanswered tries were for: the next one, or all that a block ack
 * agreement would aggregate. Other protocols' frames are left to the MAC, as are those behind them.
 */
void
WifiLinkMonitor::AbandonData(Mac48Address neighbour, Request unanswered)
{
    const Ptr<const WifiMpdu> next = m_backlog.GetNextDataFor(neighbour);
    std::set<uint8_t> leftAlone;
    for (const auto& mpdu : m_backlog.GetFramesFor(neighbour))
    {
        const uint8_t tid = GetTidOf(*mpdu);
        const bool underBlockAck = IsUnderBlockAck(*mpdu);
        if (!underBlockAck && (mpdu != next || unanswered != RTS))
        {
            continue;
        }
        if (leftAlone.count(tid) > 0 || !IsOurs(*mpdu))
        {
            leftAlone.insert(tid);
            continue;
        }
        Report(mpdu);

        /* This resets the retry count, which the next frame would otherwise inherit. */
        if (mpdu == next && unanswered == RTS)
        {
            m_mac->GetWifiRemoteStationManager()->ReportFinalRtsFailed(mpdu->GetHeader());
        }
        else if (mpdu == next)
        {
            m_mac->GetWifiRemoteStationManager()->ReportFinalDataFailed(mpdu);
        }

        /* This moves the window on, and has a BlockAckReq tell the neighbour when it is back. */
        if (underBlockAck)
        {
            m_mac->GetQosTxop(tid)->GetBaManager()->NotifyDiscardedMpdu(mpdu);
        }
        if (mpdu->IsQueued())
        {
            compat::Abandon(*GetTxop(tid), mpdu);
        }
    }
}

/* The MAC's own frames also wait for a CTS without limit, and a BlockAckReq never even expires. */
void
WifiLinkMonitor::AbandonHandshakes(Mac48Address neighbour)
{
    for (const auto& mpdu : m_backlog.GetFramesFor(neighbour))
    {
        const WifiMacHeader& header = mpdu->GetHeader();
        const bool isRequest = IsBlockAckAction(*mpdu, ADDBA_REQUEST);
        const bool isResponse = IsBlockAckAction(*mpdu, ADDBA_RESPONSE);
        if (!mpdu->IsQueued() || !(isRequest || isResponse || header.IsBlockAckReq()))
        {
            continue;
        }
        const uint8_t tid = GetTid(mpdu->GetPacket(), header);
        compat::Abandon(*GetTxop(tid), mpdu);
        if (isRequest)
        {
            EndAddBaRequest(mpdu);
        }
        else if (header.IsBlockAckReq())
        {
            compat::PostponeBlockAckReq(*m_mac->GetQosTxop(tid), neighbour, tid);
        }
    }
}

void
WifiLinkMonitor::EndAddBaRequest(Ptr<const WifiMpdu> request)
{
    const uint8_t tid = GetTid(request->GetPacket(), request->GetHeader());
    compat::StopAwaitingAddBaResponse(*m_mac->GetQosTxop(tid),
                                      request->GetHeader().GetAddr1(),
                                      tid);
}

void
WifiLinkMonitor::Report(Ptr<const WifiMpdu> mpdu)
{
    /* A frame that expires on the air is dropped again when its exchange ends, well within this. */
    const Time memory = MilliSeconds(100);
    while (!m_reported.empty() && Simulator::Now() - m_reported.front().first > memory)
    {
        m_reported.pop_front();
    }
    const auto isThisFrame = [&](const auto& reported) { return reported.second == mpdu; };
    if (m_stale.count(mpdu) > 0 || std::any_of(m_reported.begin(), m_reported.end(), isThisFrame))
    {
        return;
    }
    m_reported.emplace_back(Simulator::Now(), mpdu);
    for (const auto& msdu : m_backlog.GetMsdus(*mpdu))
    {
        if (CarriesIpv4(*msdu))
        {
            Simulator::ScheduleNow(&WifiLinkMonitor::Deliver, this, IpPacketOf(*msdu));
        }
    }
}

void
WifiLinkMonitor::Deliver(Ptr<const Packet> packet)
{
    m_failed(packet);
}

bool
WifiLinkMonitor::IsOurs(const WifiMpdu& mpdu) const
{
    const auto msdus = m_backlog.GetMsdus(mpdu);
    return !msdus.empty() && std::all_of(msdus.begin(), msdus.end(), [](const auto& msdu) {
        return CarriesIpv4(*msdu) && ReceivedFrame().Unpack(*IpPacketOf(*msdu));
    });
}

bool
WifiLinkMonitor::IsUnderBlockAck(const WifiMpdu& mpdu) const
{
    const WifiMacHeader& header = mpdu.GetHeader();
    return header.IsQosData() &&
           compat::HasBlockAckAgreement(*m_mac, header.GetAddr1(), header.GetQosTid());
}

Ptr<Txop>
WifiLinkMonitor::GetTxop(uint8_t tid) const
{
    return m_mac->GetQosSupported() ? StaticCast<Txop>(m_mac->GetQosTxop(tid)) : m_mac->GetTxop();
}

} // namespace manetcast
} // namespace ns3
