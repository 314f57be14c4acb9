/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-track-mobility-model.h"

#include "ns3/simulator.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(TrackMobilityModel);

TypeId
TrackMobilityModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::TrackMobilityModel")
                            .SetParent<MobilityModel>()
                            .SetGroupName("Manetcast");
    return tid;
}

TrackMobilityModel::TrackMobilityModel(const mc_track& track)
    : m_points(track.points, track.points + track.count)
{
    m_times.reserve(m_points.size());
    for (const mc_waypoint& point : m_points)
    {
        m_times.push_back(Seconds(point.time));
    }
}

void
TrackMobilityModel::DoInitialize()
{
    ScheduleTurn();
    MobilityModel::DoInitialize();
}

void
TrackMobilityModel::DoDispose()
{
    m_turn.Cancel();
    MobilityModel::DoDispose();
}

size_t
TrackMobilityModel::GetLeg() const
{
    const Time now = Simulator::Now();
    while (m_leg + 1 < m_times.size() && m_times[m_leg + 1] <= now)
    {
        m_leg++;
    }
    return m_leg;
}

Vector
TrackMobilityModel::DoGetVelocity() const
{
    const size_t leg = GetLeg();
    if (leg + 1 == m_points.size())
    {
        return {};
    }
    const mc_waypoint& from = m_points[leg];
    const mc_waypoint& to = m_points[leg + 1];
    const double seconds = to.time - from.time;
    return {(to.x - from.x) / seconds, (to.y - from.y) / seconds, (to.z - from.z) / seconds};
}

Vector
TrackMobilityModel::DoGetPosition() const
{
    const Vector velocity = DoGetVelocity();
    const mc_waypoint& from = m_points[m_leg];
    const double seconds =
        static_cast<double>((Simulator::Now() - m_times[m_leg]).GetNanoSeconds()) / 1e9;
    return {from.x + velocity.x * seconds,
            from.y + velocity.y * seconds,
            from.z + velocity.z * seconds};
}

void
TrackMobilityModel::DoSetPosition(const Vector& position)
{
    m_points = {{0, position.x, position.y, position.z}};
    m_times = {Time(0)};
    m_leg = 0;
    m_turn.Cancel();
    NotifyCourseChange();
}

void
TrackMobilityModel::ScheduleTurn()
{
    const size_t next = GetLeg() + 1;
    if (next < m_times.size())
    {
        m_turn =
            Simulator::Schedule(m_times[next] - Simulator::Now(), &TrackMobilityModel::Turn, this);
    }
}

void
TrackMobilityModel::Turn()
{
    ScheduleTurn();
    NotifyCourseChange();
}

} // namespace manetcast
} // namespace ns3
