/* SPDX-License-Identifier: GPL-2.0-only */

/* AOMDV's requests, which lay several paths back to the source, and the replies that take them. */

#include "base/mc_path.h"
#include "base/mc_transmit.h"
#include "baseline/mc_aomdv.h"

enum
{
    FLAG_KNOWS_SEQUENCE = 1
};

typedef struct request
{
    mc_aomdv_advert source;
    uint32_t id;
    mc_addr destination;
    uint32_t sequence; /**< the destination's must be at least this */
    uint8_t flags;
    uint8_t ttl;
} request;

typedef struct reply
{
    mc_aomdv_advert destination;
    uint32_t id;
    mc_addr source;
} reply;

/** The paths that this node's replies have used in one discovery, by their next hops. */
typedef struct search
{
    mc_entry entry; /**< the key is the source and the id */
    size_t replies;
    mc_addr reverse[MC_AOMDV_MAX_PATHS];
    mc_addr forward[MC_AOMDV_MAX_PATHS];
} search;

static const mc_table_kind search_kind = {.entry_size = sizeof(search), .limit = 1024};

uint32_t
mc_aomdv_read_sequence(mc_reader* reader)
{
    const uint32_t sequence = mc_read_u32(reader);
    reader->failed |= sequence % 2 != 0;
    return sequence;
}

static void
write_advert(mc_writer* writer, const mc_aomdv_advert* advert)
{
    mc_write_u32(writer, advert->destination);
    mc_write_u32(writer, advert->sequence);
    mc_write_u8(writer, advert->hops);
    mc_write_u32(writer, advert->last_hop);
}

/* A node that hears the advertised node itself is the last hop to it. */
static mc_aomdv_advert
read_advert(const mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv_advert advert = {.destination = mc_read_node(body)};
    advert.sequence = mc_aomdv_read_sequence(body);
    advert.hops = (uint8_t)mc_read_count(body, MC_AOMDV_MAX_HOPS);
    advert.last_hop = mc_read_node_or_none(body);
    body->failed |= (advert.hops == 0) != (advert.destination == frame->from) ||
                    (advert.hops == 0) != (advert.last_hop == MC_NO_ADDR);
    advert.last_hop = advert.hops == 0 ? node->link.address : advert.last_hop;
    return advert;
}

static void
write_request(const mc_node* node, mc_writer* writer, const request* r)
{
    mc_begin(node, writer, MC_AOMDV_RREQ);
    write_advert(writer, &r->source);
    mc_write_u32(writer, r->id);
    mc_write_u32(writer, r->destination);
    mc_write_u32(writer, r->sequence);
    mc_write_u8(writer, r->flags);
    mc_write_u8(writer, r->ttl);
}

static void
send_reply(mc_node* node, mc_addr to, const reply* r)
{
    mc_writer writer;
    mc_begin(node, &writer, MC_AOMDV_RREP);
    write_advert(&writer, &r->destination);
    mc_write_u32(&writer, r->id);
    mc_write_u32(&writer, r->source);
    mc_write_u32(&writer, (uint32_t)(r->destination.lifetime / MC_MILLISECOND));
    mc_transmit(node, to, &writer, NULL);
}

/* A route that is lost, or too old to answer with, makes the destination take a new number. */
static void
ask_for_newer_than(request* r, const mc_aomdv_route* route)
{
    if (route &&
        (!(r->flags & FLAG_KNOWS_SEQUENCE) || mc_serial_after(route->sequence | 1, r->sequence)))
    {
        r->flags |= FLAG_KNOWS_SEQUENCE;
        r->sequence = route->sequence | 1;
    }
}

