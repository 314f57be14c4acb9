/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Short random runs on stock Wi-Fi, with fading, motion and failures. A seed decides all of a run.
 * The suite has the first few; MANETCAST_SOAK_SEEDS, such as "17" or "1-500", makes trials of
 * others, and MANETCAST_SOAK_PROTOCOL replaces their protocol, with "aodv" for ns-3's own.
 */

#include "manetcast-test-compat.h"
#include "manetcast-test-trials.h"
#include "manetcast-test-wifi.h"

#include "ns3/aodv-helper.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/rng-seed-manager.h"

#include <cstdlib>
#include <iostream>
#include <set>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

constexpr uint32_t TRAFFIC_MS = 4000;

/** Joules that a busy node uses up in mid-run. */
constexpr double SMALL_BATTERY = 0.1;

/** What a seed chooses. */
struct Settings
{
    explicit Settings(Dice& dice)
        : protocol(dice.Pick(ListProtocolNames())),
          wifi(dice.Pick(ListWifiSetups())),
          nodes(dice.Between(5, 9)),
          side(dice.Between(300, 600)),
          speed(dice.Between(10, 80)),
          nakagami(dice.Between(1, 3)),
          flows(dice.Between(1, 3)),
          bursts(dice.Between(4, 30)),
          burst(dice.Pick<uint32_t>({1, 1, 2, 4, 8})),
          bytes(dice.Pick<uint32_t>({16, 200, 512, 1400, 3000})),
          tos(dice.Pick<uint32_t>({0, 0, 0x20, 0xa0, 0xc0})),
          failures(dice.Between(0, 3)),
          joules(dice.Pick<double>({0, 0, 100, SMALL_BATTERY})),
          recorder(dice.OneIn(2)),
          arp(dice.OneIn(2))
    {
        wifi.spectrum = dice.OneIn(2);
        wifi.spectrum = wifi.spectrum && wifi.WorksInNs3();
    }

    std::string protocol;
    WifiSetup wifi;
    uint32_t nodes;
    uint32_t side;     //!< of the square, in metres
    uint32_t speed;    //!< the highest, in metres a second
    uint32_t nakagami; //!< the fading's m
    uint32_t flows;
    uint32_t bursts; //!< in each flow
    uint32_t burst;  //!< packets that are sent at one instant
    uint32_t bytes;
    uint32_t tos; //!< of every other flow
    uint32_t failures;
    double joules; //!< in each battery; 0 for no energy model
    bool recorder;
    bool arp; //!< whether addresses are left to ARP
};

std::ostream&
operator<<(std::ostream& os, const Settings& s)
{
    return os << s.protocol << " on " << s.wifi.GetName() << " nodes=" << s.nodes
              << " side=" << s.side << " speed=" << s.speed << " nakagami=" << s.nakagami
              << " flows=" << s.flows << " bursts=" << s.bursts << " burst=" << s.burst
              << " bytes=" << s.bytes << " tos=" << s.tos << " failures=" << s.failures
              << " joules=" << s.joules << " recorder=" << s.recorder << " arp=" << s.arp;
}

/** One run. */
class Soak : public Network
{
  public:
    Soak(const Settings& settings, Dice& dice)
        : Network(settings.nodes),
          m_settings(settings),
          m_dice(dice),
          m_multicast(settings.protocol != "aodv" && IsMulticast(settings.protocol))
    {
        InstallMotion();
        InstallRadios();
        InstallStack();

        /* Trees that beacons build need time. */
        const Time start = Seconds(m_multicast ? 10 : 1);
        for (uint32_t flow = 0; flow < settings.flows; flow++)
        {
            ScheduleFlow(flow, start);
        }
        for (uint32_t i = 0; i < settings.failures; i++)
        {
            const NodeContainer node(nodes.Get(dice.Between(0, settings.nodes - 1)));
            const Time at = start + MicroSeconds(dice.Between(0, TRAFFIC_MS * 1000));
            const Time down = MilliSeconds(dice.Pick<uint32_t>({1, 20, 300, 1000}));
            Simulator::Schedule(at, &ManetcastHelper::Fail, node);
            Simulator::Schedule(at + down, &ManetcastHelper::Recover, node);
        }
        Run(start.GetSeconds() + TRAFFIC_MS / 1e3 + 1.5);
    }

    /** The recorder must agree with the applications. */
    void ExpectTrueCounts() const
    {
        if (recorder)
        {
            EXPECT_EQ(Metric("delivered"), m_delivered.size());
        }
    }

    /** A MAC that is stuck neither crashes nor hangs: it only delivers nothing from then on. */
    void ExpectWorkingLinks()
    {
        m_distance->SetPathLossExponent(0);
        m_distance->SetReference(1, 60);
        m_distance->SetNext(nullptr);
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            nodes.Get(i)->GetObject<Ipv4>()->SetDown(1);
        }

