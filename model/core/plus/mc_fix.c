/* SPDX-License-Identifier: GPL-2.0-only */

#include "plus/mc_fix.h"

#include <math.h>

/* Readings that are closer together than this are likely to repeat one another. */
#define READING_INTERVAL (20 * MC_MILLISECOND)

/* Metres by which a turn may have bent the track before earlier readings are of no use. */
#define STRAIGHT 0.5

/* A turn is judged by the error that it will have caused this much later. */
#define FORESIGHT (2 * MC_SECOND)

/* The weight of one reading in the scatter. */
#define SCATTER_GAIN 0.125

const mc_param mc_reckoning_params[] = {
    MC_REAL_PARAM(
        mc_reckoning,
        tolerance,
        "Tolerance",
        "m",
        10,
        0.1,
        1e6,
        "The error in its predicted position at which a node reports a change of course."),
    MC_COUNT_PARAM(mc_reckoning,
                   smoothing,
                   "Smoothing",
                   8,
                   1,
                   1000,
                   "Over how many readings a node averages its position while it goes straight."),
    {0},
};

static double
seconds(mc_time time)
{
    return (double)time / MC_SECOND;
}

static double
turn_between(const mc_motion* a, const mc_motion* b)
{
    const double dx = a->vx - b->vx;
    const double dy = a->vy - b->vy;
    return sqrt(dx * dx + dy * dy);
}

/* Positions are noisier than velocities, so one alone must be far out to show a change of course.
 */
static double
least_jump(const mc_reckoning* reckoning)
{
    return 2 * reckoning->tolerance + 3 * sqrt(reckoning->scatter);
}

mc_fix
mc_fix_of(const mc_course* course, mc_time at)
{
    return (mc_fix){mc_course_motion(course), at};
}

mc_motion
mc_fix_motion(const mc_fix* fix, mc_time when)
{
    mc_motion motion = fix->motion;
    motion.x += motion.vx * seconds(when - fix->at);
    motion.y += motion.vy * seconds(when - fix->at);
    return motion;
}

double
mc_motion_distance(const mc_motion* a, const mc_motion* b)
{
    const double dx = a->x - b->x;
    const double dy = a->y - b->y;
    return sqrt(dx * dx + dy * dy);
}

mc_fix
mc_own_fix(const mc_node* node, mc_reckoning* reckoning)
{
    const mc_time age = node->now - reckoning->fix.at;
    const mc_motion expected = mc_fix_motion(&reckoning->fix, node->now);
    if (reckoning->readings > 0 && age < READING_INTERVAL)
    {
        return (mc_fix){expected, node->now};
    }
    mc_motion read = mc_own_motion(node);
    const bool steady =
        reckoning->readings > 0 && turn_between(&read, &expected) * seconds(age) <= STRAIGHT;
    const double miss = mc_motion_distance(&read, &expected);
    const bool straight = steady && miss <= least_jump(reckoning);
    if (steady)
    {
        const double counted = fmin(miss, least_jump(reckoning));
        reckoning->scatter += SCATTER_GAIN * (counted * counted - reckoning->scatter);
    }
    reckoning->readings = straight ? reckoning->readings + 1 : 1;
    if (reckoning->readings > reckoning->smoothing)
    {
        reckoning->readings = reckoning->smoothing;
    }
    if (reckoning->readings > 1)
    {
        read.x = expected.x + (read.x - expected.x) / reckoning->readings;
        read.y = expected.y + (read.y - expected.y) / reckoning->readings;
    }
    reckoning->fix = (mc_fix){read, node->now};
    return reckoning->fix;
}

double
mc_reckoning_doubt(const mc_reckoning* reckoning)
{
    return 2 * sqrt(reckoning->scatter / reckoning->smoothing);
}

bool
mc_fix_misleads(const mc_reckoning* reckoning, const mc_fix* told, const mc_fix* present)
{
    const mc_motion expected = mc_fix_motion(told, present->at);
    const double drift =
        turn_between(&expected, &present->motion) * seconds(present->at - told->at + FORESIGHT);
    return drift > reckoning->tolerance ||
           mc_motion_distance(&expected, &present->motion) > least_jump(reckoning);
}
