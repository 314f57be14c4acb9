/* SPDX-License-Identifier: GPL-2.0-only */

/* The DCF's rules, against times worked by hand from the figures in dcf_air.h. */

#include "dcf_air.h"

static void
expect_frame(const air* a, size_t index, mc_dcf_kind kind, int begin, int airtime, int reservation)
{
    const air_event* event = &a->sent.first[index];
    assert_int_equal(event->frame.kind, kind);
    assert_int_equal(event->time, US(begin));
    assert_int_equal(event->frame.airtime, US(airtime));
    assert_int_equal(event->frame.reservation, US(reservation));
}

static void
expect_finished(const air* a, size_t index, mc_dcf_outcome outcome, int time)
{
    assert_int_equal(a->finished.first[index].outcome, outcome);
    assert_int_equal(a->finished.first[index].time, US(time));
}

/* Ends a test whose point is when a station first gets to send. */
static void
expect_turn(air* a, uint32_t station, int time)
{
    air_settle(a);
    assert_int_equal(air_first_sent(a, station), US(time));
    air_destroy(a);
}

static air*
with_threshold(uint32_t rts_threshold)
{
    mc_dcf_config config = air_config();
    config.rts_threshold = rts_threshold;
    return air_create(config, 3, NULL);
}

TEST(a_broadcast_waits_a_difs_and_is_not_answered)
{
    air* a = air_create(air_config(), 3, NULL);
    assert_true(
        air_offer(a, 1000, 0, (mc_dcf_packet){.to = MC_DCF_EVERYONE, .bytes = 1500, .power = 1}));
    air_settle(a);
    assert_int_equal(a->sent.count, 1);
    expect_frame(a, 0, MC_DCF_DATA, 1050, 192 + 1528 * 4, 0);
    expect_finished(a, 0, MC_DCF_SENT, 7354);
    assert_int_equal(a->received.count, 2);
    air_destroy(a);
}

TEST(a_frame_above_the_threshold_takes_rts_cts_data_and_ack)
{
    air* a = with_threshold(127);
    air_send(a, 0, 0, 1);
    air_settle(a);
    assert_int_equal(a->sent.count, 4);
    expect_frame(a, 0, MC_DCF_RTS, 50, 352, 1688 - 402);
    expect_frame(a, 1, MC_DCF_CTS, 412, 304, 1688 - 716);
    expect_frame(a, 2, MC_DCF_DATA, 726, 704, 1688 - 1430);
    expect_frame(a, 3, MC_DCF_ACK, 1440, 248, 0);
    expect_finished(a, 0, MC_DCF_SENT, 1688);
    assert_int_equal(a->received.count, 1);
    assert_int_equal(a->received.first[0].station, 1);
    assert_int_equal(a->received.first[0].time, US(1430));
    air_destroy(a);
}

TEST(a_frame_at_the_threshold_takes_only_data_and_ack)
{
    air* a = with_threshold(128);
    air_send(a, 0, 0, 1);
    air_settle(a);
    assert_int_equal(a->sent.count, 2);
    expect_frame(a, 0, MC_DCF_DATA, 50, 704, 258);
    expect_frame(a, 1, MC_DCF_ACK, 764, 248, 0);
    expect_finished(a, 0, MC_DCF_SENT, 1012);
    air_destroy(a);
}

TEST(a_packet_that_finds_the_medium_busy_backs_off_by_0_to_31_slots)
{
    for (int slots = 0; slots < 32; slots++)
    {
        air* a = air_create(air_config(), 2, NULL);
        a->draw = SLOTS(slots);
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_send(a, 100, 1, MC_DCF_EVERYONE);
        expect_turn(a, 1, 754 + 50 + 20 * slots);
    }
}

TEST(a_back_off_freezes_and_resumes_with_the_whole_slots_left)
{
    air* a = air_create(air_config(), 3, NULL);
    a->draw = SLOTS(10);
    air_send(a, 0, 0, MC_DCF_EVERYONE);
    air_send(a, 100, 1, MC_DCF_EVERYONE);
    air_send(a, 800, 2, MC_DCF_EVERYONE); /* begins 2.3 slots into the countdown */
    expect_turn(a, 1, 850 + 704 + 50 + 8 * 20);
}

