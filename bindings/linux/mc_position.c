/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_position.h"

#include "mc_file.h"
#include "mc_log.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>

static mc_track
load_track(const char* path, size_t node)
{
    size_t size = 0;
    char* bytes = mc_read_file(path, MC_MOBILITY_MAX_BYTES, &size);
    mc_mobility mobility;
    mc_mobility_error error;
    if (!mc_mobility_parse(bytes, size, &mobility, &error))
    {
        if (error.line > 0)
        {
            mc_refuse("%s:%zu: %s", path, error.line, error.message);
        }
        mc_refuse("%s: %s", path, error.message);
    }
    if (node >= mobility.count)
    {
        mc_refuse("--node: %s has the nodes 0 to %zu", path, mobility.count - 1);
    }
    const mc_track track = mobility.tracks[node];
    mobility.tracks[node] = (mc_track){0};
    mc_mobility_free(&mobility);
    free(bytes);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return track;
}

void
mc_position_prepare(mc_position* position, const mc_options* options, mc_time now)
{
    *position = (mc_position){.options = options, .epoch = now, .gpsd = {.socket = -1}};
    if (!isnan(options->epoch))
    {
        position->epoch = llround((options->epoch + options->clock_offset) * MC_SECOND);
    }
    if (options->mobility)
    {
        position->track = load_track(options->mobility, (size_t)options->node);
    }
    if (options->gpsd)
    {
        mc_gpsd_prepare(&position->gpsd, options->gpsd, options->origin);
    }
}

static mc_whereabouts
follow(const mc_track* track, double seconds)
{
    size_t passed = 0;
    for (size_t ahead = track->count; ahead - passed > 1;)
    {
        const size_t middle = passed + (ahead - passed) / 2;
        *(track->points[middle].time <= seconds ? &passed : &ahead) = middle;
    }
    const mc_waypoint* from = &track->points[passed];
    mc_whereabouts here = {.known = true, .motion = {from->x, from->y, 0, 0}, .z = from->z};
    if (passed + 1 < track->count && seconds >= from->time)
    {
        const mc_waypoint* to = from + 1;
        const double leg = to->time - from->time;
        const double share = (seconds - from->time) / leg;
        here.motion = (mc_motion){from->x + share * (to->x - from->x),
                                  from->y + share * (to->y - from->y),
                                  (to->x - from->x) / leg,
                                  (to->y - from->y) / leg};
        here.z += share * (to->z - from->z);
    }
    return here;
}

static mc_whereabouts
on_track(const mc_position* position, mc_time now)
{
    const mc_track* track = &position->track;
    const double seconds = (double)(now - position->epoch) / MC_SECOND;
    mc_whereabouts here = follow(track, seconds);
    here.absent = seconds < 0;
    double change = here.absent ? 0 : INFINITY;
    for (size_t i = track->absence_count;
         seconds >= 0 && i-- > 0 && track->absences[i].until > seconds;)
    {
        here.absent = track->absences[i].from <= seconds;
        change = here.absent ? track->absences[i].until : track->absences[i].from;
    }
    here.steady_until =
        isfinite(change) ? position->epoch + llround(ceil(change * MC_SECOND)) : MC_NEVER;
    return here;
}

mc_whereabouts
mc_position_at(const mc_position* position, mc_time now)
{
    const mc_options* options = position->options;
    if (options->mobility)
    {
        return on_track(position, now);
    }
    mc_whereabouts here = {.known =
                               options->gpsd ? position->gpsd.has_fix : mc_options_locate(options),
                           .steady_until = MC_NEVER};
    if (here.known)
    {
        here.motion = options->gpsd ? mc_gpsd_motion(&position->gpsd, now)
                                    : (mc_motion){options->position[0], options->position[1], 0, 0};
    }
    return here;
}
