/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-offer-probe.h"

#include "manetcast-stock-probe.h"

#include "ns3/icmpv4-l4-protocol.h"
#include "ns3/icmpv4.h"
#include "ns3/manetcast-control-traffic.h"
#include "ns3/manetcast-routing-protocol.h"
#include "ns3/object-ptr-container.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3
{
namespace manetcast
{
namespace
{

/** Stands in front of a protocol, to see what it refuses. As a list, it hides nothing from ns-3's
 * helpers. */
class RefusalProbe : public Ipv4ListRouting
{
  public:
    RefusalProbe(Ptr<Ipv4RoutingProtocol> protocol, OfferCallback refused)
        : m_protocol(protocol),
          m_list(DynamicCast<Ipv4ListRouting>(protocol)),
          m_refused(refused)
    {
        Ipv4ListRouting::AddRoutingProtocol(protocol, 0);
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> p,
                               const Ipv4Header& header,
                               Ptr<NetDevice> oif,
                               Socket::SocketErrno& sockerr) override
    {
        Ptr<Ipv4Route> route = m_protocol->RouteOutput(p, header, oif, sockerr);
        if (!route && p)
        {
            m_refused(header, p);
        }
        return route;
    }

    bool RouteInput(Ptr<const Packet> p,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> idev,
                    compat::Passed<UnicastForwardCallback> ucb,
                    compat::Passed<MulticastForwardCallback> mcb,
                    compat::Passed<LocalDeliverCallback> lcb,
                    compat::Passed<ErrorCallback> ecb) override
    {
        return m_protocol->RouteInput(p, header, idev, ucb, mcb, lcb, ecb);
    }

    uint32_t GetNRoutingProtocols() const override
    {
        return m_list ? m_list->GetNRoutingProtocols() : 1;
    }

    Ptr<Ipv4RoutingProtocol> GetRoutingProtocol(uint32_t index, int16_t& priority) const override
    {
        return m_list ? m_list->GetRoutingProtocol(index, priority)
                      : Ipv4ListRouting::GetRoutingProtocol(index, priority);
    }

    void SetIpv4(Ptr<Ipv4>) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const override
    {
        m_protocol->PrintRoutingTable(stream, unit);
    }

  private:
    Ptr<Ipv4RoutingProtocol> m_protocol;
    Ptr<Ipv4ListRouting> m_list;
    OfferCallback m_refused;
};

bool
IsOnControlPort(const Socket& socket)
{
    const auto isNamed = [](const Address& address) {
        return InetSocketAddress::IsMatchingType(address) &&
               IsControlPort(InetSocketAddress::ConvertFrom(address).GetPort());
    };
    Address own;
    Address peer;
    return (socket.GetSockName(own) == 0 && isNamed(own)) ||
           (socket.GetPeerName(peer) == 0 && isNamed(peer));
}

/**
 * Reports the datagrams that found no route, unless a socket on a control port sent them.
 *
 * A UDP socket asks for a route before it adds its header, so a refused datagram shows no ports.
 * Its socket is known only afterwards, as the one whose error code has changed.
 */
class RefusedDatagrams : public SimpleRefCount<RefusedDatagrams>
{
  public:
    RefusedDatagrams(Ptr<Node> node, OfferCallback offered)
        : m_udp(PeekPointer(node->GetObject<UdpL4Protocol>())),
          m_offered(offered)
    {
    }

    void Note(const Ipv4Header& header, Ptr<const Packet> payload)
    {
        if (header.GetProtocol() != compat::UDP_PROTOCOL || header.GetPayloadSize() != 0)
        {
            return;
        }
        Settle();
        UdpHeader udp;
        udp.SetSourcePort(0);
        udp.SetDestinationPort(0);
        Ptr<Packet> datagram = payload->Copy();
        datagram->AddHeader(udp);
        if (!HasControlPorts())
        {
            m_offered(header, datagram);
            return;
        }
        m_header = header;
        m_datagram = datagram;
        MarkDataSockets();
        Simulator::ScheduleNow(&RefusedDatagrams::Settle, Ptr<RefusedDatagrams>(this));
    }

  private:
    /* A UDP socket cannot listen, so trying to does nothing but set its error code. */
    void MarkDataSockets()
    {
        ObjectPtrContainerValue sockets;
        m_udp->GetAttribute("SocketList", sockets);
        for (auto entry = sockets.Begin(); entry != sockets.End(); ++entry)
        {
            const Ptr<Socket> socket = DynamicCast<Socket>(entry->second);
            if (!IsOnControlPort(*socket))
            {
                socket->Listen();
                m_dataSockets.push_back(socket);
            }
        }
    }

    void Settle()
    {
        if (std::any_of(m_dataSockets.begin(), m_dataSockets.end(), [](const auto& socket) {
                return socket->GetErrno() != Socket::ERROR_OPNOTSUPP;
            }))
        {
            m_offered(m_header, m_datagram);
        }
        m_dataSockets.clear();
    }

    UdpL4Protocol* m_udp; //!< a Ptr would make a cycle through the node
    OfferCallback m_offered;
    Ipv4Header m_header;
    Ptr<Packet> m_datagram;
    std::vector<Ptr<Socket>> m_dataSockets; //!< the possible senders of m_datagram
};

void
TapTransport(Ptr<IpL4Protocol> transport, OfferCallback offered)
{
    if (!transport)
    {
        return;
    }
    const IpL4Protocol::DownTargetCallback below = transport->GetDownTarget();
    const auto tap = [=](Ptr<Packet> packet,
                         Ipv4Address from,
                         Ipv4Address to,
                         uint8_t protocol,
                         Ptr<Ipv4Route> route) {
        Ipv4Header header;
        header.SetSource(from);
        header.SetDestination(to);
        header.SetProtocol(protocol);
        header.SetPayloadSize(packet->GetSize());
        offered(header, packet);
        below(packet, from, to, protocol, route);
    };
    transport->SetDownTarget(
        compat::ToCallback<Ptr<Packet>, Ipv4Address, Ipv4Address, uint8_t, Ptr<Ipv4Route>>(tap));
}

/*
 * AODV seeks a route even for the error that a source sends to itself. When its queue is full, each
 * such error pushes out a packet and so causes the next, and the run hangs.
 */
void
DropErrorsToSelf(Ptr<Node> node)
{
    const Ptr<IpL4Protocol> icmp = node->GetObject<Icmpv4L4Protocol>();
    const IpL4Protocol::DownTargetCallback below = icmp->GetDownTarget();
    const Ipv4* ipv4 = PeekPointer(node->GetObject<Ipv4>());
    const auto filter = [=](Ptr<Packet> packet,
                            Ipv4Address from,
                            Ipv4Address to,
                            uint8_t protocol,
                            Ptr<Ipv4Route> route) {
        Icmpv4Header header;
        packet->PeekHeader(header);
        if (header.GetType() != Icmpv4Header::ICMPV4_DEST_UNREACH ||
            ipv4->GetInterfaceForAddress(to) < 0)
        {
            below(packet, from, to, protocol, route);
        }
    };
    icmp->SetDownTarget(
        compat::ToCallback<Ptr<Packet>, Ipv4Address, Ipv4Address, uint8_t, Ptr<Ipv4Route>>(filter));
}

} // namespace

void
WatchOffers(Ptr<Node> node, OfferCallback offered)
{
    TapTransport(node->GetObject<UdpL4Protocol>(), offered);
    TapTransport(node->GetObject<TcpL4Protocol>(), offered);

    const OfferCallback refused =
        MakeCallback(&RefusedDatagrams::Note, Create<RefusedDatagrams>(node, offered));
    Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
    const Ptr<Ipv4RoutingProtocol> routing = ipv4->GetRoutingProtocol();
    const std::string stock = FindStockProtocol(node);
    if (compat::NO_ROUTE_SENDS_ICMP && stock == "aodv" && !DynamicCast<RoutingProtocol>(routing))
    {
        DropErrorsToSelf(node);
    }
    if (DynamicCast<RoutingProtocol>(routing))
    {
        routing->TraceConnectWithoutContext("NoRoute", refused);
    }
    else if (stock.empty() || stock == "olsr")
    { // the others buffer what they cannot route
        ipv4->SetRoutingProtocol(CreateObject<RefusalProbe>(routing, refused));
    }
}

} // namespace manetcast
} // namespace ns3
