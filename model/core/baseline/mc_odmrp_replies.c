/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * ODMRP's join replies: the forwarding group that they build, their acknowledgement, and detours.
 */

#include "base/mc_transmit.h"
#include "baseline/mc_odmrp.h"

enum
{
    FLAG_WANTS_ACK = 1,
    FLAG_PREDICTED = 2,
    FLAG_FORWARDER = 4,
    MAX_ROWS = 255,
    MAX_ROW_SIZE = 12
};

static const mc_table_kind mark_kind = {.entry_size = sizeof(mc_entry), .limit = 1024};

typedef struct row
{
    mc_addr source;
    mc_addr next_hop;
    uint32_t expiry;
} row;

/** A reply, an acknowledgement or a notice. The last two name only sources. */
typedef struct listing
{
    uint8_t type;
    mc_addr to;
    mc_addr group;
    uint8_t flags;
    size_t count;
    row rows[MAX_ROWS];
} listing;

static bool
read_listing(mc_reader* body, uint8_t type, listing* list)
{
    const bool is_reply = type == MC_ODMRP_JOIN_REPLY;
    list->group = mc_read_group(body);
    list->flags =
        is_reply ? mc_read_flags(body, FLAG_WANTS_ACK | FLAG_PREDICTED | FLAG_FORWARDER) : 0;
    list->count = mc_read_u8(body);
    for (size_t i = 0; i < list->count; i++)
    {
        list->rows[i].source = mc_read_node(body);
        list->rows[i].next_hop = is_reply ? mc_read_node(body) : MC_NO_ADDR;
        list->rows[i].expiry = list->flags & FLAG_PREDICTED ? mc_read_u32(body) : MC_ODMRP_LASTING;
    }
    return list->count > 0 && mc_reader_done(body);
}

/* Sends nothing for an empty listing, and several messages for a long one. */
static void
send_listing(mc_odmrp* odmrp, const listing* list)
{
    const bool is_reply = list->type == MC_ODMRP_JOIN_REPLY;
    for (size_t i = 0; i < list->count;)
    {
        mc_writer writer;
        mc_begin(&odmrp->node, &writer, list->type);
        mc_write_u32(&writer, list->group);
        if (is_reply)
        {
            mc_write_u8(&writer, list->flags | (odmrp->prediction ? FLAG_PREDICTED : 0));
        }
        const size_t count_at = mc_write_count(&writer);
        for (; i < list->count && mc_writer_room(&writer) >= MAX_ROW_SIZE; i++)
        {
            writer.bytes[count_at]++;
            mc_write_u32(&writer, list->rows[i].source);
            if (is_reply)
            {
                mc_write_u32(&writer, list->rows[i].next_hop);
            }
            if (is_reply && odmrp->prediction)
            {
                mc_write_u32(&writer, list->rows[i].expiry);
            }
        }
        mc_send(&odmrp->node, list->to, &writer, NULL);
    }
}

static void
add_row(mc_odmrp* odmrp, listing* list, row added)
{
    if (list->count == MAX_ROWS)
    {
        send_listing(odmrp, list);
        list->count = 0;
    }
    list->rows[list->count++] = added;
}

static row
row_of(const mc_odmrp_route* route)
{
    return (row){mc_key_high(&route->entry), route->next_hop, route->least_expiry};
}

static void
add_answer(mc_odmrp* odmrp, listing* reply, const mc_odmrp_route* route)
{
    reply->flags |= route->named ? FLAG_FORWARDER : 0;
    add_row(odmrp, reply, row_of(route));
}

static mc_odmrp_route*
find_route(const mc_odmrp* odmrp, mc_addr source, mc_addr group)
{
    return mc_table_find(&odmrp->node, &odmrp->routes, mc_key(source, group));
}

static void
join_forwarding_group(mc_odmrp* odmrp, mc_addr source, mc_addr group)
{
    mc_table_obtain(&odmrp->node,
                    &odmrp->marks,
                    &mark_kind,
                    mc_key(group, source),
                    mc_odmrp_mesh_life(odmrp));
}

static bool
is_confirmed(const mc_odmrp_route* route)
{
    return route->next_hop_replied && route->next_hop_expiry <= route->least_expiry;
}

static void
enter_stage(mc_odmrp_route* route, mc_odmrp_stage stage)
{
    route->stage = stage;
    mc_timer_stop(&route->timer);
}

static void
note_sign_from(mc_odmrp_route* route, mc_addr neighbour, uint32_t expiry)
{
    if (!route || route->next_hop != neighbour)
    {
        return;
    }
    route->next_hop_expiry = route->next_hop_replied && route->next_hop_expiry < expiry
                                 ? route->next_hop_expiry
                                 : expiry;
    route->next_hop_replied = true;
    if (route->stage == MC_ODMRP_UNCONFIRMED && is_confirmed(route))
    {
        enter_stage(route, MC_ODMRP_SETTLED);
    }
}

