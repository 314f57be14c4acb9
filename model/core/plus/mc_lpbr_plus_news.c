/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Vectors ride to the destination on the flow's own packets. A node on the path adds its own; one
 * beside it hands its vector to a node that it overhears.
 */

#include "base/mc_transmit.h"
#include "plus/mc_lpbr_plus.h"

/* Bystanders wait for up to this long, or all would speak behind a new path's first packet. */
#define SPREAD MC_SECOND

enum
{
    MAX_WAITING = 32
};

typedef struct witness
{
    mc_entry entry;
    bool has_told;
    mc_fix told;
    mc_time carries_until; /**< while it is on the path, it is no bystander */
    bool will_speak;
    mc_time speak_at;
    size_t waiting_count;
    mc_addr waiting[MAX_WAITING]; /**< nodes whose vectors wait for a packet with room */
} witness;

static const mc_table_kind witness_kind = {.entry_size = sizeof(witness), .limit = 1024};

static witness*
witness_of(mc_lpbr_plus* plus, mc_addr source, mc_addr destination)
{
    return mc_table_obtain(mc_lpbr_plus_node(plus),
                           &plus->witnessed,
                           &witness_kind,
                           mc_key(source, destination),
                           plus->map.vector_lifetime / 2);
}

static bool
has_news(const mc_lpbr_plus* plus, const witness* w, const mc_fix* own)
{
    return !w->has_told || own->at - w->told.at >= plus->map.vector_lifetime / 2 ||
           mc_fix_misleads(&plus->reckoning, &w->told, own);
}

static void
tell(mc_lpbr_plus* plus, witness* w, const mc_fix* own, mc_vectors* news)
{
    const mc_vector vector = mc_vector_of(mc_lpbr_plus_node(plus)->link.address, own);
    mc_vectors_add(news, &vector, MC_MAX_VECTORS);
    w->has_told = true;
    w->told = *own;
    w->will_speak = false;
}

static void
keep_waiting(witness* w, const mc_vectors* news, size_t first)
{
    for (size_t i = first; i < news->count && w->waiting_count < MAX_WAITING; i++)
    {
        if (!mc_addr_listed(w->waiting, w->waiting_count, news->items[i].node))
        {
            w->waiting[w->waiting_count++] = news->items[i].node;
        }
    }
}

void
mc_lpbr_plus_write_tail(mc_lpbr_plus* plus,
                        mc_writer* writer,
                        const mc_packet* packet,
                        const mc_lpbr_plus_tail* tail)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    mc_write_u16(writer, tail->next_in_ms);
    witness* w = witness_of(plus, packet->origin, packet->destination);
    if (!w)
    {
        mc_vectors_write(node, writer, &tail->news);
        return;
    }

    w->carries_until = node->now + tail->next_in_ms * MC_MILLISECOND + SPREAD;

    /* A turn on the path is the most urgent news, and what came with the packet has waited longest.
     */
    mc_vectors news;
    news.count = 0;
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    if (plus->fresh_vectors && has_news(plus, w, &own))
    {
        tell(plus, w, &own, &news);
    }
    for (size_t i = 0; i < tail->news.count; i++)
    {
        mc_vectors_add(&news, &tail->news.items[i], MC_MAX_VECTORS);
    }
    for (size_t i = 0; i < w->waiting_count; i++)
    {
        const mc_vector* vector = mc_map_find(node, &plus->map, w->waiting[i]);
        if (vector)
        {
            mc_vectors_add(&news, vector, MC_MAX_VECTORS);
        }
    }
    w->waiting_count = 0;
    keep_waiting(w, &news, mc_vectors_write(node, writer, &news));
}

static void
read_tail(mc_reader* reader, mc_time now, mc_lpbr_plus_tail* tail)
{
    tail->next_in_ms = mc_read_u16(reader);
    mc_vectors_read(reader, now, &tail->news);
}

void
mc_lpbr_plus_check_tail(mc_reader* tail)
{
    mc_lpbr_plus_tail unused;
    read_tail(tail, 0, &unused);
}

void
mc_lpbr_plus_take_tail(mc_lpbr_plus* plus, const mc_flow_data* data, mc_lpbr_plus_tail* tail)
{
    mc_reader reader = data->tail;
    read_tail(&reader, mc_lpbr_plus_node(plus)->now, tail);
    mc_map_learn(mc_lpbr_plus_node(plus), &plus->map, &tail->news);
}

void
mc_lpbr_plus_news_lost(mc_lpbr_plus* plus, mc_addr destination)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    witness* w = mc_table_find(node, &plus->witnessed, mc_key(node->link.address, destination));
    if (w)
    {
        w->has_told = false;
    }
}

/* It speaks just after a frame from the carrier, when the link between them is known to work. */
static void
volunteer(mc_lpbr_plus* plus, const mc_packet* packet, mc_addr carrier)
{
    mc_node* node = mc_lpbr_plus_node(plus);
    witness* w = witness_of(plus, packet->origin, packet->destination);
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    if (!w || node->now < w->carries_until || !has_news(plus, w, &own))
    {
        return;
    }
    if (!w->will_speak)
    {
        w->will_speak = true;
        w->speak_at = node->now + mc_random_time(node, SPREAD);
    }
    if (node->now < w->speak_at)
    {
        return;
    }
    mc_vectors news;
    news.count = 0;
    tell(plus, w, &own, &news);
    mc_writer writer;
    mc_begin(node, &writer, MC_LPBR_PLUS_VECTOR);
    mc_write_u32(&writer, packet->origin);
    mc_write_u32(&writer, packet->destination);
    mc_vectors_write(node, &writer, &news);
    mc_count(node, MC_LPBR_PLUS_VECTORS_VOLUNTEERED);
    mc_transmit(node, carrier, &writer, NULL);
}

bool
mc_lpbr_plus_data_overheard(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_lpbr_plus* plus = (mc_lpbr_plus*)node;
    mc_flow_data data;
    if (!mc_flow_read_data(&plus->flows, frame, body, &data))
    {
        return false;
    }
    if (!plus->bystanders)
    {
        return true;
    }
    mc_lpbr_plus_tail tail;
    mc_lpbr_plus_take_tail(plus, &data, &tail);
    if (data.packet.origin != node->link.address && data.packet.destination != node->link.address)
    {
        volunteer(plus, &data.packet, frame->from);
    }
    return true;
}

bool
mc_lpbr_plus_vector_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)frame;
    mc_lpbr_plus* plus = (mc_lpbr_plus*)node;
    const mc_addr source = mc_read_node(body);
    const mc_addr destination = mc_read_node(body);
    mc_vectors news;
    mc_vectors_read(body, node->now, &news);
    if (!mc_reader_done(body))
    {
        return false;
    }
    mc_map_learn(node, &plus->map, &news);
    witness* w = mc_table_find(node, &plus->witnessed, mc_key(source, destination));
    if (w)
    {
        keep_waiting(w, &news, 0);
    }
    return true;
}