TEST(a_back_off_follows_each_transmission_even_with_nothing_queued)
{
    const int queued_and_sent[][2] = {{0, 864}, {760, 864}, {850, 864}, {900, 950}};
    for (size_t i = 0; i < 4; i++)
    {
        air* a = air_create(air_config(), 1, NULL);
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_send(a, queued_and_sent[i][0], 0, MC_DCF_EVERYONE);
        air_settle(a);
        expect_frame(a, 1, MC_DCF_DATA, queued_and_sent[i][1], 704, 0);
        air_destroy(a);
    }
}

TEST(the_window_doubles_to_1023_over_seven_rts_and_then_resets)
{
    air* a = air_create(air_config(), 1, NULL);
    a->draw = 0.9999;
    air_send(a, 0, 0, MC_DCF_NOBODY);
    air_send(a, 0, 0, MC_DCF_NOBODY);
    air_settle(a);
    const int slots[] = {63, 127, 255, 511, 1023, 1023, 31, 63};
    for (size_t i = 0; i < 8; i++)
    {
        assert_int_equal(a->sent.first[i + 1].time - a->sent.first[i].time,
                         US(352 + 222 + 50 + 20 * slots[i]));
    }
    assert_int_equal(a->sent_of_kind[MC_DCF_RTS], 14);
    assert_int_equal(a->sent.count, 14);
    expect_finished(a, 0, MC_DCF_UNANSWERED, 7 * 624 + 20 * 3002);
    air_destroy(a);
}

TEST(data_is_tried_four_times_after_rts_and_seven_without)
{
    for (int basic = 0; basic < 2; basic++)
    {
        air* a = with_threshold(basic ? BASIC_ACCESS : 0);
        a->acks_to_lose = 100;
        air_send(a, 0, 0, 1);
        air_settle(a);
        assert_int_equal(a->sent_of_kind[MC_DCF_RTS], basic ? 0 : 4);
        assert_int_equal(a->sent_of_kind[MC_DCF_DATA], basic ? 7 : 4);
        assert_int_equal(a->finished.first[0].outcome, MC_DCF_UNANSWERED);
        assert_int_equal(a->received.count, 1);
        air_destroy(a);
    }
}

TEST(a_cts_restarts_the_count_of_rts)
{
    air* a = air_create(air_config(), 2, NULL);
    a->draw = 0;
    a->acks_to_lose = 1;
    air_switch(a, 0, 1, false);
    air_send(a, 0, 0, 1);
    air_switch(a, 3700, 1, true); /* for the seventh RTS, at 3794, and its data */
    air_switch(a, 5300, 1, false);
    air_settle(a);
    assert_int_equal(a->sent_of_kind[MC_DCF_RTS], 7 + 7);
    air_destroy(a);
}

TEST(a_lost_ack_causes_a_retry_but_no_second_delivery)
{
    air* a = with_threshold(BASIC_ACCESS);
    a->acks_to_lose = 1;
    air_send(a, 0, 0, 1);
    air_send(a, 0, 0, 1);
    air_settle(a);
    expect_frame(a, 2, MC_DCF_DATA, 754 + 222 + 50 + 7 * 20, 704, 258);
    assert_true(a->sent.first[2].frame.retry);
    assert_int_equal(a->sent.first[2].frame.sequence, a->sent.first[0].frame.sequence);
    expect_finished(a, 0, MC_DCF_SENT, 2128);

    /* Success resets the window, and the next packet is new. */
    expect_frame(a, 4, MC_DCF_DATA, 2128 + 50 + 3 * 20, 704, 258);
    assert_false(a->sent.first[4].frame.retry);
    assert_int_equal(a->received.count, 2);
    assert_int_not_equal(a->received.first[0].frame.sequence, a->received.first[1].frame.sequence);
    air_destroy(a);
}

TEST(an_rts_or_a_cts_alone_reserves_the_whole_exchange)
{
    const double bystander[] = {-200, 400};
    for (size_t i = 0; i < 2; i++)
    {
        air* a = air_create(air_short_sighted(), 3, (double[]){0, 200, bystander[i]});
        air_send(a, 0, 0, 1);
        air_send(a, 500, 2, MC_DCF_EVERYONE);
        expect_turn(a, 2, 1688 + 50 + 60);
    }
}

