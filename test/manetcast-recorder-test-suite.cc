/* SPDX-License-Identifier: GPL-2.0-only */

/* The metrics against hand-worked values, and the ground truth against brute force. */

#include "manetcast-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/manetcast-delivery-log.h"
#include "ns3/manetcast-energy-helper.h"
#include "ns3/manetcast-ground-truth.h"
#include "ns3/manetcast-stream-source.h"
#include "ns3/simple-net-device-helper.h"

#include <random>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

void
ExpectMetrics(const ManetcastRow& row, const std::map<std::string, double>& expected)
{
    for (const auto& [key, value] : expected)
    {
        const double actual = row.Get(key);
        if (!std::isnan(value) || !std::isnan(actual))
        {
            ExpectBetween(key.c_str(), actual, value - 1e-9, value + 1e-9, __FILE__, __LINE__);
        }
    }
}

ManetcastResults
ReportOf(const DeliveryLog& log, bool knowsReachability = true)
{
    ManetcastResults results;
    log.Report(results, knowsReachability);
    return results;
}

void
DeliveryByHand()
{
    DeliveryLog log;
    log.NoteSent(Seconds(0), 0, GROUP, 100, {{2, 2}, {3, 2}, {4, -1}});
    log.NoteDelivered(MilliSeconds(10), 0, {1, 2});
    log.NoteDelivered(MilliSeconds(20), 0, {1, 3});
    log.NoteDelivered(MilliSeconds(25), 0, {5, 3});
    log.NoteDelivered(MilliSeconds(25), 0, {1});
    log.NoteSent(Seconds(1), 0, GROUP, 100, {{2, 1}, {3, 2}, {4, -1}});
    log.NoteDelivered(MilliSeconds(1030), 1, {2});
    log.NoteDelivered(MilliSeconds(1100), 1, {2, 5, 4});
    ExpectMetrics(ReportOf(log).metrics,
                  {{"sent", 2},
                   {"expected", 6},
                   {"delivered", 4},
                   {"duplicates", 1},
                   {"unexpected", 1},
                   {"pdr", 4 / 6.0},
                   {"reachable", 4 / 6.0},
                   {"pdr_reachable", 3 / 4.0},
                   {"delay_ms", 40},
                   {"delay_p50_ms", 20},
                   {"delay_p95_ms", 100},
                   {"hops", 2},
                   {"optimal_hops", 7 / 4.0},
                   {"tree_links", 3}});
    ExpectMetrics(ReportOf(log).receivers.at(1), {{"node", 3}, {"pdr", 0.5}, {"duplicates", 1}});
    ExpectMetrics(ReportOf(log, false).metrics,
                  {{"reachable", NAN}, {"pdr_reachable", NAN}, {"optimal_hops", NAN}});
}

void
OutagesByHand()
{
    /* Node 1 misses one packet, which is no outage, and then three. Node 2 misses none. */
    const std::string arrives = "+-+---++++";
    DeliveryLog log;
    log.SetTimeout(Seconds(2));
    for (uint32_t i = 0; i < arrives.size(); i++)
    {
        log.NoteSent(Seconds(i), 0, GROUP, 100, {{1, 1}, {2, 1}});
        log.NoteDelivered(Seconds(i), i, {2});
        if (arrives[i] == '+')
        {
            log.NoteDelivered(Seconds(i), i, {1});
        }
    }
    log.NoteDelivered(Seconds(9), 1, {1});
    ExpectMetrics(ReportOf(log).metrics,
                  {{"unavailability", 0.15}, {"late", 1}, {"delivered", 16}});
}

void
LeavingEndsARunOfMisses()
{
    DeliveryLog log;
    log.NoteSent(Seconds(0), 0, GROUP, 100, {{1, 1}});
    log.NoteSent(Seconds(1), 0, GROUP, 100, {});
    log.NoteSent(Seconds(2), 0, GROUP, 100, {{1, 1}});
    ExpectMetrics(ReportOf(log).metrics, {{"unavailability", 0}, {"expected", 2}});
}

void
NothingSent()
{
    Network network(Chain(2));
    network.UseSimpleLink().Route("flood");
    network.Run(1);
    const ManetcastRow metrics = network.recorder->GetResults().metrics;
    for (const auto& [key, value] : metrics.GetFields())
    {
        /* Counts are zero, and everything else is null. */
        const bool isCount = std::holds_alternative<int64_t>(value);
        ExpectMetrics(metrics, {{key, isCount ? 0 : NAN}});
    }
    ExpectMetrics(metrics, {{"sent", 0}, {"discoveries", 0}, {"pdr", NAN}, {"energy_j", NAN}});
}