static void
await_confirmation(mc_odmrp* odmrp, mc_odmrp_route* route)
{
    route->tries++;
    enter_stage(route, is_confirmed(route) ? MC_ODMRP_SETTLED : MC_ODMRP_UNCONFIRMED);
    if (route->stage == MC_ODMRP_UNCONFIRMED)
    {
        mc_timer_set(&odmrp->node,
                     &route->timer,
                     odmrp->node.now + odmrp->node.jitter + odmrp->reply_timeout);
    }
}

/* One reply holds all that is owed for the group. A member lists its other sources too. */
static void
send_reply(mc_odmrp* odmrp, mc_addr group)
{
    listing reply = {.type = MC_ODMRP_JOIN_REPLY, .to = MC_BROADCAST, .group = group};
    const bool is_member = mc_is_member(&odmrp->node, group);
    mc_odmrp_route* route = NULL;
    MC_TABLE_EACH (&odmrp->node, &odmrp->routes, route)
    {
        const bool is_news =
            route->stage == MC_ODMRP_OWED || (is_member && route->stage == MC_ODMRP_UNASKED);
        const bool renews_a_mark = is_member && route->stage == MC_ODMRP_SETTLED &&
                                   route->next_hop != mc_key_high(&route->entry);
        if (mc_key_low(&route->entry) != group || !(is_news || renews_a_mark))
        {
            continue;
        }
        if (is_member && route->own_expiry < route->least_expiry)
        {
            route->least_expiry = route->own_expiry;
        }
        if (is_news)
        {
            route->tries = 0;
            await_confirmation(odmrp, route);
        }
        add_answer(odmrp, &reply, route);
    }
    send_listing(odmrp, &reply);
}

static void
give_up(mc_odmrp* odmrp, mc_odmrp_route* route, listing* notice)
{
    enter_stage(route, MC_ODMRP_BROKEN);
    add_row(odmrp, notice, row_of(route));
}

static void
repeat_reply(mc_odmrp* odmrp, mc_addr group)
{
    listing repeat = {.type = MC_ODMRP_JOIN_REPLY,
                      .to = MC_BROADCAST,
                      .group = group,
                      .flags = FLAG_WANTS_ACK};
    listing notice = {.type = MC_ODMRP_UNREACHABLE, .to = MC_BROADCAST, .group = group};
    mc_odmrp_route* route = NULL;
    MC_TABLE_EACH (&odmrp->node, &odmrp->routes, route)
    {
        if (mc_key_low(&route->entry) != group || route->stage != MC_ODMRP_UNCONFIRMED ||
            route->timer.deadline > odmrp->node.now)
        {
            continue;
        }
        if (route->tries < odmrp->reply_tries)
        {
            mc_count(&odmrp->node, MC_ODMRP_REPLIES_REPEATED);
            await_confirmation(odmrp, route);
            add_answer(odmrp, &repeat, route);
        }
        else
        {
            mc_count(&odmrp->node, MC_ODMRP_NEXT_HOPS_UNREACHABLE);
            mc_blacklist_add(&odmrp->node, route->next_hop);
            give_up(odmrp, route, &notice);
        }
    }
    send_listing(odmrp, &repeat);
    send_listing(odmrp, &notice);
}

void
mc_odmrp_expire_replies(mc_odmrp* odmrp)
{
    mc_odmrp_route* route = NULL;
    MC_TABLE_EACH (&odmrp->node, &odmrp->routes, route)
    {
        if (!mc_timer_due(&odmrp->node, &route->timer))
        {
            continue;
        }
        if (route->stage == MC_ODMRP_UNCONFIRMED)
        {
            repeat_reply(odmrp, mc_key_low(&route->entry));
        }
        else
        {
            route->stage = MC_ODMRP_OWED;
            send_reply(odmrp, mc_key_low(&route->entry));
        }
    }
}

static void
answer_reached_source(mc_odmrp* odmrp, mc_addr group, uint32_t expiry)
{
    mc_odmrp_session* session = mc_table_find(&odmrp->node, &odmrp->sessions, group);
    if (session)
    {
        session->answered = true;
        session->least_expiry = expiry < session->least_expiry ? expiry : session->least_expiry;
    }
}

/* A reply is passed on only if it is the first for its source, or brings an earlier break. */
static void
take_on(mc_odmrp* odmrp, mc_odmrp_route* route, uint32_t expiry)
{
    const bool has_replied =
        route->stage == MC_ODMRP_UNCONFIRMED || route->stage == MC_ODMRP_SETTLED;
    const bool is_earlier = odmrp->prediction && expiry < route->least_expiry;
    route->least_expiry = is_earlier ? expiry : route->least_expiry;
    if (route->stage == MC_ODMRP_UNASKED || (has_replied && (is_earlier || !route->named)))
    {
        route->stage = MC_ODMRP_OWED;
        mc_timer_set(&odmrp->node, &route->timer, odmrp->node.now + odmrp->merge_time);
    }
    route->named = true;
}

