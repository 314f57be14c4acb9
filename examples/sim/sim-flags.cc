/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-flags.h"

#include "ns3/command-line.h"
#include "ns3/manetcast-compat.h"
#include "ns3/manetcast-input-error.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace manetcast
{
namespace
{

struct Flag
{
    const char* name;
    const char* initial; //!< null for a switch, empty if there is no default
    const char* help;
};

/*
 * SEM parses the help, and passes each flag in every run: as what stands in square brackets on its
 * line, or else as None. So defaults are shown in round brackets, which keeps them from counting as
 * given. SEM also takes the line's last "--word" before a ':', '=', '?' or '|' for the flag's name.
 */
const Flag FLAGS[] = {
    {"protocol", "", "the routing protocol; see --listProtocols"},
    {"listProtocols", nullptr, "list the protocols and exit"},
    {"set", "", "the protocol's parameters, as Name=Value,..."},
    {"duration", "200", "simulated seconds"},
    {"nodes", "50", "nodes, moving by random waypoint"},
    {"area", "1000x1000", "their field in metres, as WxH"},
    {"minSpeed", "1", "least speed in m/s; above 0, the motion starts in its steady state"},
    {"maxSpeed", "10", "greatest speed in m/s; 0 keeps the nodes still"},
    {"pause", "0", "seconds of rest at each waypoint"},
    {"mobility",
     "",
     "a file from ns-2, BonnMotion or SUMO, or a CSV table, to use instead; it gives the nodes"},
    {"positionsAt", "", "print the nodes' positions at this time as CSV and exit"},
    {"range", "250", "the radio's range in metres"},
    {"propagation", "two-ray", "two-ray or free-space"},
    {"bitErrorRate", "0", "the chance that a received bit is corrupt"},
    {"queueTimeout", "", "seconds that a frame may wait to be sent; 30 by default"},
    {"positionError", "0", "standard deviation in metres of the error in a node's own position"},
    {"link", "wifi", "the link layer: wifi, or fast for the same MAC in a fraction of the time"},
    {"broadcast", "flood", "how discovery requests spread: flood or dmef"},
    {"flows", "15", "unicast sessions between random nodes"},
    {"pairs", "", "given unicast sessions instead, as 0:25,1:26"},
    {"receivers", "8", "random members of each group"},
    {"senders", "1", "random sources of each group, or 'members' for all of those"},
    {"groups", "1", "multicast groups"},
    {"members", "", "given members instead, as 3,4"},
    {"sources", "", "given sources instead, as 0,1"},
    {"rate", "4", "packets a second from each source"},
    {"packetSize", "512", "bytes of UDP payload"},
    {"start",
     "",
     "when sessions start, as S or A:B; by default from 1 s to the lesser of 50 s and a quarter of "
     "the run"},
    {"join", "", "nodes that join every group in mid-run, as node@time,..."},
    {"leave", "", "nodes that leave every group, as node@time,..."},
    {"fail", "", "nodes that fail, as node@time,..."},
    {"energyModel", "state", "state or first-order"},
    {"initialEnergy", "", "joules in each battery; unlimited by default"},
    {"check", nullptr, "check the scenario and exit, without running it"},
    {"plan", nullptr, "print the motion and the sessions as JSON and exit, without a run"},
    {"json", nullptr, "print the results as one JSON object"},
    {"db", "", "add the results to this SQLite database"},
    {"pcap", "", "write a capture per node, with this prefix"},
    {"replay", "", "write an HTML page that plays the run back"},
#ifdef MANETCAST_HAVE_NETANIM
    {"anim", "", "write a NetAnim file"},
#endif
};

const Flag*
FindFlag(const std::string& name)
{
    const auto found = std::find_if(std::begin(FLAGS), std::end(FLAGS), [&](const Flag& flag) {
        return name == flag.name;
    });
    return found == std::end(FLAGS) ? nullptr : found;
}

bool
Ignore(compat::OptionText)
{
    return true;
}

/** Lets ns-3 print its help or one of its lists, and exit. */
void
PrintAndExit(const char* program, const std::string& argument)
{
    CommandLine line("manetcast-sim");
    line.Usage("Runs one scenario of a mobile ad hoc network and prints its metrics.\n"
               "With --version, it prints the versions of manetcast and ns-3 instead.");
    bool off = false;
    for (const Flag& flag : FLAGS)
    {
        if (!flag.initial)
        {
            line.AddValue(flag.name, flag.help, off);
        }
        else
        {
            line.AddValue(flag.name,
                          flag.help + (*flag.initial ? std::string(" (") + flag.initial + ")" : ""),
                          MakeCallback(&Ignore));
        }
    }
    line.Parse({program, argument});
}

} // namespace

Flags::Flags(int argc, char** argv)
{
    for (int i = 1; i < argc; i++)
    {
        const std::string argument = argv[i];
        const size_t begin = argument.find_first_not_of('-');
        if (begin != 1 && begin != 2)
        {
            throw ManetcastInputError("'", argument, "' is not an option; write --name=value");
        }
        const size_t equals = argument.find('=');
        const std::string name = argument.substr(begin, equals - begin);
        const std::string value = equals == std::string::npos ? "" : argument.substr(equals + 1);
        const Flag* flag = FindFlag(name);
        if (flag && flag->initial && equals == std::string::npos)
        {
            throw ManetcastInputError("--", name, " needs a value, as --", name, "=VALUE");
        }
        const bool isSeed = name == "RngRun" || name == "RngSeed";
        if ((flag || isSeed) && value == "None")
        {
            continue;
        }
        if (name == "version")
        {
            Require(equals == std::string::npos, "--version takes no value");
            m_given[name] = "true";
        }
        else if (flag && name == "set" && Has(name))
        {
            m_given[name] += value.empty() ? "" : "," + value;
        }
        else if (flag)
        {
            m_given[name] = !flag->initial && value.empty() ? "true" : value;
        }
        else if (isSeed)
        {
            /* ns-3 would wrap a negative number round, and aborts much later on a seed out of its
             * range. */
            m_given[name] = value;
            if (value.empty())
            {
                throw ManetcastInputError("--", name, " needs a value, as --", name, "=NUMBER");
            }
            ApplyOverride(name,
                          std::to_string(ParseCount(name, value, name == "RngSeed", 4294944442)));
        }
        else
        {
            if (name == "help" || name.rfind("Print", 0) == 0)
            {
                const AbortGuard guard(argument);
                for (const char* known : {"help",
                                          "PrintHelp",
                                          "PrintVersion",
                                          "PrintGroups",
                                          "PrintGroup",
                                          "PrintTypeIds",
                                          "PrintGlobals",
                                          "PrintAttributes"})
                {
                    if (name == known)
                    {
                        PrintAndExit(argv[0], argument);
                    }
                }
            }
            ApplyOverride(name, value);
            m_overrides[name] = value;
        }
    }
}

bool
Flags::Has(const std::string& name) const
{
    const auto given = m_given.find(name);
    return given != m_given.end() && !given->second.empty();
}

std::string
Flags::GetText(const std::string& name) const
{
    const Flag* flag = FindFlag(name);
    return Has(name) ? m_given.at(name) : flag && flag->initial ? flag->initial : "";
}

void
Flags::Refuse(const std::string& name, const std::string& reason) const
{
    throw ManetcastInputError("--",
                              name,
                              "=",
                              GetText(name),
                              Has(name) ? "" : " (the default)",
                              ": ",
                              reason);
}

void
Flags::Forbid(const std::vector<std::string>& names, const std::string& reason) const
{
    for (const std::string& name : names)
    {
        if (Has(name))
        {
            Refuse(name, reason);
        }
    }
}

bool
Flags::GetSwitch(const std::string& name) const
{
    const std::string text =
        Has(name) ? GetChoice(name, {"true", "false", "1", "0", "True", "False"}) : "false";
    return text == "true" || text == "True" || text == "1";
}

double
Flags::ParseReal(const std::string& name, const std::string& text, double min, double max) const
{
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (end == text.c_str() || *end != '\0' || !(value >= min && value <= max))
    {
        Refuse(name,
               ManetcastInputError("expected a number from ",
                                   min,
                                   " to ",
                                   max,
                                   text == GetText(name) ? "" : ", not '" + text + "'")
                   .what());
    }
    return value;
}

uint32_t
Flags::ParseCount(const std::string& name,
                  const std::string& text,
                  uint32_t min,
                  uint32_t max) const
{
    const double value = ParseReal(name, text, min, max);
    if (value != std::floor(value))
    {
        Refuse(name, "'" + text + "' is not a whole number");
    }
    return static_cast<uint32_t>(value);
}

double
Flags::GetReal(const std::string& name, double min, double max) const
{
    return ParseReal(name, GetText(name), min, max);
}

uint32_t
Flags::GetCount(const std::string& name, uint32_t min, uint32_t max) const
{
    return ParseCount(name, GetText(name), min, max);
}

std::string
Flags::GetChoice(const std::string& name, const std::vector<std::string>& choices) const
{
    std::string listed;
    for (const std::string& choice : choices)
    {
        if (choice == GetText(name))
        {
            return choice;
        }
        listed += (listed.empty() ? "" : ", ") + choice;
    }
    Refuse(name, "choose from " + listed);
}

std::vector<std::string>
Flags::GetList(const std::string& name) const
{
    std::vector<std::string> items;
    std::istringstream text(GetText(name));
    for (std::string item; std::getline(text >> std::ws, item, ',');)
    {
        items.push_back(item.erase(item.find_last_not_of(' ') + 1));
    }
    if (Has(name) && items.empty())
    {
        Refuse(name, "the list is blank");
    }
    return items;
}

std::pair<std::string, std::string>
Flags::Split(const std::string& name,
             const std::string& text,
             char separator,
             const std::string& form) const
{
    const size_t at = text.find(separator);
    if (at == std::string::npos)
    {
        Refuse(name, "expected " + form + ", not '" + text + "'");
    }
    return {text.substr(0, at), text.substr(at + 1)};
}

const Overrides&
Flags::GetOverrides() const
{
    return m_overrides;
}

} // namespace manetcast
} // namespace ns3
