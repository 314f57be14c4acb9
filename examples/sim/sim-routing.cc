/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-routing.h"

#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/manetcast-helper.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-protocol-types.h"

#include <iomanip>

namespace ns3
{
namespace manetcast
{

void
PrintProtocols(std::ostream& os)
{
    for (size_t i = 0; i < mc_protocol_count(); i++)
    {
        const mc_protocol_info* info = mc_protocol_describe(mc_protocol_at(i));
        os << std::left << std::setw(12) << info->name << std::setw(11)
           << (info->multicast ? "multicast" : "unicast") << info->summary << '\n';
    }
}

/* The user's own values take precedence. */
static void
SetCommonKnowledge(const Flags& flags,
                   const mc_protocol* protocol,
                   const CommonKnowledge& known,
                   ManetcastHelper& helper)
{
    const std::string prefix = GetProtocolTypeId(protocol).GetName() + "::";
    const std::pair<const char*, double> values[] = {{"MinX", known.bounds.xMin},
                                                     {"MaxX", known.bounds.xMax},
                                                     {"MinY", known.bounds.yMin},
                                                     {"MaxY", known.bounds.yMax},
                                                     {"GroupSize", known.groupSize}};
    for (const auto& [name, value] : values)
    {
        const mc_param* param = mc_param_at(protocol, mc_param_index(protocol, name));
        if (param && value > param->max)
        {
            flags.Refuse(
                "protocol",
                ManetcastInputError("its ", name, " can be at most ", param->max, ", not ", value)
                    .what());
        }
        if (param && flags.GetOverrides().count(prefix + name) == 0)
        {
            helper.Set(name, *MakeParameterValue(*param, value));
        }
    }
}

static void
SetParameters(const Flags& flags, const mc_protocol* protocol, ManetcastHelper& helper)
{
    for (const std::string& item : flags.GetList("set"))
    {
        const auto [name, text] = flags.Split("set", item, '=', "Name=Value");
        const mc_param* param = mc_param_at(protocol, mc_param_index(protocol, name.c_str()));
        if (!param)
        {
            std::string reason =
                flags.GetText("protocol") + " has no parameter '" + name + "'; it has ";
            for (size_t i = 0; i < mc_param_count(protocol); i++)
            {
                reason += (i > 0 ? ", " : "") + std::string(mc_param_at(protocol, i)->name);
            }
            flags.Refuse("set", reason);
        }
        double value = 0;
        if (!mc_param_parse(param, text.c_str(), &value))
        {
            flags.Refuse("set", name + " takes " + DescribeParameterRange(*param));
        }
        helper.Set(name, *MakeParameterValue(*param, value));
    }
}

static const mc_protocol*
FindProtocol(const Flags& flags)
{
    if (!flags.Has("protocol"))
    {
        throw ManetcastInputError("--protocol is needed; choose from ", ListProtocols());
    }
    const mc_protocol* protocol = mc_protocol_named(flags.GetText("protocol").c_str());
    if (!protocol)
    {
        flags.Refuse("protocol", "choose from " + ListProtocols());
    }
    return protocol;
}

bool
IsMulticast(const Flags& flags)
{
    return mc_protocol_describe(FindProtocol(flags))->multicast;
}

void
InstallRouting(const Flags& flags,
               const NodeContainer& nodes,
               const CommonKnowledge& known,
               ManetcastRow& parameters)
{
    const std::string name = flags.GetText("protocol");
    const mc_protocol* protocol = FindProtocol(flags);
    parameters.Set("protocol", name);
    parameters.Set("broadcast", flags.GetChoice("broadcast", {"flood"}));
    const double positionError = flags.GetReal("positionError", 0, 1e6);
    parameters.Set("positionError", positionError);
    if (flags.Has("set"))
    {
        parameters.Set("set", flags.GetText("set"));
    }

    ManetcastHelper helper(name);
    if (flags.Has("positionError"))
    {
        helper.Set("PositionError", DoubleValue(positionError));
    }
    SetCommonKnowledge(flags, protocol, known, helper);
    SetParameters(flags, protocol, helper);

    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(helper);
    stack.Install(nodes);
    stack.AssignStreams(nodes, STACK_STREAMS);
    ManetcastHelper::AssignStreams(nodes, ROUTING_STREAMS);
}

} // namespace manetcast
} // namespace ns3
