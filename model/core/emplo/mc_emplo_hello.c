/* SPDX-License-Identifier: GPL-2.0-only */

/* The hellos by which a node tells its zone of itself, and the answers to them. */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

enum
{
    FLAG_WANTS_ACK = 1,
    FLAG_URGENT = 2, /**< its views are news that the neighbours are to pass on at once */
    FLAG_ON_TREE = 4,
    HOPS_OFFSET = MC_HEADER_SIZE
};

/** A HELLO, or the answer to one. The views follow it. */
typedef struct greeting
{
    uint8_t hops;
    uint8_t hop_limit;
    mc_addr origin;
    uint32_t id;
    mc_addr destination;
    uint8_t flags;
    mc_course course;
    uint8_t battery;
    uint8_t table_size;
} greeting;

static bool
is_on_any_tree(const mc_emplo* emplo)
{
    const mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->graft.trees, tree)
    {
        if (tree->on_tree)
        {
            return true;
        }
    }
    return false;
}

static void
greet(mc_emplo* emplo, mc_addr destination, mc_addr to, uint8_t flags, unsigned hop_limit)
{
    mc_node* node = &emplo->graft.node;
    const mc_course here = mc_emplo_here(emplo);
    const size_t table_size =
        mc_table_count(node, &emplo->locations) + mc_table_count(node, &emplo->served);
    mc_writer writer;
    mc_begin(node, &writer, to == MC_BROADCAST ? MC_EMPLO_HELLO : MC_EMPLO_HELLO_ACK);
    mc_write_u8(&writer, 0);
    mc_write_u8(&writer, (uint8_t)hop_limit);
    mc_write_u32(&writer, node->link.address);
    mc_write_u32(&writer, to == MC_BROADCAST ? mc_next_serial(node) : destination);
    mc_write_u8(&writer, flags | (is_on_any_tree(emplo) ? FLAG_ON_TREE : 0));
    mc_course_write(&writer, &here);
    mc_write_u8(&writer, (uint8_t)mc_round_within(UINT8_MAX * mc_own_battery(node), 0, UINT8_MAX));
    mc_write_u8(&writer, table_size < UINT8_MAX ? (uint8_t)table_size : UINT8_MAX);
    mc_emplo_write_views(emplo, &writer);
    mc_send(node, to, &writer, NULL);
}

static void
greet_zone(mc_emplo* emplo, bool is_new_here)
{
    mc_node* node = &emplo->graft.node;
    greet(emplo, MC_NO_ADDR, MC_BROADCAST, is_new_here ? FLAG_WANTS_ACK : 0, emplo->zone_radius);
    if (is_new_here)
    {
        emplo->last_hello =
            (mc_emplo_sighting){node->link.address, mc_emplo_here(emplo), node->now};
    }
    mc_timer_set(node,
                 &emplo->hello,
                 node->now + emplo->hello_interval -
                     mc_random_time(node, emplo->hello_interval / 5));
}

void
mc_emplo_greet_if_moved(mc_emplo* emplo)
{
    const mc_course here = mc_emplo_here(emplo);
    if (emplo->last_hello.node != MC_NO_ADDR &&
        mc_course_distance(&here, &emplo->last_hello.course) >= emplo->hello_distance)
    {
        greet_zone(emplo, true);
    }
}

/* A node that has just greeted its zone, or is about to, need not answer as well. */
static bool
hello_will_do(const mc_emplo* emplo)
{
    return emplo->last_hello.node == MC_NO_ADDR ||
           emplo->graft.node.now - emplo->graft.node.started_at < 4 * emplo->ack_wait;
}

void
mc_emplo_expire_zone(mc_emplo* emplo)
{
    mc_node* node = &emplo->graft.node;
    if (mc_timer_due(node, &emplo->hello))
    {
        greet_zone(emplo, emplo->last_hello.node == MC_NO_ADDR);
    }
    if (mc_timer_due(node, &emplo->urgent_hello))
    {
        if (emplo->wave_group != MC_NO_ADDR)
        {
            mc_report(node, MC_EVENT_FLOOD, node->link.address, emplo->wave_group, MC_NO_ADDR);
        }
        emplo->wave_group = MC_NO_ADDR;
        greet(emplo, MC_NO_ADDR, MC_BROADCAST, FLAG_URGENT, 1);
    }
    mc_emplo_location* row = NULL;
    MC_TABLE_EACH (node, &emplo->locations, row)
    {
        if (mc_timer_due(node, &row->ack))
        {
            greet(emplo, mc_key_low(&row->entry), row->next_hop, 0, emplo->zone_radius + 1);
        }
    }
}