        /* Once the queues have drained, every node sends one frame to every other. */
        Run(20);
        for (uint32_t step = 1; step < nodes.GetN(); step++)
        {
            for (uint32_t from = 0; from < nodes.GetN(); from++)
            {
                SendRaw(from, devices.Get((from + step) % nodes.GetN())->GetAddress());
                Run(0.005);
            }
        }
        Run(1);
        ExpectCounts(heard, std::vector<uint32_t>(nodes.GetN(), nodes.GetN() - 1));
    }

  private:
    void InstallMotion() const
    {
        MobilityHelper mobility;
        mobility.SetMobilityModel("ns3::SteadyStateRandomWaypointMobilityModel",
                                  "MinSpeed",
                                  DoubleValue(m_settings.speed / 2.0),
                                  "MaxSpeed",
                                  DoubleValue(m_settings.speed),
                                  "MaxX",
                                  DoubleValue(m_settings.side),
                                  "MaxY",
                                  DoubleValue(m_settings.side));
        mobility.Install(nodes);
        mobility.AssignStreams(nodes, 0);
    }

    void InstallRadios()
    {
        /* The mean signal at 250 m is the -82 dBm that a stock PHY needs to detect a preamble. */
        m_distance->SetReference(1, 26.1);
        const auto fading = CreateObject<NakagamiPropagationLossModel>();
        for (const char* zone : {"m0", "m1", "m2"})
        {
            fading->SetAttribute(zone, DoubleValue(m_settings.nakagami));
        }
        m_distance->SetNext(fading);
        m_distance->AssignStreams(900);
        devices = m_settings.wifi.Install(nodes, m_distance);
        if (m_settings.joules > 0)
        {
            ManetcastEnergyHelper().Install(devices, m_settings.joules);
        }
    }

    void InstallStack()
    {
        InternetStackHelper stack;
        m_settings.protocol == "aodv"
            ? stack.SetRoutingHelper(AodvHelper())
            : stack.SetRoutingHelper(ManetcastHelper(m_settings.protocol));
        stack.Install(nodes);
        stack.AssignStreams(nodes, 2000);
        ManetcastHelper::AssignStreams(nodes, 3000);
        interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
        if (!m_settings.arp)
        {
            ManetcastRadioHelper::FillArpCaches(interfaces);
        }
        if (m_settings.recorder)
        {
            recorder = std::make_unique<ManetcastRecorder>(nodes);
        }
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            OpenSocket(i, Ipv4Address::GetAny(), SINK_PORT)
                ->SetRecvCallback(MakeCallback(&Soak::Receive, this));
        }
    }

    /* Flow k is from node k, to the k-th node from the end or to a group of the last two. */
    void ScheduleFlow(uint32_t flow, Time start)
    {
        const uint32_t last = nodes.GetN() - 1;
        if (m_multicast)
        {
            Join({last - 1, last});
            ManetcastHelper::AddSource(nodes.Get(flow), GROUP);
        }
        const Ptr<Socket> socket = OpenSocket(flow);
        socket->Connect(
            InetSocketAddress(m_multicast ? GROUP : AddressOf(last - flow % 2), SINK_PORT));
        socket->SetIpTos(flow % 2 == 0 && !compat::INTERNAL_COLLISIONS_ABORT ? m_settings.tos : 0);
        const Time first = start + MicroSeconds(m_dice.Between(0, 100000));
        for (uint32_t i = 0; i < m_settings.bursts * m_settings.burst; i++)
        {
            const uint32_t offset = i / m_settings.burst * TRAFFIC_MS / m_settings.bursts;
            Simulator::ScheduleWithContext(flow,
                                           first + MilliSeconds(offset),
                                           &Soak::Send,
                                           this,
                                           socket);
        }
    }

    void Send(Ptr<Socket> socket)
    {
        std::vector<uint8_t> payload(m_settings.bytes);
        payload[0] = m_sent / 256;
        payload[1] = m_sent++ % 256;
        socket->Send(Create<Packet>(payload.data(), payload.size()));
    }

    void Receive(Ptr<Socket> socket)
    {
        const Ptr<Packet> packet = socket->Recv();
        uint8_t number[2];
        packet->CopyData(number, sizeof number);
        const uint32_t node = socket->GetNode()->GetId();
        EXPECT_EQ(packet->GetSize(), m_settings.bytes);
        EXPECT_BETWEEN(node, nodes.GetN() - 2, nodes.GetN() - 1);

        /* Under a stock protocol, a frame that was arriving as its node went off is handed up. */
        if (PowerSwitch::Of(socket->GetNode())->IsOn())
        {
            m_delivered.emplace(node, number[0] * 256 + number[1]);
        }
    }

    const Settings& m_settings;
    Dice& m_dice;
    const bool m_multicast;
    const Ptr<LogDistancePropagationLossModel> m_distance{
        CreateObject<LogDistancePropagationLossModel>()};
    uint32_t m_sent{0};
    std::set<std::pair<uint32_t, uint32_t>> m_delivered; //!< receivers and packet numbers
};

void
RunSeed(uint32_t seed, const char* protocol)
{
    Dice dice(seed);
    Settings settings(dice);
    settings.protocol = protocol ? protocol : settings.protocol;

    /* This comes first, and is flushed, because the run may crash. */
    std::cout << "seed " << seed << ": " << settings << std::endl;
    RngSeedManager::SetRun(seed);
    Soak soak(settings, dice);
    soak.ExpectTrueCounts();
    if (settings.joules != SMALL_BATTERY)
    {
        soak.ExpectWorkingLinks();
    }
}

void
Fill(Suite& suite)
{
    for (uint32_t seed = 1; seed <= 10; seed++)
    {
        suite.Add("seed " + std::to_string(seed), [seed] { RunSeed(seed, nullptr); });
    }

    const char* const seeds = std::getenv("MANETCAST_SOAK_SEEDS");
    const char* const protocol = std::getenv("MANETCAST_SOAK_PROTOCOL");
    if (seeds)
    {
        char* rest = nullptr;
        const uint32_t first = std::strtoul(seeds, &rest, 10);
        const uint32_t last = *rest == '-' ? std::strtoul(rest + 1, &rest, 10) : first;
        for (uint32_t seed = first; *rest == '\0' && seed <= last; seed++)
        {
            AddTrial("seed-" + std::to_string(seed),
                     [=] { RunSeed(seed, protocol && *protocol ? protocol : nullptr); });
        }
    }
}

Suite g_suite("manetcast-soak", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
