/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-warning.h"

#include "ns3/simulator.h"

#include <iostream>
#include <set>

namespace ns3
{
namespace manetcast
{

static std::set<std::string> g_printed;

static void
ForgetWarnings()
{
    g_printed.clear();
}

void
WarnOnce(const std::string& text)
{
    WarnOnce(text, text);
}

void
WarnOnce(const std::string& text, const std::string& topic)
{
    if (g_printed.empty())
    {
        Simulator::ScheduleDestroy(&ForgetWarnings);
    }
    if (g_printed.insert(topic).second)
    {
        std::cerr << "manetcast: warning: " << text << std::endl;
    }
}

} // namespace manetcast
} // namespace ns3
