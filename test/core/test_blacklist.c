/* SPDX-License-Identifier: GPL-2.0-only */

/* The blacklist of one-way links, under LPBR. Node 0 sends to node 2. */

#include "base/mc_protocol.h"
#include "scene.h"

enum
{
    SOURCE,
    RELAY,
    DESTINATION
};

/* All three hear each other, except that the source does not hear the destination. */
static net*
create_triangle(const char* timeout)
{
    net* n = SCENE("lpbr", AT(0, 0), AT(100, 50), AT(200, 0));
    net_set(n, "BlacklistTimeout", timeout);
    n->cut[DESTINATION][SOURCE] = true;
    net_add_stream(n, SOURCE, NODE(DESTINATION), SCENE_PERIOD);
    return n;
}

static unsigned
count_probes(const net* n, mc_time since)
{
    return net_count_frames(n, "DMEF-BEACON", DESTINATION, SOURCE, since);
}

static bool
is_listed(const net* n)
{
    return mc_blacklist_holds(n->nodes[DESTINATION].core, NODE(SOURCE));
}

TEST(the_second_request_goes_round_a_one_way_link)
{
    net* n = create_triangle("30");
    net_run(n, SECONDS(10));
    assert_true(is_listed(n));
    assert_int_equal(net_counter(n, NET_ANY, "neighbours_blacklisted"), 1);
    assert_int_equal(net_count_frames(n, "RREQ", SOURCE, NET_EVERYONE, 0), 2);
    assert_int_equal(net_count_missed(n, NODE(DESTINATION), DESTINATION, 0, SECONDS(9)), 0);
    assert_int_equal(n->packets->hops[DESTINATION], 2);
    net_destroy(n);
}

TEST(without_the_blacklist_no_reply_arrives)
{
    net* n = create_triangle("0");
    net_run(n, SECONDS(10));
    assert_int_equal(net_count_delivered(n, NODE(DESTINATION), DESTINATION, 0, n->now), 0);
    assert_int_equal(count_probes(n, 0), 0);
    net_destroy(n);
}

TEST(a_neighbour_that_answers_the_probe_is_taken_off)
{
    net* n = create_triangle("30");
    net_run(n, MS(300));
    assert_true(is_listed(n));
    n->cut[DESTINATION][SOURCE] = false;
    net_run(n, SECONDS(5));
    assert_int_equal(count_probes(n, 0), 1);
    assert_false(is_listed(n));
    net_destroy(n);
}

TEST(the_request_that_set_off_an_answered_probe_is_served)
{
    net* n = create_triangle("30");
    net_fail(n, RELAY);
    net_run(n, MS(300));
    assert_true(is_listed(n));
    n->cut[DESTINATION][SOURCE] = false;
    net_run(n, SECONDS(10));
    assert_int_equal(net_count_frames(n, "RREQ", SOURCE, NET_EVERYONE, 0), 2);
    assert_int_equal(net_count_missed(n, NODE(DESTINATION), DESTINATION, 0, SECONDS(9)), 0);
    net_destroy(n);
}

TEST(an_entry_expires_when_the_neighbour_is_no_longer_heard)
{
    net* n = create_triangle("30");
    net_run(n, SECONDS(5));
    net_cut(n, SOURCE, DESTINATION, true);
    net_run(n, SECONDS(35));
    assert_int_equal(count_probes(n, SECONDS(5)), 0);
    assert_false(is_listed(n));
    net_destroy(n);
}

/* Without the relay, the source goes on searching over the one-way link. */
TEST(failed_probes_keep_a_one_way_link_listed)
{
    net* n = create_triangle("30");
    net_fail(n, RELAY);
    net_run(n, SECONDS(120));
    assert_true(is_listed(n));
    assert_int_equal(net_counter(n, NET_ANY, "neighbours_blacklisted"), 1);
    assert_int_equal(net_count_frames(n, "RREP", NET_ANY, NET_ANY, 0), 1);
    assert_in_range(count_probes(n, SECONDS(60)), 2, 6);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_second_request_goes_round_a_one_way_link),
        cmocka_unit_test(without_the_blacklist_no_reply_arrives),
        cmocka_unit_test(a_neighbour_that_answers_the_probe_is_taken_off),
        cmocka_unit_test(the_request_that_set_off_an_answered_probe_is_served),
        cmocka_unit_test(an_entry_expires_when_the_neighbour_is_no_longer_heard),
        cmocka_unit_test(failed_probes_keep_a_one_way_link_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
