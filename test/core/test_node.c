/* SPDX-License-Identifier: GPL-2.0-only */

/* The host's entry points, given what they must refuse. */

#include "solo.h"

#include <math.h>

#define PACKET "0a000001 e1010204 00000001 40 01"
#define DATA "01 01 01 0013" PACKET

SOLO_TEST(creation_refuses_an_unusable_link_or_value)
{
    const mc_link good = {NODE(0), MC_MIN_MTU, 1, true};
    const mc_link bad[] = {{MC_NO_ADDR, MC_MIN_MTU, 1, true},
                           {GROUP(0), MC_MIN_MTU, 1, true},
                           {NODE(0), MC_MIN_MTU - 1, 1, true},
                           {NODE(0), MC_MIN_MTU, 0, true},
                           {NODE(0), MC_MIN_MTU, NAN, true}};
    for (size_t i = 0; i < MC_COUNT_OF(bad); i++)
    {
        assert_null(mc_node_create(n->protocol, &node->host, &bad[i], NULL, 0));
    }
    assert_null(mc_node_create(mc_protocol_named("unknown"), &node->host, &good, NULL, 0));
    n->values[mc_param_index(n->protocol, "AckTries")] = 0;
    assert_null(mc_node_create(n->protocol, &node->host, &good, n->values, 0));

    mc_node* created = mc_node_create(n->protocol, &node->host, &good, NULL, 0);
    assert_int_equal(created->ack_tries, 3);
    assert_int_equal(mc_node_next_deadline(created), MC_NEVER);
    assert_int_equal(mc_node_counter(created, SIZE_MAX), 0);
    mc_node_destroy(created);
}

static void
assert_unroutable(const char* protocol, mc_addr destination)
{
    net* n = solo_create(protocol, 0);
    assert_int_equal(net_send(n, SOLO_NODE, destination, MC_NEVER)->drops[MC_DROP_NO_ROUTE], 1);
    assert_int_equal(mc_node_next_deadline(solo_core(n)), MC_NEVER);
    net_destroy(n);
}

TEST(sending_refuses_the_wrong_kind_of_destination)
{
    assert_unroutable("flood", NODE(0));
    assert_unroutable("flood", 0xe0000001);
    assert_unroutable("flood", MC_BROADCAST);
    assert_unroutable("lpbr", GROUP(0));
    assert_unroutable("lpbr", MC_NO_ADDR);
    assert_unroutable("lpbr", NODE(SOLO_NODE));
}

SOLO_TEST(sending_refuses_a_hop_limit_of_zero)
{
    net_send_limited(n, SOLO_NODE, GROUP(0), MC_NEVER, 0);
    assert_int_equal(net_counter(n, SOLO_NODE, "dropped_hop_limit"), 1);
    assert_null(n->events);
}

SOLO_TEST(malformed_frames_are_counted_and_have_no_effect)
{
    static const struct
    {
        mc_addr from;
        bool with_datagram;
        const char* message;
    } cases[] = {
        {MC_NO_ADDR, true, DATA},
        {GROUP(0), true, DATA},
        {NODE(SOLO_NODE), true, DATA},
        {NODE(0), false, DATA},
        {NODE(0), false, ""},
        {NODE(0), true, "01 02 01 0013" PACKET},
        {NODE(0), true, "01 01 01 0014" PACKET},
        {NODE(0), true, "01 01 01 0014" PACKET "00"},
        {NODE(0), true, "01 01 81 0017" PACKET "00000007"},
        {NODE(0), true, "01 01 81 0008 000000"},
        {NODE(0), true, "01 01 01 0013 e1010205 e1010204 00000001 40 01"},
        {NODE(0), true, "01 01 01 0013 0a000001 0a000002 00000001 40 01"},
        {NODE(0), true, "01 01 01 0013 0a000001 e1010204 00000001 40 00"},
        {NODE(0), true, "01 01 01 0013 0a000001 e1010204 00000001 40 41"},
        {NODE(0), true, "01 01 00 0009 00000007"},
        {NODE(0), false, "01 01 00 0008 000007"},
    };

    net_join(n, SOLO_NODE, GROUP(0));
    for (size_t i = 0; i < MC_COUNT_OF(cases); i++)
    {
        solo_feed(n, cases[i].from, MC_BROADCAST, hex(cases[i].message), cases[i].with_datagram);
        assert_int_equal(net_counter(n, SOLO_NODE, "malformed_frames"), i + 1);
    }
    net_run(n, SECONDS(1));
    assert_null(n->frames);
    assert_int_equal(solo_feed(n, NODE(0), MC_BROADCAST, hex(DATA), true)->copies[SOLO_NODE], 1);
}

