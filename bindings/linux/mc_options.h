/* SPDX-License-Identifier: GPL-2.0-only */

/* The daemon's settings, from its flags and its configuration file. */

#ifndef MC_OPTIONS_H
#define MC_OPTIONS_H

#include "mc_groups.h"
#include "mc_ipv4.h"

#define MC_MAX_PARAMS 128

/** A setting that was not given is NULL or NaN, unless it has a default. */
typedef struct mc_options
{
    const mc_protocol* protocol;
    double values[MC_MAX_PARAMS];
    const char* interface;
    const char* tun;
    mc_subnet address; /**< MC_NO_ADDR takes the interface's */
    mc_groups joins;
    mc_groups sources;
    double hop_limit;

    double position[2];
    const char* mobility;
    double node;
    double epoch;
    const char* gpsd;
    double origin[2];
    const char* battery;

    double emulated_range;
    double bit_error_rate;
    double initial_energy;
    double clock_offset;

    const char* key_file;
    double clock_tolerance;
    const char* user;
    const char* trace;

    bool status;
    bool json;
    bool check;
} mc_options;

/** Exits on bad input, and after --help or --version. The strings last as long as the process. */
void mc_options_read(mc_options* options, int argc, char** argv);

/** Whether any of the three sources of positions was given. */
bool mc_options_locate(const mc_options* options);

#endif /* MC_OPTIONS_H */
