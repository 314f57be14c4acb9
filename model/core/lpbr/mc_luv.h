/* SPDX-License-Identifier: GPL-2.0-only */

/* The location update vector (LUV): one node's position and course, as a request carries it. */

#ifndef MC_LUV_H
#define MC_LUV_H

#include "base/mc_wire.h"

enum
{
    MC_LUV_SIZE = 17
};

typedef struct mc_luv
{
    mc_addr node;
    int32_t x_cm;
    int32_t y_cm;
    uint16_t speed_cm_s;
    uint16_t angle; /**< anticlockwise from the x axis, in 65536ths of a turn */
    bool is_receiver;
} mc_luv;

/** Values beyond what a field can hold saturate. */
mc_luv mc_luv_make(mc_addr node, const mc_motion* motion, bool is_receiver);

mc_motion mc_luv_motion(const mc_luv* luv);
void mc_luv_write(mc_writer* writer, const mc_luv* luv);
mc_luv mc_luv_read(mc_reader* reader);

#endif /* MC_LUV_H */
