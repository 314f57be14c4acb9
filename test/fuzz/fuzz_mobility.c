/* SPDX-License-Identifier: GPL-2.0-only */

/* The readers of mobility files. Each format has its own seeds. */

#include "fuzz.h"
#include "mobility-file/mc_mobility.h"

#include <math.h>
#include <string.h>

static void
check_track(const mc_track* track)
{
    REQUIRE(track->count > 0 && track->points[0].time == 0 && track->name);
    for (size_t i = 0; i < track->count; i++)
    {
        const mc_waypoint* point = &track->points[i];
        REQUIRE(i == 0 || point->time >= point[-1].time);
        REQUIRE(point->time <= MC_MOBILITY_MAX_SECONDS);
        REQUIRE(fabs(point->x) + fabs(point->y) + fabs(point->z) <= 4 * MC_MOBILITY_MAX_METRES);
    }
    for (size_t i = 0; i < track->absence_count; i++)
    {
        REQUIRE(track->absences[i].from >= (i == 0 ? 0 : track->absences[i - 1].until));
        REQUIRE(track->absences[i].until >= track->absences[i].from);
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    mc_mobility mobility;
    mc_mobility_error error;
    if (!mc_mobility_parse((const char*)bytes, size, &mobility, &error))
    {
        REQUIRE(strlen(error.message) > 0);
        return 0;
    }
    REQUIRE(mobility.count > 0 && mobility.count <= MC_MOBILITY_MAX_NODES);
    for (size_t i = 0; i < mobility.count; i++)
    {
        check_track(&mobility.tracks[i]);
    }
    mc_mobility_free(&mobility);
    return 0;
}
