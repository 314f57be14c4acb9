/* SPDX-License-Identifier: GPL-2.0-only */

/* Runs one scenario and prints its metrics. doc/manetcast-sim.rst describes the flags. */

#include "sim/sim-outputs.h"
#include "sim/sim-plan.h"
#include "sim/sim-routing.h"
#include "sim/sim-stock.h"
#include "sim/sim-traffic.h"

#include "ns3/global-value.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/manetcast-config.h"
#include "ns3/manetcast-module.h"
#include "ns3/node-list.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#ifdef MANETCAST_HAVE_NETANIM
#include "ns3/animation-interface.h"
#endif

#include <cstdio>
#include <iostream>
#include <unistd.h>

using namespace ns3;
using namespace ns3::manetcast;

static NetDeviceContainer
InstallRadios(const Flags& flags, const NodeContainer& nodes, ManetcastRow& parameters)
{
    const double range = flags.GetReal("range", 2, 3000);
    const double bitErrorRate = flags.GetReal("bitErrorRate", 0, 1);
    const std::string propagation = flags.GetChoice("propagation", {"two-ray", "free-space"});
    const std::string link = flags.GetChoice("link", {"wifi", "fast"});
    parameters.Set("link", link);
    CheckOverridesSuitLink(flags.GetOverrides(), link);
    parameters.Set("range", range);
    parameters.Set("propagation", propagation);
    parameters.Set("bitErrorRate", bitErrorRate);

    ManetcastRadioHelper radio(range);
    radio.SetPropagation(propagation == "two-ray" ? ManetcastRadioHelper::TWO_RAY
                                                  : ManetcastRadioHelper::FREE_SPACE);
    radio.SetLink(link == "fast" ? ManetcastRadioHelper::FAST : ManetcastRadioHelper::WIFI);
    radio.SetBitErrorRate(bitErrorRate);
    if (flags.Has("queueTimeout"))
    {
        const double timeout = flags.GetReal("queueTimeout", 0.01, 3600);
        parameters.Set("queueTimeout", timeout);
        radio.SetQueueTimeout(Seconds(timeout));
    }
    NetDeviceContainer devices = radio.Install(nodes);
    ManetcastRadioHelper::AssignStreams(devices, RADIO_STREAMS);
    return devices;
}

static void
InstallEnergy(const Flags& flags,
              const NetDeviceContainer& devices,
              double duration,
              ManetcastRow& parameters)
{
    const std::string model = flags.GetChoice("energyModel", {"state", "first-order"});
    parameters.Set("energyModel", model);

    /* Even sending without pause at 2 Mb/s, the first-order model cannot use this much. */
    const double range = parameters.Get("range");
    double joules =
        std::max(ManetcastEnergyHelper::UNLIMITED, duration * (2 + 4e-4 * range * range));
    if (flags.Has("initialEnergy"))
    {
        joules = flags.GetReal("initialEnergy", 1e-6, 1e9);
        parameters.Set("initialEnergy", joules);
    }
    ManetcastEnergyHelper(model).Install(devices, joules);
}

static void
PrintProgress(int percent, double duration)
{
    std::fprintf(stderr, "\r%d%% of %g s", percent, duration); // an AbortGuard holds back std::cerr
    if (percent < 99)
    {
        Simulator::Schedule(Seconds(duration / 100), &PrintProgress, percent + 1, duration);
    }
}

static void
RunAndSave(const Flags& flags,
           const NodeContainer& nodes,
           const NetDeviceContainer& devices,
           const ManetcastRow& parameters)
{
    const double duration = parameters.Get("duration");
    CheckOutputsWritable(flags, nodes.GetN());
    if (flags.Has("db"))
    {
        ManetcastResults::PrepareDatabase(flags.GetText("db"));
    }
    if (flags.Has("pcap"))
    {
        ManetcastRadioHelper::EnablePcap(flags.GetText("pcap"), devices);
    }
#ifdef MANETCAST_HAVE_NETANIM
    std::unique_ptr<AnimationInterface> animation;
    if (flags.Has("anim"))
    {
        animation = std::make_unique<AnimationInterface>(flags.GetText("anim"));
        animation->SetMaxPktsPerTraceFile(UINT64_MAX);
    }
#endif

    ManetcastRecorder recorder(nodes);
    for (const auto& [name, value] : parameters.GetFields())
    {
        recorder.SetParameter(name, value);
    }
    if (flags.Has("replay"))
    {
        /* A page of a few megabytes at most. */
        const double steps = std::clamp(3e5 / nodes.GetN(), 20.0, 4000.0);
        recorder.EnableReplay(Seconds(std::max(0.25, duration / steps)));
    }
    const bool onTerminal = isatty(STDERR_FILENO);
    if (onTerminal)
    {
        PrintProgress(0, duration);
    }
    Simulator::Stop(Seconds(duration));
    Simulator::Run();
    std::fputs(onTerminal ? "\r\033[K" : "", stderr);
    ManetcastResults results = recorder.GetResults();
    if (const StockProtocol* stock = FindStock(flags))
    {
        results.protocolParameters = ReadStockParameters(*stock, nodes.Get(0));
    }

    /* Printed first, the results survive a file that fails. */
    flags.GetSwitch("json") ? results.PrintJson(std::cout) : results.Print(std::cout);
    if (flags.Has("db"))
    {
        results.Save(flags.GetText("db"));
    }
    if (flags.Has("replay"))
    {
        recorder.SaveReplay(flags.GetText("replay"));
    }
}

