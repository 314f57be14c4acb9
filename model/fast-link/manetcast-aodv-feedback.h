/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_AODV_FEEDBACK_H
#define MANETCAST_AODV_FEEDBACK_H

#include "ns3/mac48-address.h"
#include "ns3/node.h"
#include "ns3/packet.h"

namespace ns3
{
namespace manetcast
{

/** Tells a node's stock AODV, if it has one, what WifiMac's DroppedMpdu trace would. */
void TellAodvOfDrop(Ptr<Node> node, Ptr<const Packet> packet, Mac48Address to);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_AODV_FEEDBACK_H */
