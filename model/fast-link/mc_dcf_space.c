/* SPDX-License-Identifier: GPL-2.0-only */

#include "fast-link/mc_dcf_space.h"

#include "fast-link/mc_dcf_timers.h"

#include <math.h>
#include <stdlib.h>

typedef struct mc_dcf_filed
{
    double column;
    double row;
    uint32_t station;
} mc_dcf_filed;

void
mc_dcf_space_init(mc_dcf_space* space, uint32_t count, double reach)
{
    *space = (mc_dcf_space){.count = count,
                            .reach = reach,
                            .margin = reach / 16,
                            .survey_good_until = -1};
    space->courses = mc_dcf_allocate(NULL, count, sizeof *space->courses);
    space->nearby = mc_dcf_allocate(NULL, count, sizeof *space->nearby);
    space->surveyed = mc_dcf_allocate(NULL, count, sizeof *space->surveyed);
    space->filed = mc_dcf_allocate(NULL, count, sizeof *space->filed);
}

void
mc_dcf_space_free(mc_dcf_space* space)
{
    for (uint32_t i = 0; i < space->count; i++)
    {
        free(space->nearby[i].stations);
    }
    free(space->courses);
    free(space->nearby);
    free(space->surveyed);
    free(space->filed);
}

/* Brings the survey's end forward to when this station may have used up its half of the margin. */
static void
limit_survey(mc_dcf_space* space, uint32_t station, int64_t now, const double* position)
{
    static const double at_rest[3] = {0};
    const double speed =
        sqrt(mc_dcf_distance_squared(space->courses[station].motion.velocity, at_rest));
    const double slack =
        space->margin / 2 - sqrt(mc_dcf_distance_squared(position, space->surveyed[station]));
    if (!(slack >= 0) || !isfinite(speed))
    {
        space->survey_good_until = -1;
    }
    else if (speed * (double)(space->survey_good_until - now) > slack * 1e9)
    {
        space->survey_good_until = now + (int64_t)(slack * 1e9 / speed);
    }
}

void
mc_dcf_space_move(mc_dcf_space* space, uint32_t station, int64_t now, const mc_dcf_motion* motion)
{
    space->courses[station] = (mc_dcf_course){*motion, now};
    limit_survey(space, station, now, motion->position);
}

static int
compare_filed(const void* left, const void* right)
{
    const mc_dcf_filed* a = left;
    const mc_dcf_filed* b = right;
    if (a->column != b->column)
    {
        return a->column < b->column ? -1 : 1;
    }
    if (a->row != b->row)
    {
        return a->row < b->row ? -1 : 1;
    }
    return a->station < b->station ? -1 : a->station > b->station;
}

/* Bounded, so that NaN sorts like a number and adding 1 always gives the next square. */
static double
square_of(double coordinate, double side)
{
    return fmin(fmax(floor(coordinate / side), -1e15), 1e15);
}

static mc_dcf_filed
file(const mc_dcf_space* space, uint32_t station)
{
    const double side = space->reach + space->margin;
    return (mc_dcf_filed){square_of(space->surveyed[station][0], side),
                          square_of(space->surveyed[station][1], side),
                          station};
}

static void
survey(mc_dcf_space* space, int64_t now)
{
    space->survey++;
    space->survey_good_until = INT64_MAX / 2;
    for (uint32_t station = 0; station < space->count; station++)
    {
        mc_dcf_locate(&space->courses[station], now, space->surveyed[station]);
        limit_survey(space, station, now, space->surveyed[station]);
        space->filed[station] = file(space, station);
    }
    qsort(space->filed, space->count, sizeof *space->filed, compare_filed);
}

static uint32_t
first_filed_from(const mc_dcf_space* space, mc_dcf_filed corner)
{
    uint32_t low = 0;
    for (uint32_t high = space->count; low < high;)
    {
        const uint32_t middle = low + (high - low) / 2;
        if (compare_filed(&space->filed[middle], &corner) < 0)
        {
            low = middle + 1;
        }
        else
        {
            high = middle;
        }
    }
    return low;
}

static void
append(mc_dcf_nearby* nearby, uint32_t station)
{
    if (nearby->count == nearby->capacity)
    {
        nearby->capacity = 2 * nearby->capacity + 16;
        nearby->stations = mc_dcf_allocate(nearby->stations, nearby->capacity, sizeof station);
    }
    nearby->stations[nearby->count++] = station;
}

const mc_dcf_nearby*
mc_dcf_space_nearby(mc_dcf_space* space, uint32_t station, int64_t now)
{
    if (now > space->survey_good_until)
    {
        survey(space, now);
    }
    mc_dcf_nearby* nearby = &space->nearby[station];
    if (nearby->survey == space->survey)
    {
        return nearby;
    }
    nearby->survey = space->survey;
    nearby->count = 0;
    const double limit = space->reach + space->margin;
    const mc_dcf_filed own = file(space, station);
    for (int offset = -1; offset <= 1; offset++)
    {
        const uint32_t end =
            first_filed_from(space, (mc_dcf_filed){own.column + offset, own.row + 2, 0});
        for (uint32_t i =
                 first_filed_from(space, (mc_dcf_filed){own.column + offset, own.row - 1, 0});
             i < end;
             i++)
        {
            const uint32_t other = space->filed[i].station;
            if (other != station &&
                mc_dcf_distance_squared(space->surveyed[station], space->surveyed[other]) <=
                    limit * limit)
            {
                append(nearby, other);
            }
        }
    }
    return nearby;
}
