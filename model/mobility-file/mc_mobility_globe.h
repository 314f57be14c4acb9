/* SPDX-License-Identifier: GPL-2.0-only */

/* Longitudes and latitudes, laid on a plane that touches the WGS 84 ellipsoid. */

#ifndef MC_MOBILITY_GLOBE_H
#define MC_MOBILITY_GLOBE_H

#include <stdbool.h>

#define MC_RADIANS_PER_DEGREE 0.017453292519943295

/** In radians. */
typedef struct mc_place
{
    double longitude;
    double latitude;
} mc_place;

/** Finds a place's metres from the centre. Returns false if it is over 500 km away. */
bool mc_globe_flatten(mc_place centre, mc_place place, double* east, double* north);

#endif /* MC_MOBILITY_GLOBE_H */
