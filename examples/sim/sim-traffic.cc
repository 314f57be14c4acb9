/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-traffic.h"

#include "ns3/double.h"
#include "ns3/manetcast-helper.h"
#include "ns3/manetcast-stream-source.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{
namespace
{

using Change = SessionPlan::Change;

Ipv4Address
GroupAddress(uint32_t index)
{
    return Ipv4Address(Ipv4Address("225.1.2.4").Get() + index);
}

void
Apply(Change::Kind kind, Ptr<Node> node, uint32_t groups)
{
    if (kind == Change::FAIL)
    {
        ManetcastHelper::Fail(node);
    }
    for (uint32_t group = 0; group < groups && kind != Change::FAIL; group++)
    {
        (kind == Change::JOIN ? ManetcastHelper::Join
                              : ManetcastHelper::Leave)(node, GroupAddress(group));
    }
}

} // namespace

void
InstallSessions(const SessionPlan& plan,
                const NodeContainer& nodes,
                const Ipv4InterfaceContainer& interfaces)
{
    constexpr uint16_t port = 9;
    PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), port))
        .Install(nodes);
    for (uint32_t group = 0; group < plan.groups.size(); group++)
    {
        for (const uint32_t member : plan.groups[group])
        {
            ManetcastHelper::Join(nodes.Get(member), GroupAddress(group));
        }
    }
    for (const SessionPlan::Stream& stream : plan.streams)
    {
        const Ipv4Address destination = plan.groups.empty() ? interfaces.GetAddress(stream.target)
                                                            : GroupAddress(stream.target);
        if (!plan.groups.empty())
        {
            ManetcastHelper::AddSource(nodes.Get(stream.source), destination);
        }
        Ptr<Application> source = CreateObjectWithAttributes<StreamSource>(
            "Remote",
            AddressValue(InetSocketAddress(destination, port)),
            "Rate",
            DoubleValue(plan.rate),
            "PacketSize",
            UintegerValue(plan.packetSize));
        source->SetStartTime(Seconds(stream.start));
        source->SetStopTime(Seconds(plan.stop));
        nodes.Get(stream.source)->AddApplication(source);
    }
    for (const Change& change : plan.changes)
    {
        Simulator::ScheduleWithContext(change.node,
                                       Seconds(change.time),
                                       &Apply,
                                       change.kind,
                                       nodes.Get(change.node),
                                       plan.groups.size());
    }
}

} // namespace manetcast
} // namespace ns3
