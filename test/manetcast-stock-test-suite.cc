/* SPDX-License-Identifier: GPL-2.0-only */

/* ns-3's own protocols on both links, measured from their packets. */

#include "manetcast-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/boolean.h"
#include "ns3/dsdv-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/olsr-helper.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

void
RouteWith(Network& network, const Ipv4RoutingHelper& routing)
{
    network.UseRadio().Route(routing);
    ManetcastRadioHelper::FillArpCaches(network.interfaces);
}

AodvHelper
AodvWithoutHellos()
{
    AodvHelper aodv;
    aodv.Set("EnableHello", BooleanValue(false));
    return aodv;
}

/* Without hellos or word from the link, AODV would keep using the broken route for seconds. */
void
AodvLearnsOfFailedUnicasts()
{
    Network network(ChainWithSpare(4));
    RouteWith(network, AodvWithoutHellos());
    network.Stream(0, network.AddressOf(3), 20);
    network.Run(3.1);
    EXPECT_EQ(network.TakeReceived()[3], 12);
    EXPECT_EQ(network.Metric("discoveries"), 1);
    ReplaceRelay(network);

    /* Any longer, and the stranded relay would search too, to deliver its route error. */
    network.Run(2.2);
    EXPECT_EQ(network.received[3], 7);
    EXPECT_EQ(network.Metric("discoveries"), 2);
}

void
AodvRequestsAreCounted()
{
    Network network(Chain(4));
    RouteWith(network, AodvWithoutHellos());
    network.Stream(0, network.AddressOf(3), 8);
    network.Run(4);

    /* A ring of one hop, a ring of three, and a reply over three links. */
    EXPECT_EQ(network.Metric("control_tx_packets"), 1 + 3 + 3);
    EXPECT_EQ(network.Metric("beacon_tx_packets"), 0);
    EXPECT_EQ(network.Metric("data_tx_packets"), 8 * 3);
    EXPECT_EQ(network.Metric("floods"), 0);
}

void
AodvRetriesAreOneDiscovery()
{
    Network network({{0, 0, 0}, FAR_AWAY});
    RouteWith(network, AodvHelper());
    network.Stream(0, network.AddressOf(1), 80);
    network.Run(20);
    EXPECT_EQ(network.Metric("discoveries"), 1);
    EXPECT_BETWEEN(network.Metric("floods"), 2, 10);
    EXPECT_TRUE(network.Metric("beacon_tx_packets") > 10);
}

/*
 * OLSR has no route for the first seconds, and its refusals must not pass for packets never sent.
 */
void
ExpectRefusalsCounted(const Ipv4RoutingHelper& routing)
{
    Network network(Chain(3));
    RouteWith(network, routing);
    network.Stream(0, network.AddressOf(2), 1000);
    network.Run(15.1);
    EXPECT_EQ(network.Metric("sent"), 60);
    EXPECT_BETWEEN(network.received[2], 20, 55);
    EXPECT_EQ(network.Metric("delivered"), network.received[2]);
    EXPECT_EQ(OlsrHelper().AssignStreams(network.nodes, 0), 3);
    EXPECT_TRUE(network.Metric("floods") > 0);
}

void
DsdvSendsOnlyUpdates()
{
    Network network(Chain(3));
    RouteWith(network, DsdvHelper());
    network.Run(20);
    network.Stream(0, network.AddressOf(2), 8);
    network.Run(4);
    EXPECT_EQ(network.Metric("delivered"), 8);
    EXPECT_EQ(network.Metric("data_tx_packets"), 16);
    EXPECT_TRUE(network.Metric("control_tx_packets") >= 6);
    EXPECT_EQ(network.Metric("discoveries"), 0);
}

void
Fill(Suite& suite)
{
    suite.AddPerLink("AODV learns of failed unicasts", AodvLearnsOfFailedUnicasts);
    suite.AddPerLink("AODV's requests are counted", AodvRequestsAreCounted);
    suite.AddPerLink("AODV's retries are one discovery", AodvRetriesAreOneDiscovery);
    suite.AddPerLink("OLSR's refusals are counted", [] { ExpectRefusalsCounted(OlsrHelper()); });
    suite.Add("also in a list", [] {
        Ipv4ListRoutingHelper list;
        list.Add(OlsrHelper(), 0);
        ExpectRefusalsCounted(list);
    });
    suite.Add("also as a delegate", [] {
        ManetcastHelper routing("flood");
        routing.SetUnicastRouting(OlsrHelper());
        ExpectRefusalsCounted(routing);
    });
    suite.AddPerLink("DSDV sends only updates", DsdvSendsOnlyUpdates);
}

Suite g_suite("manetcast-stock", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
