/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_UNJOINED_GROUPS_H
#define MANETCAST_UNJOINED_GROUPS_H

#include "ns3/ipv4-address.h"

namespace ns3
{
namespace manetcast
{

/*
 * ns-3's sockets accept a join and do nothing, so a script that relies on one would deliver nothing
 * in silence. Simulator::Destroy() warns of each group that was sent to and never joined.
 */

/** Notes that some node has joined the group. */
void NoteGroupJoined(Ipv4Address group);

/** Notes that some node has sent to the group. */
void NoteGroupSentTo(Ipv4Address group);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_UNJOINED_GROUPS_H */
