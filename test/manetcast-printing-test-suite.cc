/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Packet printing must be enabled before a process makes its first packet, and stays on. So this is
 * a suite of its own: test.py and tools/run-suites give each suite a process.
 */

#include "manetcast-test-network.h"

#include "ns3/boolean.h"
#include "ns3/global-value.h"
#include "ns3/udp-header.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/* The receiving adapter checks neither the UDP checksum nor the inner one, but a capture shows
 * both. */
void
ExpectValidChecksums(Packet frame)
{
    Ipv4Header outer;
    frame.RemoveHeader(outer);
    UdpHeader udp;
    udp.EnableChecksums();
    udp.InitializeChecksum(outer.GetSource(), outer.GetDestination(), outer.GetProtocol());
    frame.RemoveHeader(udp);
    EXPECT_TRUE(udp.IsChecksumOk() && udp.GetChecksum() != 0);
    MessageHeader message;
    frame.RemoveHeader(message);
    if (frame.GetSize() > 0)
    {
        Ipv4Header inner;
        inner.EnableChecksum();
        frame.RemoveHeader(inner);
        EXPECT_TRUE(inner.IsChecksumOk());
    }
}

void
PrintingAndChecksums(const std::string& protocol, Ipv4Address destination)
{
    Packet::EnablePrinting();
    Packet::EnableChecking();
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));
    Network network(Chain(3));
    network.UseRadio().Route(protocol);
    if (destination == GROUP)
    {
        network.Join({2});
    }
    uint32_t named = 0;
    Trace<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        network.nodes.Get(2)->GetObject<Ipv4>(),
        "Rx",
        [&](Ptr<const Packet> packet, auto&&...) {
            ExpectValidChecksums(*packet);
            named += packet->ToString().find("MessageHeader (" + protocol + " DATA") !=
                     std::string::npos;
        });
    network.Stream(0, destination, 2);
    network.Run(2);
    network.Stream(0, destination, 1, 3000);
    network.Run(2);
    ExpectCounts(network.received, {0, 0, 3});
    EXPECT_EQ(named, 2 + 2);
}

void
Fill(Suite& suite)
{
    suite.AddPerLink("multicast", [] { PrintingAndChecksums("r-mlpbr", GROUP); });
    suite.AddPerLink("unicast", [] { PrintingAndChecksums("lpbr", "10.0.0.3"); });
}

Suite g_suite("manetcast-printing", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
