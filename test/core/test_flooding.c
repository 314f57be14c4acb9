/* SPDX-License-Identifier: GPL-2.0-only */

/* Jittered flooding of requests, and the wait before asking again. */

#include "base/mc_flooding.h"
#include "base/mc_transmit.h"
#include "solo.h"

/* Nobody receives these, so any type and body will do. */
static mc_writer
request_of(const mc_node* node, uint8_t body)
{
    mc_writer writer;
    mc_begin(node, &writer, MC_TYPE_ACK);
    mc_write_u8(&writer, body);
    return writer;
}

SOLO_TEST(only_the_originator_reports_a_flood)
{
    mc_writer request = request_of(node, 1);
    mc_flood_originate(node, GROUP(0), &request, NULL, 0);
    mc_flood_relay(node, NODE(0), 7, &request, NULL, 0);
    net_run(n, MS(10));
    assert_int_equal(net_count_frames(n, NULL, SOLO_NODE, NET_EVERYONE, 0), 2);
    assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, 0), 1);
    assert_int_equal(n->events->event.source, NODE(SOLO_NODE));
    assert_int_equal(n->events->event.destination, GROUP(0));
}

SOLO_TEST(a_request_that_overflowed_is_no_flood)
{
    mc_writer request = request_of(node, 1);
    request.overflowed = true;
    mc_flood_originate(node, GROUP(0), &request, NULL, 0);
    net_run(n, MS(10));
    assert_null(n->frames);
    assert_null(n->events);
}

SOLO_TEST(a_request_is_new_once_and_never_at_its_origin)
{
    assert_true(mc_flood_first_copy(node, NODE(0), 7));
    assert_false(mc_flood_first_copy(node, NODE(0), 7));
    assert_true(mc_flood_first_copy(node, NODE(2), 7));
    assert_false(mc_flood_first_copy(node, NODE(SOLO_NODE), 7));
}

SOLO_TEST(the_wait_is_uniform_over_the_jitter)
{
    net_set(n, "Jitter", "40ms");
    mc_writer request = request_of(node, 1);
    for (uint32_t id = 0; id < 1000; id++)
    {
        mc_flood_relay(node, NODE(0), id, &request, NULL, 0);
    }
    for (int quarter = 0; quarter < 4; quarter++)
    {
        net_run(n, MS(10));

        /* 250 are expected, with a standard deviation of 14. */
        assert_in_range(net_count_frames(n, NULL, NET_ANY, NET_ANY, MS(10) * quarter), 200, 300);
    }
    assert_int_equal(solo_frames_sent(n), 1000);
}

SOLO_TEST(a_waiting_copy_can_be_amended_and_keeps_its_time)
{
    mc_writer request = request_of(node, 1);
    mc_flood_relay(node, NODE(0), 7, &request, NULL, 0);
    const mc_time due = mc_node_next_deadline(node);
    mc_reader body;
    assert_false(mc_flood_waiting(node, NODE(0), 8, &body));
    assert_true(mc_flood_waiting(node, NODE(0), 7, &body));
    assert_bytes(body.next, body.left, hex("01"));

    mc_write_u8(&request, 2);
    mc_flood_amend(node, NODE(0), 7, &request);
    mc_write_u8(&request, 3);
    n->allocation_failure = 1;
    mc_flood_amend(node, NODE(0), 7, &request);
    n->allocation_failure = 0;
    net_run(n, MS(10));
    assert_false(mc_flood_waiting(node, NODE(0), 7, &body));
    mc_flood_amend(node, NODE(0), 7, &request);
    net_run(n, MS(10));

    assert_int_equal(solo_frames_sent(n), 1);
    assert_int_equal(n->frames->at, due);
    assert_bytes(n->frames->bytes, n->frames->frame.length, hex("01 01 00 0007 01 02"));
}

SOLO_TEST(a_copy_that_cannot_be_kept_leaves_at_once)
{
    mc_writer request = request_of(node, 1);
    n->allocation_failure = 1;
    mc_flood_relay(node, NODE(0), 7, &request, NULL, 0);
    assert_int_equal(solo_frames_sent(n), 1);
}

TEST(the_gaps_double_up_to_the_longest)
{
    const mc_flooding flooding = {.request_timeout = MS(500)};
    static const mc_time gaps_ms[] = {500, 500, 1000, 2000, 4000, 6000, 6000};
    mc_time age = 0;
    for (size_t i = 0; i < MC_COUNT_OF(gaps_ms); i++)
    {
        assert_int_equal(mc_flood_backoff_within(&flooding, age, SECONDS(6)), MS(gaps_ms[i]));
        age += MS(gaps_ms[i]);
    }
    assert_int_equal(mc_flood_backoff_within(&flooding, age, MS(100)), MS(500));
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_originator_reports_a_flood),
        cmocka_unit_test(a_request_that_overflowed_is_no_flood),
        cmocka_unit_test(a_request_is_new_once_and_never_at_its_origin),
        cmocka_unit_test(the_wait_is_uniform_over_the_jitter),
        cmocka_unit_test(a_waiting_copy_can_be_amended_and_keeps_its_time),
        cmocka_unit_test(a_copy_that_cannot_be_kept_leaves_at_once),
        cmocka_unit_test(the_gaps_double_up_to_the_longest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
