/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-motion-sensor.h"

#include "ns3/simulator.h"

namespace ns3
{
namespace manetcast
{

/* A step that comes later than this, or is faster, is a jump and not motion. */
static constexpr double LONGEST_STEP_S = 5;
static constexpr double TOP_SPEED = 340;

/* One step could be the node's first placement, so an estimate needs two. */
static constexpr size_t FIXES = 3;

Ptr<MotionSensor>
MotionSensor::Follow(Ptr<MobilityModel> mobility)
{
    const Ptr<MotionSensor> sensor = Create<MotionSensor>();
    mobility->TraceConnectWithoutContext("CourseChange",
                                         MakeCallback(&MotionSensor::CourseChanged, sensor));
    return sensor;
}

void
MotionSensor::CourseChanged(Ptr<const MobilityModel> mobility)
{
    if (mobility->GetVelocity() == Vector())
    {
        AddFix(mobility->GetPosition());
    }
    else
    {
        m_fixes.clear();
    }
}

void
MotionSensor::AddFix(const Vector& position)
{
    if (!m_fixes.empty() && m_fixes.back().at == Simulator::Now())
    {
        m_fixes.pop_back();
    }
    m_fixes.push_back({Simulator::Now(), position});
    if (m_fixes.size() > FIXES)
    {
        m_fixes.pop_front();
    }
}

Vector
MotionSensor::GetVelocity(const MobilityModel& mobility)
{
    const Vector stated = mobility.GetVelocity();
    if (stated != Vector())
    {
        m_fixes.clear();
        return stated;
    }

    /* A model of the user's own may move without a CourseChange. */
    const Vector position = mobility.GetPosition();
    if (m_fixes.empty() || m_fixes.back().position != position)
    {
        AddFix(position);
    }
    return Estimate();
}

Vector
MotionSensor::Estimate() const
{
    if (m_fixes.size() < FIXES)
    {
        return {};
    }
    const double step = (m_fixes[2].at - m_fixes[1].at).GetSeconds();
    const double longer = std::max(step, (m_fixes[1].at - m_fixes[0].at).GetSeconds());
    const Vector moved = m_fixes[2].position - m_fixes[1].position;
    const bool hasStopped = (Simulator::Now() - m_fixes[2].at).GetSeconds() > 1.5 * longer;
    if (hasStopped || longer > LONGEST_STEP_S || moved.GetLength() > TOP_SPEED * step)
    {
        return {};
    }
    return {moved.x / step, moved.y / step, moved.z / step};
}

} // namespace manetcast
} // namespace ns3
