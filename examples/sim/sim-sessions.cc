/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-sessions.h"

#include "sim-motion.h"

#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace ns3
{
namespace manetcast
{
namespace
{

using Change = SessionPlan::Change;
using Nodes = std::vector<uint32_t>;

/* Packets sent at the very end would count as lost for want of time. */
constexpr double DRAIN_SECONDS = 2;

bool
Holds(const Nodes& nodes, uint32_t node)
{
    return std::find(nodes.begin(), nodes.end(), node) != nodes.end();
}

class Planner
{
  public:
    Planner(const Flags& flags, uint32_t nodes, ManetcastRow& parameters)
        : m_flags(flags),
          m_nodes(nodes),
          m_parameters(parameters),
          m_random(CreateObject<UniformRandomVariable>())
    {
        m_random->SetStream(SESSION_STREAMS);
    }

    SessionPlan Plan(bool multicast, double duration)
    {
        if (m_nodes < 2)
        {
            m_flags.Refuse(m_flags.Has("mobility") ? "mobility" : "nodes",
                           "a session needs at least 2 nodes");
        }
        /* An application takes a stop time of 0 ns to mean never. */
        if (!Seconds(duration - DRAIN_SECONDS).IsStrictlyPositive())
        {
            m_flags.Refuse("duration",
                           "sending stops 2 s before the end, so the run must be longer");
        }
        m_plan.stop = duration - DRAIN_SECONDS;
        m_plan.rate = m_flags.GetReal("rate", 1e-6, 1e6);
        m_plan.packetSize = Count("packetSize", 1, 65507);
        m_parameters.Set("rate", m_plan.rate);
        ReadChanges(duration);
        multicast ? PlanGroups() : PlanFlows();
        PlanStarts(duration);
        return m_plan;
    }

  private:
    uint32_t Count(const std::string& name, uint32_t min, uint32_t max)
    {
        const uint32_t count = m_flags.GetCount(name, min, max);
        m_parameters.SetCount(name, count);
        return count;
    }

    std::vector<std::string> List(const std::string& name)
    {
        if (m_flags.Has(name))
        {
            m_parameters.Set(name, m_flags.GetText(name));
        }
        return m_flags.GetList(name);
    }

    uint32_t ParseNode(const std::string& name, const std::string& text) const
    {
        return m_flags.ParseCount(name, text, 0, m_nodes - 1);
    }

    Nodes NodeList(const std::string& name)
    {
        Nodes nodes;
        for (const std::string& item : List(name))
        {
            if (Holds(nodes, ParseNode(name, item)))
            {
                m_flags.Refuse(name, "node " + item + " is listed twice");
            }
            nodes.push_back(ParseNode(name, item));
        }
        return nodes;
    }

    Nodes Shuffled()
    {
        Nodes nodes(m_nodes);
        std::iota(nodes.begin(), nodes.end(), 0);
        for (uint32_t i = m_nodes - 1; i > 0; i--)
        {
            std::swap(nodes[i], nodes[m_random->GetInteger(0, i)]);
        }
        return nodes;
    }

    void ReadChanges(double duration)
    {
        for (const Change::Kind kind : {Change::JOIN, Change::LEAVE, Change::FAIL})
        {
            const std::string name = CHANGE_FLAGS[kind];
            for (const std::string& item : List(name))
            {
                const auto [node, time] = m_flags.Split(name, item, '@', "node@time");
                m_plan.changes.push_back(
                    {kind, ParseNode(name, node), m_flags.ParseReal(name, time, 0, duration)});
            }
        }
        std::stable_sort(m_plan.changes.begin(),
                         m_plan.changes.end(),
                         [](const Change& a, const Change& b) { return a.time < b.time; });
    }

    void PlanFlows()
    {
        m_flags.Forbid({"receivers", "senders", "groups", "members", "sources", "join", "leave"},
                       m_flags.GetText("protocol") +
                           " is a unicast protocol and has no groups; use --flows or --pairs");
        std::set<std::pair<uint32_t, uint32_t>> pairs;
        for (const std::string& item : List("pairs"))
        {
            m_flags.Forbid({"flows"}, "--pairs already gives the sessions");
            const auto [from, to] = m_flags.Split("pairs", item, ':', "source:destination");
            m_plan.streams.push_back({ParseNode("pairs", from), ParseNode("pairs", to), 0});
            const auto& added = m_plan.streams.back();
            if (added.source == added.target || !pairs.emplace(added.source, added.target).second)
            {
                m_flags.Refuse("pairs",
                               item + (added.source == added.target
                                           ? " has the same node at both ends"
                                           : " is listed twice"));
            }
        }
        if (!pairs.empty())
        {
            return;
        }

        /*
         * Each round pairs every node with the one `round` places on in a random ring. So no node
         * is a source or a destination twice until all have been once, within the paper's limit of
         * two.
         */
        const uint32_t flows =
            Count("flows", 1, std::min<uint64_t>(uint64_t{m_nodes} * (m_nodes - 1), 1000000));
        const Nodes ring = Shuffled();
        const Nodes order = Shuffled();
        for (uint32_t i = 0; i < flows; i++)
        {
            const uint32_t place = order[i % m_nodes];
            m_plan.streams.push_back({ring[place], ring[(place + 1 + i / m_nodes) % m_nodes], 0});
        }
    }

    /** \return the nodes whose first change of membership is of this kind */
    Nodes FirstChangeIs(Change::Kind kind) const
    {
        Nodes changed;
        Nodes found;
        for (const Change& change : m_plan.changes)
        {
            if (change.kind != Change::FAIL && !Holds(changed, change.node))
            {
                changed.push_back(change.node);
                if (change.kind == kind)
                {
                    found.push_back(change.node);
                }
            }
        }
        return found;
    }

    /**
     * Fills `chosen` up to `count` in this order, with nodes to avoid last and barred ones never.
     */
    void Fill(Nodes& chosen,
              const std::string& name,
              size_t count,
              const Nodes& order,
              const Nodes& avoided,
              const Nodes& barred) const
    {
        for (const bool lastResort : {false, true})
        {
            for (const uint32_t node : order)
            {
                if (chosen.size() < count && Holds(avoided, node) == lastResort &&
                    !Holds(barred, node) && !Holds(chosen, node))
                {
                    chosen.push_back(node);
                }
            }
        }
        if (chosen.size() != count)
        {
            m_flags.Refuse(name, "this does not fit the nodes that --join and --leave name");
        }
    }

    void CheckChanges(Nodes members) const
    {
        for (const Change& change : m_plan.changes)
        {
            const auto member = std::find(members.begin(), members.end(), change.node);
            if (change.kind == Change::JOIN && member == members.end())
            {
                members.push_back(change.node);
            }
            else if (change.kind == Change::LEAVE && member != members.end())
            {
                members.erase(member);
            }
            else if (change.kind != Change::FAIL)
            {
                m_flags.Refuse(CHANGE_FLAGS[change.kind],
                               "node " + std::to_string(change.node) +
                                   (change.kind == Change::JOIN ? " is already" : " is not") +
                                   " a member at that time");
            }
        }
    }

    void PlanGroups()
    {
        m_flags.Forbid({"flows", "pairs"},
                       m_flags.GetText("protocol") +
                           " is a multicast protocol; use --receivers or --members");
        if (m_flags.Has("members"))
        {
            m_flags.Forbid({"receivers"}, "--members already gives the receivers");
        }
        if (m_flags.Has("sources"))
        {
            m_flags.Forbid({"senders"}, "--sources already gives the senders");
        }
        const Nodes givenMembers = NodeList("members");
        const Nodes givenSources = NodeList("sources");
        const Nodes joiners = FirstChangeIs(Change::JOIN);
        const Nodes leavers = FirstChangeIs(Change::LEAVE);
        const bool membersSend = m_flags.GetText("senders") == "members";
        size_t senders = givenSources.size();
        if (membersSend)
        {
            m_parameters.Set("senders", std::string("members"));
        }
        else if (givenSources.empty())
        {
            senders = Count("senders", 1, m_nodes);
        }
        const size_t receivers = givenMembers.empty() ? Count("receivers", joiners.empty(), m_nodes)
                                                      : givenMembers.size();
        const uint32_t groups = Count("groups", 1, 200);
        for (uint32_t group = 0; group < groups; group++)
        {
            /* As in the papers, a source is not a member unless the nodes run short. */
            const Nodes order = Shuffled();
            Nodes sources = givenSources;
            Nodes members = givenMembers.empty() ? leavers : givenMembers;
            Nodes receiving = members;
            receiving.insert(receiving.end(), joiners.begin(), joiners.end());
            Fill(sources, "senders", senders, order, receiving, {});
            Fill(members, "receivers", receivers, order, sources, joiners);
            CheckChanges(members);
            m_plan.groups.push_back(members);
            for (const uint32_t source : membersSend ? members : sources)
            {
                m_plan.streams.push_back({source, group, 0});
            }
        }
    }

    void PlanStarts(double duration)
    {
        double last = std::min({50.0, duration / 4, m_plan.stop / 2});
        double first = std::min(1.0, last);
        if (m_flags.Has("start"))
        {
            const std::string text = m_flags.GetText("start");
            const size_t colon = text.find(':');
            first = m_flags.ParseReal("start", text.substr(0, colon), 0, duration);
            last = colon == std::string::npos
                       ? first
                       : m_flags.ParseReal("start", text.substr(colon + 1), first, duration);
            if (last >= m_plan.stop)
            {
                m_flags.Refuse(
                    "start",
                    "sending stops 2 s before the end of --duration, so this is too late");
            }
        }
        std::ostringstream text;
        text << first << ':' << last;
        m_parameters.Set("start", m_flags.Has("start") ? m_flags.GetText("start") : text.str());

        /* On a stream of their own, the times do not depend on how the nodes were drawn. */
        m_random->SetStream(SESSION_STREAMS + 1);
        for (SessionPlan::Stream& stream : m_plan.streams)
        {
            stream.start = m_random->GetValue(first, last);
        }
    }

    const Flags& m_flags;
    uint32_t m_nodes;
    ManetcastRow& m_parameters;
    Ptr<UniformRandomVariable> m_random;
    SessionPlan m_plan{};
};

} // namespace

uint32_t
SessionPlan::GetFixedGroupSize() const
{
    if (groups.empty() || std::any_of(changes.begin(), changes.end(), [](const Change& change) {
            return change.kind != Change::FAIL;
        }))
    {
        return 0;
    }
    size_t fewest = SIZE_MAX;
    for (const Stream& stream : streams)
    {
        fewest =
            std::min(fewest,
                     groups[stream.target].size() - Holds(groups[stream.target], stream.source));
    }
    return fewest;
}

SessionPlan
PlanSessions(const Flags& flags,
             bool multicast,
             uint32_t nodes,
             double duration,
             ManetcastRow& parameters)
{
    return Planner(flags, nodes, parameters).Plan(multicast, duration);
}

} // namespace manetcast
} // namespace ns3
