/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-backlog.h"

#include "manetcast-warning.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/llc-snap-header.h"
#include "ns3/wifi-mac-queue.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace manetcast
{

static bool
IsAmsdu(const WifiMacHeader& header)
{
    return header.IsQosData() && header.IsQosAmsdu();
}

uint8_t
GetTidOf(const WifiMpdu& mpdu)
{
    return mpdu.GetHeader().IsQosData() ? mpdu.GetHeader().GetQosTid() : 0;
}

bool
CarriesIpv4(const Packet& msdu)
{
    uint8_t llc[LLC_SNAP_HEADER_LENGTH];
    return msdu.CopyData(llc, sizeof llc) == sizeof llc && llc[0] == 0xaa &&
           llc[6] * 256 + llc[7] == compat::IPV4_ETHERTYPE;
}

void
WifiBacklog::Follow(const compat::Mac& mac)
{
    if (std::exchange(m_follows, true))
    {
        return;
    }
    for (const AcIndex category :
         mac.GetQosSupported() ? std::vector{AC_BE, AC_BK, AC_VI, AC_VO} : std::vector{AC_BE_NQOS})
    {
        const Ptr<WifiMacQueue> queue = mac.GetTxopQueue(category);
        queue->TraceConnectWithoutContext("Enqueue", MakeCallback(&WifiBacklog::Enqueued, this));
        queue->TraceConnectWithoutContext("Dequeue", MakeCallback(&WifiBacklog::Dequeued, this));
    }
}

void
WifiBacklog::Enqueued(Ptr<const WifiMpdu> mpdu)
{
    const WifiMacHeader& header = mpdu->GetHeader();
    if (header.GetAddr1().IsGroup())
    {
        return;
    }
    Receiver& receiver = m_receivers[header.GetAddr1()];
    if (mpdu->IsFragment() && header.GetFragmentNumber() == 0)
    {
        receiver.fragmented = m_lastDequeued;
        WarnOnce("Wi-Fi frames exceed FragmentationThreshold. Once ns-3 has lost part of a "
                 "fragmented frame, the receiver discards all that its sender sends.");
    }

    /* The MAC makes a fragment or an A-MSDU in the place of the frame that it has just dequeued. */
    const size_t count = receiver.frames.size();
    const size_t place =
        mpdu->IsFragment() || IsAmsdu(header) ? std::min(m_lastDequeuedAt, count) : count;
    receiver.frames.insert(receiver.frames.begin() + static_cast<ptrdiff_t>(place), mpdu);
}

void
WifiBacklog::Dequeued(Ptr<const WifiMpdu> mpdu)
{
    const auto receiver = m_receivers.find(mpdu->GetHeader().GetAddr1());
    if (receiver == m_receivers.end())
    {
        return;
    }
    auto& frames = receiver->second.frames;
    const auto frame = std::find(frames.begin(), frames.end(), mpdu);
    m_lastDequeued = mpdu->GetPacket();
    m_lastDequeuedAt = frame - frames.begin();
    if (frame != frames.end())
    {
        frames.erase(frame);
    }
    if (frames.empty() && !receiver->second.fragmented)
    {
        m_receivers.erase(receiver);
    }
}

std::vector<Ptr<const WifiMpdu>>
WifiBacklog::GetFramesFor(Mac48Address receiver) const
{
    std::vector<Ptr<const WifiMpdu>> queued;
    if (const auto found = m_receivers.find(receiver); found != m_receivers.end())
    {
        /* An expired frame leaves its queue some time before the Dequeue trace says so. */
        std::copy_if(found->second.frames.begin(),
                     found->second.frames.end(),
                     std::back_inserter(queued),
                     [](const auto& mpdu) { return mpdu->IsQueued(); });
    }
    return queued;
}

Ptr<const WifiMpdu>
WifiBacklog::GetNextDataFor(Mac48Address receiver) const
{
    Ptr<const WifiMpdu> next;
    for (const auto& mpdu : GetFramesFor(receiver))
    {
        if (mpdu->GetHeader().HasData() && (!next || GetTidOf(*mpdu) > GetTidOf(*next)))
        {
            next = mpdu;
        }
    }
    return next;
}

std::vector<Ptr<const Packet>>
WifiBacklog::GetMsdus(const WifiMpdu& mpdu) const
{
    std::vector<Ptr<const Packet>> msdus;
    if (IsAmsdu(mpdu.GetHeader()))
    {
        /* In 3.35 only a mutable frame can be iterated over. */
        for (const auto& subframe : const_cast<WifiMpdu&>(mpdu))
        {
            msdus.push_back(subframe.first);
        }
    }
    else if (mpdu.IsFragment())
    {
        const auto receiver = m_receivers.find(mpdu.GetHeader().GetAddr1());
        if (receiver != m_receivers.end() && receiver->second.fragmented)
        {
            msdus.push_back(receiver->second.fragmented);
        }
    }
    else if (mpdu.GetHeader().HasData())
    {
        msdus.push_back(mpdu.GetPacket());
    }
    return msdus;
}

} // namespace manetcast
} // namespace ns3