mc_time
mc_aomdv_request(mc_node* node, mc_session* session)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    const mc_aomdv_route* lost = mc_aomdv_find(aomdv, mc_session_destination(session));
    request own = {.id = mc_next_serial(node), .destination = mc_session_destination(session)};

    /* Keeping up with the clock lets the number outlast a reboot. */
    aomdv->sequence =
        mc_serial_after(2 * own.id, aomdv->sequence) ? 2 * own.id : aomdv->sequence + 2;
    own.source = (mc_aomdv_advert){.destination = node->link.address, .sequence = aomdv->sequence};
    ask_for_newer_than(&own, lost);

    const unsigned last_ttl = lost && session->tries < MC_AOMDV_MAX_HOPS
                                  ? lost->last_hops + session->tries * aomdv->ttl_increment
                                  : aomdv->ttl_threshold;
    const bool is_ring =
        last_ttl < aomdv->ttl_threshold && last_ttl + aomdv->ttl_increment < aomdv->net_diameter;
    own.ttl = (uint8_t)(is_ring ? last_ttl + aomdv->ttl_increment : aomdv->net_diameter);
    mc_writer writer;
    write_request(node, &writer, &own);
    mc_flood_originate(node,
                       own.destination,
                       &writer,
                       NULL,
                       mc_session_try(session) | (is_ring ? MC_FLOOD_LOCAL : 0));
    return is_ring ? 2 * aomdv->node_traversal_time * own.ttl : 0;
}

/*
 * Sends a reply that joins a path to the source and one to the destination, neither of which a
 * reply has used before. A next hop of MC_NO_ADDR leaves the choice of that path open.
 */
static bool
join_paths(mc_aomdv* aomdv, reply r, mc_addr back, mc_addr onward)
{
    mc_node* node = &aomdv->sessions.node;
    search* s = mc_table_find(node, &aomdv->searches, mc_key(r.source, r.id));
    mc_aomdv_route* to_source = mc_aomdv_find_live(aomdv, r.source);
    mc_aomdv_route* route = mc_aomdv_find_live(aomdv, r.destination.destination);
    if (!s || !to_source || !route ||
        s->replies >= (aomdv->disjointness == MC_AOMDV_NODE_DISJOINT ? 1 : MC_AOMDV_MAX_PATHS))
    {
        return false;
    }
    for (size_t pair = 0; pair < to_source->count * route->count; pair++)
    {
        mc_aomdv_path* reverse = &to_source->paths[pair / route->count];
        const mc_aomdv_path* forward = &route->paths[pair % route->count];
        if ((back != MC_NO_ADDR && reverse->next_hop != back) ||
            (onward != MC_NO_ADDR && forward->next_hop != onward) ||
            reverse->next_hop == forward->next_hop || forward->next_hop == r.source ||
            mc_addr_listed(s->reverse, s->replies, reverse->next_hop) ||
            mc_addr_listed(s->forward, s->replies, forward->next_hop))
        {
            continue;
        }
        s->reverse[s->replies] = reverse->next_hop;
        s->forward[s->replies++] = forward->next_hop;
        mc_aomdv_renew(aomdv, to_source, reverse, aomdv->active_timeout);
        route->relied_on_until = mc_later(route->relied_on_until, forward->expires);
        r.destination = (mc_aomdv_advert){r.destination.destination,
                                          route->sequence,
                                          mc_aomdv_advertise(route),
                                          forward->last_hop,
                                          forward->expires - node->now};
        mc_aomdv_greet_for(aomdv, r.destination.lifetime);
        send_reply(node, reverse->next_hop, &r);
        return true;
    }
    return false;
}

/* A copy that shares its first hop with a path on the list is answered too, if it is no longer. */
static void
answer_as_destination(mc_aomdv* aomdv,
                      mc_addr sender,
                      const request* heard,
                      mc_aomdv_verdict verdict)
{
    mc_node* node = &aomdv->sessions.node;
    const mc_aomdv_route* back = mc_aomdv_find(aomdv, heard->source.destination);
    bool is_answered = verdict != MC_AOMDV_OVERLAPS;
    for (size_t i = 0; back && i < back->count; i++)
    {
        is_answered |= back->paths[i].last_hop == heard->source.last_hop &&
                       heard->source.hops < back->paths[i].hops;
    }
    if (!is_answered)
    {
        return;
    }
    if (heard->flags & FLAG_KNOWS_SEQUENCE && mc_serial_after(heard->sequence, aomdv->sequence))
    {
        aomdv->sequence = heard->sequence + heard->sequence % 2;
    }
    mc_aomdv_greet_for(aomdv, aomdv->spare_timeout);
    const reply own = {{node->link.address, aomdv->sequence, 0, MC_NO_ADDR, aomdv->spare_timeout},
                       heard->id,
                       heard->source.destination};
    send_reply(node, sender, &own);
}

