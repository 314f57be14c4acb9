/* SPDX-License-Identifier: GPL-2.0-only */

/* Three UDP flows over LPBR on 25 moving nodes, measured with ns-3's FlowMonitor. */

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-module.h"
#include "ns3/internet-module.h"
#include "ns3/manetcast-module.h"
#include "ns3/mobility-helper.h"

using namespace ns3;

int
main(int argc, char** argv)
{
    bool prediction = true;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("prediction", "repair routes by predicting locations", prediction);
    commandLine.Parse(argc, argv);

    NodeContainer nodes(25);
    MobilityHelper mobility;
    mobility.SetMobilityModel("ns3::SteadyStateRandomWaypointMobilityModel",
                              "MinSpeed",
                              DoubleValue(1),
                              "MaxSpeed",
                              DoubleValue(20),
                              "MinX",
                              DoubleValue(0),
                              "MinY",
                              DoubleValue(0),
                              "MaxX",
                              DoubleValue(800),
                              "MaxY",
                              DoubleValue(800));
    mobility.Install(nodes);
    const NetDeviceContainer radios = ManetcastRadioHelper(250).Install(nodes);

    ManetcastHelper routing("lpbr");
    routing.Set("Prediction", BooleanValue(prediction));
    routing.Set("MaxX", DoubleValue(800));
    routing.Set("MaxY", DoubleValue(800));
    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    const auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(radios);
    ManetcastRadioHelper::FillArpCaches(interfaces);

    for (uint32_t from = 0; from < 3; from++)
    {
        const InetSocketAddress to(interfaces.GetAddress(from + 10), 9);
        PacketSinkHelper("ns3::UdpSocketFactory", to).Install(nodes.Get(from + 10));
        OnOffHelper source("ns3::UdpSocketFactory", to);
        source.SetConstantRate(DataRate("16384bps"), 512);
        ApplicationContainer application = source.Install(nodes.Get(from));
        application.Start(Seconds(1 + 0.1 * from));
        application.Stop(Seconds(38));
    }
    Ipv4RoutingHelper::PrintRoutingTableAt(Seconds(20),
                                           nodes.Get(0),
                                           Create<OutputStreamWrapper>(&std::cout));

    /* A packet may wait 30 s for a route; by default FlowMonitor would write it off after 10. */
    FlowMonitorHelper flows;
    flows.SetMonitorAttribute("MaxPerHopDelay", TimeValue(Seconds(60)));
    const Ptr<FlowMonitor> monitor = flows.InstallAll();
    Simulator::Stop(Seconds(40));
    Simulator::Run();

    for (const auto& [id, flow] : monitor->GetFlowStats())
    {
        const auto ends = DynamicCast<Ipv4FlowClassifier>(flows.GetClassifier())->FindFlow(id);
        const double received = std::max(flow.rxPackets, 1U);
        std::cout << ends.sourceAddress << " to " << ends.destinationAddress << ": "
                  << flow.rxPackets << " of " << flow.txPackets << " packets, "
                  << 1e3 * flow.delaySum.GetSeconds() / received << " ms, "
                  << 1 + flow.timesForwarded / received << " hops\n";
    }
    Simulator::Destroy();
    return 0;
}
