/* SPDX-License-Identifier: GPL-2.0-only */

/* A list of nodes without repeats: a route record, or the route that a reply follows. */

#ifndef MC_PATH_H
#define MC_PATH_H

#include "base/mc_protocol.h"

enum
{
    MC_MAX_PATH = 64
};

typedef struct mc_path
{
    size_t count;
    mc_addr nodes[MC_MAX_PATH];
} mc_path;

/** Returns false, leaving the path as it was, if it is full or already holds the node. */
bool mc_path_append(mc_path* path, mc_addr node);

/** Like mc_path_append() for this node. A full path counts as a message that is too long. */
bool mc_path_append_self(mc_node* node, mc_path* path);

bool mc_path_holds(const mc_path* path, mc_addr node);

/** The node before or after the given one; MC_NO_ADDR at an end or off the path. */
mc_addr mc_path_before(const mc_path* path, mc_addr node);
mc_addr mc_path_after(const mc_path* path, mc_addr node);

/** The path must not be empty. */
mc_addr mc_path_last(const mc_path* path);

mc_path mc_path_reversed(const mc_path* path);

void mc_path_write(mc_writer* writer, const mc_path* path);

/** Fails the reader on a repeated node, or on fewer nodes than `least`. */
void mc_path_read(mc_reader* reader, mc_path* path, size_t least);

/** For any array of addresses. */
bool mc_addr_listed(const mc_addr* addresses, size_t count, mc_addr address);

#endif /* MC_PATH_H */
