/* SPDX-License-Identifier: GPL-2.0-only */

/* The papers' radio on both links, the tap on any WifiNetDevice, and the protocols over them. */

#include "manetcast-test-links.h"
#include "manetcast-test-wifi.h"

#include "ns3/config.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

using Radio = ManetcastRadioHelper;

void
ExpectRange(double range, Radio::Propagation propagation)
{
    Radio radio(range);
    radio.SetPropagation(propagation);
    Network network({{0, 0, 0}, {range - 1, 0, 0}, {0, range, 0}, {-range - 1, 0, 0}});
    network.UseRadio(radio).Broadcast(20);
    ExpectCounts(network.heard, {0, 20, 20, 0});
}

void
ExpectCarrierSense(const Radio& radio, double range)
{
    Network network({{0, 0, 0}, {range - 1, 0, 0}, {-range - 1, 0, 0}});
    network.UseRadio(radio).Run(1);
    network.SendRaw(0);
    network.Run(400e-6);
    const auto phy = [&](uint32_t node) {
        return DynamicCast<WifiNetDevice>(network.devices.Get(node))->GetPhy();
    };
    EXPECT_TRUE(!phy(1)->IsStateIdle());
    EXPECT_TRUE(phy(2)->IsStateIdle());
}

Radio
HiddenRelayRadio()
{
    Radio radio;
    radio.SetCarrierSenseRange(250);
    return radio;
}

void
BitErrors()
{
    Radio radio;
    radio.SetBitErrorRate(5e-4);
    Network network(Chain(2));
    network.UseRadio(radio).Broadcast(400);

    /* 136 bytes survive with probability 0.58; the standard deviation is 10 frames. */
    EXPECT_NEAR(network.heard[1], 232, 35);
}

/* A frame of 1036 bytes survives with probability 0.19, and one that only prepares it with 0.97. */
void
DataFrameHasFourTries()
{
    Radio radio;
    radio.SetBitErrorRate(2e-4);
    Network network(Chain(2));
    network.UseRadio(radio);
    for (int i = 0; i < 400; i++)
    {
        network.Run(0.2);
        network.devices.Get(0)->Send(Create<Packet>(1000),
                                     network.devices.Get(1)->GetAddress(),
                                     RAW_PROTOCOL);
    }
    network.Run(0.2);

    /* Seven tries would bring 308; the standard deviation is 10. */
    EXPECT_NEAR(network.heard[1], 228, 35);
}

