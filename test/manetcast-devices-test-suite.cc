/* SPDX-License-Identifier: GPL-2.0-only */

/* Which of a node's devices is its radio, and which radios can hear each other. */

#include "manetcast-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/string.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#ifdef MANETCAST_HAVE_MESH
#include "ns3/mesh-helper.h"
#include "ns3/yans-wifi-helper.h"
#endif

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

Network&
UseStockWifi(Network& network)
{
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    return network.UseOwnWifi(wifi, false);
}

std::string
StreamToLast(Network& network)
{
    network.Stream(0, network.AddressOf(network.nodes.GetN() - 1), 4);
    return CatchWarnings([&] { network.Run(3); });
}

/* The first device reaches only 100 m, and would also mislead the ground truth. */
void
FirstRadioHasNoAddress()
{
    Network network(Chain(3));
    network.UseRadio(ManetcastRadioHelper(100)).UseRadio().Route("lpbr");
    EXPECT_TRUE(StreamToLast(network).empty());
    EXPECT_EQ(network.received[2], 4);
    EXPECT_EQ(network.Metric("reachable"), 1);
}

void
RadioGetsItsAddressLate()
{
    Network network(Chain(2));
    const NetDeviceContainer radios = UseStockWifi(network).devices;
    network.UseSimpleLink().Route("lpbr");
    EXPECT_TRUE(Holds(StreamToLast(network), "the radio of node 0 has no IPv4 address"));
    network.interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(radios);
    network.TakeReceived();
    StreamToLast(network);
    EXPECT_EQ(network.received[1], 4);
    EXPECT_TRUE(network.ProtocolOf(0)->GetDevice() == radios.Get(0));
}

void
SecondAddressIsWarnedOf()
{
    Network network(Chain(2));
    network.UseRadio().Route("lpbr");
    network.Run(1);
    network.nodes.Get(1)->GetObject<Ipv4>()->AddAddress(1, {"10.0.0.77", "255.255.0.0"});
    EXPECT_TRUE(Holds(StreamToLast(network), "node 1 has several IPv4 addresses"));
}

void
RangeIsAssumed(bool isStated)
{
    Config::SetDefault("ns3::manetcast::RadioTap::Range", DoubleValue(isStated ? 250 : 0));
    Network network(Chain(2));
    UseStockWifi(network).Route("aomdv");
    EXPECT_EQ(Holds(StreamToLast(network), "taken to be 250 m"), !isStated);
}

/** Gives the first two nodes and the last two a radio, in two calls. */
void
InstallInHalves(Network& network, ManetcastRadioHelper::LinkType link, bool onOneChannel)
{
    ManetcastRadioHelper radio;
    radio.SetLink(link);
    const NodeContainer later(network.nodes.Get(2), network.nodes.Get(3));
    network.devices = radio.Install(NodeContainer(network.nodes.Get(0), network.nodes.Get(1)));
    network.devices.Add(onOneChannel ? radio.Install(later, network.devices.Get(0)->GetChannel())
                                     : radio.Install(later));
}

void
SecondInstall(ManetcastRadioHelper::LinkType link, bool onOneChannel)
{
    Network network(Chain(4));
    InstallInHalves(network, link, onOneChannel);
    network.Route("lpbr");
    EXPECT_EQ(Holds(StreamToLast(network), "0 and 3 are on separate channels"), !onOneChannel);
    EXPECT_EQ(network.Metric("pdr"), onOneChannel);
    EXPECT_EQ(network.Metric("reachable"), onOneChannel);
}

void
UnlikeRadiosAreRefused()
{
    Network network(Chain(2));
    const Ptr<Channel> channel = network.UseRadio().devices.Get(0)->GetChannel();
    ExpectRefusal("range 250 m",
                  [&] { ManetcastRadioHelper(100).Install(network.nodes, channel); });
    ExpectRefusal("the fast link", [&] { FastRadio().Install(network.nodes, channel); });
    ExpectRefusal("a channel that it made", [&] {
        FastRadio().Install(network.nodes, network.UseSimpleLink().devices.Get(0)->GetChannel());
    });
}

void
Retune(Ptr<NetDevice> device, uint8_t number)
{
    const Ptr<WifiPhy> phy = DynamicCast<WifiNetDevice>(device)->GetPhy();
#if MANETCAST_NS3_MINOR < 36
    phy->SetChannelNumber(number);
#else
    phy->SetAttribute("ChannelSettings",
                      StringValue("{" + std::to_string(number) + ", 20, BAND_5GHZ, 0}"));
#endif
}

