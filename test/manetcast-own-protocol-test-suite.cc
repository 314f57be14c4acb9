/* SPDX-License-Identifier: GPL-2.0-only */

/* A user's own routing protocol under the recorder, on a UDP port that manetcast does not know. */

#include "manetcast-test-network.h"

#include "ns3/dsdv-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/udp-socket-factory.h"

#include <set>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

constexpr uint16_t PORT = 7000;
constexpr uint16_t OTHER_PORT = 7001;
constexpr uint32_t HEADERS = 28;

/* In a chain of three, each of three adverts is sent by all, and answered from 1 and 2 hops away,
 * or twice from 1 hop away for the middle node. */
constexpr uint32_t ADVERTS_SENT = 3 * 3;
constexpr uint32_t ADVERTS_RECEIVED = 3 * 4;
constexpr uint32_t ANSWER_HOPS = 3 + 2 + 3;

/** How the protocol below sends. It always listens on PORT. */
struct Habits
{
    uint16_t sourcePort{PORT};
    uint32_t messageSize{20};
};

/** Each node floods one advert, which sets up the routes to it. The others answer by unicast. */
class AdvertRouting : public Ipv4StaticRouting
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::manetcast::test::AdvertRouting")
                                .SetParent<Ipv4StaticRouting>()
                                .SetGroupName("Manetcast");
        return tid;
    }

    AdvertRouting(Ptr<Node> node, Habits habits)
        : m_node(node),
          m_habits(habits)
    {
        Simulator::ScheduleNow(&AdvertRouting::Start, this);
    }

    /* These two would add a route to the whole subnet. */
    void NotifyInterfaceUp(uint32_t) override
    {
    }

    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    /** Sends a message about the node that has this address. */
    void Send(Ipv4Address about, Ipv4Address to)
    {
        std::vector<uint8_t> message(m_habits.messageSize);
        about.Serialize(message.data());
        SendPacket(Create<Packet>(message.data(), message.size()), to);
    }

    void SendPacket(Ptr<Packet> packet, Ipv4Address to)
    {
        m_sender->SendTo(packet, 0, InetSocketAddress(to, PORT));
    }

  private:
    Ptr<Socket> Open(uint16_t port) const
    {
        Ptr<Socket> socket = Socket::CreateSocket(m_node, UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        socket->SetAllowBroadcast(true);
        return socket;
    }

    void Start()
    {
        const Ptr<Socket> listener = Open(PORT);
        listener->SetRecvCallback(MakeCallback(&AdvertRouting::Receive, this));
        m_sender = m_habits.sourcePort == PORT ? listener : Open(m_habits.sourcePort);
        const Ipv4Address own = m_node->GetObject<Ipv4>()->GetAddress(1, 0).GetLocal();
        m_known.insert(own);
        SendLater(1 + m_node->GetId(), own, Ipv4Address::GetBroadcast());
    }

    void SendLater(double seconds, Ipv4Address about, Ipv4Address to)
    {
        Simulator::Schedule(Seconds(seconds), &AdvertRouting::Send, this, about, to);
    }

    void Receive(Ptr<Socket> socket)
    {
        Address from;
        while (const Ptr<Packet> packet = socket->RecvFrom(from))
        {
            uint8_t start[4] = {};
            packet->CopyData(start, sizeof start);
            const Ipv4Address origin = Ipv4Address::Deserialize(start);
            if (m_known.insert(origin).second)
            {
                /* Each node has its turn, so that no two frames collide. */
                const double turn = 0.05 * (1 + m_node->GetId());
                AddHostRouteTo(origin, InetSocketAddress::ConvertFrom(from).GetIpv4(), 1);
                SendLater(turn, origin, Ipv4Address::GetBroadcast());
                SendLater(0.3 + 2 * turn, origin, origin);
            }
        }
    }

    void DoDispose() override
    {
        m_node = nullptr;
        m_sender = nullptr;
        Ipv4StaticRouting::DoDispose();
    }

    Ptr<Node> m_node;
    Habits m_habits;
    Ptr<Socket> m_sender;
    std::set<Ipv4Address> m_known;
};

/** Installs AdvertRouting. */
class AdvertHelper : public Ipv4RoutingHelper
{
  public:
    explicit AdvertHelper(Habits habits = {})
        : m_habits(habits)
    {
    }

    AdvertHelper* Copy() const override
    {
        return new AdvertHelper(*this);
    }

    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override
    {
        const Ptr<AdvertRouting> routing = CreateObject<AdvertRouting>(node, m_habits);
        node->AggregateObject(routing);
        return routing;
    }

  private:
    Habits m_habits;
};

void
RouteOnRadio(Network& network, const Ipv4RoutingHelper& routing)
{
    network.UseRadio();
    ManetcastEnergyHelper().Install(network.devices);
    network.Route(routing);
    ManetcastRadioHelper::FillArpCaches(network.interfaces);
}

/** \return the warnings */
std::string
RunFor(double seconds)
{
    return CatchWarnings([=] { Network::Run(seconds); });
}

