/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-ground-truth.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{
namespace manetcast
{

static constexpr double USUAL_RANGE = 250;

GroundTruth::GroundTruth(const NodeContainer& nodes)
{
    for (uint32_t node = 0; node < nodes.GetN(); node++)
    {
        m_mobility.push_back(nodes.Get(node)->GetObject<MobilityModel>());
        m_switches.push_back(PowerSwitch::Of(nodes.Get(node)));
        m_attachments.push_back(Attachment::FindAll(nodes.Get(node)));
        m_hasRouters |= m_attachments.back().size() > 1;
        for (const Attachment& attachment : m_attachments.back())
        {
            if (attachment.GetWire())
            {
                m_wires[attachment.GetWire()];
            }
        }
    }
    for (uint32_t node = 0; node < nodes.GetN(); node++)
    {
        for (Attachment& attachment : m_attachments[node])
        {
            if (const auto wire = m_wires.find(attachment.GetChannel()); wire != m_wires.end())
            {
                attachment.MarkAsWire();
                wire->second.push_back(node);
            }
        }
    }
}

bool
GroundTruth::IsKnown() const
{
    return std::find(m_mobility.begin(), m_mobility.end(), Ptr<MobilityModel>()) ==
           m_mobility.end();
}

bool
GroundTruth::AreOnSeparateChannels(uint32_t a, uint32_t b) const
{
    return !m_hasRouters && !m_attachments[a][0].SharesChannelWith(m_attachments[b][0]);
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
        for (Attachment& attachment : m_attachments[node])
        {
            changed |= attachment.Refresh();
        }
    }
    if (changed)
    {
        Place();
    }
    return changed;
}

void
GroundTruth::Place()
{
    double longest = 1;
    for (const auto& attachments : m_attachments)
    {
        for (const Attachment& attachment : attachments)
        {
            longest = std::max(longest, GetRangeOf(attachment, USUAL_RANGE));
        }
    }
    m_placed.clear();
    for (uint32_t node = 0; node < m_positions.size(); node++)
    {
        if (const auto& position = m_positions[node])
        {
            m_placed.push_back(
                {{std::floor(position->x / longest), std::floor(position->y / longest)},
                 *position,
                 node});
        }
    }
    std::sort(m_placed.begin(), m_placed.end(), [](const Placed& a, const Placed& b) {
        return a.square < b.square;
    });
}

double
GroundTruth::GetRangeOf(const Attachment& radio, double assumed) const
{
    return m_range > 0 ? m_range : radio.GetRange() > 0 ? radio.GetRange() : assumed;
}

double
GroundTruth::FindAssumedRange(uint32_t source) const
{
    const auto& radios = m_attachments[source];
    const auto stated = std::find_if(radios.begin(), radios.end(), [&](const Attachment& radio) {
        return GetRangeOf(radio, 0) > 0;
    });
    if (stated != radios.end())
    {
        return GetRangeOf(*stated, 0);
    }
    for (const Attachment& radio : radios)
    {
        radio.WarnIfRangeIsAssumed();
    }
    return USUAL_RANGE;
}

bool
GroundTruth::AreLinkedByRadio(const Placed& a,
                              const Placed& b,
                              bool multicast,
                              double assumed) const
{
    /* Unlike ns-3's own distance, this can be inlined. */
    const double x = a.position.x - b.position.x;
    const double y = a.position.y - b.position.y;
    const double z = a.position.z - b.position.z;
    const double squared = x * x + y * y + z * z;
    const auto reaches = [&](const Attachment& radio) {
        const double range = GetRangeOf(radio, assumed);
        return squared <= range * range && !radio.GetWire() && radio.Carries(multicast);
    };
    for (const Attachment& here : m_attachments[a.node])
    {
        const auto& others = m_attachments[b.node];
        if (reaches(here) && std::any_of(others.begin(), others.end(), [&](const auto& there) {
                return reaches(there) && here.SharesChannelWith(there);
            }))
        {
            return true;
        }
    }
    return false;
}

/* A gateway takes a group's packets in from a wire, so only the sending end must route there. */
std::vector<uint32_t>
GroundTruth::FindWiredNeighbours(uint32_t node, bool multicast) const
{
    std::vector<uint32_t> neighbours;
    for (const Attachment& here : m_attachments[node])
    {
        if (!here.GetWire() || !here.Carries(multicast))
        {
            continue;
        }
        for (const uint32_t other : m_wires.at(here.GetWire()))
        {
            const auto& ends = m_attachments[other];
            if (m_positions[other] && std::any_of(ends.begin(), ends.end(), [&](const auto& end) {
                    return end.GetWire() == here.GetWire() && end.IsUp();
                }))
            {
                neighbours.push_back(other);
            }
        }
    }
    return neighbours;
}

std::vector<int>
GroundTruth::Search(uint32_t source, bool multicast) const
{
    const double assumed = FindAssumedRange(source);
    std::vector<int> hops(m_mobility.size(), UNREACHABLE);
    std::vector<const Placed*> queue;
    queue.reserve(m_placed.size());
    const auto reach = [&](uint32_t node, int count) {
        if (hops[node] == UNREACHABLE && m_positions[node])
        {
            hops[node] = count;
            queue.push_back(&*std::find_if(m_placed.begin(), m_placed.end(), [&](const Placed& p) {
                return p.node == node;
            }));
        }
    };
    reach(source, 0);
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
                    AreLinkedByRadio(from, *to, multicast, assumed))
                {
                    hops[to->node] = hops[from.node] + 1;
                    queue.push_back(&*to);
                }
            }
        }
        for (const uint32_t wired : FindWiredNeighbours(from.node, multicast))
        {
            reach(wired, hops[from.node] + 1);
        }
    }
    return hops;
}

std::vector<int>
GroundTruth::FindFewestHops(uint32_t source,
                            const std::vector<uint32_t>& targets,
                            double range,
                            bool multicast)
{
    /* The limit keeps many sources in a large network from taking memory with its square. */
    if (Survey(range) || m_hops.size() > 64)
    {
        m_hops.clear();
    }
    std::vector<int>& hops = m_hops[{source, multicast}];
    if (hops.empty())
    {
        hops = Search(source, multicast);
    }
    std::vector<int> found(targets.size());
    std::transform(targets.begin(), targets.end(), found.begin(), [&](uint32_t node) {
        return hops[node];
    });
    return found;
}

} // namespace manetcast
} // namespace ns3
