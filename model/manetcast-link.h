/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_LINK_H
#define MANETCAST_LINK_H

#include "manetcast-frame.h"
#include "manetcast-radio-tap.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-route.h"
#include "ns3/mc_host.h"

namespace ns3
{
namespace manetcast
{

/**
 * The one interface that a protocol routes on. Frames go through the IP layer but not through a
 * UDP socket, where FlowMonitor would count a one-hop packet twice: as a frame and as its datagram.
 */
class Link : public SimpleRefCount<Link>
{
  public:
    /** Gets an IP packet, header included. */
    using PacketCallback = Callback<void, Ptr<const Packet>>;

    /**
     * \param ipv4 the node's IP layer
     * \param interface the index of the interface
     * \param protocol decides what the radio must sense
     * \param failed gets each unicast that did not reach its neighbour
     * \param overheard gets each packet for another node, if the protocol overhears
     */
    Link(Ptr<Ipv4L3Protocol> ipv4,
         uint32_t interface,
         const mc_protocol_info& protocol,
         PacketCallback failed,
         PacketCallback overheard);

    /** \return the interface's index */
    uint32_t GetIndex() const;

    /** \return the interface */
    Ptr<Ipv4Interface> GetInterface() const;

    /** \return the radio's tap */
    Ptr<RadioTap> GetTap() const;

    /** \return the most bytes of message and datagram that a frame can hold now */
    size_t GetMtu() const;

    /** \return the link as the core sees it; the interface must have an address */
    mc_link Describe() const;

    /** Transmits a frame. */
    void Send(const mc_frame& frame);

    /** Records a neighbour's hardware address, so that no frame to it has to wait for ARP. */
    void Learn(Ipv4Address neighbour, const Address& hardware);

  private:
    void ArpDropped(Ptr<const Packet> packet);
    void ResendOrFail(Ptr<Packet> packet);
    void Overhear(Ptr<NetDevice>,
                  Ptr<const Packet> packet,
                  uint16_t,
                  const Address&,
                  const Address&,
                  NetDevice::PacketType type);

    Ptr<Ipv4L3Protocol> m_ipv4;
    uint32_t m_index;
    Ptr<Ipv4Interface> m_interface;
    const NetDevice* m_device;
    Ptr<RadioTap> m_tap;
    Ptr<Ipv4Route> m_route;
    PacketCallback m_failed;
    PacketCallback m_overheard;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_LINK_H */
