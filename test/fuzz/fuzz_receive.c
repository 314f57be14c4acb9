/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * One protocol's receive path; MANETCAST_PROTOCOL names it. The input is a script for a small
 * network. Most hostile frames are altered copies of real ones, as few others would pass the
 * first checks. The network itself fails on a leak, a malformed frame sent, or a busy loop.
 */

#include "base/mc_protocol.h"
#include "fuzz.h"
#include "net_query.h"

#include <math.h>
#include <string.h>

enum
{
    NODES = 5,
    RECENT = 64,
    MOST_FRAMES = 3000,
    MOST_BYTES_HELD = 1 << 20
};

#define LONGEST_RUN SECONDS(200)

typedef struct script
{
    mc_reader input;
    net* n;
    const net_frame* recent[RECENT];
    const net_frame* last;
    size_t frames;
} script;

static unsigned
take(script* s, unsigned limit)
{
    return mc_read_u8(&s->input) % limit;
}

/* The nodes, two that do not exist, and everyone. */
static mc_addr
take_address(script* s)
{
    const unsigned choice = take(s, NODES + 3);
    return choice == NODES + 2 ? MC_BROADCAST : NODE(choice);
}

static void
note_frames(script* s)
{
    for (const net_frame* frame = s->last ? s->last->next : s->n->frames; frame;
         frame = frame->next)
    {
        s->last = s->recent[s->frames++ % RECENT] = frame;
    }
}

static void
inject(script* s, int receiver, mc_frame frame)
{
    /* A block of exactly this size lets the sanitizer see any read past the end. */
    uint8_t* exact = malloc(frame.length);
    REQUIRE(exact);
    frame.message = memcpy(exact, frame.message, frame.length);
    exact[3] = (uint8_t)(frame.length >> 8);
    exact[4] = (uint8_t)frame.length;
    const double signals[] = {NAN, -60, -64.375, 1000, -1000};
    frame.signal_dbm = signals[take(s, MC_COUNT_OF(signals))];
    mc_datagram unused = {0};
    mc_datagram* held = frame.datagram ? frame.datagram : &unused;
    held->references++;
    if (s->n->nodes[receiver].core)
    {
        mc_node_receive(s->n->nodes[receiver].core, s->n->now, &frame);
    }
    held->references--;
    free(exact);
}

static void
inject_new(script* s)
{
    uint8_t bytes[MC_HEADER_SIZE + 255] = {MC_WIRE_VERSION, s->n->protocol->info.wire_id};
    bytes[MC_TYPE_OFFSET] = mc_read_u8(&s->input);
    mc_frame frame = {.from = take_address(s), .message = bytes};
    frame.to = take_address(s);
    frame.datagram = take(s, 2) ? s->n->packets : NULL;
    frame.length = MC_HEADER_SIZE + take(s, 256);
    for (size_t i = MC_HEADER_SIZE; i < frame.length; i++)
    {
        bytes[i] = mc_read_u8(&s->input);
    }
    inject(s, (int)take(s, NODES), frame);
}

static void
alter(script* s, uint8_t* bytes, size_t length)
{
    const size_t at = mc_read_u8(&s->input) % length;
    const unsigned way = take(s, 4);
    const uint32_t words[] = {take_address(s), GROUP(take(s, 2)), 0, 0x7fffffff, 0x80000000};
    const uint32_t word = words[take(s, MC_COUNT_OF(words))];
    for (size_t i = 0; way == 0 && i < 4 && at + i < length; i++)
    {
        bytes[at + i] = (uint8_t)(word >> (24 - 8 * i));
    }
    if (way > 0)
    {
        bytes[at] = (uint8_t)(way == 1 ? bytes[at] + 1 : way == 2 ? bytes[at] - 1U : take(s, 256));
    }
}

static void
inject_altered(script* s)
{
    const net_frame* original = s->recent[take(s, RECENT)];
    if (!original)
    {
        return;
    }
    uint8_t bytes[MC_MAX_MESSAGE] = {0};
    mc_frame frame = original->frame;
    frame.message = memcpy(bytes, original->bytes, frame.length);
    const unsigned changes = take(s, 256);
    frame.from = changes & 0x80 ? take_address(s) : frame.from;
    frame.to = changes & 0x40 ? take_address(s) : frame.to;
    frame.length = changes & 0x20 ? MC_HEADER_SIZE + take(s, 256) : frame.length;
    for (unsigned i = 0; i < (changes & 3); i++)
    {
        alter(s, bytes, frame.length);
    }
    const bool to_node = frame.to >= NODE(0) && frame.to < NODE(NODES) && !(changes & 0x10);
    inject(s, to_node ? (int)(frame.to - NODE(0)) : (int)take(s, NODES), frame);
}

