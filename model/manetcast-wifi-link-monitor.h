/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_LINK_MONITOR_H
#define MANETCAST_WIFI_LINK_MONITOR_H

#include "manetcast-wifi-backlog.h"

#include "ns3/adhoc-wifi-mac.h"

#include <set>

namespace ns3
{
namespace manetcast
{

/**
 * Tells which packets a Wi-Fi MAC could not get to a neighbour, and applies the retry limit where
 * ns-3 has none. Without a limit, a frame to a departed neighbour blocks its queue for 0.5 s or
 * for ever.
 *
 * The MAC fires its traces while it walks its queues, so their handlers here only take notes.
 * Whatever changes a queue or calls the protocol is an event of its own, at the same instant.
 */
class WifiLinkMonitor
{
  public:
    /**
     * \param mac the MAC, whose traces must not fire once this is destroyed
     * \param backlog follows that MAC
     * \param failed gets the IP packet of each unicast that its neighbour left unanswered
     */
    WifiLinkMonitor(Ptr<compat::Mac> mac,
                    const WifiBacklog& backlog,
                    Callback<void, Ptr<const Packet>> failed);
    WifiLinkMonitor(const WifiLinkMonitor&) = delete;
    WifiLinkMonitor& operator=(const WifiLinkMonitor&) = delete;

    /** Forgets the tries made so far, for a radio that could not be heard while it made them. */
    void Restart();

  private:
    /** The frames that ask for an immediate response. */
    enum Request
    {
        RTS,
        BLOCK_ACK_REQ,
        PAYLOAD
    };

    /** What a neighbour has left unanswered since it last acknowledged a frame. */
    struct Silence
    {
        unsigned tries{0};
        Time lastTry;
        Request request{PAYLOAD}; //!< the kind of the last try
        unsigned inARow{0};       //!< tries of that kind, with no response of any sort between
    };

    void ConnectOcb();
    void MpduTimedOut(uint8_t reason, Ptr<const WifiMpdu> mpdu, const WifiTxVector&);
    void PsduTimedOut(uint8_t reason, Ptr<const WifiPsdu> psdu, const WifiTxVector& txVector);
    void Acknowledged(Ptr<const WifiMpdu> mpdu);
    void MissedFromBlockAck(Ptr<const WifiMpdu> mpdu);
    void Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu);
    bool IsLinkToBlame(WifiMacDropReason reason, const WifiMpdu& mpdu);

    void GiveUp(Mac48Address neighbour);
    void AbandonData(Mac48Address neighbour, Request unanswered);
    void AbandonHandshakes(Mac48Address neighbour);
    void EndAddBaRequest(Ptr<const WifiMpdu> request);
    void Report(Ptr<const WifiMpdu> mpdu);
    void Deliver(Ptr<const Packet> packet);

    bool IsOurs(const WifiMpdu& mpdu) const;
    bool IsUnderBlockAck(const WifiMpdu& mpdu) const;
    Ptr<Txop> GetTxop(uint8_t tid) const;

    compat::Mac* m_mac;
    const WifiBacklog& m_backlog;
    Callback<void, Ptr<const Packet>> m_failed;
    std::map<Mac48Address, Silence> m_silences;

    /** The MAC can announce the drop of one frame for several reasons, one after another. */
    std::deque<std::pair<Time, Ptr<const WifiMpdu>>> m_reported;

    /** Frames from before Restart(), which say nothing about their links. */
    std::set<Ptr<const WifiMpdu>> m_stale;

    /** Whether missed block acks may have used up the MAC's retries for other frames. */
    bool m_retriesInherited{false};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_LINK_MONITOR_H */
