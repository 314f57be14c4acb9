/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_NODE_COSTS_H
#define MANETCAST_NODE_COSTS_H

#include "manetcast-results.h"

#include "ns3/mc_observe.h"
#include "ns3/node.h"

#include <cmath>

namespace ns3
{
namespace manetcast
{

/**
 * What routing cost one node, or, added up, the network. Energy is NaN where it is not measured.
 */
struct NodeCosts
{
    bool knowsSearches{false}; //!< or else discoveries and floods are null
    bool knowsRepairs{false};
    uint64_t discoveries{0};
    uint64_t localRepairs{0};
    uint64_t floods{0};
    uint64_t controlSent{0};
    uint64_t controlReceived{0};
    uint64_t beaconsSent{0};
    uint64_t beaconsReceived{0};
    uint64_t dataSent{0};
    uint64_t overheadBytes{0};

    double energy{0};
    double dataEnergy{0};
    double beaconEnergy{0};
    double discoveryEnergy{0};
    double controlEnergy{0};
    double idleEnergy{0};
    double death{INFINITY}; //!< seconds at which the first battery ran out

    /** Counts a packet that the IP layer handed to a device. */
    void NoteSent(const mc_observation& packet);

    /** Counts a packet that a device handed to the IP layer. */
    void NoteReceived(const mc_observation& packet);

    /** Counts something that a protocol did. */
    void NoteEvent(mc_event_kind kind);

    /**
     * Takes the energy figures from the node's sources, and their split from manetcast's models.
     */
    void ReadEnergy(Ptr<Node> node);

    NodeCosts& operator+=(const NodeCosts& other);

    /** Adds the fields that a node's row and the run's metrics share. */
    void Report(ManetcastRow& row) const;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_NODE_COSTS_H */
