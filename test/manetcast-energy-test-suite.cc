/* SPDX-License-Identifier: GPL-2.0-only */

/* The energy models against hand-worked joules, and batteries that run out. */

#include "manetcast-test-network.h"

#include "ns3/basic-energy-harvester-helper.h"
#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/manetcast-energy-model.h"
#include "ns3/manetcast-tags.h"
#include "ns3/string.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/*
 * A raw frame is 24 + 8 + 100 + 4 bytes and its acknowledgement 14, at 2 Mb/s. An RTS is 20 bytes
 * and a CTS 14, at 1 Mb/s. Each has a preamble of 192 us.
 */
constexpr double DATA_BITS = 136 * 8;
constexpr double RTS_BITS = 20 * 8;
constexpr double ANSWER_BITS = 14 * 8;
constexpr double DATA_SECONDS = 736e-6;
constexpr double RTS_SECONDS = 352e-6;
constexpr double CTS_SECONDS = 304e-6;
constexpr double ACK_SECONDS = 248e-6;
constexpr double SEND_JOULES = 1.4 * DATA_SECONDS;

/** Node 0 sends to 1; 2 overhears both; 3 only senses that 0 is sending. */
class MeteredNodes : public Network
{
  public:
    MeteredNodes()
        : Network({{0, 0, 0}, {200, 0, 0}, {100, 100, 0}, {-400, 0, 0}})
    {
        UseRadio();
    }

    /** Checks each node's model, and that its source lost as much. */
    void ExpectJoules(const std::vector<double>& joules, double tolerance = 1e-8) const
    {
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            Ptr<energy::EnergySource> source = SourceOf(i);
            EXPECT_NEAR(models.Get(i)->GetTotalEnergyConsumption(), joules[i], tolerance);
            EXPECT_NEAR(source->GetInitialEnergy() - source->GetRemainingEnergy(),
                        joules[i],
                        tolerance);
        }
    }

    /** Gives one node a battery of its own size, and no other a battery at all. */
    void InstallBattery(uint32_t node, double joules)
    {
        models = ManetcastEnergyHelper().Install(NetDeviceContainer(devices.Get(node)), joules);
    }

    /** Charges node 0's source from now on. */
    void Harvest(double watts) const
    {
        BasicEnergyHarvesterHelper harvester;
        harvester.Set(
            "HarvestablePower",
            StringValue("ns3::ConstantRandomVariable[Constant=" + std::to_string(watts) + "]"));
        SourceOf(0)->UpdateEnergySource();
        Simulator::ScheduleNow(&Object::Initialize, harvester.Install(SourceOf(0)).Get(0));
    }

    Ptr<energy::EnergySource> SourceOf(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<energy::EnergySourceContainer>()->Get(0);
    }

    bool IsOn(uint32_t node) const
    {
        return PowerSwitch::Of(nodes.Get(node))->IsOn();
    }

    energy::DeviceEnergyModelContainer models;
};

/** The joules for sending and for receiving a frame of so many seconds and bits. */
struct Tariff
{
    std::string model;
    double (*send)(double seconds, double bits);
    double (*receive)(double seconds, double bits);
    double dataAt150m;
};

const Tariff TARIFFS[] = {
    {"state",
     [](double seconds, double) { return 1.4 * seconds; },
     [](double seconds, double) { return seconds; },
     DATA_SECONDS*(1 + 0.4 * 0.1296)}, // (150 / 250)^4 of the radiated power
    {"first-order",
     [](double, double bits) { return bits * (50e-9 + 100e-12 * 250 * 250); },
     [](double, double bits) { return bits * 50e-9; },
     DATA_BITS*(50e-9 + 100e-12 * 150 * 150)},
};

void
OneBroadcast(const Tariff& tariff)
{
    MeteredNodes network;
    network.models = ManetcastEnergyHelper(tariff.model).Install(network.devices);
    network.Broadcast(1);
    const double receive = tariff.receive(DATA_SECONDS, DATA_BITS);
    network.ExpectJoules({tariff.send(DATA_SECONDS, DATA_BITS), receive, receive, 0});
}