void
FloodByHand()
{
    Network network(Chain(4));
    network.UseSimpleLink().Route("flood");
    network.Join({2, 3});
    network.Multicast(10);
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"sent", 10},
                   {"expected", 20},
                   {"pdr", 1},
                   {"hops", 2.5},
                   {"optimal_hops", 2.5},
                   {"tree_links", 3},
                   {"floods", 10},
                   {"discoveries", 0},
                   {"seconds_between_discoveries", NAN},
                   {"control_tx_packets", 0},
                   {"data_tx_packets", 40},
                   {"control_bytes_per_data_byte", 40 * (28 + 19) / (20 * 512.0)},
                   {"unavailability", 0}});
}

void
DiscoveryByHand()
{
    Network network(Chain(3));
    network.UseRadio().Route("lpbr");
    ManetcastEnergyHelper("first-order").Install(network.devices, 100);
    const auto source = CreateObjectWithAttributes<StreamSource>(
        "Remote",
        AddressValue(InetSocketAddress(network.AddressOf(2), SINK_PORT)));
    source->SetStartTime(Seconds(1));
    source->SetStopTime(Seconds(3.5));
    network.nodes.Get(0)->AddApplication(source);

    /* Requests reach both neighbours of the middle node; a reply is sent with RTS and CTS. */
    double joules = 0;
    double overhead = 0;
    for (uint32_t i = 0; i < 3; i++)
    {
        Trace<const mc_frame&>(network.ProtocolOf(i), "Tx", [&, i](const mc_frame& frame) {
            const double send = 8 * 6.3e-6;
            const double bytes = 36 + 28 + static_cast<double>(frame.length);
            overhead += bytes - 36;
            if (frame.to == MC_BROADCAST)
            {
                joules += bytes * (send + 8 * 50e-9 * (i == 1 ? 2 : 1));
            }
            else if (!frame.datagram)
            {
                joules += (bytes + 20 + 14 + 14) * send;
            }
        });
    }
    network.Run(10);
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"sent", 10},
                   {"delivered", 10},
                   {"tree_links", NAN},
                   {"discoveries", 1},
                   {"floods", 1},
                   {"local_repairs", 0},
                   {"seconds_between_discoveries", 2.25},
                   {"control_tx_packets", 2 + 2},
                   {"control_rx_packets", 3 + 2},
                   {"beacon_tx_packets", 0},
                   {"data_tx_packets", 20},
                   {"control_bytes_per_data_byte", overhead / 5120},
                   {"energy_per_discovery_j", joules}});
}

void
RepairIsCounted()
{
    /* Relay 1 is on the shorter path, and drifts out of range as its vector foretells. */
    Network network({{0, 0, 0}, {200, 100, 0}, {100, -150, 0}, {300, -150, 0}, {400, 0, 0}});
    network.UseRadio().Route("lpbr");
    network.nodes.Get(1)->GetObject<ConstantVelocityMobilityModel>()->SetVelocity({0, 10, 0});
    network.Stream(0, network.AddressOf(4), 100);
    network.Run(10);
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"discoveries", 1}, {"local_repairs", 1}});
}

void
BeaconsAreControl()
{
    Network network(Chain(3));
    network.UseSimpleLink().Route("r-mlpbr");
    std::vector<double> beacons(3);
    for (uint32_t i = 0; i < 3; i++)
    {
        Trace<const mc_frame&>(network.ProtocolOf(i), "Tx", [&, i](auto&&) { beacons[i]++; });
    }
    network.Run(10);
    const double sent = beacons[0] + beacons[1] + beacons[2];
    EXPECT_BETWEEN(sent, 24, 36);
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"beacon_tx_packets", sent},
                   {"control_tx_packets", sent},
                   {"beacon_rx_packets", sent + beacons[1]},
                   {"control_rx_packets", sent + beacons[1]}});
}

void
OneMemberCutOff(const std::string& protocol)
{
    Network network(ChainWithSpare(3));
    network.UseRadio().Route(protocol);
    ManetcastEnergyHelper().Install(network.devices, 100);
    network.Join({1, 2, 3});
    network.DeclareSource();
    network.Multicast(20);
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"pdr", 2 / 3.0},
                   {"reachable", 2 / 3.0},
                   {"pdr_reachable", 1},
                   {"unavailability", 1 / 3.0},
                   {"packets_per_joule", 40 / 3.0 / network.Metric("energy_j")}});
}

