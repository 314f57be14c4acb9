/* SPDX-License-Identifier: GPL-2.0-only */

/* What the tap on a stock Wi-Fi device reports, and when: failures, signals and aggregates. */

#include "manetcast-test-compat.h"
#include "manetcast-test-links.h"
#include "manetcast-test-wifi.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/basic-energy-source-helper.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/error-model.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"

#ifdef MANETCAST_HAVE_WAVE
#include "ns3/wave-helper.h"
#include "ns3/wave-mac-helper.h"
#endif

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

const WifiSetup AGGREGATING{"n", "constant", true, false, WifiSetup::AMPDU};
constexpr uint32_t BURST = 6;

std::function<void(Network&)>
Use(const WifiSetup& setup, Ptr<PropagationLossModel> loss = nullptr)
{
    return [=](Network& network) { network.devices = setup.Install(network.nodes, loss); };
}

Ptr<WifiNetDevice>
DeviceOf(const Network& network, uint32_t node)
{
    return DynamicCast<WifiNetDevice>(network.devices.Get(node));
}

/** Sends frames from node 0 at one instant. Each has a size of its own, to tell it by. */
void
SendBurst(const LinkedNodes& network, uint32_t to, uint32_t frames = BURST, uint32_t bytes = 100)
{
    for (uint32_t i = 0; i < frames; i++)
    {
        Ipv4Header header;
        header.SetPayloadSize(bytes + i);
        const Ptr<Packet> datagram = Create<Packet>(bytes + i);
        datagram->AddHeader(header);
        network.Send(network.AddressOf(to), 0, datagram);
    }
}

/** Sends a burst to node 1 and expects all of it there. The MACs may agree on block acks for it. */
void
ExpectBurstToArrive(LinkedNodes& network)
{
    network.TakeReceived();
    SendBurst(network, 1);
    network.Run(1);
    EXPECT_EQ(network.TakeReceived()[1], BURST);
}

/** Knows whether a trace source is firing, by callbacks on both sides of the tap's own. */
template <typename... Arguments>
class TraceGuard
{
  public:
    /** Call this before the tap connects. */
    void Open(Ptr<Object> object, const std::string& source)
    {
        m_object = object;
        m_source = source;
        Trace<Arguments...>(object, source, [this](auto&&...) { isFiring = true, firings++; });
    }

    /** Call this after the tap has connected. */
    void Close()
    {
        Trace<Arguments...>(m_object, m_source, [this](auto&&...) { isFiring = false; });
    }

    bool isFiring{false};
    uint32_t firings{0};

  private:
    Ptr<Object> m_object;
    std::string m_source;
};

void
NeighbourLeavesAndReturns(const WifiSetup& setup)
{
    LinkedNodes network(STAR, Use(setup));
    std::set<uint32_t> sizes;
    network.onFailure = [&](Ptr<const Packet> packet) { sizes.insert(packet->GetSize()); };
    ExpectBurstToArrive(network);
    network.Move(1, FAR_AWAY);
    SendBurst(network, 1);

    /* The first report does not wait for a frame to expire, which takes 0.5 s. */
    network.Run(0.3);
    EXPECT_BETWEEN(network.failedTo[1], 1, BURST);
    SendBurst(network, 2);
    network.Run(2);
    ExpectCounts(network.TakeReceived(), {0, 0, BURST});
    EXPECT_EQ(sizes.size(), BURST);

    network.Move(1, STAR[1]);
    ExpectBurstToArrive(network);
    ExpectCounts(network.failedTo, {0, BURST, 0});
}

/* Here it is the ADDBA Request that goes unanswered. */
void
NeighbourIsNotThereYet(bool rts)
{
    LinkedNodes network(STAR, Use({"ac", "constant", true, rts, WifiSetup::AMPDU}));
    network.Move(1, FAR_AWAY);
    SendBurst(network, 1);
    network.Run(0.3);
    ExpectCounts(network.failedTo, {0, BURST, 0});
    network.Move(1, STAR[1]);
    ExpectBurstToArrive(network);
}

