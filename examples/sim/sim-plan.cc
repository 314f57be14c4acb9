/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-plan.h"

#include "ns3/ipv4.h"
#include "ns3/manetcast-power-switch.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

#include <deque>

namespace ns3
{
namespace manetcast
{

using Rows = std::vector<ManetcastRow>;

static ManetcastRow&
AddRow(Rows& rows, uint32_t node, double time)
{
    ManetcastRow& row = rows.emplace_back();
    row.SetCount("node", node);
    row.Set("time", time);
    return row;
}

/** Notes one node's waypoints. */
class Follower
{
  public:
    Follower(Rows& waypoints, uint32_t node)
        : m_waypoints(waypoints),
          m_node(node)
    {
    }

    void NotePlace(Ptr<const MobilityModel> mobility)
    {
        const double now = Simulator::Now().GetSeconds();
        const double elapsed = now - m_time;
        const Vector expected =
            m_position +
            Vector(elapsed * m_velocity.x, elapsed * m_velocity.y, elapsed * m_velocity.z);
        m_time = now;
        m_position = mobility->GetPosition();
        m_velocity = mobility->GetVelocity();

        /* Without the place that it jumped from, a node would seem to have drifted all the way. */
        if (elapsed > 0 && CalculateDistance(expected, m_position) > 1e-3)
        {
            Add(now - std::min(1e-6, elapsed / 2), expected);
        }
        Add(now, m_position);
    }

  private:
    void Add(double time, const Vector& position)
    {
        ManetcastRow& row = AddRow(m_waypoints, m_node, time);
        row.Set("x", position.x);
        row.Set("y", position.y);
        row.Set("z", position.z);
    }

    Rows& m_waypoints;
    uint32_t m_node;
    double m_time{0};
    Vector m_position;
    Vector m_velocity;
};

static void
NotePresence(Rows* changes, uint32_t node, bool, bool isOn)
{
    AddRow(*changes, node, Simulator::Now().GetSeconds())
        .Set("kind", std::string(isOn ? "enter" : "exit"));
}

static Rows
ListWaypoints(const NodeContainer& nodes, double duration, Rows& changes)
{
    Rows waypoints;
    std::deque<Follower> followers;
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        const Ptr<MobilityModel> mobility = nodes.Get(i)->GetObject<MobilityModel>();
        nodes.Get(i)->GetObject<Ipv4>()->SetDown(1);
        mobility->TraceConnectWithoutContext(
            "CourseChange",
            MakeCallback(&Follower::NotePlace, &followers.emplace_back(waypoints, i)));
        PowerSwitch::Of(nodes.Get(i))
            ->TraceConnectWithoutContext("On", MakeBoundCallback(&NotePresence, &changes, i));
    }

    /* Mobility models start, and take their first step, in events of their own at time 0. */
    for (const double wait : {0.0, 0.0, duration})
    {
        Simulator::Stop(Seconds(wait));
        Simulator::Run();
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            followers[i].NotePlace(nodes.Get(i)->GetObject<MobilityModel>());
        }
    }
    return waypoints;
}

static void
PrintRows(const std::string& key, const Rows& rows, std::ostream& os)
{
    os << ",\n  \"" << key << "\": [";
    for (const ManetcastRow& row : rows)
    {
        os << (&row == rows.data() ? "\n    " : ",\n    ") << row.ToJson();
    }
    os << ']';
}

void
PrintPlan(const SessionPlan& plan,
          const NodeContainer& nodes,
          double duration,
          const ManetcastResults& description,
          std::ostream& os)
{
    Rows streams;
    for (const SessionPlan::Stream& stream : plan.streams)
    {
        ManetcastRow& row = AddRow(streams, stream.source, stream.start);
        row.Set("until", plan.stop);
        row.SetCount(plan.groups.empty() ? "destination" : "group", stream.target);
    }
    Rows members;
    for (size_t group = 0; group < plan.groups.size(); group++)
    {
        for (const uint32_t member : plan.groups[group])
        {
            AddRow(members, member, 0).SetCount("group", group);
        }
    }
    Rows changes;
    for (const SessionPlan::Change& change : plan.changes)
    {
        AddRow(changes, change.node, change.time)
            .Set("kind", std::string(CHANGE_FLAGS[change.kind]));
    }
    const Rows waypoints = ListWaypoints(nodes, duration, changes);

    os << "{\n  \"run\": " << description.run.ToJson()
       << ",\n  \"parameters\": " << description.parameters.ToJson()
       << ",\n  \"protocol_parameters\": " << description.protocolParameters.ToJson();
    PrintRows("streams", streams, os);
    PrintRows("members", members, os);
    PrintRows("changes", changes, os);
    PrintRows("waypoints", waypoints, os);
    os << "\n}\n";
}

} // namespace manetcast
} // namespace ns3
