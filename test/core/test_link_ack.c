/* SPDX-License-Identifier: GPL-2.0-only */

/* Acknowledgements on a link that reports no failures. A frame takes 2 ms; AckTimeout is 30 ms. */

#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "solo.h"

enum
{
    SENDER = 1,
    PEER = 2,
    ABSENT = 3,
    BURST = 100
};

static net*
create_link(bool reports_failures)
{
    net* n = net_create("flood", 4, 1);
    n->reports_failures = reports_failures;
    net_boot(n, SENDER);
    net_boot(n, PEER);
    net_join(n, PEER, GROUP(0));
    return n;
}

/* With a hop limit of 1 the peer passes nothing on. */
static const mc_datagram*
unicast(net* n, mc_addr to)
{
    mc_node* node = n->nodes[SENDER].core;
    mc_node_expire(node, n->now);
    const mc_packet packet =
        {solo_datagram(n), NODE(SENDER), GROUP(0), node->next_sequence++, 1, 0};
    mc_writer writer;
    mc_begin(node, &writer, 1);
    mc_packet_write(&writer, &packet);
    mc_transmit(node, to, &writer, packet.datagram);
    solo_release(packet.datagram);
    return packet.datagram;
}

static net_fate
lose_the_first_frame(net* n, const net_frame* frame, int receiver)
{
    (void)receiver;
    return frame == n->frames ? NET_VANISHES : NET_ARRIVES;
}

/* Runs until all is quiet, checks what became of a datagram and ends the network. */
static void
assert_outcome(net* n, const mc_datagram* datagram, unsigned sends, unsigned acks, bool arrived)
{
    net_run(n, SECONDS(2));
    assert_int_equal(datagram->sends[SENDER], sends);
    assert_int_equal(net_count_frames(n, "ACK", PEER, SENDER, 0), acks);
    assert_int_equal(datagram->copies[PEER], arrived);
    assert_int_equal(net_counter(n, SENDER, "dropped_link_failed"), !arrived);
    assert_int_equal(datagram->references, 0);
    net_destroy(n);
}

TEST(an_acknowledged_frame_is_sent_once)
{
    net* n = create_link(false);
    assert_outcome(n, unicast(n, NODE(PEER)), 1, 1, true);
}

TEST(a_link_that_reports_failures_needs_none)
{
    net* n = create_link(true);
    assert_outcome(n, unicast(n, NODE(PEER)), 1, 0, true);
}

TEST(a_broadcast_needs_none)
{
    net* n = create_link(false);
    assert_outcome(n, unicast(n, MC_BROADCAST), 1, 0, true);
}

TEST(a_lost_frame_is_repeated)
{
    net* n = create_link(false);
    n->fate = lose_the_first_frame;
    assert_outcome(n, unicast(n, NODE(PEER)), 2, 1, true);
}

TEST(a_frame_fails_after_its_tries)
{
    net* n = create_link(false);
    net_set(n, "AckTries", "4");
    const mc_datagram* datagram = unicast(n, NODE(ABSENT));
    net_run(n, MS(120));
    assert_int_equal(datagram->drops[MC_DROP_LINK_FAILED], 0);
    assert_int_equal(n->frames->next->at, MS(30));
    net_run(n, 1);
    assert_int_equal(datagram->drops[MC_DROP_LINK_FAILED], 1);
    assert_outcome(n, datagram, 4, 0, false);
}

TEST(only_the_addressee_can_acknowledge)
{
    net* n = create_link(false);
    n->nodes[SENDER].core->next_ack_number = 7;
    const mc_datagram* datagram = unicast(n, NODE(ABSENT));
    solo_feed(n, NODE(PEER), NODE(SENDER), hex("01 01 00 0009 00000007"), false);
    solo_feed(n, NODE(ABSENT), NODE(SENDER), hex("01 01 00 0009 00000008"), false);
    assert_outcome(n, datagram, 3, 0, false);
}

/* The second frame holds another packet, so only the number can give it away as a repeat. */
SOLO_TEST(a_repeat_is_acknowledged_again_but_not_handled)
{
    const hex_bytes first = hex("01 01 81 0017 0a000001 e1010204 00000001 01 01 00000007");
    const hex_bytes again = hex("01 01 81 0017 0a000001 e1010204 00000002 01 01 00000007");
    net_join(n, SOLO_NODE, GROUP(0));
    assert_int_equal(solo_feed(n, NODE(0), NODE(SOLO_NODE), first, true)->copies[SOLO_NODE], 1);
    assert_int_equal(solo_feed(n, NODE(0), NODE(SOLO_NODE), again, true)->copies[SOLO_NODE], 0);
    assert_int_equal(net_count_frames(n, "ACK", SOLO_NODE, 0, 0), 2);
    assert_int_equal(solo_feed(n, NODE(2), NODE(SOLO_NODE), again, true)->copies[SOLO_NODE], 1);
}

TEST(a_frame_that_cannot_be_handled_is_not_acknowledged)
{
    net* n = create_link(false);
    const mc_datagram* datagram = unicast(n, NODE(PEER));
    n->allocation_failure = 1;
    net_run(n, MS(10));
    n->allocation_failure = 0;
    assert_outcome(n, datagram, 2, 1, true);
}