void
StockProtocol()
{
    Network network(Chain(3));
    network.UseSimpleLink().Route(AodvHelper());
    network.Stream(0, network.AddressOf(2), 10);
    network.Run(5);
    EXPECT_TRUE(network.Metric("control_tx_packets") > network.Metric("beacon_tx_packets"));

    /* One search, whose rings end short of a flood. Repairs cannot be told from packets. */
    ExpectMetrics(network.recorder->GetResults().metrics,
                  {{"sent", 10},
                   {"delivered", 10},
                   {"hops", 2},
                   {"data_tx_packets", 20},
                   {"discoveries", 1},
                   {"floods", 0},
                   {"local_repairs", NAN}});
}

void
RangeIsTheRadios()
{
    Network network(Chain(2));
    SimpleNetDeviceHelper().Install(network.nodes);
    network.UseRadio(ManetcastRadioHelper(100)).Route("flood");
    ManetcastHelper::Fail(network.nodes);
    ManetcastHelper::Recover(network.nodes);
    network.Join({1});
    network.Multicast(2);
    EXPECT_EQ(network.Metric("reachable"), 0);
    network.recorder->SetRange(200);
    network.Multicast(2);
    EXPECT_EQ(network.Metric("reachable"), 0.5);
}

/* As a script does that leaves out a warm-up. */
void
SecondRecorder()
{
    Network network(Chain(2));
    network.UseSimpleLink().Route("flood");
    network.Join({1});
    const ManetcastRecorder second(network.nodes);
    EXPECT_TRUE(CatchWarnings([&] { network.Multicast(2); }).find("two recorders") !=
                std::string::npos);
    network.recorder.reset();
    network.Multicast(3);
    EXPECT_EQ(second.GetResults().metrics.Get("delivered"), 3);
}

/** Tries every pair of nodes at every distance from the source. */
std::vector<int>
CountHopsByBruteForce(const Layout& layout,
                      const std::vector<bool>& alive,
                      uint32_t source,
                      double range)
{
    std::vector<int> hops(layout.size(), GroundTruth::UNREACHABLE);
    hops[source] = alive[source] ? 0 : GroundTruth::UNREACHABLE;
    for (int level = 0; std::count(hops.begin(), hops.end(), level) > 0; level++)
    {
        for (size_t from = 0; from < layout.size(); from++)
        {
            for (size_t to = 0; hops[from] == level && to < layout.size(); to++)
            {
                if (hops[to] < 0 && alive[to] &&
                    CalculateDistance(layout[from], layout[to]) <= range)
                {
                    hops[to] = level + 1;
                }
            }
        }
    }
    return hops;
}

void
GroundTruthMatchesOracle()
{
    constexpr uint32_t count = 40;
    Network network(Chain(count));
    GroundTruth truth(network.nodes);
    for (uint32_t seed = 0; seed < 100; seed++)
    {
        /* On a 50 m grid, many nodes are exactly at the range or on the edge of a square. */
        std::mt19937 random(seed);
        const auto draw = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
        const auto coordinate = [&] {
            return seed % 2 ? 50.0 * draw(25) - 700 : draw(1200) - 700.5;
        };
        Layout layout;
        std::vector<bool> alive;
        for (uint32_t i = 0; i < count; i++)
        {
            layout.push_back({coordinate(), coordinate(), 50.0 * draw(2)});
            alive.push_back(draw(10) > 0);
            network.Move(i, layout[i]);
            PowerSwitch::Of(network.nodes.Get(i))->SetFailed(!alive[i]);
        }
        const double range = 150 + 50 * draw(4);
        const std::vector<int> hops = CountHopsByBruteForce(layout, alive, 0, range);
        std::vector<uint32_t> targets(1 + draw(count));
        std::vector<int> expected;
        for (uint32_t& target : targets)
        {
            target = 1 + draw(count - 1);
            expected.push_back(hops[target]);
        }
        EXPECT_TRUE(truth.FindFewestHops(0, targets, range) == expected);
    }
}

void
Fill(Suite& suite)
{
    suite.Add("delivery by hand", DeliveryByHand);
    suite.Add("outages by hand", OutagesByHand);
    suite.Add("leaving ends a run of misses", LeavingEndsARunOfMisses);
    suite.Add("nothing sent", NothingSent);
    suite.Add("flooding by hand", FloodByHand);
    suite.Add("a discovery by hand", DiscoveryByHand);
    suite.Add("a repair is counted", RepairIsCounted);
    suite.Add("beacons are control", BeaconsAreControl);
    suite.AddPerMulticastProtocol("one of three members cut off", OneMemberCutOff);
    suite.Add("a stock protocol", StockProtocol);
    suite.Add("the range is the radio's, beside another device", RangeIsTheRadios);
    suite.Add("a second recorder", SecondRecorder);
    suite.Add("ground truth against brute force", GroundTruthMatchesOracle);
}

Suite g_suite("manetcast-recorder", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
