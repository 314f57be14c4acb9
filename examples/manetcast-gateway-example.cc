/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A host on a wire exchanges packets with a node that is three radio hops from the gateway.
 *
 *     0 ~~~ 1 ~~~ 2 ~~~ 3 (gateway) ------ host
 */

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/manetcast-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/simple-net-device-helper.h"

using namespace ns3;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);

    const NodeContainer nodes(4);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(200));
    mobility.Install(nodes);
    const NetDeviceContainer radios = ManetcastRadioHelper(250).Install(nodes);

    /* LPBR routes inside the radios' subnet. Static routes serve every other address. */
    const Ipv4StaticRoutingHelper staticRouting;
    ManetcastHelper routing("lpbr");
    routing.SetUnicastRouting(staticRouting);
    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    const auto air = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(radios);

    /* PointToPointHelper or CsmaHelper can make the wire just as well. */
    const Ptr<Node> host = CreateObject<Node>();
    InternetStackHelper().Install(host);
    const auto wire =
        Ipv4AddressHelper("172.16.0.0", "255.255.255.0")
            .Assign(SimpleNetDeviceHelper().Install(NodeContainer(nodes.Get(3), host)));

    /* The gateway need not be a neighbour: LPBR finds the way to it. */
    staticRouting.GetStaticRouting(air.Get(0).first)->SetDefaultRoute(air.GetAddress(3), 1);
    staticRouting.GetStaticRouting(wire.Get(1).first)->SetDefaultRoute(wire.GetAddress(0), 1);

    UdpEchoServerHelper(7).Install(nodes.Get(0));
    UdpEchoClientHelper client(air.GetAddress(0), 7);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    static uint32_t echoes = 0;
    client.Install(host).Get(0)->TraceConnectWithoutContext(
        "Rx",
        MakeCallback(+[](Ptr<const Packet>) { echoes++; }));

    Simulator::Stop(Seconds(12));
    Simulator::Run();
    std::cout << "the host got " << echoes << " of 10 echoes\n";
    Simulator::Destroy();
    return 0;
}
