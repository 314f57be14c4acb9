/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-battery-watch.h"

#include "manetcast-warning.h"

#include "ns3/basic-energy-source.h"
#include "ns3/double.h"
#include "ns3/energy-source-container.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(BatteryWatch);

/* More than a Wi-Fi radio adds to the draw when it begins to send. */
static constexpr double SURGE_WATTS = 20;

/* With a threshold of 0, rounding can leave a source just above it for ever. */
static constexpr double EMPTY_JOULES = 1e-7;

/*
 * If the source's charge changes during WifiRadioEnergyModel::ChangeState(), the model loses hold
 * of a timer that was set for its old state. When that fires, the model stops drawing current for
 * good, while the radio works on and the battery never runs out.
 */
static void
UpdateBeforeEachChange(WifiRadioEnergyModel& radio, energy::EnergySource& source)
{
    radio.GetPhyListener()->SetChangeStateCallback(
        compat::ToCallback<int>([radio = &radio, source = &source](int state) {
            source->UpdateEnergySource();
            radio->ChangeState(state);
        }));
}

TypeId
BatteryWatch::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::BatteryWatch")
                            .SetParent<energy::DeviceEnergyModel>()
                            .SetGroupName("Manetcast");
    return tid;
}

void
BatteryWatch::Install(Ptr<Node> node)
{
    Simulator::ScheduleWithContext(node->GetId(), Time(0), &InstallNow, node);
}

void
BatteryWatch::InstallNow(Ptr<Node> node)
{
    const auto sources = node->GetObject<energy::EnergySourceContainer>();
    for (uint32_t i = 0; sources && i < sources->GetN(); i++)
    {
        const Ptr<energy::EnergySource> source = sources->Get(i);
        const auto radios = source->FindDeviceEnergyModels(WifiRadioEnergyModel::GetTypeId());
        if (radios.GetN() > 0 && source->FindDeviceEnergyModels(GetTypeId()).GetN() == 0)
        {
            for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
            {
                UpdateBeforeEachChange(*DynamicCast<WifiRadioEnergyModel>(*radio), *source);
            }
            const Ptr<BatteryWatch> watch = CreateObject<BatteryWatch>();
            watch->m_switch = PowerSwitch::Of(node);
            source->AppendDeviceEnergyModel(watch);
            watch->SetEnergySource(source);
        }
    }
}

void
BatteryWatch::SetEnergySource(Ptr<energy::EnergySource> source)
{
    m_source = source;
    if (DynamicCast<energy::BasicEnergySource>(source))
    {
        DoubleValue share;
        source->GetAttribute("BasicEnergyLowBatteryThreshold", share);
        m_threshold = share.Get() * source->GetInitialEnergy();
        HandleEnergyChanged();
    }
}

void
BatteryWatch::DoDispose()
{
    m_nextRead.Cancel();
    m_source = nullptr;
    m_switch = nullptr;
    DeviceEnergyModel::DoDispose();
}

static Time
GetTimeLeftSending(const Node& node)
{
    Time left;
    for (uint32_t i = 0; i < node.GetNDevices(); i++)
    {
        const Ptr<WifiNetDevice> wifi = DynamicCast<WifiNetDevice>(node.GetDevice(i));
        if (wifi && wifi->GetMac() && wifi->GetPhy()->IsStateTx())
        {
            left = Max(left, wifi->GetPhy()->GetDelayUntilIdle());
        }
    }
    return left;
}

void
BatteryWatch::Read()
{
    if (compat::OFF_WHILE_SENDING_CRASHES)
    {
        /* A reading may find the source empty, which turns the PHY off. */
        if (const Time left = GetTimeLeftSending(*m_source->GetNode()); left.IsStrictlyPositive())
        {
            m_nextRead = Simulator::Schedule(left + NanoSeconds(1), &BatteryWatch::Read, this);
            return;
        }
    }
    const double margin = m_source->GetRemainingEnergy() - m_threshold.value_or(0);
    const double drawn = std::exchange(m_lastMargin, margin) - margin;
    const double seconds = (Simulator::Now() - std::exchange(m_lastRead, Now())).GetSeconds();
    if (margin < EMPTY_JOULES)
    {
        HandleEnergyDepletion();
    }

    /* While nothing is drawn, the next change starts the readings again. */
    m_reading = margin > 0 && drawn > 0;
    if (m_reading)
    {
        const double watts = std::isfinite(drawn) && seconds > 0 ? drawn / seconds : 0;
        const double safe = std::min(margin / (2 * watts + SURGE_WATTS), 1e6);
        m_nextRead =
            Simulator::Schedule(Max(Seconds(safe), NanoSeconds(100)), &BatteryWatch::Read, this);
    }
}

void
BatteryWatch::HandleEnergyChanged()
{
    if (m_threshold && !m_empty && !std::exchange(m_reading, true))
    {
        m_nextRead = Simulator::ScheduleNow(&BatteryWatch::Read, this);
    }
}

void
BatteryWatch::HandleEnergyDepletion()
{
    if (!std::exchange(m_empty, true))
    {
        Simulator::ScheduleNow(&PowerSwitch::SetBatteryEmpty, m_switch, true);
    }
}

void
BatteryWatch::HandleEnergyRecharged()
{
    Warn("once WifiRadioEnergyModel has been off, it draws no current, even after a recharge. Use "
         "ManetcastEnergyHelper with a harvester");
    m_empty = false;
    Simulator::ScheduleNow(&PowerSwitch::SetBatteryEmpty, m_switch, false);
}

double
BatteryWatch::GetTotalEnergyConsumption() const
{
    return 0;
}

void
BatteryWatch::ChangeState(int)
{
}

} // namespace manetcast
} // namespace ns3
