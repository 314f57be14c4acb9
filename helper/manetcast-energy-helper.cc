/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-energy-helper.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/manetcast-energy-model.h"
#include "ns3/manetcast-input-error.h"

namespace ns3
{

ManetcastEnergyHelper::ManetcastEnergyHelper(const std::string& model)
{
    if (model != "state" && model != "first-order")
    {
        throw ManetcastInputError("there is no energy model '",
                                  model,
                                  "'; choose state or first-order");
    }
    m_factory.SetTypeId(model == "state" ? manetcast::StateEnergyModel::GetTypeId()
                                         : manetcast::FirstOrderEnergyModel::GetTypeId());
}

void
ManetcastEnergyHelper::Set(const std::string& name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

manetcast::energy::DeviceEnergyModelContainer
ManetcastEnergyHelper::Install(const NetDeviceContainer& devices, double joules) const
{
    if (!(joules > 0))
    {
        throw ManetcastInputError("a battery must hold more than 0 J, not ", joules);
    }
    NodeContainer nodes;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        nodes.Add((*device)->GetNode());
    }
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    return Install(devices, batteries.Install(nodes));
}

manetcast::energy::DeviceEnergyModelContainer
ManetcastEnergyHelper::Install(const NetDeviceContainer& devices,
                               const manetcast::energy::EnergySourceContainer& sources) const
{
    if (devices.GetN() != sources.GetN())
    {
        throw ManetcastInputError(devices.GetN(),
                                  " devices need as many energy sources, not ",
                                  sources.GetN());
    }
    manetcast::energy::DeviceEnergyModelContainer models;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<manetcast::EnergyModel> model = m_factory.Create<manetcast::EnergyModel>();
        model->Attach(devices.Get(i), sources.Get(i));
        models.Add(model);
    }
    return models;
}

} // namespace ns3
