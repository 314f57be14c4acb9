/* SPDX-License-Identifier: GPL-2.0-only */

/* Packets between the ad hoc network and a host on a wire. */

#include "manetcast-test-network.h"

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/global-value.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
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
    return Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(
        node->GetObject<Ipv4>()->GetRoutingProtocol());
}

/** A chain of four whose last node has a wire to a distant host. The recorder watches all five. */
class WiredNetwork : public Network
{
  public:
    explicit WiredNetwork(const Ipv4RoutingHelper& routing)
        : Network(Chain(4))
    {
        host->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
        host->GetObject<MobilityModel>()->SetPosition(FAR_AWAY);
        InternetStackHelper().Install(host);
        UseRadio(FastRadio()).Route(routing);
        const NetDeviceContainer wire =
            SimpleNetDeviceHelper().Install(NodeContainer(nodes.Get(GATEWAY), host));
        TableOf(host)->SetDefaultRoute(
            Ipv4AddressHelper("172.16.0.0", "255.255.255.0").Assign(wire).GetAddress(0),
            1);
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
UnicastBothWays(const Ipv4RoutingHelper& routing)
{
    WiredNetwork network(routing);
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
