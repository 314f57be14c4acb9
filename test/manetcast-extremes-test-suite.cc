/* SPDX-License-Identifier: GPL-2.0-only */

/* Unusual networks. Each gives the right result, or a refusal that names the cause. */

#include "manetcast-test-network.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** Sends from node 0 to one other node, by whichever kind of routing the protocol does. */
class Session
{
  public:
    Session(Network& network, const std::string& protocol, uint32_t receiver)
        : m_network(network),
          m_receiver(receiver),
          m_destination(network.AddressOf(receiver))
    {
        if (IsMulticast(protocol))
        {
            m_destination = GROUP;
            network.Join({receiver});
            network.DeclareSource();
        }
    }

    /** \return how many of these packets arrive */
    uint32_t Send(uint32_t packets)
    {
        m_network.TakeReceived();
        m_network.Stream(0, m_destination, packets);
        m_network.Run(packets / 4.0 + 3);
        return m_network.received[m_receiver];
    }

  private:
    Network& m_network;
    uint32_t m_receiver;
    Ipv4Address m_destination;
};

void
RepairOnStandard(const std::string& protocol, WifiStandard standard, bool qos)
{
    Network network(ChainWithSpare(4));
    WifiHelper wifi;
    wifi.SetStandard(standard);

    /* With or without routing, ns-3.42's ideal manager gets no answer to an RTS on 802.11b. */
    wifi.SetRemoteStationManager(standard == WIFI_STANDARD_80211b ? "ns3::ArfWifiManager"
                                                                  : "ns3::IdealWifiManager",
                                 "RtsCtsThreshold",
                                 UintegerValue(300));
    network.UseOwnWifi(wifi, qos);
    ManetcastEnergyHelper().Install(network.devices);
    network.Route(protocol);
    Session session(network, protocol, 3);
    EXPECT_BETWEEN(session.Send(8), 7, 8);
    ReplaceRelay(network);
    session.Send(40);
    EXPECT_BETWEEN(session.Send(8), 7, 8);
    EXPECT_EQ(network.Metric("hops"), 3);
    EXPECT_EQ(network.Metric("duplicates"), 0);
    EXPECT_BETWEEN(network.Metric("energy_j"), 0.001, 10);
}

/* The wire joins the ends, comes first, and must not be taken for the radio. */
void
TwoInterfaces(const std::string& protocol)
{
    Network network(Chain(4));
    const NetDeviceContainer wire =
        SimpleNetDeviceHelper().Install(NodeContainer(network.nodes.Get(0), network.nodes.Get(3)));
    network.beforeAddresses = [&] {
        Ipv4AddressHelper("192.168.0.0", "255.255.255.0").Assign(wire);
    };
    network.UseRadio(FastRadio()).Route(protocol);
    EXPECT_EQ(Session(network, protocol, 3).Send(8), 8);
    EXPECT_EQ(network.Metric("hops"), 3);
}