/* The ARP caches are left empty, as in every test that routes. */
void
ExpectTreeDelivery(const std::string& protocol, const Layout& layout, const Radio& radio)
{
    Network network(layout);
    network.UseRadio(radio).Route(protocol);
    network.Join({1, 2, 4});
    network.Multicast(100);
    for (const uint32_t member : {1, 2, 4})
    {
        EXPECT_BETWEEN(network.received[member], 99, 100);
    }
    EXPECT_EQ(network.received[0] + network.received[3], 0);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
BurstSurvivesArp()
{
    Network network(Chain(4));
    network.UseRadio().Route("lpbr");
    network.Run(1);
    Ptr<Socket> socket = network.OpenSocket(0);
    for (int i = 0; i < 20; i++)
    {
        socket->SendTo(Create<Packet>(64), 0, InetSocketAddress(network.AddressOf(3), SINK_PORT));
    }
    network.Run(2);
    ExpectCounts(network.received, {0, 0, 0, 20});
}

using Device = void (*)(Network&);

void
UseRtsCts(Network& network, bool qos)
{
    network.devices = WifiSetup{"a", "constant", qos, true}.Install(network.nodes);
}

const Device PAPERS_RADIO = [](Network& network) { network.UseRadio(); };
const Device OWN_WITHOUT_QOS = [](Network& network) { UseRtsCts(network, false); };
const Device OWN_WITH_QOS = [](Network& network) { UseRtsCts(network, true); };

void
ExpectFailureReport(Device device)
{
    LinkedNodes network(STAR, device);
    network.Send(network.AddressOf(1));
    network.Run(1);
    network.Move(1, FAR_AWAY);
    network.Send(network.AddressOf(1));
    network.Send(network.AddressOf(2));
    network.Run(0.1);
    ExpectCounts(network.failedTo, {0, 1, 0});
    ExpectCounts(network.received, {0, 1, 1});
    network.Run(2);
    ExpectCounts(network.failedTo, {0, 1, 0});
}

/* Stock protocols rely on this: the tap gives up only on manetcast's frames. */
void
PapersRadioGivesUpOnAnyFrame()
{
    Network network(STAR);
    network.UseRadio().Move(1, FAR_AWAY);
    network.SendRaw(0, network.devices.Get(1)->GetAddress());
    network.SendRaw(0, network.devices.Get(2)->GetAddress());
    network.Run(0.1);
    ExpectCounts(network.heard, {0, 0, 1});
}

void
ExpiredFramesAreNotReported()
{
    /* Releases that have this limit would otherwise not let a frame block the queue. */
    Config::SetDefaultFailSafe("ns3::WifiMac::FrameRetryLimit", UintegerValue(65535));
    LinkedNodes network(STAR, OWN_WITHOUT_QOS);

    /* That node 2 was once away must not count against it later. */
    network.Move(2, FAR_AWAY);
    network.Send(network.AddressOf(2));
    network.Run(2);
    network.Move(2, STAR[2]);
    ExpectCounts(network.failedTo, {0, 0, 1});

    /* The tap takes only manetcast's frames off the queue, so this one blocks it. */
    network.Move(1, FAR_AWAY);
    network.SendRaw(0, network.devices.Get(1)->GetAddress());
    network.Send(network.AddressOf(2));
    network.Run(2);
    ExpectCounts(network.received, {0, 0, 0});
    ExpectCounts(network.failedTo, {0, 0, 1});
}

void
RepairOnDefaultWifi()
{
    Network network(ChainWithSpare(4));
    WifiHelper wifi;
    network.UseOwnWifi(wifi, true).Route("lpbr");
    network.Stream(0, network.AddressOf(3), 40);
    network.Run(3.1);
    EXPECT_EQ(network.TakeReceived()[3], 12);
    ReplaceRelay(network);
    network.Run(9);

    /* Under block acknowledgements a break may show only when a frame expires, after 0.5 s. */
    EXPECT_BETWEEN(network.received[3], 22, 28);
}

void
SignalAndOverhearing()
{
    LinkedNodes network({{0, 0, 0}, {125, 0, 0}, {0, 200, 0}, {-300, 0, 0}}, PAPERS_RADIO);
    EXPECT_TRUE(std::isnan(network.links[1]->GetTap()->GetLastSignal().signal));
    network.Send(network.AddressOf(1));
    network.Run(1);
    network.Send(Ipv4Address::GetBroadcast());
    network.Run(1);
    ExpectCounts(network.received, {0, 2, 1, 0});
    ExpectCounts(network.overheard, {0, 0, 1, 0});

    /* Half the range is 12.04 dB above the threshold; the noise is kTB with a 7 dB figure. */
    const SignalAndNoise heard = network.links[1]->GetTap()->GetLastSignal();
    EXPECT_NEAR(heard.signal, -64.375 + 12.041, 0.01);
    EXPECT_NEAR(heard.noise, -93.76, 0.25);
}

void
ExpectReducedRange(double range)
{
    LinkedNodes network({{0, 0, 0}, {range - 1, 0, 0}, {0, range + 1, 0}, {-249, 0, 0}},
                        PAPERS_RADIO);
    network.Send(Ipv4Address::GetBroadcast(), range);
    network.Run(1);
    ExpectCounts(network.TakeReceived(), {0, 1, 0, 0});
    network.Send(Ipv4Address::GetBroadcast());
    network.Run(1);
    ExpectCounts(network.TakeReceived(), {0, 1, 1, 1});
}

void
FailureSilencesTheRadio()
{
    Network network(Chain(2));
    network.UseRadio();
    for (const uint32_t node : {0, 1})
    {
        ManetcastHelper::Fail(network.nodes.Get(node));
        network.Broadcast(3);
        ManetcastHelper::Recover(network.nodes.Get(node));
        network.Broadcast(1);
        EXPECT_EQ(network.heard[1], node + 1);
    }
}

void
Fill(Suite& suite)
{
    for (const int range : {250, 60})
    {
        const std::string metres = std::to_string(range) + " m";
        suite.AddPerLink("two-ray, " + metres, [=] { ExpectRange(range, Radio::TWO_RAY); });
        suite.AddPerLink("free space, " + metres, [=] { ExpectRange(range, Radio::FREE_SPACE); });
    }
    suite.Add("carrier sense at 550 m", [] { ExpectCarrierSense(Radio(), 550); });
    suite.Add("carrier sense at 250 m", [] { ExpectCarrierSense(HiddenRelayRadio(), 250); });
    suite.AddPerLink("bit errors", BitErrors);
    suite.AddPerLink("a data frame has four tries", DataFrameHasFourTries);
    for (const std::string tree : {"nr-mlpbr", "r-mlpbr"})
    {
        suite.AddPerLink("chain, " + tree, [=] { ExpectTreeDelivery(tree, Chain(5), Radio()); });
        suite.AddPerLink("diamond, " + tree, [=] { ExpectTreeDelivery(tree, Diamond(), Radio()); });
        suite.AddPerLink("hidden chain, " + tree,
                         [=] { ExpectTreeDelivery(tree, Chain(5), HiddenRelayRadio()); });
        suite.AddPerLink("hidden diamond, " + tree,
                         [=] { ExpectTreeDelivery(tree, Diamond(), HiddenRelayRadio()); });
    }
    suite.AddPerLink("a burst loses nothing to ARP", BurstSurvivesArp);
    suite.AddPerLink("failure on the papers' radio", [] { ExpectFailureReport(PAPERS_RADIO); });
    suite.Add("failure without QoS", [] { ExpectFailureReport(OWN_WITHOUT_QOS); });
    suite.Add("failure with QoS", [] { ExpectFailureReport(OWN_WITH_QOS); });
    suite.AddPerLink("the papers' radio gives up on any frame", PapersRadioGivesUpOnAnyFrame);
    suite.Add("expired frames are not reported", ExpiredFramesAreNotReported);
    suite.Add("lpbr repairs on ns-3's default Wi-Fi", RepairOnDefaultWifi);
    suite.AddPerLink("signal and overhearing", SignalAndOverhearing);
    suite.AddPerLink("power for 150 m", [] { ExpectReducedRange(150); });
    suite.AddPerLink("power for 50 m, below the crossover", [] { ExpectReducedRange(50); });
    suite.AddPerLink("a failed node is deaf and mute", FailureSilencesTheRadio);
}

Suite g_suite("manetcast-radio", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
