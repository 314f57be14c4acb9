/* SPDX-License-Identifier: GPL-2.0-only */

/* Fragmentation at a relay whose MTU is smaller than the source's. */

#include "scene.h"
#include "solo.h"

enum
{
    RELAY = 1,
    LAST = 2,
    SMALL_MTU = 500
};

/* With the message, a datagram of 1300 bytes needs three fragments. */
static net*
create_chain(const char* protocol)
{
    net* n = SCENE(protocol, AT(0, 0), AT(200, 0), AT(400, 0));
    n->datagram_size = 1300;
    net_set_mtu(n, RELAY, SMALL_MTU);
    return n;
}

static const mc_datagram*
send_to_last(net* n)
{
    const mc_datagram* packet = net_send(n, 0, NODE(LAST), MC_NEVER);
    net_run(n, SECONDS(1));
    return packet;
}

TEST(only_the_small_link_carries_fragments)
{
    net* n = create_chain("lpbr");
    const mc_datagram* packet = send_to_last(n);
    assert_int_equal(packet->copies[LAST], 1);
    assert_int_equal(packet->hops[LAST], 2);
    assert_int_equal(net_count_frames(n, "FRAGMENT", NET_ANY, NET_ANY, 0), 3);
    assert_int_equal(net_count_frames(n, "FRAGMENT", RELAY, LAST, 0), 3);
    net_destroy(n);
}

TEST(a_frame_that_just_fits_goes_whole)
{
    net* n = create_chain("flood");
    net_join(n, LAST, GROUP(0));
    n->datagram_size = SMALL_MTU - 19;
    assert_int_equal(scene_send(n, 0)->copies[LAST], 1);
    assert_int_equal(net_count_frames(n, "FRAGMENT", NET_ANY, NET_ANY, 0), 0);
    n->datagram_size++;
    assert_int_equal(scene_send(n, 0)->copies[LAST], 1);
    assert_int_equal(net_count_frames(n, "FRAGMENT", NET_ANY, NET_ANY, 0), 2);
    net_destroy(n);
}

TEST(fragments_may_come_in_any_order)
{
    net* n = create_chain("flood");
    net_join(n, LAST, GROUP(0));
    n->reordering = MS(50);
    for (int i = 0; i < 20; i++)
    {
        assert_int_equal(scene_send(n, 0)->copies[LAST], 1);
    }
    net_destroy(n);
}

TEST(the_rest_of_an_incomplete_frame_is_released)
{
    net* n = create_chain("flood");
    net_join(n, LAST, GROUP(0));
    scene_loss loss = {"FRAGMENT", RELAY, LAST, 1};
    scene_lose(n, &loss);
    assert_int_equal(scene_send(n, 0)->copies[LAST], 0);
    assert_int_equal(n->slices->references, 1);
    net_run(n, SECONDS(2));
    assert_int_equal(n->slices->references, 0);
    net_destroy(n);
}

TEST(three_failed_fragments_are_one_failed_frame)
{
    net* n = create_chain("lpbr");
    send_to_last(n);
    net_fail(n, LAST);
    assert_int_equal(send_to_last(n)->drops[MC_DROP_LINK_FAILED], 1);
    assert_int_equal(net_counter(n, RELAY, "route_errors"), 1);
    net_destroy(n);
}

TEST(malformed_fragments_are_counted)
{
    static const char* const fragments[] = {
        "01 01 3e 0009 0001 01 01",                          /* the only one of its frame */
        "01 01 3e 0009 0001 02 02",                          /* beyond the last */
        "01 01 3e 0009 0001 00 02",                          /* the first, with no message */
        "01 01 3e 000a 0001 01 02 00",                       /* a later one, with a message */
        "01 01 3e 0012 0001 00 02 01 01 3e 0009 0001 01 02", /* of another fragment */
    };
    net* n = solo_create("flood", 0);
    for (size_t i = 0; i < MC_COUNT_OF(fragments); i++)
    {
        solo_feed(n, NODE(0), MC_BROADCAST, hex(fragments[i]), true);
        assert_int_equal(net_counter(n, SOLO_NODE, "malformed_frames"), i + 1);
    }
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_small_link_carries_fragments),
        cmocka_unit_test(a_frame_that_just_fits_goes_whole),
        cmocka_unit_test(fragments_may_come_in_any_order),
        cmocka_unit_test(the_rest_of_an_incomplete_frame_is_released),
        cmocka_unit_test(three_failed_fragments_are_one_failed_frame),
        cmocka_unit_test(malformed_fragments_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
