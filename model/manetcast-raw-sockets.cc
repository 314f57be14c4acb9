/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-raw-sockets.h"

#include "ns3/ipv4-interface.h"
#include "ns3/manetcast-config.h"
#include "ns3/simulator.h"

#include <utility>

namespace ns3
{
namespace manetcast
{

using RawSocketList = std::list<Ptr<Ipv4RawSocketImpl>>;

/** \return the IP layer's raw sockets, or null if it serves them on delivery */
RawSocketList* GetRawSockets(Ipv4L3Protocol& ipv4);

#if MANETCAST_NS3_MINOR < 46
/* These releases have no way to list raw sockets. An explicit instantiation may name a private
 * member. */
template <RawSocketList Ipv4L3Protocol::*Sockets>
struct RawSocketAccess
{
    friend RawSocketList* GetRawSockets(Ipv4L3Protocol& ipv4)
    {
        return &(ipv4.*Sockets);
    }
};

template struct RawSocketAccess<&Ipv4L3Protocol::m_sockets>;
#else
RawSocketList*
GetRawSockets(Ipv4L3Protocol&)
{
    return nullptr;
}
#endif

RawSockets::RawSockets(Ptr<Ipv4L3Protocol> ipv4)
    : m_ipv4(PeekPointer(ipv4)),
      m_sockets(GetRawSockets(*ipv4))
{
}

bool
RawSockets::Watch()
{
    const bool needed = m_sockets && !m_sockets->empty();
    if (needed && !std::exchange(m_watches, true))
    {
        const Ptr<RawSockets> self(this);
        m_ipv4->TraceConnectWithoutContext("Rx", MakeCallback(&RawSockets::Received, self));
        m_ipv4->TraceConnectWithoutContext("LocalDeliver",
                                           MakeCallback(&RawSockets::Delivered, self));
    }
    return needed;
}

void
RawSockets::Deliver(const Ipv4RoutingProtocol::LocalDeliverCallback& deliver,
                    Ptr<const Packet> payload,
                    const Ipv4Header& header,
                    uint32_t interface)
{
    m_delivering = Watch();
    deliver(payload, header, interface);
    m_delivering = false;
}

/* This trace fires after reassembly, so a socket gets a large datagram whole. */
void
RawSockets::Delivered(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t interface)
{
    if (std::exchange(m_delivering, false))
    {
        /* An application may close its socket on receiving. */
        for (const auto& socket : List(*m_sockets))
        {
            socket->ForwardUp(payload, header, m_ipv4->GetInterface(interface));
        }
    }
}

void
RawSockets::ExpectLoopback()
{
    Watch();
}

/* This trace fires just before the sockets are served, and RouteInput() is called just after. */
void
RawSockets::Received(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    Ipv4Header header;
    if (interface == 0 && packet->PeekHeader(header) && !header.GetDestination().IsLocalhost() &&
        m_ipv4->GetInterfaceForAddress(header.GetDestination()) < 0)
    {
        m_hidden.splice(m_hidden.end(), *m_sockets);

        /* In case the IP layer drops the packet in between. */
        Simulator::ScheduleNow(&RawSockets::Unhide, Ptr<RawSockets>(this));
    }
}

} // namespace manetcast
} // namespace ns3
