/* SPDX-License-Identifier: GPL-2.0-only */

/* What the IP layer offers besides UDP and TCP: raw sockets, ICMP, broadcasts and route queries. */

#include "manetcast-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/dsdv-helper.h"
#include "ns3/icmpv4.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-raw-socket-factory.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** RFC 3692 leaves this protocol number to experiments. */
constexpr uint8_t EXPERIMENTAL = 253;

/** A raw socket that keeps what it receives. */
class RawSocket
{
  public:
    RawSocket(const Network& network, uint32_t node, uint8_t protocol)
        : socket(Socket::CreateSocket(network.nodes.Get(node), Ipv4RawSocketFactory::GetTypeId()))
    {
        socket->SetAttribute("Protocol", UintegerValue(protocol));
        socket->SetRecvCallback(compat::ToCallback<Ptr<Socket>>([this](Ptr<Socket> ready) {
            const Ptr<Packet> packet = ready->Recv();
            packet->RemoveHeader(headers.emplace_back());
            payloads.push_back(packet);
        }));
    }

    void SendEchoRequest(Ipv4Address to, uint32_t bytes) const
    {
        Icmpv4Echo echo;
        echo.SetData(Create<Packet>(bytes));
        Icmpv4Header icmp;
        icmp.SetType(Icmpv4Header::ICMPV4_ECHO);
        const Ptr<Packet> request = Create<Packet>();
        request->AddHeader(echo);
        request->AddHeader(icmp);
        socket->SendTo(request, 0, InetSocketAddress(to, 0));
        Network::Run(2);
    }

    /** Checks that exactly one message has come since the last call. */
    void ExpectIcmp(uint8_t type, Ipv4Address from)
    {
        EXPECT_EQ(payloads.size(), 1);
        for (size_t i = 0; i < payloads.size(); i++)
        {
            Icmpv4Header icmp;
            payloads[i]->PeekHeader(icmp);
            EXPECT_EQ(icmp.GetType(), type);
            EXPECT_TRUE(headers[i].GetSource() == from);
        }
        payloads.clear();
        headers.clear();
    }

    Ptr<Socket> socket;
    std::vector<Ipv4Header> headers;
    std::vector<Ptr<Packet>> payloads;
};

void
PingAndTraceroute(const Ipv4RoutingHelper& routing)
{
    Network network(Chain(4));
    network.UseRadio(FastRadio()).Route(routing);
    RawSocket pinger(network, 0, compat::ICMP_PROTOCOL);
    for (const uint32_t bytes : {56, 4000})
    {
        pinger.SendEchoRequest(network.AddressOf(3), bytes);
        pinger.ExpectIcmp(Icmpv4Header::ICMPV4_ECHO_REPLY, network.AddressOf(3));
    }
    for (uint8_t ttl = 1; ttl <= 3; ttl++)
    {
        pinger.socket->SetIpTtl(ttl);
        pinger.SendEchoRequest(network.AddressOf(3), 56);
        pinger.ExpectIcmp(ttl < 3 ? Icmpv4Header::ICMPV4_TIME_EXCEEDED
                                  : Icmpv4Header::ICMPV4_ECHO_REPLY,
                          network.AddressOf(ttl));
    }
}

void
PingWithoutUnicastRouting()
{
    Network network(Chain(2));
    network.UseRadio().Route("flood");
    RawSocket pinger(network, 0, compat::ICMP_PROTOCOL);
    const std::string warnings = CatchWarnings([&] {
        network.Run(1);
        pinger.SendEchoRequest(network.AddressOf(1), 56);
    });
    pinger.ExpectIcmp(Icmpv4Header::ICMPV4_ECHO_REPLY, network.AddressOf(1));
    EXPECT_TRUE(warnings.find("SetUnicastRouting") != std::string::npos);
}

