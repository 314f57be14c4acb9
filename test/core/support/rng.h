/* SPDX-License-Identifier: GPL-2.0-only */

/* Seeded random numbers that are the same on every machine (SplitMix64). */

#ifndef RNG_H
#define RNG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline uint64_t
rng_next(uint64_t* state)
{
    uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

static inline double
rng_uniform(uint64_t* state, double min, double max)
{
    return min + (max - min) * (double)(rng_next(state) >> 11) / 9007199254740992.0;
}

static inline size_t
rng_below(uint64_t* state, size_t limit)
{
    return (size_t)rng_uniform(state, 0, (double)limit);
}

static inline bool
rng_chance(uint64_t* state, double probability)
{
    return probability > 0 && rng_uniform(state, 0, 1) < probability;
}

#endif /* RNG_H */
