/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-mobility-file-helper.h"

#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-power-switch.h"
#include "ns3/manetcast-track-mobility-model.h"
#include "ns3/simulator.h"

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <sys/stat.h>

namespace ns3
{

static std::string
ReadFile(const std::string& path)
{
    struct stat status = {};
    if (stat(path.c_str(), &status) == 0 && status.st_size > MC_MOBILITY_MAX_BYTES)
    {
        throw ManetcastInputError(path, ": ", MC_MOBILITY_TOO_LARGE);
    }
    const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    std::string bytes;
    char block[1 << 16];
    while (file && bytes.size() <= MC_MOBILITY_MAX_BYTES && !std::feof(file.get()) &&
           !std::ferror(file.get()))
    {
        bytes.append(block, std::fread(block, 1, sizeof block, file.get()));
    }
    if (!file || std::ferror(file.get()))
    {
        throw ManetcastInputError(path, ": ", std::strerror(errno));
    }
    return bytes;
}

ManetcastMobilityFileHelper::ManetcastMobilityFileHelper(const std::string& path)
    : m_path(path),
      m_mobility(new mc_mobility{}, [](mc_mobility* mobility) {
          mc_mobility_free(mobility);
          delete mobility;
      })
{
    const std::string bytes = ReadFile(path);
    mc_mobility_error error;
    if (!mc_mobility_parse(bytes.data(), bytes.size(), m_mobility.get(), &error))
    {
        throw ManetcastInputError(path,
                                  error.line > 0 ? ":" + std::to_string(error.line) : "",
                                  ": ",
                                  error.message);
    }
}

uint32_t
ManetcastMobilityFileHelper::GetNNodes() const
{
    return m_mobility->count;
}

std::string
ManetcastMobilityFileHelper::GetName(uint32_t node) const
{
    if (node >= GetNNodes())
    {
        throw ManetcastInputError(m_path, " has no node ", node);
    }
    return m_mobility->tracks[node].name;
}

double
ManetcastMobilityFileHelper::GetFirstEntry() const
{
    return m_mobility->begins_at;
}

static void
ScheduleAbsences(Ptr<Node> node, const mc_track& track)
{
    const auto schedule = [&](double seconds, bool absent) {
        Simulator::ScheduleWithContext(node->GetId(),
                                       Max(Seconds(seconds) - Simulator::Now(), Time()),
                                       &manetcast::PowerSwitch::SetAbsent,
                                       manetcast::PowerSwitch::Of(node),
                                       absent);
    };
    for (size_t i = 0; i < track.absence_count; i++)
    {
        schedule(track.absences[i].from, true);
        if (std::isfinite(track.absences[i].until))
        {
            schedule(track.absences[i].until, false);
        }
    }
}

Rectangle
ManetcastMobilityFileHelper::GetBounds() const
{
    Rectangle bounds(HUGE_VAL, -HUGE_VAL, HUGE_VAL, -HUGE_VAL);
    for (size_t node = 0; node < m_mobility->count; node++)
    {
        const mc_track& track = m_mobility->tracks[node];
        for (const mc_waypoint* point = track.points; point != track.points + track.count; point++)
        {
            bounds = {std::min(bounds.xMin, point->x),
                      std::max(bounds.xMax, point->x),
                      std::min(bounds.yMin, point->y),
                      std::max(bounds.yMax, point->y)};
        }
    }
    return bounds;
}

void
ManetcastMobilityFileHelper::Install(const NodeContainer& nodes) const
{
    if (nodes.GetN() != GetNNodes())
    {
        throw ManetcastInputError(m_path, " moves ", GetNNodes(), " nodes, not ", nodes.GetN());
    }
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        if (nodes.Get(i)->GetObject<MobilityModel>())
        {
            throw ManetcastInputError("node ",
                                      nodes.Get(i)->GetId(),
                                      " already has a mobility model, so ",
                                      m_path,
                                      " cannot move it");
        }
        nodes.Get(i)->AggregateObject(
            CreateObject<manetcast::TrackMobilityModel>(m_mobility->tracks[i]));
        ScheduleAbsences(nodes.Get(i), m_mobility->tracks[i]);
    }
}

} // namespace ns3
