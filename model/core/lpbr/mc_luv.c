/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr/mc_luv.h"

#include <math.h>

#define ANGLE_STEP (6.283185307179586 / 65536)

/* fmax and fmin also turn a NaN into a number, which keeps the casts defined. */
static double
round_within(double value, double min, double max)
{
    return fmin(fmax(round(value), min), max);
}

mc_luv
mc_luv_make(mc_addr node, const mc_motion* motion, bool is_receiver)
{
    const double angle = atan2(motion->vy, motion->vx) / ANGLE_STEP;
    return (mc_luv){
        .node = node,
        .x_cm = (int32_t)round_within(100 * motion->x, INT32_MIN, INT32_MAX),
        .y_cm = (int32_t)round_within(100 * motion->y, INT32_MIN, INT32_MAX),
        .speed_cm_s = (uint16_t)round_within(100 * hypot(motion->vx, motion->vy), 0, UINT16_MAX),
        .angle = (uint16_t)(int32_t)round_within(angle, -32768, 32768),
        .is_receiver = is_receiver,
    };
}

mc_motion
mc_luv_motion(const mc_luv* luv)
{
    const double speed = luv->speed_cm_s / 100.0;
    const double angle = luv->angle * ANGLE_STEP;
    return (
        mc_motion){luv->x_cm / 100.0, luv->y_cm / 100.0, speed * cos(angle), speed * sin(angle)};
}

void
mc_luv_write(mc_writer* writer, const mc_luv* luv)
{
    mc_write_u32(writer, luv->node);
    mc_write_u32(writer, (uint32_t)luv->x_cm);
    mc_write_u32(writer, (uint32_t)luv->y_cm);
    mc_write_u16(writer, luv->speed_cm_s);
    mc_write_u16(writer, luv->angle);
    mc_write_u8(writer, luv->is_receiver);
}

mc_luv
mc_luv_read(mc_reader* reader)
{
    mc_luv luv;
    luv.node = mc_read_node(reader);
    luv.x_cm = mc_read_i32(reader);
    luv.y_cm = mc_read_i32(reader);
    luv.speed_cm_s = mc_read_u16(reader);
    luv.angle = mc_read_u16(reader);
    const uint8_t flags = mc_read_u8(reader);
    luv.is_receiver = flags == 1;
    reader->failed |= flags > 1;
    return luv;
}
