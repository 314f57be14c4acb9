/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-ground-truth.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{
namespace manetcast
{

GroundTruth::GroundTruth(const NodeContainer& nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        m_mobility.push_back((*node)->GetObject<MobilityModel>());
        m_switches.push_back(PowerSwitch::Of(*node));
    }
}

bool
GroundTruth::IsKnown() const
{
    return std::find(m_mobility.begin(), m_mobility.end(), Ptr<MobilityModel>()) ==
           m_mobility.end();
}

bool
GroundTruth::Survey(double range)
{
    bool changed = std::exchange(m_range, range) != range;
    m_positions.resize(m_mobility.size());
    for (uint32_t node = 0; node < m_mobility.size(); node++)
    {
        const auto position = m_switches[node]->IsOn()
                                  ? std::optional(m_mobility[node]->GetPosition())
                                  : std::nullopt;
        changed |= std::exchange(m_positions[node], position) != position;
    }
    if (!changed)
    {
        return false;
    }
    m_placed.clear();
    for (uint32_t node = 0; node < m_positions.size(); node++)
    {
        if (const auto& position = m_positions[node])
        {
            m_placed.push_back({{std::floor(position->x / range), std::floor(position->y / range)},
                                *position,
                                node});
        }
    }
    std::sort(m_placed.begin(), m_placed.end(), [](const Placed& a, const Placed& b) {
        return a.square < b.square;
    });
    return true;
}

/* Unlike ns-3's own, this can be inlined. */
static bool
AreWithin(const Vector& a, const Vector& b, double range)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z) <=
           range * range;
}

std::vector<int>
GroundTruth::Search(uint32_t source) const
{
    std::vector<int> hops(m_mobility.size(), UNREACHABLE);
    std::vector<const Placed*> queue;
    queue.reserve(m_placed.size());
    const auto start = std::find_if(m_placed.begin(), m_placed.end(), [&](const Placed& p) {
        return p.node == source;
    });
    if (start != m_placed.end())
    {
        hops[source] = 0;
        queue.push_back(&*start);
    }
    for (size_t head = 0; head < queue.size(); head++)
    {
        const Placed& from = *queue[head];
        for (int64_t column = from.square.first - 1; column <= from.square.first + 1; column++)
        {
            const std::pair lowest(column, from.square.second - 1);
            const std::pair highest(column, from.square.second + 1);
            auto to = std::partition_point(m_placed.begin(), m_placed.end(), [&](const Placed& p) {
                return p.square < lowest;
            });
            for (; to != m_placed.end() && to->square <= highest; ++to)
            {
                if (hops[to->node] == UNREACHABLE &&
                    AreWithin(from.position, to->position, m_range))
                {
                    hops[to->node] = hops[from.node] + 1;
                    queue.push_back(&*to);
                }
            }
        }
    }
    return hops;
}

std::vector<int>
GroundTruth::FindFewestHops(uint32_t source, const std::vector<uint32_t>& targets, double range)
{
    /* The limit keeps many sources in a large network from taking memory with its square. */
    if (Survey(range) || m_hops.size() > 64)
    {
        m_hops.clear();
    }
    std::vector<int>& hops = m_hops[source];
    if (hops.empty())
    {
        hops = Search(source);
    }
    std::vector<int> found(targets.size());
    std::transform(targets.begin(), targets.end(), found.begin(), [&](uint32_t node) {
        return hops[node];
    });
    return found;
}

} // namespace manetcast
} // namespace ns3
