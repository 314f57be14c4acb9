/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The tree that each of SS-SPST's four cost rules builds on ten still nodes, and the energy that
 * it then takes to bring one bit from node 0 to the members, nodes 6 to 9.
 */

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/manetcast-module.h"
#include "ns3/mobility-module.h"

#include <iomanip>
#include <map>
#include <set>

using namespace ns3;

static constexpr uint32_t NODES = 10;
static constexpr uint32_t FIRST_MEMBER = 6;
static constexpr uint32_t PACKET_BYTES = 512;

static NodeContainer
PlaceNodes()
{
    const Vector places[NODES] = {{0, 150, 0},
                                  {340, 20, 0},
                                  {80, 170, 0},
                                  {130, 150, 0},
                                  {120, 190, 0},
                                  {70, 10, 0},
                                  {270, 240, 0},
                                  {310, 270, 0},
                                  {20, 110, 0},
                                  {270, 110, 0}};
    NodeContainer nodes(NODES);
    MobilityHelper().Install(nodes);
    for (uint32_t i = 0; i < NODES; i++)
    {
        nodes.Get(i)->GetObject<MobilityModel>()->SetPosition(places[i]);
    }
    return nodes;
}

/** Prints the branches that lead to a member; the others are pruned. */
static void
PrintTree(const std::map<uint32_t, uint32_t>& parents)
{
    std::map<uint32_t, std::set<uint32_t>> children;
    for (uint32_t member = FIRST_MEMBER; member < NODES; member++)
    {
        auto link = parents.find(member);
        while (link != parents.end() && children[link->second].insert(link->first).second)
        {
            link = parents.find(link->second);
        }
    }
    for (const auto& [parent, list] : children)
    {
        std::cout << "  " << parent << " ->";
        for (const uint32_t child : list)
        {
            std::cout << ' ' << child;
        }
        std::cout << '\n';
    }
}

static void
NoteParent(std::map<uint32_t, uint32_t>* parents,
           uint32_t node,
           Ipv4Address first,
           const mc_event& event)
{
    if (event.kind == MC_EVENT_PARENT_CHANGE)
    {
        (*parents)[node] = event.peer - first.Get();
    }
}

static void
RunRule(const std::string& protocol)
{
    const NodeContainer nodes = PlaceNodes();
    const NetDeviceContainer radios = ManetcastRadioHelper(250).Install(nodes);
    ManetcastEnergyHelper("first-order").Install(radios);
    InternetStackHelper stack;
    stack.SetRoutingHelper(ManetcastHelper(protocol));
    stack.Install(nodes);
    Ipv4AddressGenerator::Reset();
    const auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(radios);

    const Ipv4Address group("225.1.2.4");
    ManetcastHelper::AddSource(nodes.Get(0), group);
    std::map<uint32_t, uint32_t> parents;
    for (uint32_t i = 0; i < NODES; i++)
    {
        manetcast::RoutingProtocol::FindAll(nodes.Get(i))
            .front()
            ->TraceConnectWithoutContext(
                "Event",
                MakeBoundCallback(&NoteParent, &parents, i, interfaces.GetAddress(0)));
        if (i >= FIRST_MEMBER)
        {
            ManetcastHelper::Join(nodes.Get(i), group);
        }
    }

    /* The beacons have a minute to build the tree. */
    OnOffHelper source("ns3::UdpSocketFactory", InetSocketAddress(group, 9));
    source.SetConstantRate(DataRate("16384bps"), PACKET_BYTES);
    ApplicationContainer application = source.Install(nodes.Get(0));
    application.Start(Seconds(60));
    application.Stop(Seconds(70));
    const ManetcastRecorder recorder(nodes);
    Simulator::Stop(Seconds(71));
    Simulator::Run();

    const ManetcastRow metrics = recorder.GetResults().metrics;
    const double bits = metrics.Get("sent") * PACKET_BYTES * 8;
    std::cout << protocol << ": " << std::fixed << std::setprecision(2)
              << 1e6 * metrics.Get("energy_data_j") / bits << " uJ per bit of payload, pdr "
              << metrics.Get("pdr") << '\n';
    PrintTree(parents);
    Simulator::Destroy();
}

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    for (const char* protocol : {"ss-spst", "ss-spst-t", "ss-spst-f", "ss-spst-e"})
    {
        RunRule(protocol);
    }
    return 0;
}
