/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-unjoined-groups.h"

#include "manetcast-warning.h"

#include "ns3/simulator.h"

#include <map>
#include <utility>

namespace ns3
{
namespace manetcast
{

static std::map<Ipv4Address, bool> g_wasJoined;

static void
WarnOfUnjoinedGroups()
{
    for (const auto& [group, wasJoined] : std::exchange(g_wasJoined, {}))
    {
        if (!wasJoined)
        {
            Warn("packets were sent to ",
                 group,
                 ", which no node joined. A join on a socket has no effect in ns-3; call "
                 "ManetcastHelper::Join");
        }
    }
}

void
NoteGroupSentTo(Ipv4Address group)
{
    if (g_wasJoined.empty())
    {
        Simulator::ScheduleDestroy(&WarnOfUnjoinedGroups);
    }
    g_wasJoined.try_emplace(group, false);
}

void
NoteGroupJoined(Ipv4Address group)
{
    NoteGroupSentTo(group);
    g_wasJoined[group] = true;
}

} // namespace manetcast
} // namespace ns3