static void
Simulate(const Flags& flags)
{
    flags.GetSwitch("json"); // so that --check refuses a bad value
    ManetcastRow parameters;
    const double duration = flags.GetReal("duration", 0, MAX_SECONDS);
    parameters.Set("duration", duration);
    parameters.Set("protocol", flags.GetText("protocol"));
    parameters.Set("broadcast", flags.GetChoice("broadcast", {"flood", "dmef"}));
    if (flags.Has("set"))
    {
        parameters.Set("set", flags.GetText("set"));
    }
    const Field field = CreateField(flags, parameters);
    const SessionPlan plan =
        PlanSessions(flags, IsMulticast(flags), field.nodes.GetN(), duration, parameters);

    const NetDeviceContainer devices = InstallRadios(flags, field.nodes, parameters);
    InstallEnergy(flags, devices, duration, parameters);
    const StockProtocol* stock = FindStock(flags);
    if (stock)
    {
        if (flags.GetText("broadcast") == "dmef")
        {
            flags.Refuse("broadcast", "ns-3's own protocols flood in their own way");
        }
        InstallStock(*stock, flags, field.nodes, parameters);
    }
    else
    {
        InstallRouting(flags, field.nodes, {field.bounds, plan.GetFixedGroupSize()}, parameters);
    }
    const Ipv4InterfaceContainer interfaces =
        Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
    (stock ? ManetcastRadioHelper::FillArpCaches : ManetcastRadioHelper::ShareArpCache)(interfaces);
    if (!flags.GetSwitch("plan"))
    {
        InstallSessions(plan, field.nodes, interfaces);
    }
    CheckOverridesHold(flags.GetOverrides(), field.nodes);
    for (const auto& [name, value] : flags.GetOverrides())
    {
        parameters.Set(name, value);
    }
    CheckOutputsSafe(flags, field.nodes.GetN());

    if (flags.GetSwitch("check"))
    {
        return;
    }
    if (flags.GetSwitch("plan"))
    {
        flags.Forbid({"db", "pcap", "replay"}, "--plan makes no run");
        ManetcastResults description = ManetcastRecorder(field.nodes).GetResults();
        description.parameters = parameters;
        PrintPlan(plan, field.nodes, duration, description, std::cout);
        return;
    }
    RunAndSave(flags, field.nodes, devices, parameters);
}

static void
Run(const Flags& flags)
{
    /* ns-3 checks some attributes only when it uses them. Without any, an abort is our own bug. */
    std::string arguments;
    for (const auto& [name, value] : flags.GetOverrides())
    {
        arguments.append(arguments.empty() ? "--" : " --").append(name).append("=").append(value);
    }
    const auto guard = arguments.empty() ? nullptr : std::make_unique<AbortGuard>(arguments);

    if (flags.GetSwitch("version"))
    {
        std::cout << "manetcast-sim " MANETCAST_VERSION " (ns-" MANETCAST_NS3_VERSION ")\n";
    }
    else if (flags.GetSwitch("listProtocols"))
    {
        PrintProtocols(std::cout);
    }
    else if (flags.Has("positionsAt"))
    {
        ManetcastRow unused;
        PrintPositions(CreateField(flags, unused),
                       flags.GetReal("positionsAt", 0, MAX_SECONDS),
                       std::cout);
    }
    else
    {
        Simulate(flags);
    }
    if (!std::cout.flush())
    {
        throw ManetcastInputError("cannot write to standard output");
    }
}

int
main(int argc, char** argv)
{
    /* Events run in the same order under any scheduler; this one allocates nothing for them. */
    GlobalValue::Bind("SchedulerType", StringValue("ns3::PriorityQueueScheduler"));
    int status = 0;
    try
    {
        Run(Flags(argc, argv));
    }
    catch (const ManetcastInputError& error)
    {
        std::cerr << FormatError(error.what());
        status = 2;
    }

    /* If it is disposed of first, stock DSR aborts on an obsolete trace source of a live Wi-Fi
     * device. */
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        if ((*node)->GetNDevices() > 0)
        {
            (*node)->GetDevice(0)->Dispose();
        }
    }
    Simulator::Destroy();
    return status;
}
