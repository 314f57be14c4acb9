/* SPDX-License-Identifier: GPL-2.0-only */

#include "net.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/** A frame on its way to one receiver, or the news of its failure on the way to its sender. */
typedef struct net_arrival
{
    struct net_arrival* next;
    mc_time at;
    int node;
    bool failure;
    const net_frame* frame;
} net_arrival;

/* About what seven tries take on 802.11b. */
#define FAILURE_DELAY MS(30)

static void*
zeroed(size_t size)
{
    void* memory = calloc(1, size);
    if (!memory)
    {
        abort();
    }
    return memory;
}

static int
index_of(const net_node* node)
{
    return (int)(node - node->owner->nodes);
}

static void*
host_allocate(void* context, size_t size)
{
    net_node* node = context;
    if (rng_chance(&node->owner->rng, node->owner->allocation_failure))
    {
        return NULL;
    }
    max_align_t* block = zeroed(sizeof(max_align_t) + size);
    memcpy(block, &size, sizeof size);
    node->bytes_held += size;
    return memset(block + 1, 0xa5, size);
}

static void
host_deallocate(void* context, void* memory)
{
    max_align_t* block = (max_align_t*)memory - 1;
    size_t size = 0;
    memcpy(&size, block, sizeof size);
    ((net_node*)context)->bytes_held -= size;
    free(block);
}

static uint32_t
host_random(void* context)
{
    return (uint32_t)rng_next(&((net_node*)context)->owner->rng);
}

static mc_motion
host_motion(void* context)
{
    const net* n = ((net_node*)context)->owner;
    mc_motion motion = net_motion(n, index_of(context));
    motion.vx = motion.vx == 0 && motion.vy == 0 ? n->claimed_speed : motion.vx;
    motion.x += n->drift * (double)(n->now - n->started_at) / MC_SECOND;
    motion.vx += n->drift;
    return motion;
}

static double
host_battery(void* context)
{
    return ((net_node*)context)->battery;
}

static void
host_retain(void* context, mc_datagram* datagram)
{
    (void)context;
    assert_true(datagram->references++ > 0);
}

static void
host_release(void* context, mc_datagram* datagram)
{
    (void)context;
    assert_true(datagram->references-- > 0);
}

static size_t
host_size(void* context, mc_datagram* datagram)
{
    (void)context;
    return datagram->size;
}

static mc_datagram*
host_slice(void* context, mc_datagram* datagram, size_t offset, size_t length)
{
    net* n = ((net_node*)context)->owner;
    assert_in_range(length, 1, datagram->size - offset);
    mc_datagram* slice = zeroed(sizeof *slice);
    *slice = (mc_datagram){.next = n->slices,
                           .references = 1,
                           .size = length,
                           .whole = datagram->whole ? datagram->whole : datagram,
                           .offset = datagram->offset + offset};
    return n->slices = slice;
}

static mc_datagram*
host_join(void* context, const mc_frame* frame, mc_datagram* const* slices, size_t count)
{
    (void)context;
    (void)frame;
    mc_datagram* whole = slices[0]->whole;
    size_t size = 0;
    for (size_t i = 0; i < count; size += slices[i++]->size)
    {
        if (slices[i]->whole != whole || slices[i]->offset != size)
        {
            return NULL;
        }
    }
    if (!whole || size != whole->size)
    {
        return NULL;
    }
    whole->references++;
    return whole;
}

static size_t
mtu_of(const net_node* node)
{
    return node->mtu > 0 ? node->mtu : node->owner->mtu;
}

/* Only the last three bytes of an address choose the radio that a frame goes to. */
static mc_addr
address_of(const net_node* node)
{
    return NODE(index_of(node)) + (node->renumbered ? UINT32_C(1) << 24 : 0);
}

static void
schedule(net* n, mc_time at, int node, const net_frame* frame, bool failure)
{
    net_arrival** link = &n->arrivals;
    while (*link && (*link)->at <= at)
    {
        link = &(*link)->next;
    }
    net_arrival* arrival = zeroed(sizeof *arrival);
    *arrival = (net_arrival){*link, at, node, failure, frame};
    *link = arrival;
    if (frame->frame.datagram)
    {
        host_retain(NULL, frame->frame.datagram);
    }
}

double
net_distance(const net* n, int a, int b)
{
    const mc_motion p = net_motion(n, a);
    const mc_motion q = net_motion(n, b);
    return hypot(p.x - q.x, p.y - q.y);
}