void
OnlyReceiversRawSocketsGetACopy(const std::string& protocol)
{
    Network network(Chain(3));
    network.UseSimpleLink().Route(protocol);
    RawSocket source(network, 0, EXPERIMENTAL);
    const RawSocket relay(network, 1, EXPERIMENTAL);
    const RawSocket receiver(network, 2, EXPERIMENTAL);
    if (IsMulticast(protocol))
    {
        network.Join({2});
    }
    network.Run(1);
    const Ipv4Address to = IsMulticast(protocol) ? GROUP : network.AddressOf(2);
    source.socket->SendTo(Create<Packet>(100), 0, InetSocketAddress(to, 0));
    network.Run(2);
    EXPECT_EQ(source.payloads.size(), 0);
    EXPECT_EQ(relay.payloads.size(), 0);
    EXPECT_EQ(receiver.payloads.size(), 1);
    EXPECT_EQ(receiver.headers.at(0).GetTtl(), 63);
}

/* An ICMP error for each lost packet would start a discovery from the relay to the source. */
void
LossesSendNoIcmp()
{
    Network network(Chain(4));
    network.UseRadio(FastRadio()).Route("lar");
    const RawSocket source(network, 0, compat::ICMP_PROTOCOL);
    uint32_t drops = 0;
    Trace<const Ipv4Header&, Ptr<const Packet>, Ipv4L3Protocol::DropReason, Ptr<Ipv4>, uint32_t>(
        network.nodes.Get(1)->GetObject<Ipv4>(),
        "Drop",
        [&](auto&&...) { drops++; });
    network.Stream(0, network.AddressOf(3), 8);
    network.Run(1.1);
    ManetcastHelper::Fail(network.nodes.Get(1));
    ManetcastHelper::Recover(network.nodes.Get(1));
    network.Run(3);
    EXPECT_EQ(drops, 1);
    EXPECT_EQ(source.payloads.size(), 0);
    EXPECT_EQ(network.recorder->GetResults().nodes.at(1).Get("discoveries"), 0);
}

void
BroadcastsGoOneHop(const std::string& protocol, const Ipv4RoutingHelper& delegate)
{
    Network network(Chain(3));
    ManetcastHelper routing(protocol);
    routing.SetUnicastRouting(delegate);
    network.UseRadio(FastRadio()).Route(routing);

    /* DSDV's updates come on whole seconds, and would collide with the broadcasts. */
    network.Run(10.3);
    for (const Ipv4Address bound : {Ipv4Address::GetAny(), network.AddressOf(0)})
    {
        const Ptr<Socket> socket = network.OpenSocket(0, bound);
        socket->SetAllowBroadcast(true);
        for (const Ipv4Address to : {"10.0.255.255", "255.255.255.255", "224.0.0.1"})
        {
            for (const uint32_t bytes : {100, 3000})
            {
                socket->SendTo(Create<Packet>(bytes), 0, InetSocketAddress(to, SINK_PORT));
                network.Run(1);
                ExpectCounts(network.TakeReceived(), {0, 1, 0});
            }
        }
    }
}

void
DuplicateDetectionIsNoObstacle()
{
    Config::SetDefault("ns3::Ipv4L3Protocol::EnableDuplicatePacketDetection", BooleanValue(true));
    Network network(Chain(3));
    network.UseSimpleLink().Route("flood");
    network.Join({2});
    network.Multicast(4);
    ExpectCounts(network.received, {0, 0, 4});
}

void
UnjoinedGroupIsWarnedOf()
{
    Network network(Chain(2));
    network.UseSimpleLink().Route("flood");
    network.Stream(0, "225.9.9.9", 1);
    network.Multicast(1);
    network.Join({1});
    const std::string warnings = CatchWarnings(Simulator::Destroy);
    EXPECT_TRUE(warnings.find("225.9.9.9, which no node joined") != std::string::npos);
    EXPECT_TRUE(warnings.find("225.1.2.4") == std::string::npos);
}

