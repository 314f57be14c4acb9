/* SPDX-License-Identifier: GPL-2.0-only */

#include "plus/mc_vector.h"

#define AGE_UNIT (10 * MC_MILLISECOND)

mc_vector
mc_vector_of(mc_addr node, const mc_fix* fix)
{
    return (mc_vector){node, mc_course_make(&fix->motion), fix->at};
}

void
mc_vectors_add(mc_vectors* vectors, const mc_vector* vector, size_t most)
{
    for (size_t i = 0; i < vectors->count; i++)
    {
        if (vectors->items[i].node == vector->node)
        {
            vectors->items[i] = vector->at > vectors->items[i].at ? *vector : vectors->items[i];
            return;
        }
    }
    if (vectors->count < most && vectors->count < MC_MAX_VECTORS)
    {
        vectors->items[vectors->count++] = *vector;
    }
}

size_t
mc_vectors_write(const mc_node* node, mc_writer* writer, const mc_vectors* vectors)
{
    const size_t room = mc_writer_room(writer);
    const size_t fitting = room > 0 ? (room - 1) / MC_VECTOR_SIZE : 0;
    const size_t count = vectors->count < fitting ? vectors->count : fitting;
    mc_write_u8(writer, (uint8_t)count);
    for (size_t i = 0; i < count; i++)
    {
        const mc_vector* vector = &vectors->items[i];
        mc_write_u32(writer, vector->node);
        mc_course_write(writer, &vector->course);
        mc_write_u16(
            writer,
            (uint16_t)mc_round_within((double)(node->now - vector->at) / AGE_UNIT, 0, UINT16_MAX));
    }
    return count;
}

void
mc_vectors_read(mc_reader* reader, mc_time now, mc_vectors* vectors)
{
    const size_t count = mc_read_count(reader, MC_MAX_VECTORS);
    vectors->count = 0;
    for (size_t i = 0; i < count; i++)
    {
        mc_vector vector = {.node = mc_read_node(reader)};
        vector.course = mc_course_read(reader);
        vector.at = now - mc_read_u16(reader) * AGE_UNIT;
        mc_vectors_add(vectors, &vector, MC_MAX_VECTORS);
    }
}