void
UnicastInterfaceDownAndUp(const std::string& protocol)
{
    Network network(Chain(3));
    network.UseRadio().Route(protocol);
    Session session(network, protocol, 2);
    for (uint32_t node = 0; node < 3; node++)
    {
        EXPECT_EQ(session.Send(4), 4);
        network.nodes.Get(node)->GetObject<Ipv4>()->SetDown(1);
        EXPECT_EQ(session.Send(4), 0);
        network.nodes.Get(node)->GetObject<Ipv4>()->SetUp(1);
        session.Send(80);
    }
    EXPECT_EQ(session.Send(4), 4);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
NoMobilityModel(const std::string& protocol)
{
    const std::set<std::string> blind =
        {"flood", "smf", "lsmrm", "odmrp", "maodv", "bemrp", "aomdv", "aodvm"};
    Network network(2);
    network.devices = SimpleNetDeviceHelper().Install(network.nodes);
    network.Route(protocol);
    if (blind.count(protocol) == 0)
    {
        ExpectRefusal("has no mobility model", [&] { Session(network, protocol, 1).Send(4); });
        return;
    }
    EXPECT_EQ(Session(network, protocol, 1).Send(4), 4);
    EXPECT_TRUE(std::isnan(network.Metric("reachable")));
    EXPECT_TRUE(std::isnan(network.Metric("energy_j")));
}

void
RadioWithoutMobilityModel()
{
    Network network(2);
    network.UseRadio().Route("flood");
    ExpectRefusal("node 0 has a radio but no mobility model", [&] { network.Multicast(1); });
}

void
SmallBatteries(const std::string& protocol, double joules)
{
    Network network(Chain(3));
    network.UseRadio();
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    ManetcastEnergyHelper().Install(network.devices, batteries.Install(network.nodes));
    network.Route(protocol);
    const uint32_t received = Session(network, protocol, 2).Send(joules < 1 ? 8 : 200);

    /* The relay spends at least 5 mJ on a packet. */
    EXPECT_BETWEEN(received, joules < 1 ? 0 : 50, joules / 0.005);
    EXPECT_BETWEEN(network.Metric("energy_j"), joules * 0.999, 3 * joules);
    EXPECT_BETWEEN(network.Metric("first_death_s"), 0, joules > 0 ? 70 : 0);
}

void
AtOnePoint(const std::string& protocol)
{
    Network network(Layout(5, {7, 7, 0}));
    network.UseRadio().Route(protocol);
    EXPECT_BETWEEN(Session(network, protocol, 4).Send(8), 7, 8);
    EXPECT_EQ(network.Metric("optimal_hops"), 1);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
Alone(const std::string& protocol)
{
    Network network(Chain(1));
    network.UseRadio().Route(protocol);
    network.Stream(0, IsMulticast(protocol) ? Ipv4Address("225.9.9.9") : "10.0.0.9", 4);
    EXPECT_EQ(Session(network, protocol, 0).Send(4), 4);
    network.Run(60);
    EXPECT_EQ(network.Metric("expected"), 0);
    EXPECT_TRUE(std::isnan(network.Metric("pdr")));
}

void
LongSession(const std::string& protocol)
{
    constexpr uint32_t packets = 66000;
    Network network(Chain(2));
    network.UseSimpleLink().Route(protocol);
    Session(network, protocol, 1).Send(4);
    network.TakeReceived();
    network.Stream(0, IsMulticast(protocol) ? GROUP : network.AddressOf(1), packets, 16, 2000);
    network.Run(36);
    EXPECT_EQ(network.received[1], packets);
    EXPECT_EQ(network.Metric("delivered"), packets + 4);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

/* A request's vectors fill a frame of 400 bytes within 20 hops, and a route has at most 63. */
void
LongPath(const std::string& protocol, uint32_t hops, uint16_t mtu, bool fits)
{
    Network network(Chain(hops + 1));
    network.UseRadio(FastRadio());
    for (uint32_t i = 0; i <= hops; i++)
    {
        network.devices.Get(i)->SetMtu(mtu);
    }
    network.Route(protocol);
    Session session(network, protocol, hops);
    session.Send(20);
    EXPECT_EQ(session.Send(4), fits ? 4 : 0);
    EXPECT_EQ(network.Metric("optimal_hops"), hops);
    EXPECT_EQ(network.recorder->GetResults().counters.Get("messages_too_long") == 0, fits);
}

void
MistakesAreRefused()
{
    Network network(Chain(1));
    network.UseSimpleLink().Route("flood");
    ExpectRefusal("not a group", [&] { ManetcastHelper::Join(network.nodes, "224.0.0.5"); });
    ExpectRefusal("more than 0 J", [&] { ManetcastEnergyHelper().Install(network.devices, 0); });
    ExpectRefusal("cannot measure a ns3::SimpleNetDevice",
                  [&] { ManetcastEnergyHelper().Install(network.devices); });
    network.Run(1);
    ExpectRefusal("256 groups", [&] {
        for (uint32_t i = 0; i <= 256; i++)
        {
            ManetcastHelper::Join(network.nodes, Ipv4Address(GROUP.Get() + i));
        }
    });
    ManetcastHelper::Leave(network.nodes, GROUP);
    EXPECT_TRUE(!network.ProtocolOf(0)->IsMember(Ipv4Address(GROUP.Get() + 256)));
}

void
ExpectRefusedAtStart(const std::string& cause,
                     const Ipv4RoutingHelper& routing,
                     uint16_t mtu = 1500)
{
    Network network(Chain(1));
    network.UseSimpleLink().devices.Get(0)->SetMtu(mtu);
    network.Route(routing);
    ExpectRefusal(cause, [&] { network.Run(1); });
}

void
Fill(Suite& suite)
{
    for (const auto& [name, standard] : {std::pair("802.11b", WIFI_STANDARD_80211b),
                                         std::pair("802.11g", WIFI_STANDARD_80211g),
                                         std::pair("802.11n", compat::WIFI_STANDARD_N)})
    {
        for (const bool qos : {false, true})
        {
            for (const std::string protocol :
                 {"lpbr", "r-mlpbr", "lsmrm", "ss-spst-e", "mlpbr-plus"})
            {
                suite.Add(name + std::string(qos ? " with" : " without") + " QoS, " + protocol,
                          [=, standard = standard] { RepairOnStandard(protocol, standard, qos); });
            }
        }
    }
    suite.AddPerProtocol("two interfaces", TwoInterfaces);
    suite.AddPerProtocol("no mobility model or battery", NoMobilityModel);
    suite.AddPerLink("a radio without a mobility model", RadioWithoutMobilityModel);
    suite.AddPerProtocol("at one point", AtOnePoint);
    suite.AddPerProtocol("alone", Alone);
    for (const std::string protocol :
         {"lpbr", "lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp", "lar"})
    {
        suite.Add("interface down and up, " + protocol,
                  [=] { UnicastInterfaceDownAndUp(protocol); });
    }
    for (const std::string protocol : {"lpbr", "r-mlpbr", "emplo"})
    {
        suite.AddPerLink("at one point on each link, " + protocol, [=] { AtOnePoint(protocol); });
        for (const std::string joules : {"0", "0.01", "1"})
        {
            suite.AddPerLink(std::string(joules).append(" J, ").append(protocol),
                             [=] { SmallBatteries(protocol, std::stod(joules)); });
        }
    }
    for (const std::string protocol : {"lpbr", "r-mlpbr"})
    {
        suite.Add("66,000 packets, " + protocol, [=] { LongSession(protocol); });
    }
    for (const std::string protocol : {"lpbr", "lpbr-m", "nr-mlpbr", "r-mlpbr"})
    {
        suite.Add("63 hops, " + protocol, [=] { LongPath(protocol, 63, 1500, true); });
        suite.Add("64 hops, " + protocol, [=] { LongPath(protocol, 64, 1500, false); });
        suite.Add("15 hops in small frames, " + protocol,
                  [=] { LongPath(protocol, 15, 400, true); });
        suite.Add("30 hops in small frames, " + protocol,
                  [=] { LongPath(protocol, 30, 400, false); });
    }
    suite.Add("mistakes are refused", MistakesAreRefused);
    suite.Add("a small MTU is refused",
              [] { ExpectRefusedAtStart("MTU of at least", ManetcastHelper("lpbr"), 100); });
    suite.Add("a missing interface is refused", [] {
        ManetcastHelper routing("lpbr");
        routing.Set("Interface", UintegerValue(2));
        ExpectRefusedAtStart("has no interface 2", routing);
    });
    suite.Add("a place in a list is refused", [] {
        Ipv4ListRoutingHelper list;
        list.Add(ManetcastHelper("flood"), 1);
        ExpectRefusedAtStart("SetUnicastRouting", list);
    });
}

Suite g_suite("manetcast-extremes", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
