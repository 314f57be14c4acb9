/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr/mc_mlpbr_messages.h"

#include "base/mc_transmit.h"

static void
write_addresses(mc_writer* writer, const mc_addr* addresses, size_t count)
{
    mc_write_u16(writer, (uint16_t)count);
    for (size_t i = 0; i < count; i++)
    {
        mc_write_u32(writer, addresses[i]);
    }
}

static size_t
read_addresses(mc_reader* reader, mc_addr* addresses, size_t limit)
{
    const size_t count = mc_read_u16(reader);
    if (count > limit)
    {
        reader->failed = true;
        return 0;
    }
    for (size_t i = 0; i < count; i++)
    {
        addresses[i] = mc_read_node(reader);
    }
    return count;
}

static void
write_name(mc_writer* writer, const mc_tree_name* name)
{
    mc_write_u32(writer, name->source);
    mc_write_u32(writer, name->group);
    mc_write_u32(writer, name->number);
}

static mc_tree_name
read_name(mc_reader* reader)
{
    mc_tree_name name;
    name.source = mc_read_u32(reader);
    name.group = mc_read_group(reader);
    name.number = mc_read_u32(reader);
    return name;
}

void
mc_mlpbr_call_write(mc_writer* writer, const mc_mlpbr_call* call)
{
    mc_write_u32(writer, call->tree);
    write_addresses(writer, call->called, call->count);
}

bool
mc_mlpbr_call_read(mc_reader tail, mc_mlpbr_call* call)
{
    call->tree = mc_read_u32(&tail);
    call->count = read_addresses(&tail, call->called, MC_MLPBR_MAX_CALLED);
    return mc_reader_done(&tail);
}

void
mc_mlpbr_route_write(const mc_node* node,
                     mc_writer* writer,
                     uint8_t type,
                     const mc_mlpbr_route* route)
{
    mc_begin(node, writer, type);
    write_name(writer, &route->tree);
    mc_write_u8(writer, route->hops);
    mc_path_write(writer, &route->path);
}

void
mc_mlpbr_route_send(mc_node* node, uint8_t type, mc_addr to, const mc_mlpbr_route* route)
{
    mc_writer writer;
    mc_mlpbr_route_write(node, &writer, type, route);
    mc_transmit(node, to, &writer, NULL);
}

bool
mc_mlpbr_route_read(mc_reader* body, uint8_t type, mc_mlpbr_route* route)
{
    const bool joining = type == MC_MLPBR_JOIN_REQUEST;
    route->tree = read_name(body);
    route->hops = mc_read_u8(body);
    mc_path_read(body, &route->path, joining ? 1 : 2);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (joining)
    {
        return route->tree.source == MC_NO_ADDR;
    }

    /* The source can only begin a path, and always begins a predicted one. */
    const bool predicted = type == MC_MLPBR_MPPM || type == MC_MLPBR_MPPM_ERROR;
    return route->path.nodes[0] == route->tree.source ||
           (!predicted && mc_is_node(route->tree.source) &&
            !mc_path_holds(&route->path, route->tree.source));
}

void
mc_mlpbr_list_send(mc_node* node, uint8_t type, mc_addr to, const mc_mlpbr_list* list)
{
    mc_writer writer;
    mc_begin(node, &writer, type);
    write_name(&writer, &list->tree);
    write_addresses(&writer, list->receivers, list->count);
    mc_transmit(node, to, &writer, NULL);
}

bool
mc_mlpbr_list_read(mc_reader* body, mc_mlpbr_list* list)
{
    list->tree = read_name(body);
    list->count = read_addresses(body, list->receivers, MC_MLPBR_MAX_RECEIVERS);
    return mc_reader_done(body) && mc_is_node(list->tree.source);
}

void
mc_mlpbr_list_add(mc_mlpbr_list* list, mc_addr receiver)
{
    if (list->count < MC_MLPBR_MAX_RECEIVERS &&
        !mc_addr_listed(list->receivers, list->count, receiver))
    {
        list->receivers[list->count++] = receiver;
    }
}
