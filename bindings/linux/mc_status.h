/* SPDX-License-Identifier: GPL-2.0-only */

/* A router's neighbours, routes and counters, for people or as JSON. */

#ifndef MC_STATUS_H
#define MC_STATUS_H

#include "mc_router.h"

void mc_status_write(mc_router* router, bool json, FILE* out);

#endif /* MC_STATUS_H */
