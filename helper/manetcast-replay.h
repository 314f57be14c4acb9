/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_REPLAY_H
#define MANETCAST_REPLAY_H

#include "manetcast-results.h"

#include "ns3/node.h"
#include "ns3/nstime.h"

#include <map>
#include <set>

namespace ns3
{
namespace manetcast
{

/**
 * What the recorder saw, step by step, for a page that plays the run back. Nodes go by their ids.
 */
class Replay
{
  public:
    /** How one node stands at the end of a step. */
    struct NodeState
    {
        Ptr<Node> node;
        uint64_t floods;
        uint64_t repairs;
    };

    explicit Replay(Time step);

    Time GetStep() const;

    /** \param number rises by one with each packet, from 0 */
    void NoteSent(uint64_t number, uint32_t source, const std::vector<uint32_t>& receivers);

    /** For a first copy. The path is without the source, and ends at the receiver. */
    void NoteDelivered(uint64_t number, const std::vector<uint32_t>& path);

    /** Ends a step. The nodes must be the same each time. */
    void Sample(const std::vector<NodeState>& nodes);

    /** Throws ManetcastInputError if it cannot write the file. */
    void Save(const std::string& path, const ManetcastResults& results) const;

  private:
    struct Step
    {
        uint64_t endsBefore{0}; //!< the number of the first packet of a later step
        uint64_t expected{0};   //!< of the packets that were sent in it
        uint64_t delivered{0};
        std::string picture; //!< members of a JSON object
    };

    Time m_step;
    std::vector<Step> m_steps{1};    //!< the last is under way
    std::vector<uint32_t> m_sources; //!< by packet number
    std::map<uint32_t, Time> m_lastSent;
    std::map<uint32_t, Time> m_lastExpected;
    std::set<std::pair<uint32_t, uint32_t>> m_links;
    std::vector<std::pair<uint64_t, uint64_t>> m_counts; //!< each node's floods and repairs so far
    std::string m_ids;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_REPLAY_H */
