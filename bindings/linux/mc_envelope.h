/* SPDX-License-Identifier: GPL-2.0-only */

/* What emulation and authentication put before a message. doc/wire/envelope.rst has the bytes. */

#ifndef MC_ENVELOPE_H
#define MC_ENVELOPE_H

#include "mc_types.h"

enum
{
    MC_MAX_ENVELOPE = 42,
    MC_KEY_SIZE = 32
};

typedef struct mc_key_bytes
{
    uint8_t bytes[MC_KEY_SIZE];
} mc_key_bytes;

/** With neither part, there is no envelope. */
typedef struct mc_envelope
{
    bool has_position;
    double x;
    double y;
    double z;
    double range;

    bool has_tag;
    int64_t counter;

    size_t size; /**< set by reading and by writing */
} mc_envelope;

/** Derives the key from a file. Exits if that cannot be read, or is too short. */
mc_key_bytes mc_key_from_file(const char* path);

/** Writes the envelope, but for its tag. */
void mc_envelope_write(mc_envelope* envelope, uint8_t* payload);

/** Reads the envelope, if any, at the start of a UDP payload. Returns false if it is malformed. */
bool mc_envelope_read(const uint8_t* payload, size_t size, mc_envelope* envelope);

/** A UDP payload that begins with an envelope, and the addresses in its IP header. */
typedef struct mc_sealed
{
    const mc_envelope* envelope;
    mc_addr source;
    mc_addr destination;
    const uint8_t* payload;
    size_t size;
} mc_sealed;

/** Writes the tag into `payload`, which is the frame's own. */
void mc_envelope_seal(const mc_sealed* frame, const mc_key_bytes* key, uint8_t* payload);

bool mc_envelope_is_genuine(const mc_sealed* frame, const mc_key_bytes* key);

#endif /* MC_ENVELOPE_H */
