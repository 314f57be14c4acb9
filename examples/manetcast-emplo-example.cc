/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * EMPLO's root dies, and its backup takes over. Twenty still nodes stand on a grid. Node 7 joins
 * the group first, and so becomes the root; the corners follow, and node 0 streams to them.
 */

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/manetcast-module.h"
#include "ns3/mobility-module.h"

#include <iomanip>

using namespace ns3;

static constexpr uint32_t ROOT = 7;
static constexpr double FAILURE_TIME = 30.1;

/** Tells of the messages by which the backup is chosen and takes over. It only listens. */
static void
Narrate(const mc_frame& frame)
{
    static mc_addr backup = MC_NO_ADDR;
    mc_message_info info;
    mc_message_peek(frame.message, frame.length, &info);
    const std::string name = info.name;
    const auto say = [&](const char* what, mc_addr whom) {
        std::cout << std::fixed << std::setprecision(2) << Now().GetSeconds()
                  << " s: " << Ipv4Address(frame.from) << what << Ipv4Address(whom) << '\n';
    };
    if (name == "BACKUP" && frame.to != MC_BROADCAST && frame.to != backup)
    {
        backup = frame.to;
        say(", the root, asks to be backed up by ", backup);
    }
    else if (name == "BACKUP-CHECK" && frame.from == backup && Now() > Seconds(FAILURE_TIME))
    {
        say(", the backup, calls ", frame.to);
    }
}

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);

    NodeContainer nodes(20);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(140),
                                  "DeltaY",
                                  DoubleValue(140),
                                  "GridWidth",
                                  UintegerValue(5));
    mobility.Install(nodes);
    const NetDeviceContainer radios = ManetcastRadioHelper(250).Install(nodes);
    InternetStackHelper stack;
    stack.SetRoutingHelper(ManetcastHelper("emplo"));
    stack.Install(nodes);
    ManetcastRadioHelper::FillArpCaches(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(radios));
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        manetcast::RoutingProtocol::FindAll(nodes.Get(i))
            .front()
            ->TraceConnectWithoutContext("Tx", MakeCallback(&Narrate));
    }

    const Ipv4Address group("225.1.2.4");
    const NodeContainer corners(nodes.Get(4), nodes.Get(15), nodes.Get(19));
    ManetcastHelper::Join(nodes.Get(ROOT), group);
    Simulator::Schedule(Seconds(10), &ManetcastHelper::Join, corners, group);
    const std::string udp = "ns3::UdpSocketFactory";
    const ApplicationContainer sinks =
        PacketSinkHelper(udp, InetSocketAddress(Ipv4Address::GetAny(), 9)).Install(corners);
    OnOffHelper source(udp, InetSocketAddress(group, 9));
    source.SetConstantRate(DataRate("16384bps"), 512);
    ApplicationContainer stream = source.Install(nodes.Get(0));
    stream.Start(Seconds(20));
    stream.Stop(Seconds(40.1));

    const ManetcastRecorder recorder(nodes);
    Simulator::Stop(Seconds(FAILURE_TIME));
    Simulator::Run();

    std::cout << FAILURE_TIME << " s: the root dies\n";
    const double floodsBefore = recorder.GetResults().metrics.Get("floods");
    ManetcastHelper::Fail(nodes.Get(ROOT));
    Simulator::Stop(Seconds(41 - FAILURE_TIME));
    Simulator::Run();

    const ManetcastResults results = recorder.GetResults();
    std::cout << std::setprecision(0) << "\ntakeovers " << results.counters.Get("takeovers")
              << "\nfloods_since " << results.metrics.Get("floods") - floodsBefore << '\n';
    for (uint32_t i = 0; i < sinks.GetN(); i++)
    {
        std::cout << "node " << corners.Get(i)->GetId() << " received "
                  << DynamicCast<PacketSink>(sinks.Get(i))->GetTotalRx() / 512 << " of "
                  << results.metrics.Get("sent") << " packets\n";
    }
    Simulator::Destroy();
    return 0;
}
