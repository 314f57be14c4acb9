/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-offer-probe.h"

#include "manetcast-stock-probe.h"

#include "ns3/manetcast-routing-protocol.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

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

} // namespace

void
WatchOffers(Ptr<Node> node, OfferCallback offered)
{
    TapTransport(node->GetObject<UdpL4Protocol>(), offered);
    TapTransport(node->GetObject<TcpL4Protocol>(), offered);

    /* A UDP socket asks for a route before it adds its header, and without one goes no further. */
    const OfferCallback refused = compat::ToCallback<const Ipv4Header&, Ptr<const Packet>>(
        [offered](const Ipv4Header& header, Ptr<const Packet> payload) {
            if (header.GetProtocol() == UdpL4Protocol::PROT_NUMBER && header.GetPayloadSize() == 0)
            {
                UdpHeader udp;
                udp.SetSourcePort(0);
                Ptr<Packet> datagram = payload->Copy();
                datagram->AddHeader(udp);
                offered(header, datagram);
            }
        });
    Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
    const Ptr<Ipv4RoutingProtocol> routing = ipv4->GetRoutingProtocol();
    const std::string stock = FindStockProtocol(node);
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
