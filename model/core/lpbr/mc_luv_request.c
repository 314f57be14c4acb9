/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr/mc_luv_request.h"

#include "base/mc_flooding.h"
#include "base/mc_transmit.h"

static void
write_request(const mc_node* node, mc_writer* writer, const mc_luv_request* request)
{
    mc_begin(node, writer, request->type);
    mc_write_u32(writer, request->destination);
    mc_write_u32(writer, request->id);
    mc_write_u8(writer, (uint8_t)request->route.count);

    /* Heard LUVs give way to the MTU; the route's own cannot. */
    const size_t room = mc_writer_room(writer) - 1;
    const size_t fitting =
        room > request->tail.left ? (room - request->tail.left) / MC_LUV_SIZE : 0;
    size_t count = request->luv_count;
    while (count > fitting && count > request->route.count)
    {
        count--;
    }
    mc_write_u8(writer, (uint8_t)(count - request->route.count));
    for (size_t i = 0; i < count; i++)
    {
        mc_luv_write(writer, &request->luvs[i]);
    }
    mc_write_bytes(writer, request->tail.next, request->tail.left);
}

static void
add_luv(mc_luv_request* request, const mc_luv* luv)
{
    for (size_t i = 0; i < request->luv_count; i++)
    {
        if (request->luvs[i].node == luv->node)
        {
            return;
        }
    }
    if (request->luv_count < MC_MAX_REQUEST_LUVS)
    {
        request->luvs[request->luv_count++] = *luv;
    }
}

static void
add_luvs_of(mc_luv_request* request, const mc_luv_request* other)
{
    for (size_t i = 0; i < other->luv_count; i++)
    {
        add_luv(request, &other->luvs[i]);
    }
}

/* The request must hold only its route's LUVs. */
static bool
extend_route(mc_node* node, mc_luv_request* request)
{
    if (!mc_path_append_self(node, &request->route))
    {
        return false;
    }
    const mc_motion motion = mc_own_motion(node);
    const mc_luv own =
        mc_luv_make(node->link.address, &motion, mc_is_member(node, request->destination));
    add_luv(request, &own);
    return true;
}

void
mc_luv_request_originate(mc_node* node,
                         uint8_t type,
                         mc_addr destination,
                         const uint8_t* tail,
                         size_t tail_size,
                         bool first_try)
{
    mc_luv_request request = {.type = type,
                              .destination = destination,
                              .id = mc_next_serial(node),
                              .tail = mc_reader_over(tail, tail_size)};
    extend_route(node, &request);
    mc_writer writer;
    write_request(node, &writer, &request);
    mc_flood_originate(node, destination, &writer, NULL, first_try ? MC_FLOOD_FIRST_TRY : 0);
}

bool
mc_luv_request_read(const mc_node* node,
                    mc_reader* body,
                    uint8_t type,
                    mc_addr sender,
                    mc_luv_request* request)
{
    request->type = type;
    request->destination =
        node->protocol->info.multicast ? mc_read_group(body) : mc_read_node(body);
    request->id = mc_read_u32(body);
    const size_t route_count = mc_read_u8(body);
    request->luv_count = route_count + mc_read_u8(body);
    request->route.count = 0;
    if (route_count == 0 || request->luv_count > MC_MAX_REQUEST_LUVS)
    {
        return false;
    }
    for (size_t i = 0; i < request->luv_count; i++)
    {
        request->luvs[i] = mc_luv_read(body);
        if (i < route_count && !mc_path_append(&request->route, request->luvs[i].node))
        {
            return false;
        }
    }
    request->tail = mc_read_rest(body);
    return mc_reader_done(body) && mc_path_last(&request->route) == sender &&
           !mc_path_holds(&request->route, request->destination);
}

void
mc_luv_request_relay(mc_node* node, const mc_lpbr_config* config, const mc_luv_request* request)
{
    const mc_addr source = request->route.nodes[0];
    mc_luv_request own;
    mc_writer writer;
    mc_reader waiting;
    if (mc_flood_first_copy(node, source, request->id))
    {
        own = *request;
        own.luv_count = own.route.count;
        if (!extend_route(node, &own))
        {
            return;
        }
        add_luvs_of(&own, request);
        write_request(node, &writer, &own);
        mc_flood_relay(node, source, request->id, &writer, NULL, 0);
    }
    else if (config->luv_scope == MC_LUV_SCOPE_HEARD &&
             mc_flood_waiting(node, source, request->id, &waiting) &&
             mc_luv_request_read(node, &waiting, request->type, node->link.address, &own))
    {
        add_luvs_of(&own, request);
        write_request(node, &writer, &own);
        mc_flood_amend(node, source, request->id, &writer);
    }
}
