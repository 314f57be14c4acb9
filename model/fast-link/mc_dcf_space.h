/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Where the stations are, and which may be near each. The lists reach a margin past the distance
 * asked for, so they stay good until some station has moved half that margin.
 */

#ifndef MC_DCF_SPACE_H
#define MC_DCF_SPACE_H

#include "fast-link/mc_dcf.h"

typedef struct mc_dcf_course
{
    mc_dcf_motion motion;
    int64_t since;
} mc_dcf_course;

typedef struct mc_dcf_nearby
{
    uint32_t* stations;
    uint32_t count;
    uint32_t capacity;
    uint64_t survey; /**< the one that this list was made from */
} mc_dcf_nearby;

typedef struct mc_dcf_space
{
    uint32_t count;
    double reach;
    double margin;
    mc_dcf_course* courses;
    mc_dcf_nearby* nearby;

    uint64_t survey;
    int64_t survey_good_until;
    double (*surveyed)[3];      /**< each station's position at the last survey */
    struct mc_dcf_filed* filed; /**< the stations, sorted by the square that they were in */
} mc_dcf_space;

void mc_dcf_space_init(mc_dcf_space* space, uint32_t count, double reach);
void mc_dcf_space_free(mc_dcf_space* space);
void mc_dcf_space_move(mc_dcf_space* space,
                       uint32_t station,
                       int64_t now,
                       const mc_dcf_motion* motion);

/** Lists every other station within reach now, and some beyond. */
const mc_dcf_nearby* mc_dcf_space_nearby(mc_dcf_space* space, uint32_t station, int64_t now);

static inline void
mc_dcf_locate(const mc_dcf_course* course, int64_t now, double* position)
{
    const double seconds = (double)(now - course->since) * 1e-9;
    for (int axis = 0; axis < 3; axis++)
    {
        position[axis] = course->motion.position[axis] + course->motion.velocity[axis] * seconds;
    }
}

static inline double
mc_dcf_distance_squared(const double* a, const double* b)
{
    const double x = a[0] - b[0];
    const double y = a[1] - b[1];
    const double z = a[2] - b[2];
    return x * x + y * y + z * z;
}

#endif /* MC_DCF_SPACE_H */
