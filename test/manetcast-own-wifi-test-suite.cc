/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Every protocol on every set-up of stock Wi-Fi, with a relay that leaves. The suite is a sample;
 * with MANETCAST_ALL_WIFI set, each combination is also a trial.
 */

#include "manetcast-test-trials.h"
#include "manetcast-test-wifi.h"

#include <cstdlib>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

void
RelayLeaves(const std::string& protocol, const WifiSetup& setup)
{
    constexpr uint32_t receiver = 3;
    Network network(ChainWithSpare(4));
    network.devices = setup.Install(network.nodes);
    network.Route(protocol);
    const Ipv4Address destination = IsMulticast(protocol) ? GROUP : network.AddressOf(receiver);
    if (IsMulticast(protocol))
    {
        network.Join({receiver});
        network.DeclareSource();
    }

    /* A packet's size tells its phase, so that a straggler does not pass for a later packet. */
    std::map<uint32_t, uint32_t> arrived;
    network.onReceive = [&](uint32_t, Ptr<const Packet> packet) { arrived[packet->GetSize()]++; };
    const Ptr<Socket> socket = network.OpenSocket(0);
    const auto send = [&](uint32_t bytes, uint32_t bursts, uint32_t burst, double interval) {
        for (uint32_t i = 1; i <= bursts * burst; i++)
        {
            socket->SendTo(Create<Packet>(bytes), 0, InetSocketAddress(destination, SINK_PORT));
            if (i % burst == 0)
            {
                Network::Run(interval);
            }
        }
    };
    constexpr uint32_t early = 500;
    constexpr uint32_t uncounted = 501;
    const auto expectRecovery = [&](uint32_t late) {
        /* SS-SPST is slowest: 6.8 s to miss a neighbour, then up to 2.2 s for each hop. */
        send(uncounted, 56, 1, 0.25);
        send(late, 20, 1, 0.25);
        EXPECT_BETWEEN(arrived[late], 18, 20);
    };
    send(early, 8, 1, 0.25);
    EXPECT_BETWEEN(arrived[early], 7, 8);

    /* The relay leaves during a steady stream, so frames queue up and expire behind the first. */
    send(uncounted, 12, 1, 1 / 60.0);
    ReplaceRelay(network);
    send(uncounted, 48, 1, 1 / 60.0);
    expectRecovery(502);

    /* It comes back, and its stand-in leaves during bursts, which the MACs aggregate. */
    send(uncounted, 4, 3, 0.05);
    network.Move(2, Chain(4)[2]);
    network.Move(4, FAR_AWAY);
    send(uncounted, 16, 3, 0.05);
    expectRecovery(503);
    EXPECT_EQ(network.Metric("hops"), 3);
    EXPECT_EQ(network.Metric("duplicates"), 0);
}

void
Fill(Suite& suite)
{
    const auto add = [&](const std::string& protocol, const WifiSetup& setup) {
        suite.Add(protocol + " on " + setup.GetName(), [=] { RelayLeaves(protocol, setup); });
    };

    /* Release 0.1.0 crashed or hung on these, and never found the break on OCB. */
    add("r-mlpbr", {"n", "constant", true, false, WifiSetup::AMPDU});
    add("emplo", {"ac", "default", true, false, WifiSetup::AMPDU});
    add("emplo", {"ax", "constant", true, false, WifiSetup::NONE});
    add("lpbr", {"ac", "default", true, false, WifiSetup::AMPDU_AND_AMSDU});
#ifdef MANETCAST_HAVE_WAVE
    add("lpbr", {"ocb"});
#endif

    const std::vector<WifiSetup> setups = ListWifiSetups();
    Dice dice(1);
    for (const std::string& protocol : ListProtocolNames())
    {
        add(protocol, dice.Pick(setups));
        add(protocol, dice.Pick(setups));
        for (size_t i = 0; std::getenv("MANETCAST_ALL_WIFI") && i < setups.size(); i++)
        {
            AddTrial(protocol + "-on-" + setups[i].GetName(),
                     [protocol, setup = setups[i]] { RelayLeaves(protocol, setup); });
        }
    }
}

Suite g_suite("manetcast-own-wifi", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