void
AddBaRequestExpires()
{
    LinkedNodes network(STAR, Use(AGGREGATING));
    const Ptr<WifiMacQueue> queue =
        DynamicCast<compat::Mac>(DeviceOf(network, 0)->GetMac())->GetTxopQueue(AC_BE);
    const Time lifetime = queue->GetMaxDelay();
    queue->SetMaxDelay(MilliSeconds(1));
    network.Move(1, FAR_AWAY);
    SendBurst(network, 1);
    network.Run(1);
    queue->SetMaxDelay(lifetime);
    network.Move(1, STAR[1]);
    ExpectBurstToArrive(network);
}

/* A protocol sends when it hears of a failure, and that would corrupt the queue being walked. */
void
ReportsComeAfterTheTrace()
{
    TraceGuard<WifiMacDropReason, Ptr<const WifiMpdu>> dropped;
    LinkedNodes network(STAR, [&](Network& nodes) {
        Use({"b"})(nodes);
        dropped.Open(DeviceOf(nodes, 0)->GetMac(), "DroppedMpdu");
    });
    dropped.Close();
    network.onFailure = [&](Ptr<const Packet>) {
        EXPECT_TRUE(!dropped.isFiring);
        network.Send(network.AddressOf(2));
    };

    /* Some reach the retry limit, and the rest expire. */
    constexpr uint32_t frames = 40;
    network.Move(1, FAR_AWAY);
    SendBurst(network, 1, frames);
    network.Run(2);
    ExpectCounts(network.failedTo, {0, frames, 0});
    ExpectCounts(network.received, {0, 0, frames});
    EXPECT_BETWEEN(dropped.firings, frames, 2 * frames);
}

/** Decides, by whether it is as short as an Ack, if a PHY loses a frame that it has received. */
class Deafness : public ErrorModel
{
  public:
    static void Afflict(const Network& network, uint32_t node, std::function<bool(bool)> loses)
    {
        const auto deafness = CreateObject<Deafness>();
        deafness->m_loses = std::move(loses);
        DeviceOf(network, node)->GetPhy()->SetPostReceptionErrorModel(deafness);
    }

  private:
    bool DoCorrupt(Ptr<Packet> frame) override
    {
        return m_loses(compat::GetFrameSize(frame->GetSize()) <= 16);
    }

    void DoReset() override
    {
    }

    std::function<bool(bool)> m_loses;
};

void
LostResponsesDoNotAddUp()
{
    LinkedNodes network(STAR, Use(AGGREGATING));
    ExpectBurstToArrive(network);

    /* Six block acks, and later one Ack: seven in all, but not for one frame. */
    uint32_t toLose = 6;
    Deafness::Afflict(network, 0, [&](bool) { return toLose > 0 && toLose-- > 0; });
    ExpectBurstToArrive(network);
    EXPECT_EQ(toLose, 0);
    toLose = 1;
    SendBurst(network, 1, 1);
    network.Run(1);
    ExpectCounts(network.received, {0, 1, 0});
    ExpectCounts(network.failedTo, {0, 0, 0});
}

void
AckOfAddBaResponseIsLost()
{
    LinkedNodes network(STAR, Use(AGGREGATING));
    uint32_t lost = 0;
    Deafness::Afflict(network, 1, [&](bool isAck) { return isAck && ++lost > 0; });
    ExpectBurstToArrive(network);
    ExpectBurstToArrive(network);
    EXPECT_BETWEEN(lost, 1, 7);
    ExpectCounts(network.failedTo, {0, 0, 0});
}