static net_fate
fate_of(net* n, const net_frame* frame, int receiver)
{
    const double range = frame->frame.range;
    if (!net_reaches(n, frame->from, receiver) ||
        (range > 0 && net_distance(n, frame->from, receiver) > range))
    {
        return NET_FAILS;
    }
    if (rng_chance(&n->rng, n->loss))
    {
        return rng_chance(&n->rng, 0.5) ? NET_FAILS : NET_VANISHES;
    }
    return n->fate ? n->fate(n, frame, receiver) : NET_ARRIVES;
}

static void
propagate(net* n, const net_frame* frame)
{
    /* A node's frames leave one after the other. */
    net_node* sender = &n->nodes[frame->from];
    sender->busy_until = (sender->busy_until > n->now ? sender->busy_until : n->now) + n->hop_delay;
    const bool overheard = mc_protocol_describe(n->protocol)->overhears;
    bool failed = frame->to != NET_EVERYONE;
    for (int receiver = 0; receiver < n->count; receiver++)
    {
        if (receiver == frame->from ||
            (frame->to != receiver && frame->to != NET_EVERYONE && !overheard))
        {
            continue;
        }
        const net_fate fate = fate_of(n, frame, receiver);
        if (receiver == frame->to)
        {
            failed = fate == NET_FAILS || rng_chance(&n->rng, n->loss / 2) ||
                     n->cut[receiver][frame->from];
        }
        const mc_time extra = fate == NET_LATE
                                  ? n->lateness
                                  : (mc_time)rng_uniform(&n->rng, 0, (double)n->reordering);
        if (fate == NET_ARRIVES || fate == NET_LATE)
        {
            schedule(n, sender->busy_until + extra, receiver, frame, false);
        }
    }
    if (failed && n->reports_failures)
    {
        schedule(n, sender->busy_until + FAILURE_DELAY, frame->from, frame, true);
    }
}

static void
host_send(void* context, const mc_frame* frame)
{
    net* n = ((net_node*)context)->owner;
    net_frame* logged = zeroed(sizeof *logged + frame->length);
    *n->frames_end = logged;
    n->frames_end = &logged->next;
    logged->at = n->now;
    logged->from = index_of(context);
    logged->to = frame->to == MC_BROADCAST ? NET_EVERYONE : (int)((frame->to - NODE(0)) & 0xffffff);
    logged->frame = *frame;
    logged->frame.message = memcpy(logged->bytes, frame->message, frame->length);
    logged->frame.signal_dbm = logged->frame.noise_dbm = NAN;

    assert_true(mc_message_peek(frame->message, frame->length, &logged->info));
    assert_int_equal(logged->info.length, frame->length);
    const size_t size = frame->datagram ? frame->datagram->size : 0;
    assert_true(frame->length + size <=
                (frame->datagram && size == 0 ? MC_MAX_DATA_MESSAGE : mtu_of(context)));
    assert_true(frame->to == MC_BROADCAST || mc_is_node(frame->to));
    assert_int_not_equal(frame->to, frame->from);
    if (frame->datagram)
    {
        frame->datagram->sends[logged->from]++;
    }
    propagate(n, logged);
}

static void
host_deliver(void* context, mc_datagram* datagram, unsigned hops)
{
    const int node = index_of(context);
    if (datagram->copies[node]++ == 0)
    {
        datagram->hops[node] = hops;
        datagram->arrived_at[node] = ((net_node*)context)->owner->now;
    }
}

static void
host_drop(void* context, mc_datagram* datagram, mc_drop_reason reason)
{
    (void)context;
    datagram->drops[reason]++;
}

static void
host_report(void* context, const mc_event* event)
{
    net* n = ((net_node*)context)->owner;
    net_event* logged = zeroed(sizeof *logged);
    *logged = (net_event){NULL, n->now, index_of(context), *event};
    *n->events_end = logged;
    n->events_end = &logged->next;
}

net*
net_create(const char* protocol, int count, uint64_t seed)
{
    net* n = zeroed(sizeof *n);
    n->protocol = mc_protocol_named(protocol);
    assert_non_null(n->protocol);
    assert_in_range(count, 1, NET_MAX_NODES);
    assert_true(mc_param_count(n->protocol) <= NET_MAX_PARAMS);
    n->count = count;
    n->rng = seed;
    n->reports_failures = true;
    n->reports_signal = mc_protocol_describe(n->protocol)->uses_signal;
    n->mtu = MC_MAX_MESSAGE;
    n->hop_delay = MS(2);
    n->packets_end = &n->packets;
    n->frames_end = &n->frames;
    n->events_end = &n->events;
    for (size_t i = mc_param_count(n->protocol); i-- > 0;)
    {
        n->values[i] = mc_param_at(n->protocol, i)->initial;
    }
    for (int i = 0; i < count; i++)
    {
        n->nodes[i].owner = n;
        n->nodes[i].battery = 1;
    }
    return n;
}

