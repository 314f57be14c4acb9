/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_HELPER_H
#define MANETCAST_HELPER_H

#include "ns3/ipv4-routing-helper.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <memory>

namespace ns3
{

/**
 * \ingroup manetcast
 * Installs one of manetcast's protocols through InternetStackHelper, and manages groups.
 */
class ManetcastHelper : public Ipv4RoutingHelper
{
  public:
    /** \param protocol a name such as "r-mlpbr"; an unknown one throws ManetcastInputError */
    explicit ManetcastHelper(const std::string& protocol);

    /** Sets an attribute of the protocols to be created. A bad one throws ManetcastInputError. */
    void Set(const std::string& name, const AttributeValue& value);

    /**
     * Gives the packets that this protocol does not route to another, stock or manetcast's: under
     * a multicast protocol all unicast, and under a unicast one what lies outside the subnet.
     */
    void SetUnicastRouting(const Ipv4RoutingHelper& routing);

    ManetcastHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;

    /** Makes nodes members of a group, before or during the run. Joining a socket has no effect in
     * ns-3. */
    static void Join(NodeContainer nodes, Ipv4Address group);

    /** Ends the nodes' membership. */
    static void Leave(NodeContainer nodes, Ipv4Address group);

    /** Declares sources ahead of their first packet, for protocols that build trees in advance. */
    static void AddSource(NodeContainer nodes, Ipv4Address group);

    /** Switches nodes off: their radios fall silent and their protocols lose all state. */
    static void Fail(NodeContainer nodes);

    /** Switches failed nodes on again. They keep their groups. */
    static void Recover(NodeContainer nodes);

    /**
     * Fixes the random streams of the nodes' manetcast protocols, once the stack is installed.
     * \param nodes the nodes
     * \param stream the first stream index to use
     * \return the number of stream indices assigned
     */
    static int64_t AssignStreams(NodeContainer nodes, int64_t stream);

  private:
    ObjectFactory m_factory;
    std::shared_ptr<const Ipv4RoutingHelper> m_unicast;
};

} // namespace ns3

#endif /* MANETCAST_HELPER_H */
