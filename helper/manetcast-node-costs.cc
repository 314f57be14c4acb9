/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-node-costs.h"

#include "ns3/energy-source-container.h"
#include "ns3/manetcast-energy-model.h"

namespace ns3
{
namespace manetcast
{

void
NodeCosts::NoteSent(const mc_observation& packet)
{
    controlSent += packet.traffic != MC_TRAFFIC_DATA;
    beaconsSent += packet.traffic == MC_TRAFFIC_BEACON;
    dataSent += packet.carries_data;
    overheadBytes += packet.overhead;
    floods += packet.floods;
}

void
NodeCosts::NoteReceived(const mc_observation& packet)
{
    controlReceived += packet.traffic != MC_TRAFFIC_DATA;
    beaconsReceived += packet.traffic == MC_TRAFFIC_BEACON;
}

void
NodeCosts::NoteEvent(mc_event_kind kind)
{
    discoveries += kind == MC_EVENT_DISCOVERY;
    localRepairs += kind == MC_EVENT_LOCAL_REPAIR;
    floods += kind == MC_EVENT_FLOOD;
}

static void
AddAccounts(const EnergyModel& model, NodeCosts& costs)
{
    double accounts[MC_TRAFFIC_COUNT] = {};
    for (int kind = 0; kind < MC_TRAFFIC_COUNT; kind++)
    {
        const auto traffic = static_cast<mc_traffic>(kind);
        for (const bool sending : {true, false})
        {
            accounts[mc_energy_account(traffic, sending)] += model.GetConsumption(traffic, sending);
        }
    }
    costs.dataEnergy += accounts[MC_TRAFFIC_DATA];
    costs.beaconEnergy += accounts[MC_TRAFFIC_BEACON];
    costs.discoveryEnergy += accounts[MC_TRAFFIC_REQUEST];
    costs.controlEnergy += accounts[MC_TRAFFIC_CONTROL];
    costs.idleEnergy += model.GetIdleConsumption();
}

void
NodeCosts::ReadEnergy(Ptr<Node> node)
{
    Ptr<energy::EnergySourceContainer> sources = node->GetObject<energy::EnergySourceContainer>();
    bool isSplit = false;
    for (uint32_t i = 0; sources && i < sources->GetN(); i++)
    {
        Ptr<energy::EnergySource> source = sources->Get(i);
        energy += source->GetInitialEnergy() - source->GetRemainingEnergy();
        for (const TypeId& tid :
             {StateEnergyModel::GetTypeId(), FirstOrderEnergyModel::GetTypeId()})
        {
            const energy::DeviceEnergyModelContainer models = source->FindDeviceEnergyModels(tid);
            for (auto model = models.Begin(); model != models.End(); ++model)
            {
                AddAccounts(*DynamicCast<EnergyModel>(*model), *this);
                isSplit = true;
            }
        }
    }
    if (!sources)
    {
        energy = NAN;
    }
    if (!isSplit)
    {
        dataEnergy = beaconEnergy = discoveryEnergy = controlEnergy = idleEnergy = NAN;
    }
    const Time empty = PowerSwitch::Of(node)->GetFirstEmptyTime();
    death = empty == Time::Max() ? INFINITY : empty.GetSeconds();
}

NodeCosts&
NodeCosts::operator+=(const NodeCosts& other)
{
    for (auto count : {&NodeCosts::discoveries,
                       &NodeCosts::localRepairs,
                       &NodeCosts::floods,
                       &NodeCosts::controlSent,
                       &NodeCosts::controlReceived,
                       &NodeCosts::beaconsSent,
                       &NodeCosts::beaconsReceived,
                       &NodeCosts::dataSent,
                       &NodeCosts::overheadBytes})
    {
        this->*count += other.*count;
    }
    for (auto joules : {&NodeCosts::energy,
                        &NodeCosts::dataEnergy,
                        &NodeCosts::beaconEnergy,
                        &NodeCosts::discoveryEnergy,
                        &NodeCosts::controlEnergy,
                        &NodeCosts::idleEnergy})
    {
        this->*joules += other.*joules;
    }
    knowsSearches = knowsSearches || other.knowsSearches;
    knowsRepairs = knowsRepairs || other.knowsRepairs;
    death = std::min(death, other.death);
    return *this;
}

void
NodeCosts::Report(ManetcastRow& row) const
{
    const auto setIf = [&](bool known, const std::string& key, uint64_t count) {
        known ? row.SetCount(key, count) : row.Set(key, std::monostate());
    };
    setIf(knowsSearches, "discoveries", discoveries);
    setIf(knowsRepairs, "local_repairs", localRepairs);
    setIf(knowsSearches, "floods", floods);
    row.SetCount("control_tx_packets", controlSent);
    row.SetCount("control_rx_packets", controlReceived);
    row.SetCount("beacon_tx_packets", beaconsSent);
    row.SetCount("beacon_rx_packets", beaconsReceived);
    row.SetCount("data_tx_packets", dataSent);
    row.Set("energy_j", energy);
    row.Set("energy_data_j", dataEnergy);
    row.Set("energy_beacon_j", beaconEnergy);
    row.Set("energy_discovery_j", discoveryEnergy);
    row.Set("energy_control_j", controlEnergy);
    row.Set("energy_idle_j", idleEnergy);
}

} // namespace manetcast
} // namespace ns3