static void
finish_arrival(net_arrival* arrival)
{
    if (arrival->frame->frame.datagram)
    {
        host_release(NULL, arrival->frame->frame.datagram);
    }
    free(arrival);
}

#define FREE_LIST(first, finish)                                                                   \
    while (first)                                                                                  \
    {                                                                                              \
        void* done = first;                                                                        \
        (first) = (first)->next;                                                                   \
        finish(done);                                                                              \
    }

void
net_destroy(net* n)
{
    for (int i = 0; i < n->count; i++)
    {
        net_fail(n, i);
    }
    FREE_LIST(n->arrivals, finish_arrival)
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        assert_int_equal(packet->references, 0);
    }
    for (const mc_datagram* slice = n->slices; slice; slice = slice->next)
    {
        assert_int_equal(slice->references, 0);
    }
    FREE_LIST(n->packets, free)
    FREE_LIST(n->slices, free)
    FREE_LIST(n->frames, free)
    FREE_LIST(n->events, free)
    free(n);
}

void
net_set(net* n, const char* name, const char* value)
{
    const size_t index = mc_param_index(n->protocol, name);
    assert_non_null(mc_param_at(n->protocol, index));
    assert_true(mc_param_parse(mc_param_at(n->protocol, index), value, &n->values[index]));
    for (int i = 0; i < n->count; i++)
    {
        if (n->nodes[i].core)
        {
            assert_true(mc_node_set_param(n->nodes[i].core, index, n->values[index]));
        }
    }
}

mc_motion
net_motion(const net* n, int node)
{
    mc_motion motion = n->nodes[node].motion;
    const double seconds = (double)(n->now - n->nodes[node].motion_at) / MC_SECOND;
    motion.x += motion.vx * seconds;
    motion.y += motion.vy * seconds;
    return motion;
}

void
net_place(net* n, int node, double x, double y)
{
    n->nodes[node].motion.x = x;
    n->nodes[node].motion.y = y;
    n->nodes[node].motion_at = n->now;
}

void
net_set_velocity(net* n, int node, double vx, double vy)
{
    const mc_motion here = net_motion(n, node);
    net_place(n, node, here.x, here.y);
    n->nodes[node].motion.vx = vx;
    n->nodes[node].motion.vy = vy;
}

void
net_cut(net* n, int a, int b, bool cut)
{
    n->cut[a][b] = n->cut[b][a] = cut;
}

bool
net_reaches(const net* n, int from, int to)
{
    return n->nodes[from].core && n->nodes[to].core && !n->cut[from][to] &&
           net_distance(n, from, to) <= NET_RANGE;
}

bool
net_linked(const net* n, int a, int b)
{
    return net_reaches(n, a, b) && !n->cut[b][a];
}

void
net_start(net* n)
{
    n->started_at = n->now;
    for (int i = 0; i < n->count; i++)
    {
        net_boot(n, i);
    }
}

void
net_fail(net* n, int node)
{
    mc_node_destroy(n->nodes[node].core);
    n->nodes[node].core = NULL;
    assert_int_equal(n->nodes[node].bytes_held, 0);
}

void
net_boot(net* n, int node)
{
    net_fail(n, node);
    const mc_host host = {.context = &n->nodes[node],
                          .allocate = host_allocate,
                          .deallocate = host_deallocate,
                          .random = host_random,
                          .motion = host_motion,
                          .battery = host_battery,
                          .retain = host_retain,
                          .release = host_release,
                          .send = host_send,
                          .deliver = host_deliver,
                          .drop = host_drop,
                          .report = host_report};
    const mc_link link = {address_of(&n->nodes[node]),
                          mtu_of(&n->nodes[node]),
                          NET_RANGE,
                          n->reports_failures};
    n->nodes[node].core = mc_node_create(n->protocol, &host, &link, n->values, n->now);
    assert_true(n->nodes[node].core || n->allocation_failure > 0);
    if (n->nodes[node].core)
    {
        mc_node_enable_fragmentation(n->nodes[node].core,
                                     &(mc_datagram_ops){host_size, host_slice, host_join});
    }
    for (int group = 0; group < NET_MAX_GROUPS; group++)
    {
        if (n->nodes[node].member[group])
        {
            net_join(n, node, GROUP(group));
        }
    }
}

void
net_set_mtu(net* n, int node, size_t mtu)
{
    n->nodes[node].mtu = mtu;
    assert_true(mc_node_set_mtu(n->nodes[node].core, mtu));
}

void
net_renumber(net* n, int node)
{
    n->nodes[node].renumbered = true;
    net_boot(n, node);
    mc_node_withdraw_address(n->nodes[node].core, n->now, NODE(node), MC_BROADCAST);
}

