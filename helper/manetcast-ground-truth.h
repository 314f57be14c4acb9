/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_GROUND_TRUTH_H
#define MANETCAST_GROUND_TRUTH_H

#include "manetcast-attachments.h"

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

/**
 * Who could reach whom right now. Two live nodes are linked by a wire, or by radios that share a
 * channel and are within each other's range. Only the recorder may know.
 */
class GroundTruth
{
  public:
    static constexpr int UNREACHABLE = -1;

    /** \param nodes are known by their index in this container from here on */
    explicit GroundTruth(const NodeContainer& nodes);

    /** \return whether every node has a position */
    bool IsKnown() const;

    /**
     * \param source where the paths begin
     * \param targets where they end
     * \param range of every radio in metres; 0 takes each radio's own, else the source's
     * \param multicast whether the paths are for a group, which may be routed on fewer interfaces
     * \return for each target, the fewest hops from the source, or UNREACHABLE
     */
    std::vector<int> FindFewestHops(uint32_t source,
                                    const std::vector<uint32_t>& targets,
                                    double range,
                                    bool multicast = false);

    /** \return whether no path could join the two, wherever the nodes stood */
    bool AreOnSeparateChannels(uint32_t a, uint32_t b) const;

  private:
    /** A live node, filed under a square as wide as the longest range. */
    struct Placed
    {
        std::pair<int64_t, int64_t> square;
        Vector position;
        uint32_t node;
    };

    /** \return whether any node has moved, or been switched or tuned, since the last survey */
    bool Survey(double range);

    void Place();
    double GetRangeOf(const Attachment& radio, double assumed) const;
    double FindAssumedRange(uint32_t source) const;
    bool AreLinkedByRadio(const Placed& a, const Placed& b, bool multicast, double assumed) const;
    std::vector<uint32_t> FindWiredNeighbours(uint32_t node, bool multicast) const;
    std::vector<int> Search(uint32_t source, bool multicast) const;

    std::vector<Ptr<MobilityModel>> m_mobility;
    std::vector<Ptr<PowerSwitch>> m_switches;
    std::vector<std::optional<Vector>> m_positions; //!< of the live nodes
    std::vector<std::vector<Attachment>> m_attachments;
    std::map<const Channel*, std::vector<uint32_t>> m_wires; //!< the nodes on each
    bool m_hasRouters{false}; //!< whether any node has two interfaces
    std::vector<Placed> m_placed;
    double m_range{0};

    /** By source and for multicast or not, while nothing changes. */
    std::map<std::pair<uint32_t, bool>, std::vector<int>> m_hops;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_GROUND_TRUTH_H */
