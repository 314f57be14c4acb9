/* SPDX-License-Identifier: GPL-2.0-only */

/* ns-3's own TCP, fragmentation and FlowMonitor over manetcast, on Wi-Fi. */

#include "manetcast-test-network.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

void
TcpSurvivesBreak(const std::string& protocol)
{
    constexpr uint32_t bytes = 100000;
    Network network(ChainWithSpare(5));
    network.UseRadio().Route(protocol);
    const auto sink = DynamicCast<PacketSink>(
        PacketSinkHelper("ns3::TcpSocketFactory", InetSocketAddress(SINK_PORT))
            .Install(network.nodes.Get(4))
            .Get(0));
    BulkSendHelper source("ns3::TcpSocketFactory",
                          InetSocketAddress(network.AddressOf(4), SINK_PORT));
    source.SetAttribute("MaxBytes", UintegerValue(bytes));
    source.Install(network.nodes.Get(0));
    network.Run(2);
    EXPECT_BETWEEN(sink->GetTotalRx(), bytes / 4.0, bytes * 0.75);
    ReplaceRelay(network);
    network.Run(15);
    EXPECT_EQ(sink->GetTotalRx(), bytes);
    EXPECT_EQ(network.Metric("hops"), 4);
}

void
ExpectLargeDatagrams(const std::string& protocol, Ipv4Address destination)
{
    Network network(Chain(4));
    network.UseRadio().Route(protocol);
    if (destination == GROUP)
    {
        network.Join({3});
    }
    network.onReceive = [](uint32_t, Ptr<const Packet> packet) {
        EXPECT_EQ(packet->GetSize(), 3000);
    };
    network.Stream(0, destination, 10, 3000);
    network.Run(5);
    ExpectCounts(network.received, {0, 0, 0, 10});
    EXPECT_EQ(network.Metric("sent"), 10);
    EXPECT_EQ(network.Metric("delivered"), 10);
    EXPECT_EQ(network.Metric("hops"), 3);
    EXPECT_EQ(network.Metric("data_tx_packets"), 10 * 3 * 2);
}

void
ExpectFlowMonitorAgrees(const ManetcastHelper& routing)
{
    Network network(ChainWithSpare(5));
    network.UseRadio().Route(routing);
    FlowMonitorHelper helper;
    Ptr<FlowMonitor> monitor = helper.Install(network.nodes);
    network.Stream(0, network.AddressOf(4), 20);
    network.Run(0.1);
    network.Stream(2, network.AddressOf(1), 20);
    network.Stream(3, network.AddressOf(5), 5);
    network.Run(7);

    double sent = 0;
    double delivered = 0;
    double forwarded = 0;
    double seconds = 0;
    for (const auto& [id, flow] : monitor->GetFlowStats())
    {
        sent += flow.txPackets;
        delivered += flow.rxPackets;
        forwarded += flow.timesForwarded;
        seconds += flow.delaySum.GetSeconds();
    }
    EXPECT_EQ(monitor->GetFlowStats().size(), 3);
    EXPECT_EQ(sent, 45);
    EXPECT_EQ(delivered, 40);
    EXPECT_EQ(forwarded, 60);
    EXPECT_EQ(network.Metric("sent"), sent);
    EXPECT_EQ(network.Metric("delivered"), delivered);
    EXPECT_EQ(network.Metric("hops"), 1 + forwarded / delivered);
    EXPECT_NEAR(network.Metric("delay_ms"), 1e3 * seconds / delivered, 1e-6);
}

void
Fill(Suite& suite)
{
    for (const std::string protocol :
         {"lpbr", "lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp", "lar"})
    {
        suite.AddPerLink("TCP survives a break, " + protocol, [=] { TcpSurvivesBreak(protocol); });
    }
    suite.AddPerLink("3000 bytes by lpbr", [] { ExpectLargeDatagrams("lpbr", "10.0.0.4"); });
    suite.AddPerLink("3000 bytes by r-mlpbr", [] { ExpectLargeDatagrams("r-mlpbr", GROUP); });
    suite.AddPerLink("FlowMonitor on lpbr",
                     [] { ExpectFlowMonitorAgrees(ManetcastHelper("lpbr")); });
    suite.AddPerLink("FlowMonitor on lpbr under flood", [] {
        ManetcastHelper routing("flood");
        routing.SetUnicastRouting(ManetcastHelper("lpbr"));
        ExpectFlowMonitorAgrees(routing);
    });
}

Suite g_suite("manetcast-transport", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
