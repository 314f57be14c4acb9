/* SPDX-License-Identifier: GPL-2.0-only */

/* What is particular to the fast link, and that neither it nor the sparing PHY changes a result. */

#include "manetcast-test-network.h"

#include "ns3/config.h"
#include "ns3/constant-acceleration-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/manetcast-fast-net-device.h"
#include "ns3/manetcast-wifi-phy.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <numeric>
#include <random>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

Layout
Scatter(uint32_t count, double side)
{
    std::minstd_rand draw(count);
    Layout layout(count);
    for (Vector& position : layout)
    {
        position.x = side * static_cast<double>(draw() % 1000) / 1000;
        position.y = side * static_cast<double>(draw() % 1000) / 1000;
    }
    return layout;
}

void
AnExchangeTakesFewEvents()
{
    Network network(Scatter(30, 150));
    network.UseRadio(FastRadio()).Run(1);
    const uint64_t before = Simulator::GetEventCount();
    network.SendRaw(0, network.devices.Get(1)->GetAddress());
    network.Run(1);
    EXPECT_EQ(network.heard[1], 1);

    /* Two for each of four frames and one to hand up; the rest are the test's own. */
    EXPECT_BETWEEN(Simulator::GetEventCount() - before, 9, 11);
}

void
ReceiversShareOnePacketInTheirOwnContext()
{
    Network network(Scatter(5, 100));
    network.UseRadio(FastRadio());
    Ptr<Packet> packet = Create<Packet>(100);
    uint32_t received = 0;
    for (uint32_t node = 1; node < 5; node++)
    {
        Trace<Ptr<const Packet>>(network.devices.Get(node),
                                 "MacRx",
                                 [&, node](Ptr<const Packet> heard) {
                                     EXPECT_TRUE(heard == packet);
                                     EXPECT_EQ(Simulator::GetContext(),
                                               network.nodes.Get(node)->GetId());
                                     received++;
                                 });
    }
    network.devices.Get(0)->Send(packet, Mac48Address::GetBroadcast(), RAW_PROTOCOL);
    network.Run(1);
    EXPECT_EQ(received, 4);
    EXPECT_EQ(packet->GetReferenceCount(), 1);
}

void
DropsAreTraced()
{
    Config::SetDefault("ns3::manetcast::FastChannel::QueueSize", UintegerValue(3));
    Network network(Chain(2));
    network.UseRadio(FastRadio());
    std::vector<uint32_t> drops(2);
    Trace<Ptr<const Packet>, Mac48Address, bool>(
        network.devices.Get(0),
        "MacTxDrop",
        [&](auto&&, auto&&, bool unanswered) { drops[unanswered]++; });
    network.SendRaw(0, Mac48Address("02:00:00:00:00:99"));
    for (int i = 0; i < 4; i++)
    {
        network.SendRaw(0);
    }
    network.Run(1);
    ExpectCounts(drops, {2, 1});
    EXPECT_EQ(network.heard[1], 2);
}

/*
 * Both set out from the sender and pass 250 m just after 5 s. The second never announces a change.
 */
void
FollowsMotion()
{
    NodeContainer nodes(3);
    const auto steady = CreateObject<ConstantVelocityMobilityModel>();
    const auto accelerating = CreateObject<ConstantAccelerationMobilityModel>();
    nodes.Get(0)->AggregateObject(CreateObject<ConstantVelocityMobilityModel>());
    nodes.Get(1)->AggregateObject(steady);
    nodes.Get(2)->AggregateObject(accelerating);
    steady->SetVelocity({49.5, 0, 0});
    accelerating->SetVelocityAndAcceleration({0, 0, 0}, {0, 19.6, 0});
    const NetDeviceContainer devices = FastRadio().Install(nodes);
    std::vector<uint32_t> heard(3);
    for (uint32_t node = 0; node < 3; node++)
    {
        Trace<Ptr<const Packet>>(devices.Get(node), "MacRx", [&, node](auto&&) { heard[node]++; });
    }
    for (int tenth = 1; tenth <= 80; tenth++)
    {
        Network::Run(0.1);
        devices.Get(0)->Send(Create<Packet>(10), Mac48Address::GetBroadcast(), RAW_PROTOCOL);
    }
    ExpectCounts(heard, {0, 50, 50});
}

/* Every node offers more than the medium can carry, half of it to its nearest neighbour. */
void
Overload(Network& network, const Layout& layout, int rounds)
{
    for (int round = 0; round < rounds; round++)
    {
        for (uint32_t from = 0; from < layout.size(); from++)
        {
            uint32_t nearest = from == 0;
            for (uint32_t to = 0; to < layout.size(); to++)
            {
                if (to != from && CalculateDistance(layout[from], layout[to]) <
                                      CalculateDistance(layout[from], layout[nearest]))
                {
                    nearest = to;
                }
            }
            network.SendRaw(from,
                            round % 2 ? network.devices.Get(nearest)->GetAddress()
                                      : network.devices.Get(from)->GetBroadcast());
        }
        network.Run(0.005);
    }
}

void
AgreesWithWifiUnderOverload()
{
    const Layout layout = Scatter(20, 800);
    std::vector<double> totals;
    for (const ManetcastRadioHelper& radio : {ManetcastRadioHelper(), FastRadio()})
    {
        Network network(layout);
        Overload(network.UseRadio(radio), layout, 400);
        totals.push_back(std::accumulate(network.heard.begin(), network.heard.end(), 0.0));
        Simulator::Destroy();
    }
    EXPECT_BETWEEN(totals[0], 2000, 20000);
    EXPECT_NEAR(totals[1] / totals[0], 1, 0.05);
}

/*
 * With fading, one reception more or less, or one draw out of turn, would change all that follows.
 */
void
SparingPhyChangesNothing()
{
    const Layout layout = Scatter(12, 400);
    std::vector<std::vector<uint32_t>> heard;
    std::vector<uint64_t> events;
    for (const TypeId& type : {YansWifiPhy::GetTypeId(), SparingWifiPhy::GetTypeId()})
    {
        Network network(layout);
        YansWifiChannelHelper channels = YansWifiChannelHelper::Default();
        channels.AddPropagationLoss("ns3::NakagamiPropagationLossModel");
        const Ptr<YansWifiChannel> channel = channels.Create();
        channel->AssignStreams(1);
        compat::PhyHelperOf<YansWifiPhyHelper> phy(type);
        phy.SetChannel(channel);
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211a);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac");
        network.devices = wifi.Install(phy, mac, network.nodes);
        wifi.AssignStreams(network.devices, 100);
        Overload(network, layout, 50);
        heard.push_back(network.heard);
        events.push_back(Simulator::GetEventCount());
        Simulator::Destroy();
    }
    EXPECT_TRUE(std::accumulate(heard[0].begin(), heard[0].end(), 0U) > 100);
    ExpectCounts(heard[1], heard[0]);
    EXPECT_TRUE(events[1] < events[0]);
}

void
Fill(Suite& suite)
{
    suite.Add("an exchange takes few events", AnExchangeTakesFewEvents);
    suite.Add("receivers share one packet", ReceiversShareOnePacketInTheirOwnContext);
    suite.Add("drops are traced", DropsAreTraced);
    suite.Add("it follows motion", FollowsMotion);
    suite.Add("it agrees with Wi-Fi under overload", AgreesWithWifiUnderOverload);
    suite.Add("the sparing PHY changes nothing", SparingPhyChangesNothing);
}

Suite g_suite("manetcast-fast-link", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
