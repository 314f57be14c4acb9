/* SPDX-License-Identifier: GPL-2.0-only */

/* One timer per station, in a heap that knows where each is. */

#ifndef MC_DCF_TIMERS_H
#define MC_DCF_TIMERS_H

#include <stddef.h>
#include <stdint.h>

typedef struct mc_dcf_timer
{
    int64_t key;
    uint32_t station;
} mc_dcf_timer;

typedef struct mc_dcf_timers
{
    mc_dcf_timer* heap; /**< from index 1; the first has the least key */
    uint32_t* places;   /**< of each station in the heap; 0 if its timer is stopped */
    uint32_t count;
} mc_dcf_timers;

/** Like realloc, but aborts if memory runs out. New memory is zeroed only if `memory` is NULL. */
void* mc_dcf_allocate(void* memory, size_t count, size_t size);

void mc_dcf_timers_init(mc_dcf_timers* timers, uint32_t stations);
void mc_dcf_timers_free(mc_dcf_timers* timers);
void mc_dcf_timers_set(mc_dcf_timers* timers, uint32_t station, int64_t key);
void mc_dcf_timers_stop(mc_dcf_timers* timers, uint32_t station);

#endif /* MC_DCF_TIMERS_H */
