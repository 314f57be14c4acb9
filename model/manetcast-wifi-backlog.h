/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_BACKLOG_H
#define MANETCAST_WIFI_BACKLOG_H

#include "manetcast-compat.h"

#include "ns3/packet.h"

#include <deque>
#include <map>
#include <vector>

namespace ns3
{
namespace manetcast
{

/**
 * The unicast frames in a Wi-Fi MAC's queues, by receiver. It follows the queues' traces, because
 * peeking into a queue also expels its expired frames, which is not safe inside a MAC or PHY trace.
 */
class WifiBacklog
{
  public:
    WifiBacklog() = default;
    WifiBacklog(const WifiBacklog&) = delete;
    WifiBacklog& operator=(const WifiBacklog&) = delete;

    /** Begins to follow a MAC's queues, unless it already does. This must outlive their use. */
    void Follow(const compat::Mac& mac);

    /** \return the frames that are queued for a receiver, oldest first */
    std::vector<Ptr<const WifiMpdu>> GetFramesFor(Mac48Address receiver) const;

    /** \return the oldest data frame for a receiver among those of the highest TID, or null */
    Ptr<const WifiMpdu> GetNextDataFor(Mac48Address receiver) const;

    /**
     * \return the MSDUs that a frame carries, each with its LLC header: several for an A-MSDU, the
     * whole one for a fragment, and none for a control or management frame
     */
    std::vector<Ptr<const Packet>> GetMsdus(const WifiMpdu& mpdu) const;

  private:
    /** What is known of one receiver. */
    struct Receiver
    {
        std::deque<Ptr<const WifiMpdu>> frames;
        Ptr<const Packet> fragmented; //!< the MSDU that the latest fragments were cut from
    };

    void Enqueued(Ptr<const WifiMpdu> mpdu);
    void Dequeued(Ptr<const WifiMpdu> mpdu);

    bool m_follows{false};
    std::map<Mac48Address, Receiver> m_receivers;
    Ptr<const Packet> m_lastDequeued;
    size_t m_lastDequeuedAt{0}; //!< the place that it had among its receiver's frames
};

/** \return a frame's traffic identifier, which is 0 unless it is QoS data */
uint8_t GetTidOf(const WifiMpdu& mpdu);

/** \return whether an MSDU's LLC header announces IPv4 */
bool CarriesIpv4(const Packet& msdu);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_BACKLOG_H */
