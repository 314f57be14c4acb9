/* SPDX-License-Identifier: GPL-2.0-only */

/* One node on its own, for tests that call base/ directly or feed a node hand-written bytes. */

#ifndef SOLO_H
#define SOLO_H

#include "base/mc_protocol.h"
#include "net_query.h"

#include <stdlib.h>

/** The node under test is node 1 (10.0.0.2), so that it can have a neighbour on either side. */
enum
{
    SOLO_NODE = 1
};

static inline net*
solo_create(const char* protocol, mc_time now)
{
    net* n = net_create(protocol, SOLO_NODE + 1, 1);
    n->now = now;
    net_boot(n, SOLO_NODE);
    return n;
}

static inline mc_node*
solo_core(const net* n)
{
    return n->nodes[SOLO_NODE].core;
}

/** Sets the clock and lets the node act on what is due. */
static inline void
solo_advance(net* n, mc_time now)
{
    n->now = now;
    mc_node_expire(solo_core(n), now);
}

/** Begins a test that is given `n`, and `node` running flood at time 0. */
#define SOLO_TEST(name)                                                                            \
    static void name##_body(net* n, mc_node* node);                                                \
    TEST(name)                                                                                     \
    {                                                                                              \
        net* n = solo_create("flood", 0);                                                          \
        name##_body(n, solo_core(n));                                                              \
        net_destroy(n);                                                                            \
    }                                                                                              \
    static void name##_body(net* n __attribute__((unused)), mc_node* node __attribute__((unused)))

/** A datagram that the test holds a reference to until solo_release(). The network frees it. */
static inline mc_datagram*
solo_datagram(net* n)
{
    /* Node 0 is down or refuses this address, so the datagram is only recorded. */
    mc_datagram* datagram = net_send(n, 0, MC_NO_ADDR, MC_GAP_UNKNOWN);
    datagram->references++;
    return datagram;
}

static inline void
solo_release(mc_datagram* datagram)
{
    datagram->references--;
}

typedef struct hex_bytes
{
    size_t count;
    uint8_t bytes[MC_MAX_MESSAGE];
} hex_bytes;

/** Reads pairs of hexadecimal digits, with spaces between them at will. */
static inline hex_bytes
hex(const char* text)
{
    hex_bytes parsed = {0};
    while (*text)
    {
        if (*text == ' ')
        {
            text++;
            continue;
        }
        const char pair[] = {text[0], text[1], '\0'};
        char* end = NULL;
        parsed.bytes[parsed.count++] = (uint8_t)strtoul(pair, &end, 16);
        assert_ptr_equal(end, pair + 2);
        text += 2;
    }
    return parsed;
}

static inline void
assert_bytes(const uint8_t* bytes, size_t count, hex_bytes expected)
{
    assert_int_equal(count, expected.count);
    assert_memory_equal(bytes, expected.bytes, count);
}

/** Gives the node a frame, with a new datagram behind it if asked. Returns that datagram. */
static inline const mc_datagram*
solo_feed(net* n, mc_addr from, mc_addr to, hex_bytes message, bool with_datagram)
{
    const mc_frame frame = {.from = from,
                            .to = to,
                            .message = message.bytes,
                            .length = message.count,
                            .datagram = with_datagram ? solo_datagram(n) : NULL};
    mc_node_receive(solo_core(n), n->now, &frame);
    if (with_datagram)
    {
        solo_release(frame.datagram);
    }
    return frame.datagram;
}

static inline unsigned
solo_frames_sent(const net* n)
{
    return net_count_frames(n, NULL, NET_ANY, NET_ANY, 0);
}

#endif /* SOLO_H */
