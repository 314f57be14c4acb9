/* SPDX-License-Identifier: GPL-2.0-only */

/* A relay that gets a new address, while its radio still acknowledges frames to the old one. */

#include "scene.h"

enum
{
    RELAY = 1,
    LAST = 2
};

static net*
create_stream(void)
{
    net* n = SCENE("lar", AT(0, 0), AT(200, 0), AT(400, 0));
    net_add_stream(n, 0, NODE(LAST), SCENE_PERIOD);
    net_run(n, MS(2100));
    return n;
}

static unsigned
count_missed_after_a_while(net* n)
{
    net_run(n, SECONDS(5));
    return net_count_missed(n, NODE(LAST), LAST, 0, n->now - MS(500));
}

TEST(after_the_announcement_no_packet_is_lost)
{
    net* n = create_stream();
    net_renumber(n, RELAY);
    assert_int_equal(count_missed_after_a_while(n), 0);
    assert_int_equal(net_count_frames(n, "ADDRESS-WITHDRAWN", RELAY, NET_ANY, 0), 1);
    net_destroy(n);
}

TEST(a_neighbour_that_missed_it_is_told_after_one_packet)
{
    net* n = create_stream();
    scene_loss loss = {"ADDRESS-WITHDRAWN", RELAY, 0, 1};
    scene_lose(n, &loss);
    net_renumber(n, RELAY);
    assert_int_equal(count_missed_after_a_while(n), 1);
    assert_int_equal(net_count_frames(n, "ADDRESS-WITHDRAWN", RELAY, 0, 0), 1);
    net_destroy(n);
}

TEST(an_address_that_is_heard_again_is_used_again)
{
    net* n = create_stream();
    net_renumber(n, RELAY);
    net_run(n, SECONDS(2));
    n->nodes[RELAY].renumbered = false;
    net_boot(n, RELAY);
    net_boot(n, LAST);
    n->stream_count = 0;
    const mc_datagram* packet = net_send(n, LAST, NODE(0), MC_NEVER);
    net_run(n, SECONDS(1));
    assert_int_equal(packet->copies[0], 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(after_the_announcement_no_packet_is_lost),
        cmocka_unit_test(a_neighbour_that_missed_it_is_told_after_one_packet),
        cmocka_unit_test(an_address_that_is_heard_again_is_used_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