SOLO_TEST(an_acknowledgement_cannot_ask_for_one)
{
    solo_feed(n, NODE(0), NODE(SOLO_NODE), hex("01 01 80 000d 00000007 00000008"), false);
    assert_int_equal(net_counter(n, SOLO_NODE, "malformed_frames"), 1);
    assert_null(n->frames);
}

SOLO_TEST(a_frame_for_another_node_is_ignored)
{
    net_join(n, SOLO_NODE, GROUP(0));
    assert_int_equal(solo_feed(n, NODE(0), NODE(2), hex(DATA), true)->copies[SOLO_NODE], 0);
    solo_feed(n, NODE(0), NODE(2), hex("ff"), false);
    assert_int_equal(net_counter(n, SOLO_NODE, "malformed_frames"), 0);
}

SOLO_TEST(only_a_whole_unicast_frame_can_fail)
{
    const hex_bytes data = hex(DATA);
    mc_datagram datagram = {.references = 1};
    mc_frame frame = {.from = NODE(SOLO_NODE),
                      .to = MC_BROADCAST,
                      .message = data.bytes,
                      .length = data.count,
                      .datagram = &datagram};
    mc_node_send_failed(node, 0, &frame);
    frame.to = NODE(0);
    frame.length--;
    mc_node_send_failed(node, 0, &frame);
    assert_int_equal(datagram.drops[MC_DROP_LINK_FAILED], 0);
    frame.length++;
    mc_node_send_failed(node, 0, &frame);
    assert_int_equal(datagram.drops[MC_DROP_LINK_FAILED], 1);
}

SOLO_TEST(joining_refuses_what_is_no_group_and_never_evicts)
{
    assert_false(mc_node_join(node, 0, NODE(0)));
    assert_false(mc_node_join(node, 0, 0xe0000001));
    for (int i = 0; i <= 256; i++)
    {
        assert_int_equal(mc_node_join(node, 0, GROUP(i)), i < 256);
    }
    assert_true(mc_node_join(node, 0, GROUP(0)));
    mc_node_leave(node, 0, GROUP(256));
    mc_node_leave(node, 0, GROUP(0));
    assert_false(mc_is_member(node, GROUP(0)));
    assert_true(mc_node_join(node, SECONDS(1000000), GROUP(256)));
    assert_true(mc_is_member(node, GROUP(1)));
}

TEST(a_unicast_protocol_joins_nothing)
{
    net* n = solo_create("lpbr", 0);
    assert_false(mc_node_join(solo_core(n), 0, GROUP(0)));
    net_destroy(n);
}

SOLO_TEST(an_early_call_is_harmless_and_the_clock_never_goes_back)
{
    n->now = SECONDS(5);
    net_send(n, SOLO_NODE, GROUP(0), MC_NEVER);
    const mc_time due = mc_node_next_deadline(node);
    mc_node_expire(node, due - 1);
    mc_node_expire(node, 0);
    assert_int_equal(node->now, due - 1);
    assert_int_equal(mc_node_next_deadline(node), due);
    assert_null(n->frames);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(creation_refuses_an_unusable_link_or_value),
        cmocka_unit_test(sending_refuses_the_wrong_kind_of_destination),
        cmocka_unit_test(sending_refuses_a_hop_limit_of_zero),
        cmocka_unit_test(malformed_frames_are_counted_and_have_no_effect),
        cmocka_unit_test(an_acknowledgement_cannot_ask_for_one),
        cmocka_unit_test(a_frame_for_another_node_is_ignored),
        cmocka_unit_test(only_a_whole_unicast_frame_can_fail),
        cmocka_unit_test(joining_refuses_what_is_no_group_and_never_evicts),
        cmocka_unit_test(a_unicast_protocol_joins_nothing),
        cmocka_unit_test(an_early_call_is_harmless_and_the_clock_never_goes_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
