/* SPDX-License-Identifier: GPL-2.0-only */

#include "plus/mc_mlpbr_plus_messages.h"

#include "base/mc_packet.h"
#include "base/mc_transmit.h"

#define PRICE_STEPS 64.0
#define STRANDED_PRICE UINT8_MAX
#define LENGTH_STEPS 200.0

enum
{
    FLAG_LAST = 1,
    FLAG_ADVERT = 2,
    FLAG_RESUMES = 4
};

/* A child is never so near that it reads as none. */
static void
write_length(mc_writer* writer, double length)
{
    mc_write_u8(writer, (uint8_t)mc_round_within(length * LENGTH_STEPS, length > 0, UINT8_MAX));
}

static void
write_advert(mc_writer* writer, const mc_advert* advert)
{
    mc_write_u32(writer, advert->label.round);
    mc_write_u16(writer, advert->label.rank);
    mc_course_write(writer, &advert->course);
    const double price = mc_round_within(advert->price * PRICE_STEPS, 0, STRANDED_PRICE - 1);
    mc_write_u8(writer, (uint8_t)(advert->stranded ? STRANDED_PRICE : price));
    write_length(writer, advert->reach);
    write_length(writer, advert->second);
}

static mc_advert
read_advert(mc_reader* body)
{
    mc_advert advert = {.label.round = mc_read_u32(body)};
    advert.label.rank = mc_read_u16(body);
    advert.course = mc_course_read(body);
    const uint8_t price = mc_read_u8(body);
    advert.stranded = price == STRANDED_PRICE;
    advert.price = price / PRICE_STEPS;
    advert.reach = mc_read_u8(body) / LENGTH_STEPS;
    advert.second = mc_read_u8(body) / LENGTH_STEPS;
    return advert;
}

void
mc_plus_begin(const mc_node* node, mc_writer* writer, uint8_t type, uint64_t tree)
{
    mc_begin(node, writer, type);
    mc_write_u32(writer, (uint32_t)(tree >> 32));
    mc_write_u32(writer, (uint32_t)tree);
}

uint64_t
mc_plus_read_tree(mc_reader* body)
{
    const mc_addr source = mc_read_node(body);
    return mc_key(source, mc_read_group(body));
}

void
mc_plus_data_write(const mc_node* node, mc_writer* writer, const mc_plus_data* data)
{
    mc_begin(node, writer, MC_MLPBR_PLUS_DATA);
    mc_packet_write(writer, &data->packet);
    mc_write_u32(writer, data->number);
    mc_write_u32(writer, data->held);
    mc_write_u16(writer, data->gap_ms);
    mc_write_u8(writer,
                (data->last ? FLAG_LAST : 0) | (data->has_advert ? FLAG_ADVERT : 0) |
                    (data->resumes ? FLAG_RESUMES : 0));
    if (data->has_advert)
    {
        write_advert(writer, &data->advert);
    }
}

bool
mc_plus_data_read(const mc_node* node, const mc_frame* frame, mc_reader* body, mc_plus_data* data)
{
    data->packet = mc_packet_read(node, body, frame);
    data->number = mc_read_u32(body);
    data->held = mc_read_u32(body);
    data->gap_ms = mc_read_u16(body);
    const uint8_t flags = mc_read_flags(body, FLAG_LAST | FLAG_ADVERT | FLAG_RESUMES);
    data->resumes = flags & FLAG_RESUMES;
    data->last = flags & FLAG_LAST;
    data->has_advert = flags & FLAG_ADVERT;
    data->advert = data->has_advert ? read_advert(body) : (mc_advert){0};
    return mc_reader_done(body);
}

void
mc_plus_query_write(const mc_node* node, mc_writer* writer, const mc_plus_query* query)
{
    mc_plus_begin(node, writer, MC_MLPBR_PLUS_QUERY, query->tree);
    write_advert(writer, &query->advert);
    mc_write_u32(writer, query->parent);
    mc_write_u32(writer, query->backlog.next);
    mc_write_u8(writer, query->backlog.count);
    mc_write_u16(
        writer,
        (uint16_t)mc_round_within((double)(node->now - query->backlog.since) / MC_MILLISECOND,
                                  0,
                                  UINT16_MAX));
}

bool
mc_plus_query_read(const mc_node* node, mc_reader* body, mc_plus_query* query)
{
    query->tree = mc_plus_read_tree(body);
    query->advert = read_advert(body);
    query->parent = mc_read_node_or_none(body);
    query->backlog.next = mc_read_u32(body);
    query->backlog.count = (uint8_t)mc_read_count(body, MC_WINDOW);
    query->backlog.since = node->now - mc_read_u16(body) * MC_MILLISECOND;
    return mc_reader_done(body);
}

void
mc_plus_join_write(const mc_node* node, mc_writer* writer, const mc_plus_join* join)
{
    mc_plus_begin(node, writer, MC_MLPBR_PLUS_JOIN, join->tree);
    mc_write_u32(writer, join->parent);
    mc_course_write(writer, &join->course);
    mc_write_u8(writer, join->wants.following);
    mc_write_u32(writer, join->wants.next);
    mc_write_u32(writer, join->wants.missing);
}

bool
mc_plus_join_read(mc_reader* body, mc_plus_join* join)
{
    join->tree = mc_plus_read_tree(body);
    join->parent = mc_read_node_or_none(body);
    join->course = mc_course_read(body);
    join->wants.following = mc_read_flags(body, 1);
    join->wants.next = mc_read_u32(body);
    join->wants.missing = mc_read_u32(body);
    return mc_reader_done(body);
}