void
net_join(net* n, int node, mc_addr group)
{
    n->nodes[node].member[group - GROUP(0)] = true;
    if (n->nodes[node].core)
    {
        assert_true(mc_node_join(n->nodes[node].core, n->now, group) || n->allocation_failure > 0);
    }
}

void
net_leave(net* n, int node, mc_addr group)
{
    n->nodes[node].member[group - GROUP(0)] = false;
    if (n->nodes[node].core)
    {
        mc_node_leave(n->nodes[node].core, n->now, group);
    }
}

mc_datagram*
net_send_limited(net* n, int source, mc_addr destination, mc_time next_in, uint8_t hop_limit)
{
    mc_datagram* packet = zeroed(sizeof *packet);
    *packet = (mc_datagram){.source = source,
                            .destination = destination,
                            .sent_at = n->now,
                            .references = 1,
                            .size = n->datagram_size};
    *n->packets_end = packet;
    n->packets_end = &packet->next;
    if (n->nodes[source].core)
    {
        mc_node_send(n->nodes[source].core,
                     n->now,
                     &(mc_offer){packet, destination, hop_limit, next_in});
    }
    packet->references--;
    return packet;
}

mc_datagram*
net_send(net* n, int source, mc_addr destination, mc_time next_in)
{
    return net_send_limited(n, source, destination, next_in, 64);
}

net_stream*
net_add_stream(net* n, int source, mc_addr destination, mc_time period)
{
    assert_true(n->stream_count < NET_MAX_STREAMS);
    if (n->nodes[source].core)
    {
        mc_node_add_source(n->nodes[source].core, n->now, destination);
    }
    n->streams[n->stream_count] = (net_stream){source, destination, period, n->now, false};
    return &n->streams[n->stream_count++];
}

static mc_time
deadline_of(const net* n, int node)
{
    return n->nodes[node].core ? mc_node_next_deadline(n->nodes[node].core) : MC_NEVER;
}

static mc_time
next_time(const net* n)
{
    mc_time next = n->arrivals ? n->arrivals->at : MC_NEVER;
    for (int i = 0; i < n->count; i++)
    {
        next = deadline_of(n, i) < next ? deadline_of(n, i) : next;
    }
    for (size_t i = 0; i < n->stream_count; i++)
    {
        next = n->streams[i].next_at < next ? n->streams[i].next_at : next;
    }
    return next > n->now ? next : n->now;
}

static double
signal_dbm(const net* n, const net_frame* frame, int receiver)
{
    const double wavelengths = fmax(net_distance(n, frame->from, receiver), 1) / 0.328;
    const double amplitude = frame->frame.range > 0 ? frame->frame.range / NET_RANGE : 1;
    return 24.5 + 20 * log10(amplitude / (4 * acos(-1) * wavelengths));
}

static void
run_arrivals(net* n)
{
    while (n->arrivals && n->arrivals->at <= n->now)
    {
        net_arrival* arrival = n->arrivals;
        n->arrivals = arrival->next;
        mc_node* core = n->nodes[arrival->node].core;
        mc_frame frame = arrival->frame->frame;
        if (n->reports_signal && !arrival->failure)
        {
            frame.signal_dbm = signal_dbm(n, arrival->frame, arrival->node);
        }
        if (core && !arrival->failure && n->reports_failures &&
            n->nodes[arrival->node].renumbered && frame.to == NODE(arrival->node))
        {
            mc_node_withdraw_address(core, n->now, frame.to, frame.from);
        }
        else if (core)
        {
            (arrival->failure ? mc_node_send_failed : mc_node_receive)(core, n->now, &frame);
        }
        finish_arrival(arrival);
    }
}

void
net_run(net* n, mc_time duration)
{
    const mc_time end = n->now + duration;
    int rounds_at_this_time = 0;
    for (mc_time next = next_time(n); next < end; next = next_time(n))
    {
        rounds_at_this_time = next == n->now ? rounds_at_this_time + 1 : 0;
        assert_true(rounds_at_this_time < 100);
        n->now = next;
        run_arrivals(n);
        for (size_t i = 0; i < n->stream_count; i++)
        {
            net_stream* stream = &n->streams[i];
            if (stream->next_at <= n->now)
            {
                stream->next_at = n->now + stream->period;
                net_send(n,
                         stream->source,
                         stream->destination,
                         stream->announces ? stream->period : MC_GAP_UNKNOWN);
            }
        }
        for (int i = 0; i < n->count; i++)
        {
            if (deadline_of(n, i) <= n->now)
            {
                mc_node_expire(n->nodes[i].core, n->now);
            }
        }
    }
    n->now = end;
}
