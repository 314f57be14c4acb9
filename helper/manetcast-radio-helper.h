/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RADIO_HELPER_H
#define MANETCAST_RADIO_HELPER_H

#include "ns3/channel.h"
#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <optional>

namespace ns3
{

/**
 * \ingroup manetcast
 * Builds the papers' radio from one number, its range: 802.11b ad hoc at 2 Mb/s with RTS/CTS,
 * like ns-2's WaveLAN. It serves stock routing protocols as well as manetcast's. RTS and CTS go at
 * 1 Mb/s; acknowledgements at 2 Mb/s, because ns-3's ad hoc MAC makes every mandatory rate basic.
 */
class ManetcastRadioHelper
{
  public:
    enum Propagation
    {
        TWO_RAY,
        FREE_SPACE
    };

    enum LinkType
    {
        WIFI, //!< ns-3's WifiNetDevice
        FAST  //!< manetcast::FastNetDevice
    };

    /** \param range how far a frame can be received, in metres */
    explicit ManetcastRadioHelper(double range = 250);

    /** Chooses the device; WifiNetDevice by default. */
    void SetLink(LinkType link);

    /** Chooses how the signal falls with distance; two-ray ground by default. */
    void SetPropagation(Propagation propagation);

    /** Sets the distance at which a frame makes the medium busy; 2.2 times the range by default. */
    void SetCarrierSenseRange(double range);

    /** Corrupts each received bit with this probability, on top of noise and collisions. */
    void SetBitErrorRate(double rate);

    /** Drops a frame that has waited this long. ns-2's queue never did, so the default is 30 s. */
    void SetQueueTimeout(Time timeout);

    /** \return a radio on each node, all on one new channel */
    NetDeviceContainer Install(NodeContainer nodes) const;

    /**
     * Adds nodes to a network that an earlier Install() made with the same settings.
     * \param nodes get a radio each
     * \param channel what GetChannel() returns for any of the earlier radios
     * \return the new radios
     */
    NetDeviceContainer Install(NodeContainer nodes, Ptr<Channel> channel) const;

    /** Gives every interface the others' hardware addresses, so that ARP costs no protocol a
     * packet. */
    static void FillArpCaches(const Ipv4InterfaceContainer& interfaces);

    /**
     * As FillArpCaches(), but with one cache for all, so that memory does not grow with the square
     * of the network. Use it only if these are all the interfaces on the channel and every node
     * runs manetcast alone: AODV keeps the old cache, and nobody could ask for an unknown address.
     */
    static void ShareArpCache(const Ipv4InterfaceContainer& interfaces);

    /** Writes each device's frames to PREFIX-NODE-DEVICE.pcap. */
    static void EnablePcap(const std::string& prefix, const NetDeviceContainer& devices);

    /**
     * \param devices radios that this helper made
     * \param stream the first stream index to use
     * \return the number of stream indices assigned
     */
    static int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream);

  private:
    /** \return the path loss in dB */
    double GetLoss(double distance) const;

    /** \return the settings that all radios on one channel must share, in words */
    std::string Describe() const;

    Ptr<Channel> MakeWifiChannel() const;
    Ptr<Channel> MakeFastChannel() const;
    NetDeviceContainer InstallWifi(const NodeContainer& nodes, Ptr<Channel> channel) const;
    NetDeviceContainer InstallFast(const NodeContainer& nodes, Ptr<Channel> channel) const;

    LinkType m_link{WIFI};
    double m_range;
    double m_carrierSenseRange;
    Propagation m_propagation{TWO_RAY};
    double m_bitErrorRate{0};
    std::optional<Time> m_queueTimeout;
};

} // namespace ns3

#endif /* MANETCAST_RADIO_HELPER_H */
