/* SPDX-License-Identifier: GPL-2.0-only */

/* Big-endian writing and reading. Errors stick, so a codec checks once, at its end. */

#ifndef MC_WIRE_H
#define MC_WIRE_H

#include "mc_message.h"

/** Set in the header's type when the message ends with a number to acknowledge. */
#define MC_TYPE_WANTS_ACK 0x80
#define MC_ACK_NUMBER_SIZE 4

/** Set in the header's type of a request that relays are to pass on at DMEF's range. */
#define MC_TYPE_REDUCED 0x40
#define MC_TYPE_MASK 0x3f
#define MC_TYPE_OFFSET 2

/** The types that every protocol has. */
#define MC_TYPE_ACK 0
#define MC_TYPE_DMEF_BEACON MC_TYPE_MASK

/** Two more, unless the protocol has a type of its own with the number. */
#define MC_TYPE_ADDRESS_WITHDRAWN 61
#define MC_TYPE_FRAGMENT 62

typedef struct mc_writer
{
    size_t length;
    size_t limit;
    bool overflowed;
    uint8_t bytes[MC_MAX_MESSAGE];
} mc_writer;

typedef struct mc_reader
{
    const uint8_t* next;
    size_t left;
    bool failed;
} mc_reader;

/** Begins a message of at most `limit` bytes with the common header. */
void mc_writer_begin(mc_writer* writer, size_t limit, uint8_t wire_id, uint8_t type);

/** Puts the length in the header. Returns false if the message did not fit. */
bool mc_writer_finish(mc_writer* writer);

/** Appends the number that the receiver must acknowledge, past the limit if need be. */
void mc_writer_ask_ack(mc_writer* writer, uint32_t number);

/** If the message has overflowed, takes it back to an earlier length and returns false. */
bool mc_writer_keep_or_undo(mc_writer* writer, size_t length);

size_t mc_writer_room(const mc_writer* writer);
void mc_write_u8(mc_writer* writer, uint8_t value);
void mc_write_u16(mc_writer* writer, uint16_t value);
void mc_write_u32(mc_writer* writer, uint32_t value);
void mc_write_bytes(mc_writer* writer, const uint8_t* bytes, size_t count);

/**
 * Writes a one-byte count of 0, and returns its offset so that it can be raised as items follow.
 */
size_t mc_write_count(mc_writer* writer);

/** The type of a frame whose header has been checked. */
uint8_t mc_frame_type(const mc_frame* frame);

mc_reader mc_reader_over(const uint8_t* bytes, size_t count);

/** Each returns 0 once the bytes have run out. */
uint8_t mc_read_u8(mc_reader* reader);
uint16_t mc_read_u16(mc_reader* reader);
uint32_t mc_read_u32(mc_reader* reader);
int16_t mc_read_i16(mc_reader* reader);
int32_t mc_read_i32(mc_reader* reader);

/** Reads a one-byte count. Above `limit`, it fails the reader and returns 0. */
size_t mc_read_count(mc_reader* reader, size_t limit);

/** Reads a byte, and fails the reader if it has a bit that `known` has not. */
uint8_t mc_read_flags(mc_reader* reader, uint8_t known);

/** Each fails the reader if the address is of another kind. */
mc_addr mc_read_node(mc_reader* reader);
mc_addr mc_read_group(mc_reader* reader);

/** Like mc_read_node(), but MC_NO_ADDR is allowed. */
mc_addr mc_read_node_or_none(mc_reader* reader);

/** Takes all the bytes that are left. */
mc_reader mc_read_rest(mc_reader* reader);

/** Whether every byte was read and nothing failed. */
bool mc_reader_done(const mc_reader* reader);

/** Rounds a value for a field that holds from `min` to `max`. A NaN becomes `min`. */
double mc_round_within(double value, double min, double max);

/** A time on the common clock as a message carries it: in milliseconds that wrap. */
uint32_t mc_time_to_wire(mc_time time);

/** The time nearest to `now` that has this form. */
mc_time mc_time_from_wire(uint32_t milliseconds, mc_time now);

/** The signed distance from b to a, for numbers that wrap. */
int32_t mc_serial_distance(uint32_t a, uint32_t b);

/** Whether a comes after b, for numbers that wrap. */
bool mc_serial_after(uint32_t a, uint32_t b);

#endif /* MC_WIRE_H */
