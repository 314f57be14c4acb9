/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_GROUND_TRUTH_H
#define MANETCAST_GROUND_TRUTH_H

#include "ns3/manetcast-power-switch.h"
#include "ns3/mobility-model.h"
#include "ns3/node-container.h"

#include <map>
#include <optional>
#include <vector>

namespace ns3
{
namespace manetcast
{

/** Who could reach whom right now, over live nodes within range of each other. Only the recorder
 * may know. */
class GroundTruth
{
  public:
    static constexpr int UNREACHABLE = -1;

    /** \param nodes are known by their index in this container from here on */
    explicit GroundTruth(const NodeContainer& nodes);

    /** \return whether every node has a position */
    bool IsKnown() const;

    /** \return for each target, the fewest hops from the source, or UNREACHABLE */
    std::vector<int> FindFewestHops(uint32_t source,
                                    const std::vector<uint32_t>& targets,
                                    double range);

  private:
    /** A live node, filed under a square as wide as the range. */
    struct Placed
    {
        std::pair<int64_t, int64_t> square;
        Vector position;
        uint32_t node;
    };

    /** \return whether any node has moved, or been switched, since the last survey */
    bool Survey(double range);

    std::vector<int> Search(uint32_t source) const;

    std::vector<Ptr<MobilityModel>> m_mobility;
    std::vector<Ptr<PowerSwitch>> m_switches;
    std::vector<std::optional<Vector>> m_positions; //!< of the live nodes
    std::vector<Placed> m_placed;
    double m_range{0};
    std::map<uint32_t, std::vector<int>> m_hops; //!< from each source, while nothing changes
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_GROUND_TRUTH_H */