/* Each stream is four packets, so `reachable` is the share of the streams that had a path. */
void
GroundTruthFollowsTheRadios()
{
    Network network(Chain(3));
    UseStockWifi(network).Route("lpbr");
    StreamToLast(network);
    EXPECT_EQ(network.Metric("reachable"), 1);
    Retune(network.devices.Get(1), 40);
    StreamToLast(network);
    EXPECT_EQ(network.received[2], 4);
    EXPECT_EQ(network.Metric("reachable"), 0.5);
    Retune(network.devices.Get(1), 36);
    StreamToLast(network);
    network.nodes.Get(1)->GetObject<Ipv4>()->SetDown(1);
    StreamToLast(network);
    EXPECT_EQ(network.Metric("reachable"), 0.5);
}

/* Node 1 has a radio on each of two channels. AODV routes on both, and manetcast on the first. */
void
NodeWithTwoRadios(const Ipv4RoutingHelper& routing, bool bridges)
{
    Network network(Chain(3));
    const ManetcastRadioHelper radio;
    network.devices = radio.Install(NodeContainer(network.nodes.Get(0), network.nodes.Get(1)));
    network.devices.Add(radio.Install(NodeContainer(network.nodes.Get(2), network.nodes.Get(1))));
    network.Route(routing);
    StreamToLast(network);
    EXPECT_EQ(network.Metric("pdr"), bridges);
    EXPECT_EQ(network.Metric("reachable"), bridges);
}

/* The second radio hears every broadcast frame too, and hands it to the IP layer. */
void
TwoRadiosOnOneChannel()
{
    Network network(Chain(3));
    network.UseRadio();
    network.devices.Add(
        ManetcastRadioHelper().Install(network.nodes.Get(2), network.devices.Get(0)->GetChannel()));
    network.Route("flood");
    network.Join({2});
    EXPECT_TRUE(Holds(CatchWarnings([&] { network.Multicast(4); }), "node 2 has several radios"));
    EXPECT_EQ(network.Metric("delivered"), 4);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
UnwatchedRelayIsWarnedOf()
{
    Network network(Chain(3));
    network.UseRadio().Route("lpbr");
    EXPECT_TRUE(CatchWarnings([&] { network.Metric("sent"); }).empty());
    network.recorder = std::make_unique<ManetcastRecorder>(
        NodeContainer(network.nodes.Get(0), network.nodes.Get(2)));
    EXPECT_TRUE(Holds(CatchWarnings([&] { network.Metric("sent"); }), "node 1 shares a channel"));
}

void
StackIsInstalledLate()
{
    Network network(Chain(3));
    network.UseRadio().Run(1);
    network.Route("lpbr");
    StreamToLast(network);
    EXPECT_EQ(network.received[2], 4);
}

void
Fill(Suite& suite)
{
    suite.AddPerLink("the first radio has no address", FirstRadioHasNoAddress);
    suite.Add("a radio gets its address late", RadioGetsItsAddressLate);
    suite.Add("a second address is warned of", SecondAddressIsWarnedOf);
    suite.Add("an assumed range is warned of", [] { RangeIsAssumed(false); });
    suite.Add("a stated range is not", [] { RangeIsAssumed(true); });
    for (const auto link : {ManetcastRadioHelper::WIFI, ManetcastRadioHelper::FAST})
    {
        const std::string name = link == ManetcastRadioHelper::FAST ? ", fast link" : ", Wi-Fi";
        suite.Add("a second channel" + name, [=] { SecondInstall(link, false); });
        suite.Add("nodes added to a channel" + name, [=] { SecondInstall(link, true); });
    }
    suite.Add("two radios on one channel", TwoRadiosOnOneChannel);
    suite.AddPerLink("an unwatched relay is warned of", UnwatchedRelayIsWarnedOf);
    suite.Add("the stack is installed in mid-run", StackIsInstalledLate);
#ifdef MANETCAST_HAVE_MESH
    suite.Add("MeshHelper is refused", [] {
        Network network(Chain(2));
        YansWifiPhyHelper phy;
        phy.SetChannel(YansWifiChannelHelper::Default().Create());
        MeshHelper mesh = MeshHelper::Default();
        mesh.SetStackInstaller("ns3::Dot11sStack");
        network.devices = mesh.Install(phy, network.nodes);
        network.Route("lpbr");
        ExpectRefusal("MeshPointDevice of MeshHelper", [&] { network.Run(1); });
    });
#endif
    suite.Add("unlike radios are refused", UnlikeRadiosAreRefused);
    suite.Add("the ground truth follows the radios", GroundTruthFollowsTheRadios);
    suite.Add("two radios under AODV", [] { NodeWithTwoRadios(AodvHelper(), true); });
    suite.Add("two radios under lpbr", [] { NodeWithTwoRadios(ManetcastHelper("lpbr"), false); });
}

Suite g_suite("manetcast-devices", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
