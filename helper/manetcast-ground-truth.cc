/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-ground-truth.h"

#include <algorithm>
#include <cmath>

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

void
GroundTruth::Survey(double range)
{
    m_placed.clear();
    for (uint32_t node = 0; node < m_mobility.size(); node++)
    {
        if (m_switches[node]->IsOn())
        {
            const Vector position = m_mobility[node]->GetPosition();
            m_placed.push_back(
                {{std::floor(position.x / range), std::floor(position.y / range)}, position, node});
        }
    }
    std::sort(m_placed.begin(), m_placed.end(), [](const Placed& a, const Placed& b) {
        return a.square < b.square;
    });
}

std::vector<int>
GroundTruth::FindFewestHops(uint32_t source, const std::vector<uint32_t>& targets, double range)
{
    Survey(range);
    std::vector<int> hops(m_mobility.size(), UNREACHABLE);
    std::vector<const Placed*> queue;
    const auto start = std::find_if(m_placed.begin(), m_placed.end(), [&](const Placed& p) {
        return p.node == source;
    });
    if (start != m_placed.end())
    {
        hops[source] = 0;
        queue.push_back(&*start);
    }

    auto waitingFor = targets.begin();
    for (size_t head = 0; head < queue.size() && waitingFor != targets.end(); head++)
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
                    CalculateDistanceSquared(from.position, to->position) <= range * range)
                {
                    hops[to->node] = hops[from.node] + 1;
                    queue.push_back(&*to);
                }
            }
        }
        waitingFor = std::find_if(waitingFor, targets.end(), [&](uint32_t node) {
            return hops[node] == UNREACHABLE;
        });
    }

    std::vector<int> found(targets.size());
    std::transform(targets.begin(), targets.end(), found.begin(), [&](uint32_t node) {
        return hops[node];
    });
    return found;
}

} // namespace manetcast
} // namespace ns3
