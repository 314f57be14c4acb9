/* SPDX-License-Identifier: GPL-2.0-only */

/* Where this host is: at a fixed point, on a mobility file's track, or where gpsd says. */

#ifndef MC_POSITION_H
#define MC_POSITION_H

#include "mc_gpsd.h"
#include "mc_options.h"
#include "mobility-file/mc_mobility.h"

typedef struct mc_position
{
    const mc_options* options;
    mc_track track;
    mc_time epoch;
    mc_gpsd gpsd;
} mc_position;

typedef struct mc_whereabouts
{
    bool known;  /**< if not, the host stands at 0,0 */
    bool absent; /**< the mobility file has not begun, or has the vehicle off the road */
    mc_motion motion;
    double z;
    mc_time steady_until; /**< when `absent` changes next */
} mc_whereabouts;

/** Exits on bad input. Here and below, times include the clock's offset. */
void mc_position_prepare(mc_position* position, const mc_options* options, mc_time now);

mc_whereabouts mc_position_at(const mc_position* position, mc_time now);

#endif /* MC_POSITION_H */
