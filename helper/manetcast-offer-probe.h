/* SPDX-License-Identifier: GPL-2.0-only */

/* How the recorder sees what applications send, under any routing protocol. */

#ifndef MANETCAST_OFFER_PROBE_H
#define MANETCAST_OFFER_PROBE_H

#include "ns3/ipv4-header.h"
#include "ns3/node.h"

namespace ns3
{
namespace manetcast
{

/** Gets a UDP datagram or a TCP segment, without its IP header. */
using OfferCallback = Callback<void, const Ipv4Header&, Ptr<const Packet>>;

/** Reports each packet that a node's sockets send, before routing wraps it or refuses it. */
void WatchOffers(Ptr<Node> node, OfferCallback offered);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_OFFER_PROBE_H */