static void
offer(script* s, int node)
{
    const mc_time gaps[] = {MC_GAP_UNKNOWN, MS(250), MC_NEVER, 0};
    const mc_addr to = s->n->protocol->info.multicast ? GROUP(take(s, 2)) : take_address(s);
    if (s->n->nodes[node].core)
    {
        mc_node_add_source(s->n->nodes[node].core, s->n->now, to);
    }
    net_send(s->n, node, to, gaps[take(s, MC_COUNT_OF(gaps))]);
}

static void
disturb(script* s, int node)
{
    net* n = s->n;
    const unsigned way = take(s, 6);
    const unsigned value = take(s, 256);
    if (way == 0 && n->protocol->info.multicast)
    {
        (n->nodes[node].member[value % 2] ? net_leave : net_join)(n, node, GROUP(value % 2));
    }
    else if (way == 1)
    {
        net_cut(n, node, (int)value % NODES, value >= 128);
    }
    else if (way == 2)
    {
        net_place(n, node, 50 * (value & 15), 50 * (value >> 4));
    }
    else if (way == 3)
    {
        net_set_velocity(n, node, 5 * ((value & 15) - 8.0), 5 * ((value >> 4) - 8.0));
    }
    else if (way == 4)
    {
        (value % 4 ? net_boot : net_fail)(n, node);
    }
    else
    {
        n->nodes[node].battery = value / 255.0;
        n->allocation_failure = value >= 240 ? 0.2 : 0;
    }
}

static void
set_up(script* s, const char* protocol)
{
    net* n = s->n = net_create(protocol, NODES, 1);
    const unsigned link = take(s, 256);
    n->reports_failures = !(link & 1);
    n->mtu = link & 2 ? MC_MIN_MTU : MC_MAX_MESSAGE;
    n->datagram_size = link & 4 ? 2 * MC_MIN_MTU : 0;
    unsigned switches = mc_read_u16(&s->input);
    for (size_t i = 0; i < mc_param_count(n->protocol); i++)
    {
        const mc_param* param = mc_param_at(n->protocol, i);
        if (param->type == MC_PARAM_BOOL || param->type == MC_PARAM_CHOICE)
        {
            n->values[i] = fmod(n->values[i] + (switches & 1), param->max + 1);
            switches >>= 1;
        }
    }
    const double diamond[NODES][2] = {{0, 200}, {180, 350}, {180, 50}, {360, 200}, {560, 200}};
    for (int i = 0; i < NODES; i++)
    {
        net_place(n, i, diamond[i][0], diamond[i][1]);
    }
    net_start(n);
    for (int member = 2; member < NODES && n->protocol->info.multicast; member += 2)
    {
        net_join(n, member, GROUP(0));
    }
    net_add_stream(n, 0, n->protocol->info.multicast ? GROUP(0) : NODE(NODES - 1), MS(500));
}

int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    const char* protocol = getenv("MANETCAST_PROTOCOL");
    REQUIRE(protocol && mc_protocol_named(protocol));
    script s = {.input = mc_reader_over(bytes, size)};
    set_up(&s, protocol);
    while (s.input.left > 0 && s.n->now < LONGEST_RUN && s.frames < MOST_FRAMES)
    {
        const unsigned step = take(&s, 8);
        if (step < 2)
        {
            net_run(s.n, (1 + take(&s, 256)) * (step ? MS(40) : MS(1)));
        }
        else if (step < 4)
        {
            (step == 2 ? offer : disturb)(&s, (int)take(&s, NODES));
        }
        else
        {
            (step == 4 ? inject_new : inject_altered)(&s);
        }
        note_frames(&s);
    }

    /* Nothing may have started a storm. */
    const size_t before = s.frames;
    net_run(s.n, SECONDS(2));
    note_frames(&s);
    REQUIRE(s.frames - before < MOST_FRAMES);
    for (int i = 0; i < NODES; i++)
    {
        REQUIRE(s.n->nodes[i].bytes_held < MOST_BYTES_HELD);
        REQUIRE(!s.n->nodes[i].core || net_count_routes(s.n, i, NET_ANY) < MOST_FRAMES);
    }
    net_destroy(s.n);
    return 0;
}
