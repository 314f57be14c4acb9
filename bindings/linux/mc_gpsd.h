/* SPDX-License-Identifier: GPL-2.0-only */

/* A client of gpsd that never blocks, and connects again whenever it must. */

#ifndef MC_GPSD_H
#define MC_GPSD_H

#include "mc_types.h"
#include "mobility-file/mc_mobility_globe.h"

#include <netdb.h>

typedef struct mc_gpsd
{
    const char* name;
    struct addrinfo* addresses;
    const struct addrinfo* trying;
    int socket; /**< -1 between connections */
    bool watching;
    bool complained;
    int idle_ticks;
    size_t buffered;
    char buffer[8192];

    bool has_origin;
    mc_place origin;
    bool has_fix;
    mc_motion fix;
    mc_time fixed_at;
} mc_gpsd;

/** Looks HOST:PORT up, or exits. `origin` is a latitude and a longitude in degrees, or NaN. */
void mc_gpsd_prepare(mc_gpsd* gpsd, const char* name, const double* origin);

/** Call this once a second, and first to connect. */
void mc_gpsd_tick(mc_gpsd* gpsd);

/** What to poll the socket for. */
short mc_gpsd_events(const mc_gpsd* gpsd);

/** Call this when the socket is ready. */
void mc_gpsd_serve(mc_gpsd* gpsd, mc_time now);

/** The last fix, moved on to now. Some seconds after it, the host is taken to stand still. */
mc_motion mc_gpsd_motion(const mc_gpsd* gpsd, mc_time now);

#endif /* MC_GPSD_H */
