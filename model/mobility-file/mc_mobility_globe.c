/* SPDX-License-Identifier: GPL-2.0-only */

#include "mobility-file/mc_mobility_globe.h"

#include "mobility-file/mc_mobility_samples.h"
#include "mobility-file/mc_mobility_text.h"

#include <math.h>

#define EQUATOR_RADIUS 6378137.0
#define ECCENTRICITY_SQUARED 0.00669437999014

/* This far from the centre, the plane shortens distances by 0.3%. */
#define WIDEST_REACH 5e5

typedef struct vector
{
    double x;
    double y;
    double z;
} vector;

static vector
on_ellipsoid(double longitude, double latitude)
{
    const double sine = sin(latitude);
    const double radius = EQUATOR_RADIUS / sqrt(1 - ECCENTRICITY_SQUARED * sine * sine);
    return (vector){radius * cos(latitude) * cos(longitude),
                    radius * cos(latitude) * sin(longitude),
                    radius * (1 - ECCENTRICITY_SQUARED) * sine};
}

bool
mc_globe_flatten(mc_place centre, mc_place place, double* east, double* north)
{
    const vector from = on_ellipsoid(centre.longitude, centre.latitude);
    const vector to = on_ellipsoid(place.longitude, place.latitude);
    const vector d = {to.x - from.x, to.y - from.y, to.z - from.z};
    const double outwards = d.x * cos(centre.longitude) + d.y * sin(centre.longitude);
    *east = d.y * cos(centre.longitude) - d.x * sin(centre.longitude);
    *north = d.z * cos(centre.latitude) - outwards * sin(centre.latitude);
    return hypot(hypot(d.x, d.y), d.z) <= WIDEST_REACH;
}

static bool
is_on_globe(const mc_waypoint* at)
{
    return fabs(at->x) <= 180 && fabs(at->y) <= 90;
}

bool
mc_samples_fit_globe(const mc_samples* samples)
{
    size_t fitting = 0;
    while (fitting < samples->count && is_on_globe(&samples->items[fitting].at))
    {
        fitting++;
    }
    return fitting == samples->count;
}

bool
mc_samples_huddle(const mc_samples* samples)
{
    double widest = 0;
    for (size_t i = 1; i < samples->count; i++)
    {
        const mc_sample* const first = samples->items;
        widest = fmax(widest, hypot(first[i].at.x - first->at.x, first[i].at.y - first->at.y));
    }
    return widest > 0 && widest < 1;
}

/* The middle of the bounds, which the order of the samples cannot change. They may span 180 E. */
static void
find_centre(const mc_samples* samples, double* longitude, double* latitude)
{
    vector least = {INFINITY, INFINITY, INFINITY};
    vector most = {-INFINITY, -INFINITY, -INFINITY};
    for (const mc_sample* s = samples->items; s < samples->items + samples->count; s++)
    {
        const double eastwards = s->at.x < 0 ? s->at.x + 360 : s->at.x;
        least = (vector){fmin(least.x, s->at.x), fmin(least.y, s->at.y), fmin(least.z, eastwards)};
        most = (vector){fmax(most.x, s->at.x), fmax(most.y, s->at.y), fmax(most.z, eastwards)};
    }
    *longitude =
        MC_RADIANS_PER_DEGREE * (most.x - least.x <= 180 ? least.x + most.x : least.z + most.z) / 2;
    *latitude = MC_RADIANS_PER_DEGREE * (least.y + most.y) / 2;
}

bool
mc_samples_project(mc_samples* samples, mc_mobility_error* error)
{
    mc_sample* const end = samples->items + samples->count;
    for (const mc_sample* s = samples->items; s < end; s++)
    {
        if (!is_on_globe(&s->at))
        {
            return mc_mobility_fail(
                error,
                s->line,
                "a longitude must be within 180 degrees, and a latitude within 90",
                NULL);
        }
    }
    mc_place centre;
    find_centre(samples, &centre.longitude, &centre.latitude);
    double west = INFINITY;
    double south = INFINITY;
    for (mc_sample* s = samples->items; s < end; s++)
    {
        const mc_place place = {MC_RADIANS_PER_DEGREE * s->at.x, MC_RADIANS_PER_DEGREE * s->at.y};
        if (!mc_globe_flatten(centre, place, &s->at.x, &s->at.y))
        {
            return mc_mobility_fail(
                error,
                s->line,
                "this place is over 500 km from the trace's centre, too far to lay flat",
                NULL);
        }
        west = fmin(west, s->at.x);
        south = fmin(south, s->at.y);
    }
    for (mc_sample* s = samples->items; s < end; s++)
    {
        s->at.x -= west;
        s->at.y -= south;
    }
    return true;
}