/* Only the recipient has an agreement, so no BlockAckReq tells it of a frame that will not come. */
void
AddBaResponseIsLost()
{
    LinkedNodes network(STAR, Use(AGGREGATING));
    Deafness::Afflict(network, 0, [](bool isAck) { return !isAck; });
    ExpectBurstToArrive(network);
    for (const Vector& position : {FAR_AWAY, STAR[1]})
    {
        network.Move(1, position);
        SendBurst(network, 1, 1);
        network.Run(1);
    }
    ExpectCounts(network.failedTo, {0, 1, 0});
    ExpectCounts(network.received, {0, 1, 0});
}

/* The ADDBA Response would wait for a CTS until it expires, and hold up the whole queue. */
void
OriginatorLeavesDuringHandshake()
{
    LinkedNodes network(STAR, Use({"ac", "constant", true, true, WifiSetup::AMPDU}));
    Deafness::Afflict(network, 0, [&](bool) {
        network.Move(1, FAR_AWAY);
        return false;
    });
    network.SendRaw(1, network.devices.Get(0)->GetAddress());
    network.Run(0.01);
    SendBurst(network, 2);
    network.Run(0.2);
    ExpectCounts(network.received, {0, 0, BURST});
}

void
FragmentsAreReportedWhole()
{
    Config::SetDefault("ns3::WifiRemoteStationManager::FragmentationThreshold", UintegerValue(400));
    LinkedNodes network(STAR, Use({"a"}));
    constexpr uint32_t bytes = 1000;
    network.onFailure = [&](Ptr<const Packet> packet) {
        ReceivedFrame failed;
        EXPECT_TRUE(failed.Unpack(*packet));
        EXPECT_BETWEEN(packet->GetSize(), bytes, bytes + 100);
    };
    network.Move(1, FAR_AWAY);
    const std::string warnings = CatchWarnings([&] {
        SendBurst(network, 1, 1, bytes);
        network.Run(1);
    });
    ExpectCounts(network.failedTo, {0, 1, 0});
    EXPECT_TRUE(warnings.find("FragmentationThreshold") != std::string::npos);
}

/* The neighbour could not have heard the tries that were made while the node was off. */
void
TriesWhileOffDoNotCount()
{
    LinkedNodes network(STAR, Use({"b"}));
    SendBurst(network, 1, 1);
    ManetcastHelper::Fail(network.nodes.Get(0));
    uint32_t tries = 0;
    Trace<Mac48Address>(DeviceOf(network, 0)->GetRemoteStationManager(),
                        "MacTxDataFailed",
                        [&](auto&&) { tries++; });
    Trace<Ptr<const Packet>, double>(DeviceOf(network, 0)->GetPhy(), "PhyTxBegin", [&](auto&&...) {
        if (tries == 6)
        {
            Simulator::Schedule(MicroSeconds(10), &ManetcastHelper::Recover, network.nodes);
        }
    });
    network.Run(1);
    EXPECT_EQ(tries, 7);
    ExpectCounts(network.failedTo, {0, 0, 0});
    ExpectBurstToArrive(network);
}

/* ARP's own queue holds three frames. */
void
BurstWaitsForArp()
{
    LinkedNodes network(STAR, Use({"g"}), false);
    network.Move(2, FAR_AWAY);
    SendBurst(network, 1);
    SendBurst(network, 2);
    network.Run(6);
    ExpectCounts(network.received, {0, BURST, 0});
    ExpectCounts(network.failedTo, {0, 0, BURST});
}

/** Keeps the longest frame that a radio sends. */
struct LongestFrame : RadioListener
{
    void FrameBegan(const RadioActivity& activity) override
    {
        frame = activity.sending && activity.bytes > frame.bytes ? activity : frame;
    }

    RadioActivity frame{};
};