TEST(an_rts_lapses_unless_some_frame_follows_it)
{
    for (int followed = 0; followed < 2; followed++)
    {
        air* a = air_create(air_short_sighted(), 3, (double[]){0, 200, 400});
        air_send(a, 0, 0, MC_DCF_NOBODY);
        air_switch(a, 403, 0, false);
        air_send(a, 410, 1, MC_DCF_EVERYONE);
        if (followed)
        {
            air_send(a, 450, 2, MC_DCF_EVERYONE);
        }

        /* It lapses after two SIFS, a CTS, a preamble and two slots. */
        expect_turn(a, 1, (followed ? 1688 : 402 + 556) + 50 + 60);
    }
}

TEST(no_cts_is_sent_while_the_nav_is_set)
{
    air* a = air_create(air_short_sighted(), 4, (double[]){0, 200, 400, 600});
    mc_dcf_set_flags(a->dcf, 2, MC_DCF_CAPTURES, true);
    air_send(a, 0, 0, 1);
    air_send(a, 750, 3, 2);
    air_run_until(a, 1152);
    assert_int_equal(a->captured.count, 2); /* the CTS, and the RTS to be ignored */
    a->draw = SLOTS(10); /* 21 slots of 64, which puts the retry after the exchange */
    expect_turn(a, 2, 1152 + 222 + 50 + 21 * 20 + 352 + 10);
}

TEST(an_eifs_follows_a_garbled_frame_but_not_one_that_was_only_sensed)
{
    mc_dcf_config config = air_config();
    config.bit_error_rate = 1;
    for (int in_range = 0; in_range < 2; in_range++)
    {
        air* a = air_create(config, 2, (double[]){0, in_range ? 200 : 400});
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_send(a, 100, 1, MC_DCF_EVERYONE);
        expect_turn(a, 1, 754 + (in_range ? 364 : 50) + 60);
    }
}

TEST(a_garbled_answer_counts_as_none)
{
    mc_dcf_config config = air_short_sighted();
    config.rts_threshold = BASIC_ACCESS;
    air* a = air_create(config, 3, (double[]){0, 240, -20});
    air_switch(a, 0, 2, false); /* so that it misses the reservation */
    air_send(a, 0, 0, 1);
    air_switch(a, 760, 2, true);
    air_send(a, 760, 2, MC_DCF_EVERYONE);
    air_settle(a);
    expect_frame(a, 3, MC_DCF_DATA, 810 + 704 + 50 + 7 * 20, 704, 258);
    assert_true(a->sent.first[3].frame.retry);
    air_destroy(a);
}

TEST(only_a_station_that_asks_overhears_and_not_the_retry)
{
    air* a = air_create(air_config(), 4, NULL);
    mc_dcf_set_flags(a->dcf, 2, MC_DCF_OVERHEARS, true);
    mc_dcf_set_flags(a->dcf, 3, MC_DCF_CAPTURES, true);
    a->acks_to_lose = 1;
    air_send(a, 0, 0, 1);
    air_settle(a);
    assert_int_equal(a->received.by_station[2], 1);
    assert_int_equal(a->received.by_station[3], 0);
    assert_int_equal(a->captured.by_station[3], 7);
    assert_int_equal(a->captured.count, 7);
    air_destroy(a);
}

TEST(the_queue_is_bounded_and_keeps_its_order_as_it_grows)
{
    mc_dcf_config config = air_config();
    config.queue_limit = 5;
    air* a = air_create(config, 1, NULL);
    for (int i = 0; i < 7; i++)
    {
        /* The first has left when the third comes, so the ring has wrapped when it grows. */
        const mc_dcf_packet packet = {.to = MC_DCF_EVERYONE,
                                      .bytes = 100,
                                      .power = 1,
                                      .traffic = i};
        assert_int_equal(air_offer(a, i < 2 ? 0 : 800, 0, packet), i < 6);
    }
    air_settle(a);
    assert_int_equal(a->finished.count, 6);
    for (int i = 0; i < 6; i++)
    {
        assert_int_equal(a->finished.first[i].frame.packet.traffic, i);
    }
    air_destroy(a);
}

TEST(a_packet_expires_when_it_has_waited_longer_than_the_timeout)
{
    for (int late = 0; late < 2; late++)
    {
        mc_dcf_config config = air_config();
        config.queue_timeout = US(864) - late;
        air* a = air_create(config, 1, NULL);
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_settle(a);
        assert_int_equal(a->sent.count, 2 - late);
        expect_finished(a, 1, late ? MC_DCF_EXPIRED : MC_DCF_SENT, late ? 864 : 864 + 704);
        air_destroy(a);
    }
}

