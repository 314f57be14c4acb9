/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_envelope.h"

#include "base/mc_wire.h"
#include "mc_file.h"
#include "mc_log.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum
{
    MARK = 0x81,
    HAS_POSITION = 1,
    HAS_TAG = 2,
    TAG_SIZE = 16,
    SHORTEST_SECRET = 16,
    LONGEST_SECRET = 4096
};

mc_key_bytes
mc_key_from_file(const char* path)
{
    size_t size = 0;
    char* file = mc_read_file(path, LONGEST_SECRET, &size);

    /* Copies of a text file must give one key, whichever editor saved them. */
    const size_t first = strncmp(file, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    size_t end = first;
    for (size_t i = first; i < size; i++)
    {
        file[end] = file[i];
        end += file[i] != '\r';
    }
    while (end > first && file[end - 1] != '\0' && strchr(" \t\n", file[end - 1]))
    {
        end--;
    }
    if (end - first < SHORTEST_SECRET)
    {
        mc_refuse(
            "%s: a key needs at least %d bytes; make one with: head -c 32 /dev/urandom | base64",
            path,
            SHORTEST_SECRET);
    }
    struct stat status;
    if (stat(path, &status) == 0 && status.st_mode & S_IROTH)
    {
        mc_log("warning: every user of this host can read %s", path);
    }
    mc_key_bytes key;
    crypto_generichash(key.bytes, sizeof key.bytes, (uint8_t*)file + first, end - first, NULL, 0);
    sodium_memzero(file, size);
    free(file);
    return key;
}

static void
write_centimetres(mc_writer* writer, double metres)
{
    mc_write_u32(writer, (uint32_t)(int32_t)mc_round_within(100 * metres, INT32_MIN, INT32_MAX));
}

void
mc_envelope_write(mc_envelope* envelope, uint8_t* payload)
{
    mc_writer writer = {.limit = MC_MAX_ENVELOPE};
    if (envelope->has_position || envelope->has_tag)
    {
        mc_write_u8(&writer, MARK);
        mc_write_u8(&writer,
                    (envelope->has_position ? HAS_POSITION : 0) |
                        (envelope->has_tag ? HAS_TAG : 0));
    }
    if (envelope->has_position)
    {
        write_centimetres(&writer, envelope->x);
        write_centimetres(&writer, envelope->y);
        write_centimetres(&writer, envelope->z);
        write_centimetres(&writer, envelope->range);
    }
    if (envelope->has_tag)
    {
        mc_write_u32(&writer, (uint32_t)(envelope->counter >> 32));
        mc_write_u32(&writer, (uint32_t)envelope->counter);
        mc_write_bytes(&writer, (uint8_t[TAG_SIZE]){0}, TAG_SIZE);
    }
    memcpy(payload, writer.bytes, writer.length);
    envelope->size = writer.length;
}

bool
mc_envelope_read(const uint8_t* payload, size_t size, mc_envelope* envelope)
{
    *envelope = (mc_envelope){0};
    mc_reader reader = mc_reader_over(payload, size);
    if (mc_read_u8(&reader) != MARK)
    {
        return true;
    }
    const uint8_t flags = mc_read_flags(&reader, HAS_POSITION | HAS_TAG);
    envelope->has_position = flags & HAS_POSITION;
    envelope->has_tag = flags & HAS_TAG;
    if (envelope->has_position)
    {
        envelope->x = mc_read_i32(&reader) / 100.0;
        envelope->y = mc_read_i32(&reader) / 100.0;
        envelope->z = mc_read_i32(&reader) / 100.0;
        envelope->range = mc_read_u32(&reader) / 100.0;
    }
    uint64_t counter = 0;
    if (envelope->has_tag)
    {
        counter = (uint64_t)mc_read_u32(&reader) << 32;
        counter |= mc_read_u32(&reader);
    }
    envelope->counter = (int64_t)(counter & INT64_MAX);
    envelope->size = size - reader.left + (envelope->has_tag ? TAG_SIZE : 0);
    return !reader.failed && flags != 0 && counter <= INT64_MAX && envelope->size <= size;
}

static void
compute_tag(const mc_sealed* frame, const mc_key_bytes* key, uint8_t* tag)
{
    const size_t end = frame->envelope->size;
    mc_writer head = {.limit = MC_MAX_MESSAGE};
    mc_write_u32(&head, frame->source);
    mc_write_u32(&head, frame->destination);
    mc_write_bytes(&head, frame->payload, end - TAG_SIZE);

    crypto_generichash_state state;
    crypto_generichash_init(&state, key->bytes, sizeof key->bytes, TAG_SIZE);
    crypto_generichash_update(&state, head.bytes, head.length);
    crypto_generichash_update(&state, frame->payload + end, frame->size - end);
    crypto_generichash_final(&state, tag, TAG_SIZE);
}

void
mc_envelope_seal(const mc_sealed* frame, const mc_key_bytes* key, uint8_t* payload)
{
    compute_tag(frame, key, payload + frame->envelope->size - TAG_SIZE);
}

bool
mc_envelope_is_genuine(const mc_sealed* frame, const mc_key_bytes* key)
{
    if (!frame->envelope->has_tag)
    {
        return false;
    }
    uint8_t tag[TAG_SIZE];
    compute_tag(frame, key, tag);
    return crypto_verify_16(tag, frame->payload + frame->envelope->size - TAG_SIZE) == 0;
}