void
SignalOfEachFrameInAnAggregate(bool spectrum)
{
    WifiSetup setup = AGGREGATING;
    setup.spectrum = spectrum;
    LinkedNodes network({{0, 0, 0}, {10, 0, 0}, {0, 10, 0}},
                        Use(setup, CreateObject<LogDistancePropagationLossModel>()));
    LongestFrame longest;
    network.links[0]->GetTap()->WatchActivity(longest);
    ExpectBurstToArrive(network);

    /* 16.02 dBm, less 46.68 dB and 30 dB for each tenfold distance; kTB with a 7 dB figure. */
    network.Move(1, {20, 0, 0});
    network.onReceive = [&](uint32_t node, Ptr<const Packet>) {
        const SignalAndNoise heard = network.links[node]->GetTap()->GetLastSignal();
        EXPECT_NEAR(heard.signal, 16.02 - 46.68 - 30 * std::log10(20), 0.2);
        EXPECT_NEAR(heard.noise, -93.97, 0.2);
    };
    longest.frame = {};
    ExpectBurstToArrive(network);
    EXPECT_BETWEEN(longest.frame.bytes, BURST * 150, BURST * 250);

    /* Newer releases hand up an overheard A-MPDU twice: frame by frame, and then whole. */
    EXPECT_EQ(network.overheard[0] + network.overheard[1], 0);
    EXPECT_TRUE(network.overheard[2] == 2 * BURST || network.overheard[2] == 4 * BURST);
}

void
AggregateReachesItsFarthestPart(WifiSetup::Aggregation aggregation)
{
    LinkedNodes network(STAR, Use({"n", "constant", true, false, aggregation}));
    ExpectBurstToArrive(network);
    LongestFrame longest;
    network.links[0]->GetTap()->WatchActivity(longest);
    for (const double range : {205, 220, 210})
    {
        network.Send(network.AddressOf(1), range);
    }
    network.Run(1);
    EXPECT_BETWEEN(longest.frame.bytes, 3 * 50, 3 * 100);
    EXPECT_EQ(longest.frame.range, 220);
}

/*
 * Idling takes one battery below its low threshold, and it is a frame that makes the source notice.
 * The high threshold is left below that one, so the source also calls itself recharged.
 */
void
BatteryEmptiesInsideThePhy(uint32_t victim)
{
    TraceGuard<WifiConstPsduMap, WifiTxVector, double> sending;
    TraceGuard<WifiTxVector, Time> receiving;
    Ptr<energy::EnergySource> battery;
    LinkedNodes network(STAR, [&](Network& nodes) {
        Use(AGGREGATING)(nodes);
        sending.Open(DeviceOf(nodes, victim)->GetPhy(), "PhyTxPsduBegin");
        receiving.Open(DeviceOf(nodes, victim)->GetPhy(), "PhyRxPayloadBegin");
        BasicEnergySourceHelper batteries;
        batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(3));
        batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0.5));
        const auto sources = batteries.Install(nodes.nodes.Get(victim));
        battery = sources.Get(0);
        ManetcastEnergyHelper radios;
        radios.Set("IdlePower", DoubleValue(1));
        radios.Install(nodes.devices.Get(victim), sources);
    });
    sending.Close();
    receiving.Close();
    bool emptiedInside = false;
    Trace<double, double>(battery, "RemainingEnergy", [&](double before, double after) {
        emptiedInside |= before > 1.5 && after <= 1.5 && (sending.isFiring || receiving.isFiring);
    });
    const Ptr<PowerSwitch> power = PowerSwitch::Of(network.nodes.Get(victim));
    Trace<bool, bool>(power, "On", [&](bool, bool) {
        EXPECT_TRUE(!sending.isFiring && !receiving.isFiring);
    });
    network.Run(0.7);
    SendBurst(network, 1);
    network.Run(1);
    EXPECT_TRUE(emptiedInside);
    EXPECT_NEAR(power->GetFirstEmptyTime().GetSeconds(), 1.7, 0.001);
    ExpectCounts(network.received, {0, 0, 0});
}

