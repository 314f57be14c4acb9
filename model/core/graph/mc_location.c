/* SPDX-License-Identifier: GPL-2.0-only */

#include "graph/mc_location.h"

#include <math.h>

static double
confine(double value, double min, double max)
{
    return max > min ? fmin(fmax(value, min), max) : value;
}

mc_point
mc_predict_location(const mc_motion* motion, double seconds, const mc_bounds* bounds)
{
    return (mc_point){confine(motion->x + motion->vx * seconds, bounds->min_x, bounds->max_x),
                      confine(motion->y + motion->vy * seconds, bounds->min_y, bounds->max_y)};
}

bool
mc_within_range(mc_point a, mc_point b, double range)
{
    const double dx = a.x - b.x;
    const double dy = a.y - b.y;
    return dx * dx + dy * dy <= range * range;
}

double
mc_link_lifetime(const mc_motion* a, const mc_motion* b, double range)
{
    const double dx = a->x - b->x;
    const double dy = a->y - b->y;
    const double vx = a->vx - b->vx;
    const double vy = a->vy - b->vy;
    const double speed_squared = vx * vx + vy * vy;
    if (speed_squared == 0)
    {
        return INFINITY;
    }
    const double cross = vx * dy - dx * vy;
    const double radicand = speed_squared * range * range - cross * cross;
    return radicand < 0 ? 0 : fmax((sqrt(radicand) - (vx * dx + vy * dy)) / speed_squared, 0);
}

uint32_t
mc_link_lifetime_ms(const mc_node* node, const mc_course* neighbour, uint32_t most)
{
    const mc_motion here = mc_own_motion(node);
    const mc_motion there = mc_course_motion(neighbour);
    return (
        uint32_t)mc_round_within(1000 * mc_link_lifetime(&here, &there, mc_range(node)), 0, most);
}
