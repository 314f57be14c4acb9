/* SPDX-License-Identifier: GPL-2.0-only */

/* Packets between the ad hoc network and a host on a wire. */

#include "manetcast-test-network.h"

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/global-value.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/udp-socket-factory.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

constexpr uint32_t GATEWAY = 3;
constexpr uint32_t BYTES = 512;
const Ipv4Address HOST("172.16.0.2");

Ptr<Ipv4StaticRouting>
TableOf(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

/**
 * A chain of four whose last node has a wire to a distant host. The recorder watches all five.
 * The host has ns-3's default stack, or else the same as the others.
 */
class WiredNetwork : public Network
{
  public:
    explicit WiredNetwork(const Ipv4RoutingHelper& routing, bool sameStack = false)
        : Network(Chain(4))
    {
        host->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
        host->GetObject<MobilityModel>()->SetPosition(FAR_AWAY);
        InternetStackHelper stack;
        if (sameStack)
        {
            stack.SetRoutingHelper(routing);
        }
        stack.Install(host);
        UseRadio(FastRadio()).Route(routing);
        SimpleNetDeviceHelper wire;
        wire.SetNetDevicePointToPointMode(sameStack);
        const Ipv4InterfaceContainer ends =
            Ipv4AddressHelper("172.16.0.0", "255.255.255.0")
                .Assign(wire.Install(NodeContainer(nodes.Get(GATEWAY), host)));
        if (TableOf(host))
        {
            TableOf(host)->SetDefaultRoute(ends.GetAddress(0), 1);
        }
        PacketSinkHelper sinks("ns3::UdpSocketFactory", InetSocketAddress(SINK_PORT));
        m_sink = DynamicCast<PacketSink>(sinks.Install(host).Get(0));
        recorder = std::make_unique<ManetcastRecorder>(NodeContainer(nodes, host));
        Run(0.1);
    }

    void SendFromHost(Ipv4Address to, uint8_t ttl = 64, uint32_t bytes = BYTES) const
    {
        const Ptr<Socket> socket = Socket::CreateSocket(host, UdpSocketFactory::GetTypeId());
        socket->SetIpTtl(ttl);
        socket->SendTo(Create<Packet>(bytes), 0, InetSocketAddress(to, SINK_PORT));
        Run(2);
    }

    uint64_t CountAtHost() const
    {
        return m_sink->GetTotalRx() / BYTES;
    }

    const Ptr<Node> host{CreateObject<Node>()};

  private:
    Ptr<PacketSink> m_sink;
};

ManetcastHelper
OverStaticRoutes(const std::string& protocol)
{
    ManetcastHelper routing(protocol);
    routing.SetUnicastRouting(Ipv4StaticRoutingHelper());
    return routing;
}

/* Only the sender has a default route. The relays need none. */
void
UnicastBothWays(const Ipv4RoutingHelper& routing, bool sameStack = false)
{
    WiredNetwork network(routing, sameStack);
    FlowMonitorHelper helper;
    const Ptr<FlowMonitor> monitor = helper.Install(NodeContainer(network.nodes, network.host));
    TableOf(network.nodes.Get(0))->SetDefaultRoute(network.AddressOf(GATEWAY), 1);
    network.Stream(0, HOST, 1);
    network.Run(2);
    network.SendFromHost(network.AddressOf(0));
    EXPECT_EQ(network.CountAtHost(), 1);
    ExpectCounts(network.received, {1, 0, 0, 0});
    EXPECT_EQ(network.Metric("delivered"), 2);
    EXPECT_EQ(network.Metric("hops"), 4);
    EXPECT_EQ(network.Metric("optimal_hops"), 4);
    EXPECT_EQ(monitor->GetFlowStats().size(), 2);
    for (const auto& [id, flow] : monitor->GetFlowStats())
    {
        EXPECT_EQ(flow.rxPackets, 1);
        EXPECT_EQ(flow.timesForwarded, 3);
        EXPECT_EQ(flow.packetsDropped.size(), 0);
    }
}

void
TtlCountsEveryHop()
{
    WiredNetwork network(OverStaticRoutes("lpbr"));
    network.SendFromHost(network.AddressOf(0), 3);
    ExpectCounts(network.received, {0, 0, 0, 0});
    network.SendFromHost(network.AddressOf(0), 4, 4000);
    ExpectCounts(network.received, {1, 0, 0, 0});
}

void
GatewayNeedsNoTableForItsOwnWire()
{
    WiredNetwork network(ManetcastHelper("lpbr"));
    network.Stream(GATEWAY, HOST, 1);
    network.SendFromHost(network.AddressOf(0));
    EXPECT_EQ(network.CountAtHost(), 1);
    ExpectCounts(network.received, {1, 0, 0, 0});
}

void
GatewayThatDoesNotForward()
{
    WiredNetwork network(OverStaticRoutes("lpbr"));
    network.nodes.Get(GATEWAY)->GetObject<Ipv4>()->SetForwarding(2, false);
    network.SendFromHost(network.AddressOf(0));
    ExpectCounts(network.received, {0, 0, 0, 0});
}

void
MulticastIn(const std::string& protocol)
{
    WiredNetwork network{ManetcastHelper(protocol)};
    network.Join({0, GATEWAY});
    ManetcastHelper::AddSource(network.nodes.Get(GATEWAY), GROUP);
    TableOf(network.host)->SetDefaultMulticastRoute(1);
    network.Run(20);
    network.SendFromHost(GROUP);
    ExpectCounts(network.received, {1, 0, 0, 1});
    EXPECT_EQ(network.Metric("hops"), (4 + 1) / 2.0);
    EXPECT_EQ(network.Metric("reachable"), 1);
}

void
MulticastOut()
{
    WiredNetwork network(OverStaticRoutes("odmrp"));
    network.Join({GATEWAY});
    network.Multicast(4);
    EXPECT_EQ(network.CountAtHost(), 0);
    TableOf(network.nodes.Get(GATEWAY))->AddMulticastRoute(Ipv4Address::GetAny(), GROUP, 1, {2});
    network.Multicast(4);
    EXPECT_EQ(network.CountAtHost(), 4);
    ExpectCounts(network.received, {0, 0, 0, 8});
}

void
HostWithTheSameStackJoins()
{
    WiredNetwork network(OverStaticRoutes("odmrp"), true);
    network.Join({1, GATEWAY});
    ManetcastHelper::Join(network.host, GROUP);
    network.Multicast(4);
    EXPECT_EQ(network.Metric("reachable"), 2 / 3.0);
    TableOf(network.nodes.Get(GATEWAY))->AddMulticastRoute(Ipv4Address::GetAny(), GROUP, 1, {2});
    network.Multicast(4);
    EXPECT_EQ(network.CountAtHost(), 4);
    EXPECT_EQ(network.Metric("reachable"), 5 / 6.0);
    EXPECT_EQ(network.Metric("pdr"), 5 / 6.0);

    network.TakeReceived();
    network.Stream(GATEWAY, GROUP, 1);
    network.Run(2);
    network.SendFromHost(GROUP);
    EXPECT_EQ(network.CountAtHost(), 5);
    ExpectCounts(network.received, {0, 2, 0, 2});
    EXPECT_EQ(network.Metric("duplicates"), 0);
    EXPECT_EQ(network.Metric("unexpected"), 0);

    ManetcastHelper::Leave(network.host, GROUP);
    network.Multicast(4);
    EXPECT_EQ(network.CountAtHost(), 5);
}

void
MissingRoutesAreWarnedOf()
{
    WiredNetwork network(ManetcastHelper("lpbr"), true);
    const std::string warnings = CatchWarnings([&] {
        network.SendFromHost(network.AddressOf(0));
        network.Stream(0, HOST, 1);
        network.Run(60);
    });
    EXPECT_TRUE(Holds(warnings, "node 4 is a wired host without a route to 10.0.0.1"));
    EXPECT_TRUE(Holds(warnings, "172.16.0.2, which is outside the radio's subnet"));
}

void
StaticRoutesAreNoAdHocProtocol()
{
    WiredNetwork network(OverStaticRoutes("odmrp"));
    network.Stream(GATEWAY, HOST, 1);
    EXPECT_TRUE(CatchWarnings([&] { network.Run(1); }).empty());
    network.Stream(0, network.AddressOf(2), 1);
    EXPECT_TRUE(Holds(CatchWarnings([&] { network.Run(1); }), "routes only multicast"));
}

void
RoutesOutlastAReboot()
{
    WiredNetwork network(OverStaticRoutes("lpbr"), true);
    const uint32_t routes = TableOf(network.host)->GetNRoutes();
    ManetcastHelper::Fail(network.host);
    network.Run(1);
    ManetcastHelper::Recover(network.host);
    network.SendFromHost(network.AddressOf(0));
    ExpectCounts(network.received, {1, 0, 0, 0});
    EXPECT_EQ(TableOf(network.host)->GetNRoutes(), routes);
}

void
Fill(Suite& suite)
{
    for (const std::string name : {"lpbr", "lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp", "lar"})
    {
        suite.Add("unicast both ways, " + name, [=] { UnicastBothWays(OverStaticRoutes(name)); });
    }
    suite.Add("unicast both ways, lpbr under flood", [] {
        ManetcastHelper routing("flood");
        routing.SetUnicastRouting(OverStaticRoutes("lpbr"));
        UnicastBothWays(routing);
    });
    suite.Add("unicast both ways, with checksums", [] {
        GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));
        UnicastBothWays(OverStaticRoutes("lpbr"));
    });
    suite.Add("unicast both ways, over a list", [] {
        Ipv4ListRoutingHelper list;
        list.Add(Ipv4StaticRoutingHelper(), 0);
        ManetcastHelper routing("lpbr");
        routing.SetUnicastRouting(list);
        UnicastBothWays(routing);
    });
    suite.Add("unicast both ways, with the same stack on the host",
              [] { UnicastBothWays(OverStaticRoutes("lpbr"), true); });
    suite.Add("a host with the same stack joins", HostWithTheSameStackJoins);
    suite.Add("missing routes are warned of", MissingRoutesAreWarnedOf);
    suite.Add("static routes are no ad hoc protocol", StaticRoutesAreNoAdHocProtocol);
    suite.Add("static routes outlast a reboot", RoutesOutlastAReboot);
    suite.Add("the TTL counts every hop", TtlCountsEveryHop);
    suite.Add("a gateway needs no table for its own wire", GatewayNeedsNoTableForItsOwnWire);
    suite.Add("a gateway that does not forward", GatewayThatDoesNotForward);
    suite.AddPerMulticastProtocol("multicast in", MulticastIn);
    suite.Add("multicast out", MulticastOut);
}

Suite g_suite("manetcast-gateway", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