void
OneExchange(const Tariff& tariff)
{
    MeteredNodes network;
    network.models = ManetcastEnergyHelper(tariff.model).Install(network.devices, 1);
    network.Run(1);
    network.SendRaw(0, network.devices.Get(1)->GetAddress());
    network.Run(1);
    const auto forth = [](auto cost) {
        return cost(RTS_SECONDS + DATA_SECONDS, RTS_BITS + DATA_BITS);
    };
    const auto back = [](auto cost) { return cost(CTS_SECONDS + ACK_SECONDS, 2 * ANSWER_BITS); };
    network.ExpectJoules({forth(tariff.send) + back(tariff.receive),
                          forth(tariff.receive) + back(tariff.send),
                          forth(tariff.receive) + back(tariff.receive),
                          0});
}

void
ReducedPower(const Tariff& tariff)
{
    MeteredNodes network;
    network.models = ManetcastEnergyHelper(tariff.model).Install(network.devices);
    network.Run(1);
    Ptr<Packet> packet = Create<Packet>(100);
    packet->AddPacketTag(RangeTag(150));
    network.devices.Get(0)->Send(packet, Mac48Address::GetBroadcast(), RAW_PROTOCOL);
    network.Run(1);
    network.ExpectJoules({tariff.dataAt150m, 0, tariff.receive(DATA_SECONDS, DATA_BITS), 0});
}

void
ExpectBackground(const std::string& attribute, double idleJoules, double bystanderJoules)
{
    MeteredNodes network;
    ManetcastEnergyHelper energy;
    energy.Set(attribute, DoubleValue(0.5));
    network.models = energy.Install(network.devices, 10);
    network.Broadcast(1);

    /* A radio takes 4 us to notice a frame. */
    const double receive = idleJoules + DATA_SECONDS;
    network.ExpectJoules({idleJoules + SEND_JOULES, receive, receive, bystanderJoules}, 2.1e-6);
}

void
SplitAddsUp()
{
    Network network(Chain(3));
    network.UseRadio().Route("r-mlpbr");
    ManetcastEnergyHelper energy;
    energy.Set("IdlePower", DoubleValue(0.01));
    energy.Install(network.devices, 100);
    network.Join({2});
    network.Multicast(20);
    double sum = 0;
    for (const std::string part : {"data", "beacon", "discovery", "control", "idle"})
    {
        EXPECT_TRUE(network.Metric("energy_" + part + "_j") > 0);
        sum += network.Metric("energy_" + part + "_j");
    }
    double lost = 0;
    for (uint32_t i = 0; i < 3; i++)
    {
        lost += 100 - network.nodes.Get(i)
                          ->GetObject<energy::EnergySourceContainer>()
                          ->Get(0)
                          ->GetRemainingEnergy();
    }
    EXPECT_NEAR(sum, lost, 1e-6);
    EXPECT_NEAR(network.Metric("energy_j"), lost, 1e-12);
    EXPECT_NEAR(network.Metric("energy_per_node_j"), lost / 3, 1e-12);
    EXPECT_NEAR(network.Metric("energy_per_delivered_mj"), 1e3 * lost / 20, 1e-9);
    EXPECT_NEAR(network.Metric("packets_per_joule"), 20 / lost, 1e-9);
    EXPECT_NEAR(network.Metric("energy_per_discovery_j") * network.Metric("discoveries"),
                network.Metric("energy_discovery_j"),
                1e-12);
    EXPECT_TRUE(std::isnan(network.Metric("first_death_s")));
}

void
DiesInMidSend()
{
    MeteredNodes network;
    network.InstallBattery(0, 2.5 * SEND_JOULES);
    network.Broadcast(10);
    network.Run(5);
    ExpectCounts(network.heard, {0, 2, 2, 0});
    EXPECT_TRUE(!network.IsOn(0));
    EXPECT_BETWEEN(network.SourceOf(0)->GetRemainingEnergy(), 0, 1e-7);
}

