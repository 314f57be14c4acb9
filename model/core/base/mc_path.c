/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_path.h"

static size_t
index_of(const mc_path* path, mc_addr node)
{
    size_t index = 0;
    while (index < path->count && path->nodes[index] != node)
    {
        index++;
    }
    return index;
}

bool
mc_path_append(mc_path* path, mc_addr node)
{
    if (path->count == MC_MAX_PATH || mc_path_holds(path, node))
    {
        return false;
    }
    path->nodes[path->count++] = node;
    return true;
}

bool
mc_path_append_self(mc_node* node, mc_path* path)
{
    node->counters[MC_COUNTER_TOO_LONG] += path->count == MC_MAX_PATH;
    return mc_path_append(path, node->link.address);
}

bool
mc_path_holds(const mc_path* path, mc_addr node)
{
    return index_of(path, node) < path->count;
}

mc_addr
mc_path_before(const mc_path* path, mc_addr node)
{
    const size_t index = index_of(path, node);
    return index > 0 && index < path->count ? path->nodes[index - 1] : MC_NO_ADDR;
}

mc_addr
mc_path_after(const mc_path* path, mc_addr node)
{
    const size_t index = index_of(path, node);
    return index + 1 < path->count ? path->nodes[index + 1] : MC_NO_ADDR;
}

mc_addr
mc_path_last(const mc_path* path)
{
    return path->nodes[path->count - 1];
}

mc_path
mc_path_reversed(const mc_path* path)
{
    mc_path reversed = {.count = path->count};
    for (size_t i = 0; i < path->count; i++)
    {
        reversed.nodes[i] = path->nodes[path->count - 1 - i];
    }
    return reversed;
}

void
mc_path_write(mc_writer* writer, const mc_path* path)
{
    mc_write_u8(writer, (uint8_t)path->count);
    for (size_t i = 0; i < path->count; i++)
    {
        mc_write_u32(writer, path->nodes[i]);
    }
}

void
mc_path_read(mc_reader* reader, mc_path* path, size_t least)
{
    const size_t count = mc_read_u8(reader);
    path->count = 0;
    reader->failed |= count < least;
    for (size_t i = 0; i < count && !reader->failed; i++)
    {
        if (!mc_path_append(path, mc_read_node(reader)))
        {
            reader->failed = true;
        }
    }
}

bool
mc_addr_listed(const mc_addr* addresses, size_t count, mc_addr address)
{
    for (size_t i = 0; i < count; i++)
    {
        if (addresses[i] == address)
        {
            return true;
        }
    }
    return false;
}
