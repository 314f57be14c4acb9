/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-track-mobility-model.h"

#include "ns3/simulator.h"

#include <cmath>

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
{
    m_legs.reserve(track.count);
    for (size_t i = 0; i < track.count; i++)
    {
        const mc_waypoint& from = track.points[i];
        const mc_waypoint& to = track.points[std::min(i + 1, track.count - 1)];
        const double seconds = to.time > from.time ? to.time - from.time : INFINITY;
        m_legs.push_back(
            {Seconds(from.time).GetNanoSeconds(),
             {from.x, from.y, from.z},
             {(to.x - from.x) / seconds, (to.y - from.y) / seconds, (to.z - from.z) / seconds}});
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

const TrackMobilityModel::Leg&
TrackMobilityModel::GetLeg(int64_t now) const
{
    while (m_leg + 1 < m_legs.size() && m_legs[m_leg + 1].begins <= now)
    {
        m_leg++;
    }
    return m_legs[m_leg];
}

Vector
TrackMobilityModel::DoGetVelocity() const
{
    return GetLeg(Simulator::Now().GetNanoSeconds()).velocity;
}

Vector
TrackMobilityModel::DoGetPosition() const
{
    const int64_t now = Simulator::Now().GetNanoSeconds();
    const auto& [begins, from, velocity] = GetLeg(now);
    const double seconds = static_cast<double>(now - begins) / 1e9;
    return {from.x + velocity.x * seconds,
            from.y + velocity.y * seconds,
            from.z + velocity.z * seconds};
}

void
TrackMobilityModel::DoSetPosition(const Vector& position)
{
    m_legs = {{0, position, {}}};
    m_leg = 0;
    m_turn.Cancel();
    NotifyCourseChange();
}

void
TrackMobilityModel::ScheduleTurn()
{
    const Leg& leg = GetLeg(Simulator::Now().GetNanoSeconds());
    if (&leg != &m_legs.back())
    {
        m_turn = Simulator::Schedule(NanoSeconds(m_legs[m_leg + 1].begins) - Simulator::Now(),
                                     &TrackMobilityModel::Turn,
                                     this);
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
