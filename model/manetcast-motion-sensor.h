/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_MOTION_SENSOR_H
#define MANETCAST_MOTION_SENSOR_H

#include "ns3/mobility-model.h"
#include "ns3/nstime.h"

#include <deque>

namespace ns3
{
namespace manetcast
{

/**
 * Gives a node its own velocity. That is its mobility model's, unless the node is moved in steps by
 * SetPosition(), as live couplings to SUMO do. The model then reads 0, and the velocity is
 * estimated from the last step, as a GPS receiver's is from its fixes.
 */
class MotionSensor : public SimpleRefCount<MotionSensor>
{
  public:
    /** \return a sensor that follows the model from now on */
    static Ptr<MotionSensor> Follow(Ptr<MobilityModel> mobility);

    /** \param mobility the model that is followed */
    Vector GetVelocity(const MobilityModel& mobility);

  private:
    /** Where the node was put, and when. */
    struct Fix
    {
        Time at;
        Vector position;
    };

    void CourseChanged(Ptr<const MobilityModel> mobility);
    void AddFix(const Vector& position);
    Vector Estimate() const;

    std::deque<Fix> m_fixes; //!< the last three since the model had a velocity, oldest first
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_MOTION_SENSOR_H */
