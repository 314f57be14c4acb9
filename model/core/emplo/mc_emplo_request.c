/* SPDX-License-Identifier: GPL-2.0-only */

/* The messages of a search at the nodes that they pass, and the request table that they leave. */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

enum
{
    REQUEST_FIELDS = MC_GRAFT_HAS_SEARCH | MC_GRAFT_HAS_LIMIT
};

/** A row of the request table: a node that asked to join a group, and so is a member by now. */
typedef struct past_request
{
    mc_entry entry; /**< the key is the group and the node */
    mc_emplo_sighting member;
} past_request;

static const mc_table_kind request_kind = {.entry_size = sizeof(past_request), .limit = 256};

static bool
has_waypoint(uint8_t type)
{
    return type == MC_EMPLO_MGREQ_SERVER || type == MC_EMPLO_GLS_QUERY ||
           type == MC_EMPLO_MGREQ_DIRECTED;
}

static bool
has_target(uint8_t type)
{
    return type == MC_EMPLO_MGRPL_HINT || type == MC_EMPLO_GLS_QUERY ||
           type == MC_EMPLO_MGREQ_DIRECTED;
}

void
mc_emplo_write_request(const mc_emplo* emplo, mc_writer* writer, const mc_emplo_request* request)
{
    const mc_node* node = &emplo->graft.node;
    mc_graft_write(node, writer, REQUEST_FIELDS, &request->base);
    mc_course_write(writer, &request->origin_course);
    if (has_waypoint(request->base.type))
    {
        mc_emplo_write_sighting(node, writer, &request->waypoint);
    }
    if (has_target(request->base.type))
    {
        mc_emplo_write_sighting(node, writer, &request->target);
    }
}

static bool
read_request(const mc_node* node, const mc_frame* frame, mc_reader* body, mc_emplo_request* request)
{
    const uint8_t type = mc_frame_type(frame);
    *request = (mc_emplo_request){0};
    mc_graft_read(node, frame, body, REQUEST_FIELDS, &request->base);
    request->origin_course = mc_course_read(body);
    request->waypoint =
        has_waypoint(type) ? mc_emplo_read_sighting(node->now, body) : request->waypoint;
    request->target = has_target(type) ? mc_emplo_read_sighting(node->now, body) : request->target;
    return mc_reader_done(body) &&
           (type == MC_GRAFT_REQUEST || type == MC_EMPLO_STOP) == (frame->to == MC_BROADCAST) &&
           has_waypoint(type) == (request->waypoint.node != MC_NO_ADDR) &&
           has_target(type) == (request->target.node != MC_NO_ADDR);
}

static void
send_request(mc_emplo* emplo, mc_addr to, const mc_emplo_request* request)
{
    mc_writer writer;
    mc_emplo_write_request(emplo, &writer, request);
    mc_send(&emplo->graft.node, to, &writer, NULL);
}

bool
mc_emplo_route_request(mc_emplo* emplo, const mc_emplo_request* request, mc_addr except)
{
    mc_emplo_request sent = *request;
    const mc_addr next_hop =
        sent.base.type == MC_EMPLO_GLS_QUERY
            ? mc_emplo_steer_query(emplo, sent.target.node, &sent.waypoint, except)
            : mc_emplo_next_hop(emplo, sent.waypoint.node, &sent.waypoint.course, except);
    if (next_hop == MC_NO_ADDR || sent.base.hops >= sent.base.hop_limit)
    {
        return false;
    }
    send_request(emplo, next_hop, &sent);
    return true;
}

/*
 * A branch that is being mended may hold any other member, so only the leader is sure to help it.
 */
mc_emplo_sighting
mc_emplo_find_hint(const mc_emplo* emplo, const mc_graft_message* request)
{
    const mc_node* node = &emplo->graft.node;
    mc_emplo_sighting latest = {0};
    const past_request* past = NULL;
    MC_TABLE_EACH (node, &emplo->requests, past)
    {
        if (!(request->flags & MC_GRAFT_LIMITED) && mc_key_high(&past->entry) == request->group &&
            past->member.node != request->origin &&
            (latest.node == MC_NO_ADDR || past->member.at > latest.at))
        {
            latest = past->member;
        }
    }
    const mc_emplo_view* view = mc_emplo_view_of(emplo, request->group);
    const bool leader_helps =
        view && view->leader.node != request->origin && view->leader.node != node->link.address;
    return leader_helps && (latest.node == MC_NO_ADDR || view->leader.at > latest.at) ? view->leader
                                                                                      : latest;
}

