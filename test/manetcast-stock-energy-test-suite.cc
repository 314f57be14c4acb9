/* SPDX-License-Identifier: GPL-2.0-only */

/* Batteries that ns-3's own WifiRadioEnergyModel drains. */

#include "manetcast-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/basic-energy-source-helper.h"
#include "ns3/basic-energy-source.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/wifi-radio-energy-model-helper.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** ns-3's defaults: 0.273 A at 3 V. */
constexpr double IDLE_WATTS = 0.819;

void
InstallBattery(const Network& network,
               uint32_t node,
               double joules,
               const WifiRadioEnergyModelHelper& model = {})
{
    BasicEnergySourceHelper battery;
    battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    model.Install(network.devices.Get(node), battery.Install(network.nodes.Get(node)).Get(0));
}

/* A source counts as empty at a tenth of its charge, and by itself looks only once a second. */
void
IdleRadioDiesOnTime(const Ipv4RoutingHelper& routing)
{
    Network network(Chain(2));
    network.UseRadio().Route(routing);
    InstallBattery(network, 1, 5);
    network.Run(5);
    EXPECT_TRUE(std::isnan(network.Metric("first_death_s")));
    network.Run(2);
    EXPECT_NEAR(network.Metric("first_death_s"), 4.5 / IDLE_WATTS, 0.01);
    EXPECT_NEAR(network.recorder->GetResults().nodes.at(1).Get("energy_j"), 4.5, 1e-5);
}

void
DeadRelayIsNoPath(bool hasOwnCallback)
{
    Network network(Chain(3));
    network.UseRadio().Route("lpbr");
    Time depleted;
    WifiRadioEnergyModelHelper model;
    if (hasOwnCallback)
    {
        model.SetDepletionCallback(compat::ToCallback<>([&] { depleted = Now(); }));
    }

    /* With that callback the radio goes on drawing, and ns-3.35 asserts if the charge reaches 0. */
    const std::string source = energy::BasicEnergySource::GetTypeId().GetName();
    Config::SetDefault(source + "::BasicEnergyLowBatteryThreshold", DoubleValue(0.577));
    Config::SetDefault(source + "::BasicEnergyHighBatteryThreshold", DoubleValue(0.9));
    InstallBattery(network, 1, 10, model);
    network.Stream(0, network.AddressOf(2), 40);
    network.Run(11);
    EXPECT_EQ(network.received[2], 20);
    EXPECT_EQ(network.Metric("reachable"), 0.5);
    EXPECT_BETWEEN(network.Metric("first_death_s"), 5, 5.2);
    if (hasOwnCallback)
    {
        EXPECT_NEAR(network.Metric("first_death_s"), depleted.GetSeconds(), 1e-6);
    }
}

/* The channel is full, so most batteries run out in the middle of a frame. */
void
BusyRadiosDieQuietly(const std::string& protocol)
{
    constexpr uint32_t count = 8;
    Network network(Layout(count, {0, 0, 0}));
    network.UseRadio().Route(protocol);
    for (uint32_t node = 0; node < count; node++)
    {
        InstallBattery(network, node, 0.5 + 0.1 * node);
        const Ipv4Address next = network.AddressOf((node + 1) % count);
        network.Stream(node, IsMulticast(protocol) ? GROUP : next, 200, 512, 100);
    }
    network.Run(2);
    const ManetcastResults results = network.recorder->GetResults();

    /* Where ns-3 needs it, a radio finishes its frame: at most 3 ms at 1.14 W. */
    const double overrun = compat::OFF_WHILE_SENDING_CRASHES ? 3.5e-3 : 1e-5;
    for (uint32_t node = 0; node < count; node++)
    {
        const double usable = 0.9 * (0.5 + 0.1 * node);
        EXPECT_BETWEEN(results.nodes.at(node).Get("energy_j"), usable - 1e-5, usable + overrun);
        EXPECT_BETWEEN(results.nodes.at(node).Get("death_s"), usable / 1.14, usable / IDLE_WATTS);
    }
}

void
Fill(Suite& suite)
{
    suite.Add("an idle radio, lpbr", [] { IdleRadioDiesOnTime(ManetcastHelper("lpbr")); });
    suite.Add("an idle radio, AODV", [] { IdleRadioDiesOnTime(AodvHelper()); });
    suite.Add("a dead relay is no path", [] { DeadRelayIsNoPath(false); });
    suite.Add("the user's own callback still runs", [] { DeadRelayIsNoPath(true); });
    suite.Add("busy radios die quietly, flood", [] { BusyRadiosDieQuietly("flood"); });
    suite.Add("busy radios die quietly, lpbr", [] { BusyRadiosDieQuietly("lpbr"); });
}

Suite g_suite("manetcast-stock-energy", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
