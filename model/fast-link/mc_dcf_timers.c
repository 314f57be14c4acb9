/* SPDX-License-Identifier: GPL-2.0-only */

#include "fast-link/mc_dcf_timers.h"

#include <stdlib.h>

void*
mc_dcf_allocate(void* memory, size_t count, size_t size)
{
    const size_t bytes = count > 0 ? count * size : size;
    void* allocated = memory ? realloc(memory, bytes) : calloc(1, bytes);
    if (!allocated)
    {
        abort();
    }
    return allocated;
}

void
mc_dcf_timers_init(mc_dcf_timers* timers, uint32_t stations)
{
    timers->heap = mc_dcf_allocate(NULL, (size_t)stations + 1, sizeof *timers->heap);
    timers->places = mc_dcf_allocate(NULL, stations, sizeof *timers->places);
    timers->count = 0;
}

void
mc_dcf_timers_free(mc_dcf_timers* timers)
{
    free(timers->heap);
    free(timers->places);
}

static void
put(mc_dcf_timers* timers, uint32_t place, mc_dcf_timer timer)
{
    timers->heap[place] = timer;
    timers->places[timer.station] = place;
}

/* Moves the hole at `place` up or down until the timer fits it. */
static void
settle(mc_dcf_timers* timers, uint32_t place, mc_dcf_timer timer)
{
    const mc_dcf_timer* heap = timers->heap;
    for (; place > 1 && heap[place / 2].key > timer.key; place /= 2)
    {
        put(timers, place, heap[place / 2]);
    }
    for (uint32_t child = 2 * place; child <= timers->count; child = 2 * place)
    {
        child += child < timers->count && heap[child + 1].key < heap[child].key;
        if (heap[child].key >= timer.key)
        {
            break;
        }
        put(timers, place, heap[child]);
        place = child;
    }
    put(timers, place, timer);
}

void
mc_dcf_timers_set(mc_dcf_timers* timers, uint32_t station, int64_t key)
{
    const uint32_t place = timers->places[station];
    settle(timers, place > 0 ? place : ++timers->count, (mc_dcf_timer){key, station});
}

void
mc_dcf_timers_stop(mc_dcf_timers* timers, uint32_t station)
{
    const uint32_t place = timers->places[station];
    if (place == 0)
    {
        return;
    }
    timers->places[station] = 0;
    const mc_dcf_timer last = timers->heap[timers->count--];
    if (last.station != station)
    {
        settle(timers, place, last);
    }
}