/* It takes 200 ms, more than all three tries of a frame, and its numbers wrap. */
static const mc_datagram*
send_burst(net* n)
{
    n->nodes[SENDER].core->next_ack_number = UINT32_MAX - BURST / 2;
    const mc_datagram* last = NULL;
    for (int i = 0; i < BURST; i++)
    {
        last = unicast(n, NODE(PEER));
    }
    return last;
}

TEST(a_burst_is_not_mistaken_for_a_break)
{
    net* n = create_link(false);
    assert_outcome(n, send_burst(n), 1, BURST, true);
}

TEST(nor_is_one_loss_whose_repeat_queues_behind_the_burst)
{
    net* n = create_link(false);
    n->fate = lose_the_first_frame;
    send_burst(n);
    assert_outcome(n, n->packets, 2, BURST, true);
}

TEST(traffic_to_another_neighbour_does_not_hide_a_break)
{
    net* n = create_link(false);
    const mc_datagram* doomed = unicast(n, NODE(ABSENT));
    for (int i = 0; i < 20; i++)
    {
        unicast(n, NODE(PEER));
        net_run(n, MS(5));
    }
    assert_int_equal(doomed->drops[MC_DROP_LINK_FAILED], 1);
    assert_outcome(n, doomed, 3, 20, false);
}

SOLO_TEST(a_datagram_whose_message_overflowed_is_reported_as_dropped)
{
    static const uint8_t filling[MC_MAX_DATA_MESSAGE - MC_HEADER_SIZE - MC_ACK_NUMBER_SIZE + 1];
    mc_writer writer;
    mc_begin(node, &writer, 1);
    mc_write_bytes(&writer, filling, sizeof filling);
    mc_datagram* datagram = solo_datagram(n);
    mc_transmit(node, NODE(0), &writer, datagram);
    mc_broadcast(node, &writer, datagram, 0, 0);
    solo_release(datagram);
    net_run(n, SECONDS(1));
    assert_null(n->frames);
    assert_int_equal(datagram->drops[MC_DROP_NO_ROUTE], 2);
}

/* Sends a frame a second, and returns how often the last one was transmitted. */
static unsigned
sends_of_the_last(net* n, int frames, int to)
{
    const mc_datagram* last = NULL;
    for (int i = 0; i < frames; i++)
    {
        last = unicast(n, NODE(to));
        net_run(n, SECONDS(1));
    }
    return last ? last->sends[SENDER] : 0;
}

TEST(the_wait_grows_on_a_slow_link_and_shrinks_on_a_quick_one)
{
    net* n = create_link(false);
    n->hop_delay = MS(100);
    assert_int_equal(sends_of_the_last(n, 1, PEER), 3);
    assert_int_equal(sends_of_the_last(n, 3, PEER), 1);
    assert_int_equal(sends_of_the_last(n, 50, PEER), 1);
    assert_int_equal(net_counter(n, SENDER, "dropped_link_failed"), 1);

    n->hop_delay = MS(2);
    sends_of_the_last(n, 100, PEER);
    const mc_datagram* lost = unicast(n, NODE(ABSENT));
    net_run(n, MS(91));
    assert_int_equal(lost->drops[MC_DROP_LINK_FAILED], 1);
    net_destroy(n);
}

TEST(the_wait_stops_at_its_limit)
{
    net* n = create_link(false);
    net_set(n, "MaxAckTimeout", "0.08");
    n->hop_delay = MS(100);
    assert_int_equal(sends_of_the_last(n, 20, PEER), 3);
    net_destroy(n);
}

TEST(a_long_queue_that_drains_quickly_repeats_nothing)
{
    net* n = create_link(false);
    n->hop_delay = 100 * MC_MICROSECOND;
    for (int i = 0; i < 10 * BURST; i++)
    {
        unicast(n, NODE(PEER));
    }
    net_run(n, SECONDS(1));
    assert_int_equal(net_count_frames(n, "DATA", SENDER, PEER, 0), 10 * BURST);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_acknowledged_frame_is_sent_once),
        cmocka_unit_test(a_link_that_reports_failures_needs_none),
        cmocka_unit_test(a_broadcast_needs_none),
        cmocka_unit_test(a_lost_frame_is_repeated),
        cmocka_unit_test(a_frame_fails_after_its_tries),
        cmocka_unit_test(only_the_addressee_can_acknowledge),
        cmocka_unit_test(a_repeat_is_acknowledged_again_but_not_handled),
        cmocka_unit_test(a_frame_that_cannot_be_handled_is_not_acknowledged),
        cmocka_unit_test(a_burst_is_not_mistaken_for_a_break),
        cmocka_unit_test(nor_is_one_loss_whose_repeat_queues_behind_the_burst),
        cmocka_unit_test(traffic_to_another_neighbour_does_not_hide_a_break),
        cmocka_unit_test(a_datagram_whose_message_overflowed_is_reported_as_dropped),
        cmocka_unit_test(the_wait_grows_on_a_slow_link_and_shrinks_on_a_quick_one),
        cmocka_unit_test(the_wait_stops_at_its_limit),
        cmocka_unit_test(a_long_queue_that_drains_quickly_repeats_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
