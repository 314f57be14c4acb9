/* SPDX-License-Identifier: GPL-2.0-only */

/* Who sends to whom in manetcast-sim, and when. It depends on the flags and the seed alone. */

#ifndef SIM_SESSIONS_H
#define SIM_SESSIONS_H

#include "sim-flags.h"

namespace ns3
{
namespace manetcast
{

/** The flag for each SessionPlan::Change::Kind. */
inline constexpr const char* CHANGE_FLAGS[] = {"join", "leave", "fail"};

/** The whole run's traffic, memberships and failures. Nodes are named by their index. */
struct SessionPlan
{
    struct Stream
    {
        uint32_t source;
        uint32_t target; //!< a node, or for multicast an index into groups
        double start;
    };

    struct Change
    {
        enum Kind
        {
            JOIN,
            LEAVE,
            FAIL
        };

        Kind kind;
        uint32_t node;
        double time;
    };

    std::vector<std::vector<uint32_t>> groups; //!< first members; empty for unicast
    std::vector<Stream> streams;
    std::vector<Change> changes; //!< in order of time
    double stop;
    double rate;
    uint32_t packetSize;

    /**
     * \return the fewest receivers that any source has; 0 for unicast, or if members come and go
     */
    uint32_t GetFixedGroupSize() const;
};

/** Reads and checks the flags, draws what they leave open, and notes them in `parameters`. */
SessionPlan PlanSessions(const Flags& flags,
                         bool multicast,
                         uint32_t nodes,
                         double duration,
                         ManetcastRow& parameters);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_SESSIONS_H */
