/* SPDX-License-Identifier: GPL-2.0-only */

/* Where a node will be if it keeps its course. */

#ifndef MC_LOCATION_H
#define MC_LOCATION_H

#include "base/mc_course.h"
#include "mc_types.h"

typedef struct mc_point
{
    double x;
    double y;
} mc_point;

/** An axis whose maximum is not above its minimum has no known bounds. */
typedef struct mc_bounds
{
    double min_x;
    double max_x;
    double min_y;
    double max_y;
} mc_bounds;

/**
 * Extrapolates `seconds` ahead, and holds each coordinate within its bounds where they are known.
 */
mc_point mc_predict_location(const mc_motion* motion, double seconds, const mc_bounds* bounds);

bool mc_within_range(mc_point a, mc_point b, double range);

/**
 * Seconds until two nodes that keep their courses are more than `range` apart: the link expiration
 * time of Su, Lee and Gerla. It is infinite if they move alike, and 0 if they will never be nearer.
 */
double mc_link_lifetime(const mc_motion* a, const mc_motion* b, double range);

/** Of the link between this node and a neighbour, but at most `most`. */
uint32_t mc_link_lifetime_ms(const mc_node* node, const mc_course* neighbour, uint32_t most);

#endif /* MC_LOCATION_H */