static void
note_member(mc_emplo* emplo, const mc_emplo_request* request)
{
    mc_node* node = &emplo->graft.node;
    past_request* past = request->base.flags & MC_GRAFT_JOIN
                             ? mc_table_obtain(node,
                                               &emplo->requests,
                                               &request_kind,
                                               mc_key(request->base.group, request->base.origin),
                                               4 * emplo->hello_interval)
                             : NULL;
    if (past)
    {
        past->member = (mc_emplo_sighting){request->base.origin, request->origin_course, node->now};
    }
}

void
mc_emplo_forget_member(mc_emplo* emplo, mc_addr group, mc_addr member)
{
    past_request* past = mc_table_find(&emplo->graft.node, &emplo->requests, mc_key(group, member));
    if (past)
    {
        mc_table_remove(&emplo->graft.node, &past->entry);
    }
}

static void
send_hint(mc_emplo* emplo,
          const mc_graft_search* search,
          mc_emplo_request request,
          mc_emplo_sighting member)
{
    request.base.type = MC_EMPLO_MGRPL_HINT;
    request.target = member;
    if (member.node != MC_NO_ADDR)
    {
        send_request(emplo, search->back, &request);
    }
}

/* A node that wants to be rid of its branches carries no new one, unless all else has failed. */
static bool
helps(const mc_emplo* emplo, const mc_graft_message* request)
{
    const mc_emplo_tree* tree = mc_emplo_tree_of(emplo, request->group);
    return request->flags & MC_EMPLO_CROSSES_BORDERS ||
           !(emplo->graft.reluctant || (tree && tree->base.closed));
}

/* A border node holds the request back, in case the zones so far are enough. So does a node that is
 * low on charge, in case another will do. */
static void
on_broadcast(mc_emplo* emplo, const mc_graft_search* search, mc_emplo_request request)
{
    mc_node* node = &emplo->graft.node;
    if (request.base.flags & MC_EMPLO_WANTS_HINTS)
    {
        send_hint(emplo, search, request, mc_emplo_find_hint(emplo, &request.base));
    }
    if (++request.base.hops >= request.base.hop_limit)
    {
        return;
    }
    mc_writer writer;
    mc_emplo_write_request(emplo, &writer, &request);
    mc_flood_relay(node, request.base.origin, request.base.id, &writer, NULL, 0);
    const bool is_border = request.base.flags & MC_EMPLO_CROSSES_BORDERS &&
                           request.base.hops % emplo->zone_radius == 0 &&
                           request.base.hops > emplo->zone_radius;
    if (is_border || emplo->graft.reluctant)
    {
        mc_flood_postpone(node, request.base.origin, request.base.id, emplo->zone_wait);
    }
}

/* A server answers with a member's place if it has a fresh one, and else has the grid find that. */
static void
on_server_request(mc_emplo* emplo, const mc_graft_search* search, mc_emplo_request request)
{
    const mc_node* node = &emplo->graft.node;
    request.target = mc_emplo_find_hint(emplo, &request.base);
    const bool is_fresh = node->now - request.target.at < emplo->hello_interval / 3;
    request.base.type = MC_EMPLO_GLS_QUERY;
    request.waypoint = (mc_emplo_sighting){0};
    if (request.target.node != MC_NO_ADDR &&
        (is_fresh || !mc_emplo_route_request(emplo, &request, MC_NO_ADDR)))
    {
        send_hint(emplo, search, request, request.target);
    }
}