void
DiesInMidReceive(Ipv4Address destination, double frameSeconds)
{
    MeteredNodes network;
    network.Route("flood");
    network.InstallBattery(1, 0.5 * frameSeconds);
    network.Join({1, 2});
    Ptr<Socket> socket = network.OpenSocket(0);
    socket->SetAllowBroadcast(true);
    for (int i = 0; i < 3; i++)
    {
        network.Run(1);
        socket->SendTo(Create<Packet>(512), 0, InetSocketAddress(destination, SINK_PORT));
    }
    network.Run(1);
    ExpectCounts(network.received, {0, 0, 3, 0});
    EXPECT_BETWEEN(network.Metric("first_death_s"), 1 + frameSeconds / 2, 1.011 + frameSeconds);
    EXPECT_BETWEEN(network.SourceOf(1)->GetRemainingEnergy(), 0, 1e-7);
}

void
RelayRunsOut()
{
    Network network(Chain(3));
    network.UseRadio().Route("flood");

    /* A frame is 36 + 47 + 540 bytes, or 2684 us. The relay hears it twice and sends it once. */
    const double joulesPerPacket = 2684e-6 * (2 + 1.4);
    ManetcastEnergyHelper().Install(NetDeviceContainer(network.devices.Get(1)),
                                    5.1 * joulesPerPacket);
    network.Join({2});
    network.Multicast(10);
    ExpectCounts(network.received, {0, 0, 5});
    EXPECT_NEAR(network.Metric("reachable"), 0.6, 1e-12);
    EXPECT_BETWEEN(network.Metric("first_death_s"), 1.5, 1.52);
    EXPECT_TRUE(std::isnan(network.Metric("energy_j")));
}

void
OwnSourceAndRecharge()
{
    MeteredNodes network;
    BasicEnergySourceHelper battery;
    battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(9.5 * SEND_JOULES));
    ManetcastEnergyHelper().Install(NetDeviceContainer(network.devices.Get(0)),
                                    battery.Install(network.nodes.Get(0)));
    network.Broadcast(20);

    /* The ninth frame takes it below 10%. */
    EXPECT_EQ(network.heard[1], 9);
    EXPECT_TRUE(!network.IsOn(0));
    EXPECT_NEAR(network.SourceOf(0)->GetRemainingEnergy(), 0.5 * SEND_JOULES, 1e-7);

    network.Harvest(1e-3);
    network.Run(5);
    EXPECT_TRUE(network.IsOn(0));
    network.Broadcast(2);
    EXPECT_EQ(network.heard[1], 11);
}

void
HarvesterCarriesAFrame()
{
    MeteredNodes network;
    network.InstallBattery(0, SEND_JOULES / 2);
    network.Run(1);
    network.Harvest(1);
    network.SendRaw(0);
    network.Run(1);
    EXPECT_TRUE(network.IsOn(0));
    const uint32_t before = network.heard[1];
    network.Broadcast(1);
    EXPECT_EQ(network.heard[1], before + 1);
}

void
Fill(Suite& suite)
{
    for (const Tariff& tariff : TARIFFS)
    {
        suite.AddPerLink("a broadcast, " + tariff.model, [&] { OneBroadcast(tariff); });
        suite.AddPerLink("an exchange, " + tariff.model, [&] { OneExchange(tariff); });
        suite.AddPerLink("reduced power, " + tariff.model, [&] { ReducedPower(tariff); });
    }
    suite.AddPerLink("busy power", [] { ExpectBackground("BusyPower", 0, 0.5 * DATA_SECONDS); });
    suite.AddPerLink("idle power", [] {
        ExpectBackground("IdlePower", 0.5 * (0.02 - DATA_SECONDS), 0.5 * 0.02);
    });
    suite.AddPerLink("the split adds up", SplitAddsUp);
    suite.AddPerLink("empty in mid-send", DiesInMidSend);
    suite.AddPerLink("empty in mid-receive", [] { DiesInMidReceive(GROUP, 2684e-6); });
    suite.AddPerLink("empty in mid-receive of a plain broadcast",
                     [] { DiesInMidReceive(Ipv4Address::GetBroadcast(), 2496e-6); });
    suite.AddPerLink("a relay runs out", RelayRunsOut);
    suite.AddPerLink("a user's source, and recharge", OwnSourceAndRecharge);
    suite.AddPerLink("a frame finished on harvested power", HarvesterCarriesAFrame);
}

Suite g_suite("manetcast-energy", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