void
IdealManagerOnNarrowChannelIsNamed()
{
    for (const bool rts : {false, true})
    {
        const std::string warnings = CatchWarnings([&] {
            const LinkedNodes network(STAR, Use({"p", "default", false, rts}));
            Simulator::Destroy();
        });
        EXPECT_EQ(warnings.find("IdealWifiManager") != std::string::npos, rts);
    }
}

void
SpectrumIsRefused(const std::string& standard)
{
    WifiSetup setup{standard};
    setup.spectrum = true;
    ExpectRefusal("SpectrumWifiPhy", [&] { const LinkedNodes network(STAR, Use(setup)); });
}

#ifdef MANETCAST_HAVE_WAVE
void
WaveNetDeviceIsRefused()
{
    Network network(Chain(2));
    YansWavePhyHelper phy = YansWavePhyHelper::Default();
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    network.devices =
        WaveHelper::Default().Install(phy, QosWaveMacHelper::Default(), network.nodes);
    ExpectRefusal("WaveNetDevice", [&] {
        network.Route("lpbr");
        network.Run(1);
    });
}
#endif

void
Fill(Suite& suite)
{
    for (const WifiSetup& setup : ListWifiSetups())
    {
        if (!(compat::MINSTREL_HT_MISSES_ACKS && setup.manager == "minstrel" && setup.IsHt()))
        {
            suite.Add("a neighbour leaves and returns, " + setup.GetName(),
                      [setup] { NeighbourLeavesAndReturns(setup); });
        }
    }
    suite.Add("a neighbour is not there yet", [] { NeighbourIsNotThereYet(false); });
    suite.Add("a neighbour is not there yet, RTS", [] { NeighbourIsNotThereYet(true); });
    suite.Add("an ADDBA Request expires", AddBaRequestExpires);
    suite.Add("reports come after the MAC's trace", ReportsComeAfterTheTrace);
    suite.Add("lost responses do not add up", LostResponsesDoNotAddUp);
    suite.Add("the Ack of an ADDBA Response is lost", AckOfAddBaResponseIsLost);
    suite.Add("an ADDBA Response is lost", AddBaResponseIsLost);
    suite.Add("an originator leaves during the handshake", OriginatorLeavesDuringHandshake);
    suite.Add("fragments are reported whole", FragmentsAreReportedWhole);
    suite.Add("tries while off do not count", TriesWhileOffDoNotCount);
    suite.Add("a burst waits for ARP", BurstWaitsForArp);
    suite.Add("signal in an A-MPDU, Yans", [] { SignalOfEachFrameInAnAggregate(false); });
    suite.Add("signal in an A-MPDU, Spectrum", [] { SignalOfEachFrameInAnAggregate(true); });
    suite.Add("range of an A-MPDU", [] { AggregateReachesItsFarthestPart(WifiSetup::AMPDU); });
    suite.Add("range of an A-MSDU",
              [] { AggregateReachesItsFarthestPart(WifiSetup::AMPDU_AND_AMSDU); });
    suite.Add("a battery empties as a frame is sent", [] { BatteryEmptiesInsideThePhy(0); });
    suite.Add("a battery empties as a frame is heard", [] { BatteryEmptiesInsideThePhy(1); });
    if (compat::DEFAULT_MANAGER_IS_IDEAL && compat::IDEAL_RTS_IS_20_MHZ_WIDE)
    {
        suite.Add("the ideal manager on 802.11p is named", IdealManagerOnNarrowChannelIsNamed);
    }
    if (!compat::SPECTRUM_SENSES_ANY_WIDTH)
    {
        suite.Add("Spectrum is refused on 802.11b", [] { SpectrumIsRefused("b"); });
        suite.Add("Spectrum is refused on 802.11p", [] { SpectrumIsRefused("p"); });
    }
#ifdef MANETCAST_HAVE_WAVE
    suite.Add("a WaveNetDevice is refused", WaveNetDeviceIsRefused);
#endif
}

Suite g_suite("manetcast-wifi-tap", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