bool
mc_odmrp_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    listing reply;
    if (!read_listing(body, MC_ODMRP_JOIN_REPLY, &reply))
    {
        return false;
    }
    mc_odmrp* odmrp = (mc_odmrp*)node;
    listing ack = {.type = MC_ODMRP_REPLY_ACK, .to = frame->from, .group = reply.group};
    for (const row* each = reply.rows; each < reply.rows + reply.count; each++)
    {
        mc_odmrp_route* route = find_route(odmrp, each->source, reply.group);
        if (each->next_hop != node->link.address)
        {
            /* A member replies whether or not it got this node's reply. */
            note_sign_from(reply.flags & FLAG_FORWARDER ? route : NULL, frame->from, each->expiry);
            continue;
        }
        const bool is_source = each->source == node->link.address;
        if (is_source)
        {
            answer_reached_source(odmrp, reply.group, each->expiry);
        }
        else
        {
            join_forwarding_group(odmrp, each->source, reply.group);
        }
        if (route)
        {
            take_on(odmrp, route, each->expiry);
        }

        /* The source sends no reply to overhear. The link itself has acknowledged a unicast. */
        const bool has_way = route && route->stage != MC_ODMRP_BROKEN;
        if (frame->to == MC_BROADCAST && (is_source || (has_way && reply.flags & FLAG_WANTS_ACK)))
        {
            add_row(odmrp, &ack, *each);
        }
    }
    send_listing(odmrp, &ack);
    return true;
}

bool
mc_odmrp_ack_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    listing ack;
    if (!read_listing(body, MC_ODMRP_REPLY_ACK, &ack))
    {
        return false;
    }
    for (size_t i = 0; i < ack.count; i++)
    {
        mc_odmrp_route* route = find_route((mc_odmrp*)node, ack.rows[i].source, ack.group);
        if (route && route->stage == MC_ODMRP_UNCONFIRMED)
        {
            note_sign_from(route, frame->from, route->least_expiry);
        }
    }
    return true;
}

bool
mc_odmrp_reply_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    listing reply;
    if (!read_listing(body, MC_ODMRP_JOIN_REPLY, &reply))
    {
        return false;
    }
    mc_odmrp* odmrp = (mc_odmrp*)node;
    listing notice = {.type = MC_ODMRP_UNREACHABLE, .to = MC_BROADCAST, .group = reply.group};
    for (size_t i = 0; i < reply.count; i++)
    {
        mc_odmrp_route* route = find_route(odmrp, reply.rows[i].source, reply.group);
        if (route && route->next_hop == frame->to && route->stage != MC_ODMRP_BROKEN)
        {
            mc_count(node, MC_ODMRP_NEXT_HOPS_UNREACHABLE);
            give_up(odmrp, route, &notice);
        }
    }
    send_listing(odmrp, &notice);
    return true;
}

/* Offers the neighbour that lost its next hop this node's own way, or passes its notice on. */
static void
make_detour(mc_odmrp* odmrp, mc_odmrp_route* route, listing* notice)
{
    if (route->next_hop == MC_NO_ADDR)
    {
        give_up(odmrp, route, notice);
        return;
    }
    route->least_expiry =
        route->own_expiry < route->least_expiry ? route->own_expiry : route->least_expiry;
    enter_stage(route, MC_ODMRP_SETTLED);
    listing reply = {.type = MC_ODMRP_JOIN_REPLY, .to = route->next_hop, .group = notice->group};
    add_row(odmrp, &reply, row_of(route));
    send_listing(odmrp, &reply);
}

bool
mc_odmrp_unreachable_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)frame;
    listing heard;
    if (!read_listing(body, MC_ODMRP_UNREACHABLE, &heard))
    {
        return false;
    }
    mc_odmrp* odmrp = (mc_odmrp*)node;
    listing notice = {.type = MC_ODMRP_UNREACHABLE, .to = MC_BROADCAST, .group = heard.group};
    for (size_t i = 0; i < heard.count; i++)
    {
        const mc_addr source = heard.rows[i].source;
        if (source == node->link.address)
        {
            continue;
        }
        mc_odmrp_route* route = find_route(odmrp, source, heard.group);
        route = route ? route : mc_odmrp_obtain_route(odmrp, source, heard.group);
        join_forwarding_group(odmrp, source, heard.group);
        if (route && route->stage != MC_ODMRP_BROKEN)
        {
            make_detour(odmrp, route, &notice);
        }
    }
    send_listing(odmrp, &notice);
    return true;
}
