/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-recorder.h"

#include "manetcast-watcher.h"

#include "ns3/manetcast-config.h"
#include "ns3/manetcast-control-traffic.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/rng-seed-manager.h"

namespace ns3
{

using namespace manetcast;

ManetcastRecorder::ManetcastRecorder(const NodeContainer& nodes)
    : m_watcher(Create<Watcher>(nodes))
{
    if (nodes.GetN() == 0)
    {
        throw ManetcastInputError("the recorder needs at least one node");
    }
    Simulator::ScheduleDestroy(&Watcher::Release, m_watcher);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        m_watcher->Watch(*node);
    }
}

ManetcastRecorder::~ManetcastRecorder()
{
    m_watcher->isAbandoned = true;
}

void
ManetcastRecorder::SetRange(double range)
{
    if (!(range > 0))
    {
        throw ManetcastInputError("the recorder's range must be more than 0 m, not ", range);
    }
    m_watcher->range = range;
}

void
ManetcastRecorder::SetPacketTimeout(Time timeout)
{
    if (!timeout.IsStrictlyPositive())
    {
        throw ManetcastInputError("the recorder's packet timeout must be more than 0 s");
    }
    m_watcher->log.SetTimeout(timeout);
}

void
ManetcastRecorder::AddControlPort(uint16_t port)
{
    Require(port != 0, "a control port is from 1 to 65535, not 0");
    Require(Simulator::Now() == m_watcher->start,
            "call AddControlPort(",
            port,
            ") before the run: by now its packets have been counted as data");
    manetcast::AddControlPort(port);
}

void
ManetcastRecorder::SetParameter(const std::string& name, const ManetcastRow::Value& value)
{
    m_parameters.Set(name, value);
}

void
ManetcastRecorder::EnableReplay(Time step)
{
    if (step < MilliSeconds(1) || !m_watcher->truth.IsKnown() || m_watcher->replay ||
        !Simulator::Now().IsZero())
    {
        throw ManetcastInputError("a replay is enabled once, before the run, with a step of at "
                                  "least 1 ms and a mobility model on every node");
    }
    m_watcher->replay.emplace(step);

    /* Mobility models take their first step in events of their own at time 0. */
    Simulator::Schedule(NanoSeconds(1), &Watcher::SampleEachStep, m_watcher);
}

void
ManetcastRecorder::SaveReplay(const std::string& path) const
{
    const ManetcastResults results = GetResults();
    if (!m_watcher->replay)
    {
        throw ManetcastInputError("to save a replay, call EnableReplay() before the run");
    }
    m_watcher->Sample();
    m_watcher->replay->Save(path, results);
}

static ManetcastRow::Value
ToValue(const mc_param& param, double value)
{
    switch (param.type)
    {
    case MC_PARAM_BOOL:
        return value != 0;
    case MC_PARAM_COUNT:
        return static_cast<int64_t>(value);
    case MC_PARAM_CHOICE:
        return std::string(param.choices[static_cast<size_t>(value)]);
    default:
        return value;
    }
}

static void
DescribeRun(const std::string& name,
            const std::vector<Ptr<RoutingProtocol>>& protocols,
            ManetcastResults& results)
{
    const mc_protocol* protocol = protocols.empty() ? nullptr : protocols[0]->GetProtocol();
    results.run.Set("protocol", name);
    results.run.SetCount("rng_seed", RngSeedManager::GetSeed());
    results.run.SetCount("rng_run", RngSeedManager::GetRun());
    results.run.Set("manetcast_version", std::string(MANETCAST_VERSION));
    results.run.Set("ns3_version", std::string(MANETCAST_NS3_VERSION));
    results.run.Set("duration_s", Simulator::Now().GetSeconds());
    for (size_t i = 0; protocol && i < mc_param_count(protocol); i++)
    {
        const mc_param& param = *mc_param_at(protocol, i);
        results.protocolParameters.Set(param.name, ToValue(param, protocols[0]->GetParameter(i)));
    }
}

ManetcastResults
ManetcastRecorder::GetResults() const
{
    if (m_watcher->stations.empty())
    {
        throw ManetcastInputError("get the recorder's results before Simulator::Destroy()");
    }
    m_watcher->WarnOfUnwatchedNodes();
    ManetcastResults results;
    results.parameters = m_parameters;
    DescribeRun(m_watcher->stations[0].name, m_watcher->stations[0].protocols, results);
    const DeliveryLog::Totals totals = m_watcher->log.Report(results, m_watcher->knowsReachability);

    NodeCosts all;
    std::map<std::string, uint64_t> counters;
    for (const Watcher::Station& station : m_watcher->stations)
    {
        NodeCosts costs = station.costs;
        costs.ReadEnergy(station.node);
        all += costs;
        ManetcastRow& row = results.nodes.emplace_back();
        row.SetCount("node", station.id);
        costs.Report(row);
        row.Set("death_s", costs.death);
        for (const auto& protocol : station.protocols)
        {
            for (const auto& [name, count] : protocol->GetCounters())
            {
                counters[name] += count;
            }
        }
    }
    for (const auto& [name, count] : counters)
    {
        results.counters.SetCount(name, count);
    }

    ManetcastRow& metrics = results.metrics;
    const double discoveries =
        m_watcher->knowsDiscoveries ? static_cast<double>(all.discoveries) : NAN;
    metrics.SetRatio("seconds_between_discoveries", totals.sessionSeconds, discoveries);
    metrics.SetRatio("control_bytes_per_data_byte",
                     static_cast<double>(all.overheadBytes),
                     totals.payloadBytes);
    all.Report(metrics);
    metrics.SetRatio("energy_per_node_j", all.energy, static_cast<double>(results.nodes.size()));
    metrics.SetRatio("energy_per_delivered_mj", 1e3 * all.energy, totals.delivered);
    metrics.SetRatio("energy_per_discovery_j", all.discoveryEnergy, discoveries);
    metrics.SetRatio("packets_per_joule", totals.delivered, totals.receivers * all.energy);
    metrics.Set("first_death_s", all.death);
    return results;
}

} // namespace ns3