static void
on_unicast(mc_emplo* emplo, mc_addr sender, mc_graft_search* search, mc_emplo_request request)
{
    const mc_node* node = &emplo->graft.node;
    const bool has_arrived = request.waypoint.node == node->link.address;
    request.base.hops++;
    if (request.base.type == MC_EMPLO_GLS_QUERY && request.target.node == node->link.address)
    {
        if (mc_graft_is_attached((mc_graft_tree*)mc_emplo_tree_of(emplo, request.base.group)))
        {
            send_hint(emplo,
                      search,
                      request,
                      (mc_emplo_sighting){node->link.address, mc_emplo_here(emplo), node->now});
        }
    }
    else if (!has_arrived || request.base.type == MC_EMPLO_GLS_QUERY)
    {
        mc_emplo_route_request(emplo, &request, has_arrived ? MC_NO_ADDR : sender);
    }
    else if (request.base.type == MC_EMPLO_MGREQ_SERVER)
    {
        on_server_request(emplo, search, request);
    }
    else if (!search->has_spread && request.target.node != node->link.address)
    {
        search->has_spread = true;
        mc_emplo_send_directed(emplo, request, sender);
    }
}

static void
on_request(mc_emplo* emplo, mc_addr sender, const mc_emplo_request* request)
{
    mc_graft* graft = &emplo->graft;
    const mc_graft_message* base = &request->base;
    mc_graft_search* first = mc_graft_note_request(graft, sender, base);
    mc_emplo_tree* tree = mc_emplo_tree_of(emplo, base->group);
    if (first && tree && base->flags & MC_GRAFT_LIMITED && base->limit.depth == 1 &&
        base->limit.leader == tree->primary.leader)
    {
        mc_emplo_check_primary(emplo, tree);
    }

    /* A routed request may pass a node again, on its way to another waypoint. A query only finds a
     * place. */
    mc_graft_search* search = base->type == MC_GRAFT_REQUEST
                                  ? first
                                  : mc_graft_find_search(graft, base->origin, base->id);
    const bool is_query = base->type == MC_EMPLO_GLS_QUERY;
    if (search && base->origin != graft->node.link.address && (is_query || helps(emplo, base)) &&
        (is_query || !first || !mc_graft_answer(graft, search)))
    {
        if (base->type == MC_GRAFT_REQUEST)
        {
            on_broadcast(emplo, search, *request);
        }
        else
        {
            on_unicast(emplo, sender, search, *request);
        }
    }
    if (first && base->type == MC_GRAFT_REQUEST && base->hops < emplo->zone_radius)
    {
        mc_emplo_note_node(emplo, base->origin, sender, base->hops + 1U, &request->origin_course);
    }
    if (first && !(base->flags & MC_GRAFT_LIMITED))
    {
        note_member(emplo, request);
    }
}

/* The signal follows the request, and overtakes it where that waits at a border. */
static void
on_stop(mc_emplo* emplo, const mc_emplo_request* stop)
{
    mc_node* node = &emplo->graft.node;
    mc_graft_search* search = mc_graft_find_search(&emplo->graft, stop->base.origin, stop->base.id);
    if (!search || search->has_spread || stop->base.origin == node->link.address)
    {
        return;
    }
    search->has_spread = true;
    mc_reader unsent;
    if (mc_flood_waiting(node, stop->base.origin, stop->base.id, &unsent))
    {
        mc_flood_cancel(node, stop->base.origin, stop->base.id);
    }
    else
    {
        send_request(emplo, MC_BROADCAST, stop);
    }
}

bool
mc_emplo_request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_emplo* emplo = (mc_emplo*)node;
    mc_emplo_request request;
    if (!read_request(node, frame, body, &request))
    {
        return false;
    }
    const mc_graft_search* search =
        mc_graft_find_search(&emplo->graft, request.base.origin, request.base.id);
    if (request.base.type == MC_EMPLO_STOP)
    {
        on_stop(emplo, &request);
    }
    else if (request.base.type != MC_EMPLO_MGRPL_HINT)
    {
        on_request(emplo, frame->from, &request);
    }
    else if (request.base.origin == node->link.address)
    {
        mc_emplo_hinted(emplo, &request);
    }
    else if (search && search->back != frame->from)
    {
        send_request(emplo, search->back, &request);
    }
    return true;
}

bool
mc_emplo_request_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_emplo_request request;
    if (!read_request(node, frame, body, &request))
    {
        return false;
    }
    mc_graft_neighbour_lost(node, frame->to);

    /* Each failure costs a hop, so that the tries come to an end. */
    if (has_waypoint(request.base.type) && request.base.hop_limit-- > 0)
    {
        mc_emplo_route_request((mc_emplo*)node, &request, frame->to);
    }
    return true;
}
