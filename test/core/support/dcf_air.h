/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A host for the DCF that logs what happens. Its functions take microseconds. The tests' times are
 * worked from these: slot 20, SIFS 10, DIFS 50, RTS 352, CTS 304, ACK 248, 100 bytes of data 704,
 * and the wait for an answer 222.
 */

#ifndef DCF_AIR_H
#define DCF_AIR_H

#include "fast-link/mc_dcf.h"
#include "rng.h"
#include "testing.h"

#define US(count) ((int64_t)(count)*1000)

/** The random number that draws this back-off from the smallest window. */
#define SLOTS(count) (((count) + 0.5) / 32)

/** As an RTS threshold: never send one. */
#define BASIC_ACCESS UINT32_MAX

enum
{
    AIR_STATIONS = 64,
    AIR_LOG = 64
};

typedef struct air_event
{
    int64_t time;
    uint32_t station;
    mc_dcf_frame frame; /**< of a packet handed back, only `packet` is set */
    double signal;
    double noise;
    mc_dcf_outcome outcome;
} air_event;

typedef struct air_log
{
    size_t count;
    size_t by_station[AIR_STATIONS];
    air_event first[AIR_LOG];
} air_log;

typedef struct air
{
    mc_dcf* dcf;
    int64_t now;
    double draw; /**< every random number, unless there is a seed; at first SLOTS(3) */
    uint64_t seed;
    unsigned acks_to_lose;
    uint32_t muted; /**< the station that is off just now, so that its ACK is lost */

    air_log sent;
    air_log locked;
    air_log received;
    air_log captured;
    air_log finished; /**< also counts in the `unsigned` that a payload points to */
    size_t sent_of_kind[MC_DCF_ACK + 1];
    int64_t busy_until[AIR_STATIONS];
    uint64_t digest; /**< of every event */
} air;

/** Range 250 m, sensing 550 m, two-ray loss, an RTS before every unicast. */
mc_dcf_config air_config(void);

/** The same, but a station senses only what it could receive, so others can hide from it. */
mc_dcf_config air_short_sighted(void);

/** Puts stations along the x axis, or all at the origin if `x` is NULL. */
air* air_create(mc_dcf_config config, uint32_t stations, const double* x);
void air_destroy(air* a);

void air_run_until(air* a, int64_t microseconds);

/** Runs until nothing is pending, and fails if that takes more than a million deadlines. */
void air_settle(air* a);

/** Runs until then, and offers a packet. */
bool air_offer(air* a, int64_t microseconds, uint32_t from, mc_dcf_packet packet);

/** The same for 100 bytes at full power, which must be accepted. */
void air_send(air* a, int64_t microseconds, uint32_t from, uint32_t to);

void air_switch(air* a, int64_t microseconds, uint32_t station, bool on);

/** Until then, every station before `sink` always has a packet for it. */
void air_saturate(air* a, uint32_t sink, uint32_t bytes, int64_t microseconds);

/** When a station's first frame began, or -1. */
int64_t air_first_sent(const air* a, uint32_t station);

#endif /* DCF_AIR_H */
