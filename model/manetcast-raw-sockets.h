/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RAW_SOCKETS_H
#define MANETCAST_RAW_SOCKETS_H

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-raw-socket-impl.h"

#include <list>

namespace ns3
{
namespace manetcast
{

/**
 * Lets raw sockets, and so ping and traceroute, see the right packets before ns-3.46. Until then
 * the IP layer shows them what a device hands up, and not what is delivered. They would miss each
 * datagram that came inside a frame, and get the node's own as those pass the loopback device.
 */
class RawSockets : public SimpleRefCount<RawSockets>
{
  public:
    /** \param ipv4 must outlive the use of this object */
    explicit RawSockets(Ptr<Ipv4L3Protocol> ipv4);

    /** Hands the IP layer a datagram that came inside a frame. */
    void Deliver(const Ipv4RoutingProtocol::LocalDeliverCallback& deliver,
                 Ptr<const Packet> payload,
                 const Ipv4Header& header,
                 uint32_t interface);

    /** Call this before a packet is routed to the loopback device. */
    void ExpectLoopback();

    /** Call this first thing in RouteInput(). */
    void Unhide()
    {
        if (!m_hidden.empty())
        {
            m_sockets->splice(m_sockets->begin(), m_hidden);
        }
    }

  private:
    using List = std::list<Ptr<Ipv4RawSocketImpl>>;

    /** \return whether the node has a raw socket that needs help; its traces are then followed */
    bool Watch();

    void Received(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface);
    void Delivered(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface);

    Ipv4L3Protocol* m_ipv4;
    List* m_sockets; //!< the IP layer's; null where it does the right thing itself
    List m_hidden;
    bool m_watches{false};
    bool m_delivering{false};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_RAW_SOCKETS_H */
