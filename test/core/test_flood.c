/* SPDX-License-Identifier: GPL-2.0-only */

/* The flood protocol's scenarios. */

#include "net_query.h"

/* Left at the origin, all nodes hear each other. */
static net*
start_flood(int count, uint64_t seed)
{
    net* n = net_create("flood", count, seed);
    net_start(n);
    return n;
}

static const mc_datagram*
flood_from_the_first(net* n, uint8_t hop_limit)
{
    const mc_datagram* packet = net_send_limited(n, 0, GROUP(0), MC_NEVER, hop_limit);
    net_run(n, SECONDS(1));
    return packet;
}

TEST(every_node_sends_once_and_only_other_members_deliver)
{
    for (uint64_t seed = 1; seed <= 10; seed++)
    {
        net* n = start_flood(20, seed);
        net_place_connected(n, 800);
        for (int i = 0; i < n->count; i++)
        {
            net_join(n, i, GROUP(i % 2));
        }
        const mc_datagram* packet = flood_from_the_first(n, 64);
        for (int i = 0; i < n->count; i++)
        {
            assert_int_equal(packet->sends[i], 1);
            assert_int_equal(packet->copies[i], i > 0 && i % 2 == 0);
        }
        assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, 0), 20);
        assert_int_equal(net_count_frames(n, "DATA", NET_ANY, NET_EVERYONE, 0), 20);
        net_destroy(n);
    }
}

/* Twenty relays hear the source at once; counts the distinct times at which they send. */
static unsigned
count_relay_times(const char* jitter, mc_time longest_wait)
{
    net* n = start_flood(21, 1);
    net_set(n, "Jitter", jitter);
    flood_from_the_first(n, 64);
    const mc_time heard_at = n->frames->at + n->hop_delay;
    unsigned times = 0;
    for (const net_frame* frame = n->frames; frame->next; frame = frame->next)
    {
        assert_in_range(frame->next->at - heard_at, 0, longest_wait);
        times += frame->next->at != frame->at;
    }
    net_destroy(n);
    return times;
}

TEST(jitter_spreads_the_relays)
{
    assert_int_equal(count_relay_times("10ms", MS(10)), 20);
    assert_int_equal(count_relay_times("0", 0), 1);
}

TEST(each_packet_is_one_flood_and_no_discovery)
{
    net* n = start_flood(5, 1);
    net_add_stream(n, 2, GROUP(0), MS(250));
    net_run(n, SECONDS(2));
    assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, 0), 8);
    for (const net_event* logged = n->events; logged; logged = logged->next)
    {
        assert_int_equal(logged->event.kind, MC_EVENT_FLOOD);
        assert_int_equal(logged->node, 2);
        assert_int_equal(logged->event.source, NODE(2));
        assert_int_equal(logged->event.destination, GROUP(0));
    }
    assert_int_equal(net_count_traffic(n, MC_TRAFFIC_DATA, 0), 8 * 5);
    net_destroy(n);
}

TEST(the_last_hop_delivers_but_does_not_relay)
{
    net* n = start_flood(5, 1);
    net_place_chain(n);
    net_join(n, 3, GROUP(0));
    const mc_datagram* packet = flood_from_the_first(n, 3);
    assert_int_equal(packet->hops[3], 3);
    assert_int_equal(packet->sends[3], 0);
    assert_int_equal(packet->drops[MC_DROP_HOP_LIMIT], 1);
    net_destroy(n);
}

TEST(a_rebooted_source_is_not_taken_for_a_repeat)
{
    net* n = start_flood(2, 1);
    net_join(n, 1, GROUP(0));
    flood_from_the_first(n, 64);
    net_boot(n, 0);
    assert_int_equal(flood_from_the_first(n, 64)->copies[1], 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_node_sends_once_and_only_other_members_deliver),
        cmocka_unit_test(jitter_spreads_the_relays),
        cmocka_unit_test(each_packet_is_one_flood_and_no_discovery),
        cmocka_unit_test(the_last_hop_delivers_but_does_not_relay),
        cmocka_unit_test(a_rebooted_source_is_not_taken_for_a_repeat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
