/* SPDX-License-Identifier: GPL-2.0-only */

/* The flood that finds a first path, and puts the nodes that it passes on everybody's map. */

#include "base/mc_transmit.h"
#include "plus/mc_lpbr_plus.h"

typedef struct request
{
    mc_flow_request route;
    mc_vectors vectors; /**< those of the route come first */
} request;

static bool
read_request(const mc_frame* frame, mc_reader* body, mc_time now, request* r)
{
    r->route = mc_flow_request_read(frame, body);
    mc_vectors_read(body, now, &r->vectors);
    return mc_reader_done(body);
}

static void
write_request(const mc_node* node, mc_writer* writer, const request* r)
{
    mc_flow_request_write(node, writer, &r->route);
    mc_vectors_write(node, writer, &r->vectors);
}

static void
add_own_vector(mc_lpbr_plus* plus, request* r)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    const mc_fix fix = mc_own_fix(node, &plus->reckoning);
    const mc_vector own = mc_vector_of(node->link.address, &fix);
    mc_vectors_add(&r->vectors, &own, MC_MAX_VECTORS);
}

static void
add_heard_vectors(const mc_lpbr_plus* plus, request* r, const mc_vectors* heard)
{
    for (size_t i = 0; i < heard->count; i++)
    {
        mc_vectors_add(&r->vectors, &heard->items[i], r->route.path.count + plus->heard_vectors);
    }
}

mc_time
mc_lpbr_plus_request(mc_node* node, mc_session* session)
{
    request r = {.route =
                     mc_flow_request_make(node, MC_FLOW_REQUEST, mc_session_destination(session))};
    add_own_vector((mc_lpbr_plus*)node, &r);
    mc_writer writer;
    write_request(node, &writer, &r);
    mc_flood_originate(node, r.route.target, &writer, NULL, mc_session_try(session));
    return 0;
}

static void
relay(mc_lpbr_plus* plus, const request* heard)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    request own = {.route = heard->route};
    if (!mc_path_append_self(node, &own.route.path))
    {
        return;
    }
    for (size_t i = 0; i < heard->vectors.count; i++)
    {
        mc_vectors_add(&own.vectors, &heard->vectors.items[i], heard->route.path.count);
    }
    add_own_vector(plus, &own);
    add_heard_vectors(plus, &own, &heard->vectors);
    mc_writer writer;
    write_request(node, &writer, &own);
    mc_flood_relay(node, own.route.path.nodes[0], own.route.id, &writer, NULL, 0);
}

/* While this node's copy waits out its jitter, it takes on the vectors of the others. */
static void
amend(mc_lpbr_plus* plus, const request* heard)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    const mc_addr source = heard->route.path.nodes[0];
    mc_reader waiting;
    if (plus->heard_vectors == 0 || !mc_flood_waiting(node, source, heard->route.id, &waiting))
    {
        return;
    }
    const mc_frame frame = {.from = node->link.address, .message = waiting.next - MC_HEADER_SIZE};
    request own;
    if (read_request(&frame, &waiting, node->now, &own))
    {
        add_heard_vectors(plus, &own, &heard->vectors);
        mc_writer writer;
        write_request(node, &writer, &own);
        mc_flood_amend(node, source, own.route.id, &writer);
    }
}

bool
mc_lpbr_plus_request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr_plus* plus = (mc_lpbr_plus*)node;
    request heard;
    if (!read_request(frame, body, node->now, &heard))
    {
        return false;
    }
    mc_map_learn(node, &plus->map, &heard.vectors);
    if (heard.route.target == node->link.address)
    {
        mc_lpbr_plus_request_arrived(plus, &heard.route);
    }
    else if (mc_flood_first_copy(node, heard.route.path.nodes[0], heard.route.id))
    {
        relay(plus, &heard);
    }
    else
    {
        amend(plus, &heard);
    }
    return true;
}