TEST(a_station_that_is_off_discards_refuses_and_hears_nothing_until_it_is_on)
{
    air* a = air_create(air_config(), 2, NULL);
    air_send(a, 0, 0, 1);
    air_send(a, 0, 0, 1);
    air_switch(a, 10, 0, false);
    assert_false(air_offer(a, 20, 0, (mc_dcf_packet){.to = 1, .power = 1}));
    air_send(a, 100, 1, MC_DCF_EVERYONE);
    air_switch(a, 1000, 0, true);
    expect_finished(a, 0, MC_DCF_DISCARDED, 50);
    expect_finished(a, 1, MC_DCF_DISCARDED, 50);
    assert_int_equal(a->locked.count, 0);
    air_send(a, 1000, 0, 1);
    expect_turn(a, 0, 1050);
}

TEST(either_end_recovers_from_being_switched_off_at_any_moment)
{
    for (int trial = 0; trial < 2 * 340; trial++)
    {
        const uint32_t station = trial % 2;
        const int moment = trial / 2 * 5;
        air* a = air_create(air_config(), 2, NULL);
        air_send(a, 0, 0, 1);
        air_switch(a, moment, station, false);
        air_switch(a, 100000, station, true);
        assert_int_equal(a->finished.count, 1);

        /* A frame that has begun goes out whole. */
        const size_t delivered = moment >= (station == 0 ? 726 : 1430);
        const bool acknowledged = moment >= (station == 0 ? 1688 : 1440);
        const mc_dcf_outcome failure = station == 0 ? MC_DCF_DISCARDED : MC_DCF_UNANSWERED;
        assert_int_equal(a->received.count, delivered);
        assert_int_equal(a->finished.first[0].outcome, acknowledged ? MC_DCF_SENT : failure);
        air_send(a, 100000, 0, 1);
        air_settle(a);
        expect_finished(a, 1, MC_DCF_SENT, 101688);
        assert_int_equal(a->received.count, delivered + 1);
        air_destroy(a);
    }
}

TEST(destroying_the_medium_hands_back_what_is_queued_or_on_the_air)
{
    air* a = air_create(air_config(), 2, NULL);
    unsigned returns = 0;
    const mc_dcf_packet packet = {.to = 1, .bytes = 100, .power = 1, .payload = &returns};
    assert_true(air_offer(a, 0, 0, packet));
    assert_true(air_offer(a, 1000, 0, packet));
    air_destroy(a);
    assert_int_equal(returns, 2);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_broadcast_waits_a_difs_and_is_not_answered),
        cmocka_unit_test(a_frame_above_the_threshold_takes_rts_cts_data_and_ack),
        cmocka_unit_test(a_frame_at_the_threshold_takes_only_data_and_ack),
        cmocka_unit_test(a_packet_that_finds_the_medium_busy_backs_off_by_0_to_31_slots),
        cmocka_unit_test(a_back_off_freezes_and_resumes_with_the_whole_slots_left),
        cmocka_unit_test(a_back_off_follows_each_transmission_even_with_nothing_queued),
        cmocka_unit_test(the_window_doubles_to_1023_over_seven_rts_and_then_resets),
        cmocka_unit_test(data_is_tried_four_times_after_rts_and_seven_without),
        cmocka_unit_test(a_cts_restarts_the_count_of_rts),
        cmocka_unit_test(a_lost_ack_causes_a_retry_but_no_second_delivery),
        cmocka_unit_test(an_rts_or_a_cts_alone_reserves_the_whole_exchange),
        cmocka_unit_test(an_rts_lapses_unless_some_frame_follows_it),
        cmocka_unit_test(no_cts_is_sent_while_the_nav_is_set),
        cmocka_unit_test(an_eifs_follows_a_garbled_frame_but_not_one_that_was_only_sensed),
        cmocka_unit_test(a_garbled_answer_counts_as_none),
        cmocka_unit_test(only_a_station_that_asks_overhears_and_not_the_retry),
        cmocka_unit_test(the_queue_is_bounded_and_keeps_its_order_as_it_grows),
        cmocka_unit_test(a_packet_expires_when_it_has_waited_longer_than_the_timeout),
        cmocka_unit_test(a_station_that_is_off_discards_refuses_and_hears_nothing_until_it_is_on),
        cmocka_unit_test(either_end_recovers_from_being_switched_off_at_any_moment),
        cmocka_unit_test(destroying_the_medium_hands_back_what_is_queued_or_on_the_air),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