static void
on_request(mc_aomdv* aomdv, mc_addr sender, request heard)
{
    mc_node* node = &aomdv->sessions.node;
    const mc_addr source = heard.source.destination;
    const bool is_first = mc_flood_first_copy(node, source, heard.id);
    const mc_aomdv_verdict verdict = mc_aomdv_update(aomdv, sender, &heard.source);
    mc_aomdv_route* back = mc_aomdv_find_live(aomdv, source);
    if (verdict == MC_AOMDV_REJECTED || !back)
    {
        return;
    }
    mc_aomdv_greet_for(aomdv, aomdv->reverse_timeout);
    if (heard.destination == node->link.address)
    {
        answer_as_destination(aomdv, sender, &heard, verdict);
        return;
    }
    mc_table_obtain(node,
                    &aomdv->searches,
                    &search_kind,
                    mc_key(source, heard.id),
                    aomdv->reverse_timeout);
    const mc_aomdv_route* route = mc_aomdv_find(aomdv, heard.destination);
    if (route && route->count > 0 && node->now < route->fresh_until &&
        !(heard.flags & FLAG_KNOWS_SEQUENCE && mc_serial_after(heard.sequence, route->sequence)))
    {
        if (join_paths(aomdv,
                       (reply){{.destination = heard.destination}, heard.id, source},
                       sender,
                       MC_NO_ADDR))
        {
            mc_count(node, MC_AOMDV_RELAY_REPLIES);
            return;
        }
    }
    if (is_first && heard.ttl-- > 1 && mc_aomdv_advertise(back) <= MC_AOMDV_MAX_HOPS)
    {
        ask_for_newer_than(&heard, route);
        heard.source.hops = back->advertised;
        mc_writer writer;
        write_request(node, &writer, &heard);
        mc_flood_relay(node, source, heard.id, &writer, NULL, 0);
    }
}

bool
mc_aomdv_request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    request heard = {.source = read_advert(node, frame, body)};
    heard.source.lifetime = ((mc_aomdv*)node)->reverse_timeout;
    heard.id = mc_read_u32(body);
    heard.destination = mc_read_node(body);
    heard.sequence = mc_read_u32(body);
    heard.flags = mc_read_flags(body, FLAG_KNOWS_SEQUENCE);
    heard.ttl = mc_read_u8(body);
    if (!mc_reader_done(body) || heard.destination == heard.source.destination)
    {
        return false;
    }
    on_request((mc_aomdv*)node, frame->from, heard);
    return true;
}

bool
mc_aomdv_reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_aomdv* aomdv = (mc_aomdv*)node;
    reply heard = {.destination = read_advert(node, frame, body)};
    heard.id = mc_read_u32(body);
    heard.source = mc_read_node(body);
    heard.destination.lifetime =
        mc_earlier(mc_read_u32(body) * MC_MILLISECOND, aomdv->spare_timeout);
    if (!mc_reader_done(body) || frame->to == MC_BROADCAST)
    {
        return false;
    }
    const mc_aomdv_verdict verdict = mc_aomdv_update(aomdv, frame->from, &heard.destination);
    if (heard.source == node->link.address && verdict == MC_AOMDV_ADDED)
    {
        mc_count(node, MC_AOMDV_PATHS_TAKEN);
    }
    else if (verdict <= MC_AOMDV_RENEWED && heard.destination.hops < MC_AOMDV_MAX_HOPS)
    {
        join_paths(aomdv, heard, MC_NO_ADDR, frame->from);
    }
    return true;
}