void
ExpectControlKeptApart(const Ipv4RoutingHelper& routing,
                       uint16_t named,
                       uint32_t fragments = 1,
                       uint32_t messageSize = Habits().messageSize)
{
    Network network(Chain(3));
    RouteOnRadio(network, routing);
    network.recorder->AddControlPort(named);
    EXPECT_TRUE(RunFor(5).empty());
    EXPECT_EQ(network.Metric("sent"), 0);
    EXPECT_EQ(network.Metric("data_tx_packets"), 0);
    EXPECT_EQ(network.Metric("energy_data_j"), 0);
    const double controlEnergy = network.Metric("energy_control_j");
    EXPECT_TRUE(controlEnergy > 0);

    network.Stream(0, network.AddressOf(2), 8, 3000);
    EXPECT_TRUE(RunFor(3).empty());
    EXPECT_EQ(network.Metric("sent"), 8);
    EXPECT_EQ(network.Metric("expected"), 8);
    EXPECT_EQ(network.Metric("pdr"), 1);
    EXPECT_EQ(network.Metric("hops"), 2);
    EXPECT_EQ(network.Metric("data_tx_packets"), 8 * 2 * 2);
    EXPECT_EQ(network.Metric("control_tx_packets"), fragments * (ADVERTS_SENT + ANSWER_HOPS));
    EXPECT_EQ(network.Metric("control_rx_packets"), fragments * (ADVERTS_RECEIVED + ANSWER_HOPS));
    const uint32_t bytes = messageSize + HEADERS + 20 * (fragments - 1);
    EXPECT_NEAR(network.Metric("control_bytes_per_data_byte"),
                (ADVERTS_SENT + ANSWER_HOPS) * bytes / (8 * 3000.0),
                1e-12);
    EXPECT_TRUE(network.Metric("energy_data_j") > 0);
}

void
RefusedControlIsNotLostData()
{
    Network network({{0, 0, 0}, FAR_AWAY});
    RouteOnRadio(network, AdvertHelper());
    network.recorder->AddControlPort(PORT);
    network.Run(0.1);
    const Ipv4Address absent = network.AddressOf(1);
    const Ptr<Socket> application = network.OpenSocket(0);
    for (int i = 0; i < 3; i++)
    {
        network.nodes.Get(0)->GetObject<AdvertRouting>()->Send(absent, absent);
        EXPECT_EQ(application->SendTo(Create<Packet>(9), 0, InetSocketAddress(absent, SINK_PORT)),
                  -1);
        EXPECT_EQ(application->GetErrno(), Socket::ERROR_NOROUTETOHOST);
        network.nodes.Get(0)->GetObject<AdvertRouting>()->Send(absent, absent);
    }
    network.Stream(0, absent, 1000);
    network.Run(1.1);
    EXPECT_EQ(network.Metric("sent"), 3 + 4);
    EXPECT_EQ(network.Metric("pdr"), 0);
}

void
ExpectOneWarning(const Ipv4RoutingHelper& routing)
{
    Network network(Chain(3));
    RouteOnRadio(network, routing);
    const std::string warnings = RunFor(5);
    EXPECT_EQ(std::count(warnings.begin(), warnings.end(), '\n'), 1);
    EXPECT_EQ(warnings.find("manetcast: warning: "), 0);
    EXPECT_TRUE(warnings.find("AdvertRouting") != std::string::npos);
    EXPECT_TRUE(warnings.find("AddControlPort(7000)") != std::string::npos);
    EXPECT_EQ(network.Metric("control_tx_packets"), 0);
}

/** Has every node send to `to`, from and to the given ports. */
void
SendFromAll(const Network& network, Ipv4Address to, uint16_t fromPort, uint16_t toPort)
{
    for (uint32_t node = 0; node < network.nodes.GetN(); node++)
    {
        const Ptr<Socket> socket = network.OpenSocket(node, Ipv4Address::GetAny(), fromPort);
        socket->SetAllowBroadcast(true);
        EXPECT_EQ(socket->SendTo(Create<Packet>(50), 0, InetSocketAddress(to, toPort)), 50);
    }
}

void
ApplicationsRaiseNoWarning()
{
    Network network(Chain(3));
    RouteOnRadio(network, AdvertHelper());
    network.recorder->AddControlPort(PORT);
    network.Run(5);
    const std::string warnings = CatchWarnings([&] {
        SendFromAll(network, Ipv4Address::GetBroadcast(), 0, SINK_PORT);

        /* A call between two nodes, and one node's announcements. */
        for (const uint32_t node : {0, 2})
        {
            network.OpenSocket(node, Ipv4Address::GetAny(), 5004)
                ->SendTo(Create<Packet>(50),
                         0,
                         InetSocketAddress(network.AddressOf(2 - node), 5004));
        }
        const Ptr<Socket> announcer = network.OpenSocket(1, Ipv4Address::GetAny(), 5353);
        announcer->SetAllowBroadcast(true);
        announcer->SendTo(Create<Packet>(50), 0, InetSocketAddress("255.255.255.255", 5353));
        network.Run(1);
    });
    EXPECT_TRUE(warnings.empty());
    EXPECT_EQ(network.Metric("data_tx_packets"), 3 + 2 * 2 + 1);
}

