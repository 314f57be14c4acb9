/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_TRACK_MOBILITY_MODEL_H
#define MANETCAST_TRACK_MOBILITY_MODEL_H

#include "manetcast-compat.h"

#include "ns3/event-id.h"
#include "ns3/mc_mobility.h"
#include "ns3/mobility-model.h"
#include "ns3/nstime.h"

#include <vector>

namespace ns3
{
namespace manetcast
{

/**
 * Moves a node in straight lines between timed points. The position depends on the time alone,
 * not on how often it was asked for, so every protocol sees exactly the same motion.
 */
class TrackMobilityModel : public compat::CopyableMobility<TrackMobilityModel>
{
  public:
    static TypeId GetTypeId();

    /** \param track at least one point, in order of time; two at one time are a jump */
    explicit TrackMobilityModel(const mc_track& track);

  private:
    void DoInitialize() override;
    void DoDispose() override;
    Vector DoGetPosition() const override;
    Vector DoGetVelocity() const override;

    /** Leaves the track for good. */
    void DoSetPosition(const Vector& position) override;

    /** A stretch at one velocity, which lasts until the next begins. */
    struct Leg
    {
        int64_t begins; //!< in nanoseconds
        Vector position;
        Vector velocity;
    };

    /** \return the leg under way at this time, which never goes back */
    const Leg& GetLeg(int64_t now) const;

    void ScheduleTurn();
    void Turn();

    std::vector<Leg> m_legs;
    mutable size_t m_leg{0};
    EventId m_turn;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TRACK_MOBILITY_MODEL_H */
