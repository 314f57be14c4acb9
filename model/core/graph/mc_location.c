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