void
ExpectNoWarningUnder(const Ipv4RoutingHelper& routing)
{
    Network network(Chain(3));
    RouteOnRadio(network, routing);
    network.Run(0.1);
    const std::string warnings = CatchWarnings([&] {
        SendFromAll(network, Ipv4Address::GetBroadcast(), 9080, 9080);
        network.Run(1);
    });
    EXPECT_TRUE(warnings.empty());
    EXPECT_EQ(network.Metric("data_tx_packets"), 3);
}

void
WrappedDataIsReported()
{
    Network network(Chain(3));
    RouteOnRadio(network, AdvertHelper());
    network.recorder->AddControlPort(PORT);
    network.Run(5);
    network.onReceive = [&](uint32_t node, Ptr<const Packet> packet) {
        network.nodes.Get(node)->GetObject<AdvertRouting>()->SendPacket(packet->Copy(),
                                                                        network.AddressOf(2));
    };
    network.Stream(0, network.AddressOf(1), 1);
    EXPECT_TRUE(RunFor(0.28).find("cannot follow") != std::string::npos);
}

/* A protocol of a higher layer, such as a key exchange, is routed like any application. */
void
RoutedControlIsControl()
{
    Network network(Chain(3));
    RouteOnRadio(network, ManetcastHelper("lpbr"));
    network.recorder->AddControlPort(PORT);
    const Ptr<Socket> receiver = network.OpenSocket(2, Ipv4Address::GetAny(), PORT);
    const Ptr<Socket> sender = network.OpenSocket(0);
    const auto send = [&] {
        sender->SendTo(Create<Packet>(100), 0, InetSocketAddress(network.AddressOf(2), PORT));
        network.Run(0.5);
    };
    send();
    const double before = network.Metric("control_tx_packets");
    send();
    EXPECT_EQ(receiver->GetRxAvailable(), 200);
    EXPECT_EQ(network.Metric("control_tx_packets"), before + 2);
    EXPECT_EQ(network.Metric("data_tx_packets"), 0);
    EXPECT_EQ(network.Metric("energy_data_j"), 0);
}

void
MistakesAreRefused()
{
    Network network(Chain(2));
    RouteOnRadio(network, AdvertHelper());
    ExpectRefusal("not 0", [&] { network.recorder->AddControlPort(0); });
    network.Run(0.5);
    ExpectRefusal("before the run", [&] { network.recorder->AddControlPort(PORT); });
}

/* A full DSDV table outgrows a small MTU. */
void
StockFragmentsAreControl()
{
    Network network(Chain(8));
    network.UseRadio();
    for (uint32_t i = 0; i < network.devices.GetN(); i++)
    {
        network.devices.Get(i)->SetMtu(68);
    }
    network.Route(DsdvHelper());
    network.Run(40);
    EXPECT_TRUE(network.Metric("control_tx_packets") > 0);
    EXPECT_EQ(network.Metric("data_tx_packets"), 0);
}

void
Fill(Suite& suite)
{
    suite.AddPerLink("a named port is control",
                     [] { ExpectControlKeptApart(AdvertHelper(), PORT); });
    suite.Add("as the destination port alone",
              [] { ExpectControlKeptApart(AdvertHelper({0}), PORT); });
    suite.Add("as the source port alone",
              [] { ExpectControlKeptApart(AdvertHelper({OTHER_PORT}), OTHER_PORT); });
    suite.AddPerLink("in fragments", [] {
        ExpectControlKeptApart(AdvertHelper({PORT, 2500}), PORT, 2, 2500);
    });
    suite.Add("refused control is not lost data", RefusedControlIsNotLostData);
    suite.Add("an unnamed port is reported once", [] { ExpectOneWarning(AdvertHelper()); });
    suite.Add("also in a list", [] {
        Ipv4ListRoutingHelper list;
        list.Add(AdvertHelper(), 10);
        list.Add(Ipv4StaticRoutingHelper(), 0);
        ExpectOneWarning(list);
    });
    suite.Add("also from another port, where no application runs", [] {
        Network network(Chain(3));
        network.UseRadio();
        InternetStackHelper stack;
        stack.SetRoutingHelper(AdvertHelper({0}));
        stack.Install(network.nodes);
        Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(network.devices);
        const ManetcastRecorder recorder(network.nodes);
        EXPECT_TRUE(RunFor(2).find("AddControlPort(7000)") != std::string::npos);
    });
    suite.Add("applications raise no warning", ApplicationsRaiseNoWarning);
    suite.Add("nor do beacons under static routing",
              [] { ExpectNoWarningUnder(Ipv4StaticRoutingHelper()); });
    suite.Add("nor under a stock protocol", [] { ExpectNoWarningUnder(DsdvHelper()); });
    suite.Add("wrapped data is reported", WrappedDataIsReported);
    suite.AddPerLink("control that manetcast routes is control", RoutedControlIsControl);
    suite.Add("mistakes are refused", MistakesAreRefused);
    suite.Add("a stock protocol's fragments are control", StockFragmentsAreControl);
}

Suite g_suite("manetcast-own-protocol", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
