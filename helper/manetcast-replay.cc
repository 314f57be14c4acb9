/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-replay.h"

#include "manetcast-run-files.h"

#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-node-senses.h"
#include "ns3/manetcast-power-switch.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <utility>

namespace ns3
{
namespace manetcast
{
namespace
{

const std::string_view PAGE =
#include "manetcast-replay-page.inc"
    ;

/** The bits of a node's state, as the page reads them. */
enum State : unsigned
{
    ON = 1,
    SOURCE = 2,
    RECEIVER = 4,
    FLOODED = 8,
    REPAIRED = 16
};

/* Whole numbers, which no locale changes. */
void
Append(std::string& list, int64_t number)
{
    list.append(list.empty() ? "" : ",").append(std::to_string(number));
}

/* A user's text must not end the script element that holds it. */
std::string
EscapeForScript(const std::string& json)
{
    std::string escaped;
    for (const char c : json)
    {
        escaped += c == '<' ? std::string("\\u003c") : std::string(1, c);
    }
    return escaped;
}

} // namespace

Replay::Replay(Time step)
    : m_step(std::move(step))
{
}

Time
Replay::GetStep() const
{
    return m_step;
}

void
Replay::NoteSent(uint64_t number, uint32_t source, const std::vector<uint32_t>& receivers)
{
    m_sources.resize(number + 1, source);
    m_steps.back().endsBefore = number + 1;
    m_steps.back().expected += receivers.size();
    m_lastSent[source] = Simulator::Now();
    for (const uint32_t receiver : receivers)
    {
        m_lastExpected[receiver] = Simulator::Now();
    }
}

void
Replay::NoteDelivered(uint64_t number, const std::vector<uint32_t>& path)
{
    std::partition_point(m_steps.begin(), m_steps.end(), [&](const Step& step) {
        return step.endsBefore <= number;
    })->delivered++;
    uint32_t from = m_sources[number];
    for (const uint32_t to : path)
    {
        m_links.emplace(std::exchange(from, to), to);
    }
}

void
Replay::Sample(const std::vector<NodeState>& nodes)
{
    const Time lately = Simulator::Now() - Max(m_step, Seconds(3));
    const auto isRecent = [&](const std::map<uint32_t, Time>& times, uint32_t id) {
        const auto found = times.find(id);
        return found != times.end() && found->second >= lately;
    };
    std::string places;
    std::string states;
    std::string batteries;
    std::string links;
    m_ids.clear();
    m_counts.resize(nodes.size());
    for (size_t i = 0; i < nodes.size(); i++)
    {
        const auto& [node, floods, repairs] = nodes[i];
        const Vector place = node->GetObject<MobilityModel>()->GetPosition();
        const auto before = std::exchange(m_counts[i], {floods, repairs});
        Append(m_ids, node->GetId());
        Append(places, std::llround(10 * place.x));
        Append(places, std::llround(10 * place.y));
        Append(batteries, std::llround(100 * GetBatteryFraction(node)));
        Append(states,
               ON * PowerSwitch::Of(node)->IsOn() + SOURCE * isRecent(m_lastSent, node->GetId()) +
                   RECEIVER * isRecent(m_lastExpected, node->GetId()) +
                   FLOODED * (floods > before.first) + REPAIRED * (repairs > before.second));
    }
    for (const auto& [from, to] : std::exchange(m_links, {}))
    {
        Append(links, from);
        Append(links, to);
    }
    m_steps.back().picture = "\"ms\":" + std::to_string(Simulator::Now().GetMilliSeconds()) +
                             ",\"dm\":[" + places + "],\"states\":[" + states +
                             "],\"batteries\":[" + batteries + "],\"links\":[" + links + "]";
    m_steps.push_back({m_sources.size(), 0, 0, {}});
}

void
Replay::Save(const std::string& path, const ManetcastResults& results) const
{
    CheckPageMayReplace(path);
    const std::string_view mark = "@RUN@";
    std::ofstream page(path);
    page << PAGE.substr(0, PAGE.find(mark)) << "{\"run\":" << EscapeForScript(results.run.ToJson())
         << ",\"parameters\":" << EscapeForScript(results.parameters.ToJson())
         << ",\"metrics\":" << results.metrics.ToJson() << ",\"ids\":[" << m_ids << "],\"steps\":[";
    for (size_t i = 0; i + 1 < m_steps.size(); i++)
    {
        page << (i > 0 ? ",\n{" : "\n{") << m_steps[i].picture
             << ",\"expected\":" << std::to_string(m_steps[i].expected)
             << ",\"delivered\":" << std::to_string(m_steps[i].delivered) << '}';
    }
    page << "]}" << PAGE.substr(PAGE.find(mark) + mark.size());
    page.close();
    if (!page)
    {
        throw ManetcastInputError("cannot write ", path, ": ", std::strerror(errno));
    }
}

} // namespace manetcast
} // namespace ns3
