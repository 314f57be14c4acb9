/* SPDX-License-Identifier: GPL-2.0-only */

#include "properties.h"

#include "base/mc_blacklist.h"

#include <stdlib.h>
#include <string.h>

static void
delivers_on_a_quiet_network(net* n)
{
    begin_streaming(n);
    assert_serves_everyone(n);
    assert_no_stray_or_second_copy(n);
}

static void
keeps_sessions_apart(net* n)
{
    add_session(n, 0, 0);
    add_session(n, 3, 1);
    add_session(n, 2, 0);
    settle(n, SECONDS(10));
    assert_serves_everyone(n);
    assert_no_stray_or_second_copy(n);
}

static void
survives_loss_and_reordering(net* n)
{
    n->loss = 0.15;
    n->reordering = MS(40);
    add_session(n, 0, 0);
    net_run(n, SECONDS(30));
    n->loss = 0;
    n->reordering = 0;
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
recovers_from_broken_links(net* n)
{
    begin_streaming(n);
    const net_frame* frame = n->frames;
    for (int cuts = 0; cuts < 3 && frame; frame = frame->next)
    {
        const int to = frame->to >= 0 ? frame->to : (int)rng_below(&n->rng, NODES);
        if (frame->frame.datagram && to != frame->from && net_linked(n, frame->from, to))
        {
            net_cut(n, frame->from, to, true);
            cuts++;
        }
    }
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
recovers_from_failed_nodes(net* n)
{
    begin_streaming(n);
    for (int i = 0; i < 3; i++)
    {
        net_fail(n, RECEIVERS + (int)rng_below(&n->rng, NODES - RECEIVERS));
        net_run(n, MS(700));
    }
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

/* Tries this many links, and leaves the network connected by those that work both ways. */
static void
make_links_one_way(net* n, int count)
{
    while (count > 0)
    {
        const int from = (int)rng_below(&n->rng, NODES);
        const int to = (int)rng_below(&n->rng, NODES);
        if (from != to && net_linked(n, from, to))
        {
            n->cut[from][to] = true;
            n->cut[from][to] = net_is_connected(n);
            count--;
        }
    }
}

static void
avoids_one_way_links(net* n)
{
    make_links_one_way(n, 8);
    add_session(n, 0, 0);
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
recovers_when_links_turn_one_way(net* n)
{
    begin_streaming(n);
    make_links_one_way(n, 8);
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
carries_large_packets_over_small_mtus(net* n)
{
    n->datagram_size = 1300;
    for (int i = 1; i < n->count; i++)
    {
        net_set_mtu(n, i, 576 + rng_below(&n->rng, 700));
    }

    /* In a chain, the far receivers cannot avoid the relays. */
    net_place_chain(n);
    begin_streaming(n);
    assert_serves_everyone(n);
    assert_true(net_count_frames(n, "FRAGMENT", NET_ANY, NET_ANY, 0) > 0);
    net_place_connected(n, SIDE);
    recovers_from_failed_nodes(n);
}

static void
recovers_when_relays_are_renumbered(net* n)
{
    begin_streaming(n);
    for (int i = RECEIVERS + 1; i < n->count; i++)
    {
        /* Every other relay's neighbours miss the announcement. */
        n->loss = i % 2;
        net_renumber(n, i);
        net_run(n, MS(20));
        n->loss = 0;
        net_run(n, MS(700));
    }
    assert_recovers(n);
}

static void
split_odd_from_even(net* n, bool split)
{
    for (int odd = 1; odd < n->count; odd += 2)
    {
        for (int even = 0; even < n->count; even += 2)
        {
            net_cut(n, odd, even, split);
        }
    }
}

static void
recovers_from_a_partition(net* n)
{
    begin_streaming(n);
    split_odd_from_even(n, true);
    assert_recovers(n);
    split_odd_from_even(n, false);
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
finds_receivers_that_were_never_reachable(net* n)
{
    split_odd_from_even(n, true);
    begin_streaming(n);
    split_odd_from_even(n, false);
    assert_recovers(n);
}

static void
recovers_from_reboots(net* n)
{
    begin_streaming(n);
    const int victims[] = {0, 1, RECEIVERS + 1 + (int)rng_below(&n->rng, NODES - RECEIVERS - 1)};
    for (size_t i = 0; i < sizeof victims / sizeof victims[0]; i++)
    {
        net_fail(n, victims[i]);
        net_run(n, (mc_time)rng_uniform(&n->rng, 0, SECONDS(2)));
        net_boot(n, victims[i]);
        assert_recovers(n);
    }
}

static void
recovers_after_motion(net* n)
{
    add_session(n, 0, 0);
    roam(n, 40);
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static void
follows_joins_and_leaves(net* n)
{
    begin_streaming(n);
    for (int change = 0; change < 12; change++)
    {
        const int node = (int)rng_below(&n->rng, NODES);
        (n->nodes[node].member[0] ? net_leave : net_join)(n, node, GROUP(0));
        net_run(n, (mc_time)rng_uniform(&n->rng, 0, SECONDS(1)));
    }
    settle(n, SECONDS(10));
    assert_serves_everyone(n);
}

static void
honours_the_hop_limit(net* n)
{
    net_place_chain(n);
    begin_streaming(n);
    const mc_datagram* to_second =
        net_send_limited(n, 0, is_multicast(n) ? GROUP(0) : NODE(2), MC_GAP_UNKNOWN, 2);
    const mc_datagram* to_third =
        net_send_limited(n, 0, is_multicast(n) ? GROUP(0) : NODE(3), MC_GAP_UNKNOWN, 2);
    net_run(n, SECONDS(2));
    assert_int_equal(to_second->copies[2], 1);
    assert_int_equal(to_third->copies[3], 0);
    assert_true(to_third->drops[MC_DROP_HOP_LIMIT] > 0);
}

static unsigned
count_floods_over(net* n, mc_time duration)
{
    const mc_time since = n->now;
    net_run(n, duration);
    return net_count_traffic(n, MC_TRAFFIC_REQUEST, since) / NODES;
}

static size_t
most_bytes_held(const net* n)
{
    size_t most = 0;
    for (int i = 0; i < n->count; i++)
    {
        most = n->nodes[i].bytes_held > most ? n->nodes[i].bytes_held : most;
    }
    return most;
}

static void
stays_bounded_with_a_receiver_missing(net* n)
{
    begin_streaming(n);
    net_fail(n, 1);
    net_run(n, SECONDS(130));
    const size_t bytes = most_bytes_held(n);
    const size_t sessions = n->stream_count;
    assert_true(count_floods_over(n, SECONDS(130)) <= 130 / 3 * sessions);
    assert_true(most_bytes_held(n) <= bytes + bytes / 4);
}

static void
goes_quiet_when_streams_end(net* n)
{
    begin_streaming(n);
    net_fail(n, 1);
    net_run(n, SECONDS(5));
    n->stream_count = 0;
    for (int i = 0; i < n->count && has_shared_tree(n); i++)
    {
        net_leave(n, i, GROUP(0));
    }
    net_run(n, SECONDS(45));
    const mc_time since = n->now;
    net_run(n, SECONDS(60));
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, since),
                     net_count_traffic(n, MC_TRAFFIC_BEACON, since) +
                         net_count_frames(n, "ACK", NET_ANY, NET_ANY, since));
    for (const mc_datagram* packet = n->packets; packet; packet = packet->next)
    {
        assert_int_equal(packet->references, 0);
    }

    /* A declared source keeps its tree. Once it is gone, the others must count their way out. */
    if (is_proactive(n))
    {
        net_fail(n, 0);
        net_run(n, SECONDS(170));
    }
    for (int i = 0; i < n->count; i++)
    {
        assert_true(!n->nodes[i].core || net_count_routes(n, i, NET_ANY) == 0);
    }
}

static void
survives_failed_allocations(net* n)
{
    add_session(n, 0, 0);
    n->allocation_failure = 0.2;
    roam(n, 20);
    n->allocation_failure = 1;
    net_boot(n, 5);
    assert_null(n->nodes[5].core);
    n->allocation_failure = 0;
    net_boot(n, 5);
    assert_recovers(n);
    assert_no_stray_or_second_copy(n);
}

static mc_node*
receiver_of(const net* n, const net_frame* frame)
{
    return n->nodes[frame->to >= 0 ? frame->to : (frame->from + 1) % NODES].core;
}

static void
receive_altered(net* n, const net_frame* original, size_t length, bool scramble)
{
    /* A block of exactly this size lets the sanitizer see any read past the end. */
    uint8_t* bytes = calloc(length > 0 ? length : 1, 1);
    memcpy(bytes,
           original->bytes,
           length < original->frame.length ? length : original->frame.length);
    if (length >= MC_HEADER_SIZE)
    {
        bytes[3] = (uint8_t)(length >> 8);
        bytes[4] = (uint8_t)length;
    }
    if (scramble)
    {
        bytes[rng_below(&n->rng, length)] ^= (uint8_t)(1U << rng_below(&n->rng, 8));
    }
    mc_frame frame = original->frame;
    frame.message = bytes;
    frame.length = length;
    if (frame.datagram)
    {
        frame.datagram->references++;
    }
    mc_node_receive(receiver_of(n, original), n->now, &frame);
    if (frame.datagram)
    {
        frame.datagram->references--;
    }
    free(bytes);
}

static void
counts_and_drops_malformed_frames(net* n)
{
    add_session(n, 0, 0);
    roam(n, 15);
    const mc_time until = n->now;
    uint64_t altered = 0;
    for (const net_frame* frame = n->frames; frame && frame->at < until; frame = frame->next)
    {
        /*
         * With a number to acknowledge, a frame of another length is a repeat of some other frame.
         * A blacklisted neighbour's request is ignored unread.
         */
        if (frame->bytes[2] & 0x80 || mc_blacklist_holds(receiver_of(n, frame), frame->frame.from))
        {
            continue;
        }
        receive_altered(n, frame, rng_below(&n->rng, frame->frame.length), false);
        receive_altered(n, frame, frame->frame.length + 1, false);
        altered += 2;
    }
    assert_true(altered > 0);
    assert_int_equal(net_counter(n, NET_ANY, "malformed_frames"), altered);
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, until), 0);
}

static void
withstands_corrupt_frames(net* n)
{
    add_session(n, 0, 0);
    roam(n, 15);
    const mc_time until = n->now;
    for (const net_frame* frame = n->frames; frame && frame->at < until; frame = frame->next)
    {
        receive_altered(n, frame, frame->frame.length, true);
        net_run(n, MS(1));
    }
    assert_true(net_counter(n, NET_ANY, "malformed_frames") > 0);

    /* Whatever the corruption left behind must time out. */
    const size_t streams = n->stream_count;
    n->stream_count = 0;
    net_run(n, SECONDS(130));
    n->stream_count = streams;
    settle(n, SECONDS(10));
    const mc_time since = n->now;
    net_run(n, SECONDS(5));
    for (int i = 1; i <= RECEIVERS; i++)
    {
        if (net_hops(n, 0, i) > 0 && !may_never_settle(n))
        {
            assert_int_equal(net_count_missed(n,
                                              is_multicast(n) ? GROUP(0) : NODE(i),
                                              i,
                                              since,
                                              since + SECONDS(3)),
                             0);
        }
    }
}

static void
works_across_the_clock_wrap(net* n)
{
    /* Here both 32-bit millisecond and centisecond counts wrap. */
    n->now = MS(INT64_C(10) << 32) - SECONDS(20);
    net_start(n);
    recovers_after_motion(n);
}

// clang-format off
#define PROPERTY(function) {#function, function, false}
// clang-format on

const property properties[] = {
    PROPERTY(delivers_on_a_quiet_network),
    PROPERTY(keeps_sessions_apart),
    PROPERTY(survives_loss_and_reordering),
    PROPERTY(recovers_from_broken_links),
    PROPERTY(recovers_from_failed_nodes),
    PROPERTY(avoids_one_way_links),
    PROPERTY(recovers_when_links_turn_one_way),
    PROPERTY(carries_large_packets_over_small_mtus),
    PROPERTY(recovers_when_relays_are_renumbered),
    PROPERTY(recovers_from_a_partition),
    PROPERTY(finds_receivers_that_were_never_reachable),
    PROPERTY(recovers_from_reboots),
    PROPERTY(recovers_after_motion),
    PROPERTY(honours_the_hop_limit),
    PROPERTY(stays_bounded_with_a_receiver_missing),
    PROPERTY(goes_quiet_when_streams_end),
    PROPERTY(survives_failed_allocations),
    PROPERTY(counts_and_drops_malformed_frames),
    PROPERTY(withstands_corrupt_frames),
    PROPERTY(works_across_the_clock_wrap),
    {"follows_joins_and_leaves", follows_joins_and_leaves, true},
};
