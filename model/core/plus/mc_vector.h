/* SPDX-License-Identifier: GPL-2.0-only */

/* A node's course with its age, as lpbr-plus passes it around, and lists of them. */

#ifndef MC_VECTOR_H
#define MC_VECTOR_H

#include "plus/mc_fix.h"

enum
{
    MC_VECTOR_SIZE = 18,
    MC_MAX_VECTORS = 64
};

typedef struct mc_vector
{
    mc_addr node;
    mc_course course;
    mc_time at;
} mc_vector;

/** No node is listed twice. */
typedef struct mc_vectors
{
    size_t count;
    mc_vector items[MC_MAX_VECTORS];
} mc_vectors;

mc_vector mc_vector_of(mc_addr node, const mc_fix* fix);

/** Keeps the later of two vectors of one node. A new node is left out if there are `most`. */
void mc_vectors_add(mc_vectors* vectors, const mc_vector* vector, size_t most);

/** Writes a count, and as many vectors as the message has room for. Returns how many. */
size_t mc_vectors_write(const mc_node* node, mc_writer* writer, const mc_vectors* vectors);

/** Times come from ages, counted back from `now`, so nodes need no common clock. */
void mc_vectors_read(mc_reader* reader, mc_time now, mc_vectors* vectors);

#endif /* MC_VECTOR_H */
