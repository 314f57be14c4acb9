/* SPDX-License-Identifier: GPL-2.0-only */

/* Links that work one way, unequal MTUs and addresses that change, on stock Wi-Fi. */

#include "manetcast-test-network.h"

#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/yans-wifi-channel.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

constexpr uint32_t RECEIVER = 3;

/** A chain of four in which only neighbours hear each other, whatever the power. */
class WifiChain : public Network
{
  public:
    explicit WifiChain(const std::string& protocol)
        : Network(Chain(4)),
          m_isMulticast(IsMulticast(protocol))
    {
        Config::SetDefault("ns3::manetcast::RadioTap::Range", DoubleValue(250));
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211g);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "DataMode",
                                     StringValue("ErpOfdmRate6Mbps"),
                                     "ControlMode",
                                     StringValue("ErpOfdmRate6Mbps"));
        UseOwnWifi(wifi, false).Route(protocol);
        DynamicCast<YansWifiChannel>(devices.Get(0)->GetChannel())->SetPropagationLossModel(m_loss);
        for (uint32_t node = 0; node < RECEIVER; node++)
        {
            LetHear(node, node + 1);
            LetHear(node + 1, node);
        }
        if (m_isMulticast)
        {
            Join({RECEIVER});
            ManetcastHelper::AddSource(nodes.Get(0), GROUP);
        }
    }

    void LetHear(uint32_t from, uint32_t to)
    {
        m_loss->SetLoss(nodes.Get(from)->GetObject<MobilityModel>(),
                        nodes.Get(to)->GetObject<MobilityModel>(),
                        70,
                        false);
    }

    /** \return how many of a stream's last 20 packets arrive */
    uint32_t StreamFor(uint32_t seconds, uint32_t bytes = 512)
    {
        Stream(0, m_isMulticast ? GROUP : AddressOf(RECEIVER), 4 * seconds, bytes);
        Run(seconds - 5 + 0.125);
        TakeReceived();
        Run(5);
        return received[RECEIVER];
    }

  private:
    bool m_isMulticast;
    Ptr<MatrixPropagationLossModel> m_loss{CreateObject<MatrixPropagationLossModel>()};
};

void
Renumber(const Network& network, uint32_t node, Ipv4Address address)
{
    const Ptr<Ipv4> ipv4 = network.nodes.Get(node)->GetObject<Ipv4>();
    ipv4->RemoveAddress(1, 0);
    ipv4->AddAddress(1, Ipv4InterfaceAddress(address, "255.255.0.0"));
}

void
OneWayLink(const std::string& protocol, uint32_t from, uint32_t to)
{
    WifiChain network(protocol);
    network.LetHear(from, to);
    EXPECT_BETWEEN(network.StreamFor(30), 19, 20);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
MtuShrinksAtARelay(const std::string& protocol)
{
    WifiChain network(protocol);
    network.onReceive = [](uint32_t, Ptr<const Packet> p) { EXPECT_EQ(p->GetSize(), 1300); };
    EXPECT_BETWEEN(network.StreamFor(20, 1300), 19, 20);
    network.devices.Get(2)->SetMtu(576);
    EXPECT_BETWEEN(network.StreamFor(6, 1300), 19, 20);
    EXPECT_EQ(network.Metric("hops"), 3);
    EXPECT_EQ(network.recorder->GetResults().counters.Get("malformed_frames"), 0);
}

void
FragmentedHopsAreCountedOnce()
{
    WifiChain network("lpbr");
    network.devices.Get(1)->SetMtu(576);
    FlowMonitorHelper helper;
    const Ptr<FlowMonitor> monitor = helper.Install(network.nodes);
    network.StreamFor(6, 1300);
    const FlowMonitor::FlowStats& flow = monitor->GetFlowStats().at(1);
    EXPECT_EQ(flow.rxPackets, 24);
    EXPECT_EQ(flow.timesForwarded, 2 * 24);
    EXPECT_EQ(network.Metric("delivered"), 24);
    EXPECT_EQ(network.Metric("data_tx_packets"), (1 + 3 + 1) * 24);
}

void
TinyMtuIsRefusedInMidRun()
{
    WifiChain network("lpbr");
    network.Run(1);
    network.devices.Get(1)->SetMtu(100);
    ExpectRefusal("at least 156 bytes, not 100", [&] { network.StreamFor(6); });
}

void
RelayIsRenumbered(const std::string& protocol)
{
    WifiChain network(protocol);
    Simulator::Schedule(
        Seconds(15),
        +[](WifiChain* chain) { Renumber(*chain, 2, "10.0.0.77"); },
        &network);
    EXPECT_BETWEEN(network.StreamFor(35), 19, 20);
}

void
RelaysSwapAddresses(void (*fillCaches)(const Ipv4InterfaceContainer&))
{
    Network network(Chain(4));
    network.UseRadio().Route("lpbr");
    fillCaches(network.interfaces);
    network.Stream(0, network.AddressOf(RECEIVER), 100);
    network.Run(5.1);
    Renumber(network, 1, "10.0.0.77");
    Renumber(network, 2, "10.0.0.2");
    network.Run(5);
    network.TakeReceived();
    network.Run(5);
    EXPECT_EQ(network.received[RECEIVER], 20);
}

void
RecorderFollowsANewAddress()
{
    WifiChain network("lpbr");
    network.Run(1);
    Renumber(network, RECEIVER, "10.0.0.77");
    network.StreamFor(6);
    EXPECT_EQ(network.Metric("expected"), 24);
    EXPECT_EQ(network.Metric("delivered"), 24);
}

void
Fill(Suite& suite)
{
    suite.AddPerProtocol("2 hears 0", [](auto& name) { OneWayLink(name, 0, 2); });
    suite.AddPerProtocol("3 hears 1", [](auto& name) { OneWayLink(name, 1, 3); });
    suite.AddPerProtocol("1 hears 3", [](auto& name) { OneWayLink(name, 3, 1); });
    suite.AddPerProtocol("the MTU shrinks at a relay", MtuShrinksAtARelay);
    suite.Add("fragmented hops are counted once", FragmentedHopsAreCountedOnce);
    suite.Add("a tiny MTU is refused in mid-run", TinyMtuIsRefusedInMidRun);
    suite.AddPerProtocol("a relay is renumbered", RelayIsRenumbered);
    suite.AddPerLink("an address passes on, with filled ARP caches",
                     [] { RelaysSwapAddresses(ManetcastRadioHelper::FillArpCaches); });
    suite.AddPerLink("an address passes on, with a shared ARP cache",
                     [] { RelaysSwapAddresses(ManetcastRadioHelper::ShareArpCache); });
    suite.Add("the recorder follows a new address", RecorderFollowsANewAddress);
}

Suite g_suite("manetcast-uneven-network", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
