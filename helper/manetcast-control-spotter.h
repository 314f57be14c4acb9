/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_CONTROL_SPOTTER_H
#define MANETCAST_CONTROL_SPOTTER_H

#include "ns3/ipv4.h"
#include "ns3/node.h"

#include <map>
#include <set>
#include <string>

namespace ns3
{
namespace manetcast
{

/** \return the type of a routing protocol on this node that the recorder does not know, or "" */
std::string FindUnknownProtocol(Ptr<Node> node);

/**
 * Warns when what is counted as data looks like an unknown routing protocol's control traffic.
 *
 * Routing protocols talk to their neighbours, and every node takes part. So a UDP port is suspect
 * once two nodes have sent to it, and one packet was for neighbours only. Applications seldom send
 * from the port that they send to, so other packets count only from a node without applications.
 */
class ControlSpotter
{
  public:
    /**
     * \param protocol the unknown protocol that the node runs
     * \param node the sender
     * \param packet an IP packet, counted as data, that the node handed to a device
     * \param interface the one that it left by
     */
    void NoteSent(const std::string& protocol, Ptr<Node> node, Packet packet, uint32_t interface);

  private:
    /** What has been seen of one port. */
    struct Evidence
    {
        std::set<uint32_t> senders;
        bool toNeighbours{false};
    };

    std::map<uint16_t, Evidence> m_ports;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_CONTROL_SPOTTER_H */