static greeting
read_greeting(mc_reader* body, bool is_hello)
{
    greeting read = {.hops = mc_read_u8(body)};
    read.hop_limit = mc_read_u8(body);
    read.origin = mc_read_node(body);
    read.id = is_hello ? mc_read_u32(body) : 0;
    read.destination = is_hello ? MC_NO_ADDR : mc_read_node(body);
    read.flags = mc_read_flags(body, FLAG_WANTS_ACK | FLAG_URGENT | FLAG_ON_TREE);
    read.course = mc_course_read(body);
    read.battery = mc_read_u8(body);
    read.table_size = mc_read_u8(body);
    body->failed |= read.hops >= read.hop_limit;
    return read;
}

/*
 * An ordinary hello that tells of a rival tree means that two parts of the network have met. Its
 * hearers wait at random, so that one begins the wave and the others pass that on.
 */
static void
spread_news(mc_emplo* emplo, mc_emplo_news news, bool is_urgent)
{
    mc_node* node = &emplo->graft.node;
    if (is_urgent && (news.any || emplo->urgent_hello.running))
    {
        emplo->wave_group = MC_NO_ADDR;
        mc_timer_set(node, &emplo->urgent_hello, node->now);
    }
    else if (news.rival_group != MC_NO_ADDR && !emplo->urgent_hello.running)
    {
        emplo->wave_group = news.rival_group;
        mc_timer_set(node, &emplo->urgent_hello, node->now + mc_random_time(node, emplo->ack_wait));
    }
}

static void
learn_from(mc_emplo* emplo, mc_addr sender, const greeting* heard, mc_reader views)
{
    mc_node* node = &emplo->graft.node;
    mc_emplo_location* row =
        mc_emplo_note_node(emplo, heard->origin, sender, heard->hops + 1U, &heard->course);
    if (!row)
    {
        return;
    }
    spread_news(emplo, mc_emplo_read_views(emplo, &views), heard->flags & FLAG_URGENT);
    if (heard->destination == MC_NO_ADDR && (heard->flags & FLAG_WANTS_ACK || !row->greeted) &&
        !row->ack.running && !hello_will_do(emplo))
    {
        mc_timer_set(node, &row->ack, node->now + mc_random_time(node, emplo->ack_wait));
    }
    row->greeted = true;
    row->battery = heard->battery / (double)UINT8_MAX;
    row->on_tree = heard->flags & FLAG_ON_TREE;
    mc_emplo_score_greeting(emplo, heard->origin, &heard->course, heard->table_size);
}

bool
mc_emplo_hello_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_emplo* emplo = (mc_emplo*)node;
    const bool is_hello = mc_frame_type(frame) == MC_EMPLO_HELLO;
    const mc_reader whole = *body;
    const greeting heard = read_greeting(body, is_hello);
    const mc_reader views = *body;
    mc_emplo_read_views(NULL, body);
    if (!mc_reader_done(body) || is_hello != (frame->to == MC_BROADCAST))
    {
        return false;
    }
    if (is_hello && !mc_flood_first_copy(node, heard.origin, heard.id))
    {
        const mc_emplo_location* row = mc_emplo_locate(emplo, heard.origin);
        if (row && heard.hops + 1 < row->hops)
        {
            mc_emplo_note_node(emplo, heard.origin, frame->from, heard.hops + 1U, NULL);
        }
        return true;
    }
    learn_from(emplo, frame->from, &heard, views);
    const mc_addr next_hop =
        is_hello ? MC_BROADCAST : mc_emplo_next_hop(emplo, heard.destination, NULL, frame->from);
    if (heard.hops + 1 < heard.hop_limit && next_hop != MC_NO_ADDR)
    {
        mc_writer writer;
        mc_begin(node, &writer, mc_frame_type(frame));
        mc_write_bytes(&writer, whole.next, whole.left);
        writer.bytes[HOPS_OFFSET] = (uint8_t)(heard.hops + 1);
        mc_send(node, next_hop, &writer, NULL);
    }
    return true;
}