/** Follows the gateways as NetAnim does. \return the nodes after the first, as far as they lead */
std::vector<uint32_t>
TrackPath(const Network& network, uint32_t from, uint32_t to)
{
    std::vector<uint32_t> path;
    for (uint32_t node = from; node != to && path.size() < network.nodes.GetN();)
    {
        Ipv4Header header;
        header.SetDestination(network.AddressOf(to));
        Socket::SocketErrno error{};
        const Ipv4Address gateway = network.ProtocolOf(node)
                                        ->RouteOutput(Create<Packet>(), header, nullptr, error)
                                        ->GetGateway();
        if (gateway.IsLocalhost())
        {
            break;
        }
        node = gateway.Get() - network.AddressOf(0).Get();
        path.push_back(node);
    }
    return path;
}

void
TrackedPathIsTheOneInUse(const std::string& protocol)
{
    Network network(Chain(4));
    network.UseSimpleLink().Route(protocol);
    network.Run(0.1);
    ExpectCounts(TrackPath(network, 0, 3), {});
    network.Stream(0, network.AddressOf(3), 8);
    network.Run(2);
    ExpectCounts(TrackPath(network, 0, 3), {1, 2, 3});
    EXPECT_EQ(network.Metric("sent"), 7);
}

/* Nodes 0 and 1 both send through node 2, which has a different next hop for each. */
void
TrackedPathFollowsItsOwnFlow()
{
    Network network({{-200, 0, 0}, {-200, 50, 0}, {0, 0, 0}, {180, 0, 0}, FAR_AWAY, {360, 0, 0}});
    ManetcastHelper routing("lar");
    network.UseSimpleLink().Route(routing);
    network.Stream(0, network.AddressOf(5), 1);
    network.Run(2);
    network.Move(3, {0, -5000, 0});
    network.Move(4, {180, 0, 0});
    network.Stream(1, network.AddressOf(5), 1);
    network.Run(2);
    ExpectCounts(TrackPath(network, 0, 5), {2, 3, 5});
    ExpectCounts(TrackPath(network, 1, 5), {2, 4, 5});
}

void
Fill(Suite& suite)
{
    for (const std::string name : {"lpbr", "lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp", "lar"})
    {
        suite.Add("ping and traceroute, " + name,
                  [=] { PingAndTraceroute(ManetcastHelper(name)); });
        suite.Add("the tracked path, " + name, [=] { TrackedPathIsTheOneInUse(name); });
    }
    suite.Add("ping and traceroute, lpbr under odmrp", [] {
        ManetcastHelper routing("odmrp");
        routing.SetUnicastRouting(ManetcastHelper("lpbr"));
        PingAndTraceroute(routing);
    });
    suite.Add("ping without unicast routing", PingWithoutUnicastRouting);
    suite.Add("IP's duplicate detection is no obstacle", DuplicateDetectionIsNoObstacle);
    suite.Add("an unjoined group is warned of", UnjoinedGroupIsWarnedOf);
    suite.Add("losses send no ICMP", LossesSendNoIcmp);
    suite.Add("the tracked path follows its own flow", TrackedPathFollowsItsOwnFlow);
    for (const std::string name : {"lpbr", "flood"})
    {
        suite.Add("raw sockets, " + name, [=] { OnlyReceiversRawSocketsGetACopy(name); });
        const std::string title = "broadcasts go one hop, " + name + " over ";
        suite.Add(title + "AODV", [=] { BroadcastsGoOneHop(name, AodvHelper()); });
        suite.Add(title + "OLSR", [=] { BroadcastsGoOneHop(name, OlsrHelper()); });
        suite.Add(title + "DSDV", [=] { BroadcastsGoOneHop(name, DsdvHelper()); });
        suite.Add(title + "aomdv", [=] { BroadcastsGoOneHop(name, ManetcastHelper("aomdv")); });
        suite.Add(title + "a list", [=] {
            Ipv4ListRoutingHelper list;
            list.Add(Ipv4StaticRoutingHelper(), 0);
            list.Add(AodvHelper(), 10);
            BroadcastsGoOneHop(name, list);
        });
    }
}

Suite g_suite("manetcast-ip", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
