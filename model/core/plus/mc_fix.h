/* SPDX-License-Identifier: GPL-2.0-only */

/* Dead reckoning: others follow a node from its last word, so it speaks only when that misleads. */

#ifndef MC_FIX_H
#define MC_FIX_H

#include "graph/mc_location.h"

/** A node's motion at some time. */
typedef struct mc_fix
{
    mc_motion motion;
    mc_time at;
} mc_fix;

/** What a node knows of its own motion. All zeros, with the parameters filled in, is a start. */
typedef struct mc_reckoning
{
    double tolerance;
    unsigned smoothing;
    unsigned readings; /**< that `fix` averages */
    mc_fix fix;
    double scatter; /**< the mean square of the distance between a reading and what was expected */
} mc_reckoning;

extern const mc_param mc_reckoning_params[];

mc_fix mc_fix_of(const mc_course* course, mc_time at);

/** Where the node is at another time, if it keeps its course. */
mc_motion mc_fix_motion(const mc_fix* fix, mc_time when);

double mc_motion_distance(const mc_motion* a, const mc_motion* b);

/** This node's motion now. While it goes straight, its position is a mean of several readings. */
mc_fix mc_own_fix(const mc_node* node, mc_reckoning* reckoning);

/** Metres to allow for the errors in two averaged positions, if others' readings are like ours. */
double mc_reckoning_doubt(const mc_reckoning* reckoning);

/** Whether those who were `told` one fix of this node need its `present` one. */
bool mc_fix_misleads(const mc_reckoning* reckoning, const mc_fix* told, const mc_fix* present);

#endif /* MC_FIX_H */
