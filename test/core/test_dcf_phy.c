/* SPDX-License-Identifier: GPL-2.0-only */

/* Who senses, locks on to and decodes a frame. Past 86.2 m a two-ray level is (250 / d)^4. */

#include "dcf_air.h"

#include <math.h>

static void
expect_level(double level, double expected)
{
    assert_true(fabs(level / expected - 1) < 1e-9);
}

static air*
under_law(bool two_ray, uint32_t stations, const double* x)
{
    mc_dcf_config config = air_config();
    config.crossover = two_ray ? 86.2 : 1e9;
    return air_create(config, stations, x);
}

TEST(reception_and_sensing_end_exactly_at_ranges_that_shrink_with_power)
{
    for (int trial = 0; trial < 4; trial++)
    {
        const bool two_ray = trial % 2;
        const double scale = trial < 2 ? 1 : 0.5;
        air* a =
            under_law(two_ray,
                      5,
                      (double[]){0, 250 * scale, 250.001 * scale, -550 * scale, -550.001 * scale});
        for (uint32_t i = 0; i < 5; i++)
        {
            mc_dcf_set_flags(a->dcf, i, MC_DCF_TELLS_BUSY, true);
        }
        const double power = pow(scale, two_ray ? 4 : 2);
        assert_true(
            air_offer(a,
                      0,
                      0,
                      (mc_dcf_packet){.to = MC_DCF_EVERYONE, .bytes = 100, .power = power}));
        air_send(a, 100, 3, MC_DCF_EVERYONE);
        air_run_until(a, 754);
        assert_int_equal(a->received.count, 1);
        assert_int_equal(a->received.by_station[1], 1);
        assert_int_equal(a->busy_until[2], US(754));
        assert_int_equal(a->busy_until[3], US(754));
        assert_int_equal(a->busy_until[4], 0);
        air_settle(a);
        assert_int_equal(air_first_sent(a, 3), US(864));
        air_destroy(a);
    }
}

TEST(the_signal_follows_the_loss_law)
{
    const struct
    {
        bool two_ray;
        double distance;
        double level;
    } cases[] = {{true, 250, 1},
                 {true, 125, 16},
                 {true, 43.1, 4 * pow(250 / 86.2, 4)},
                 {false, 125, 4},
                 {false, 25, 100},
                 {false, 0, 2500 * 2500}};

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    {
        air* a = under_law(cases[i].two_ray, 2, (double[]){0, cases[i].distance});
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_settle(a);
        expect_level(a->received.first[0].signal, cases[i].level);
        expect_level(a->received.first[0].noise, 0.001);
        air_destroy(a);
    }
}

TEST(only_the_data_of_an_exchange_goes_at_reduced_power)
{
    air* a = air_create(air_config(), 2, (double[]){0, 125});
    assert_true(air_offer(a, 0, 0, (mc_dcf_packet){.to = 1, .bytes = 100, .power = 0.25}));
    air_settle(a);
    for (size_t i = 0; i < 4; i++)
    {
        expect_level(a->sent.first[i].frame.power, i == 2 ? 0.25 : 1);
    }
    expect_level(a->received.first[0].signal, 4);
    air_destroy(a);
}

TEST(a_moving_station_is_where_its_course_has_taken_it)
{
    air* a = air_create(air_config(), 2, NULL);
    mc_dcf_set_motion(a->dcf, 1, 0, &(mc_dcf_motion){{0, 0, -1125}, {0, 0, 100}});
    air_send(a, 0, 0, MC_DCF_EVERYONE);
    air_send(a, 10000000 - 50, 0, MC_DCF_EVERYONE);
    air_settle(a);
    assert_int_equal(a->received.count, 1);
    expect_level(a->received.first[0].signal, 16);
    air_destroy(a);
}

/* Stations 1 and 2 broadcast, the second after a delay, to station 0 at the origin. */
static air*
contest(mc_dcf_config config, double first_x, double second_x, int delay)
{
    air* a = air_create(config, 3, (double[]){0, first_x, second_x});
    air_send(a, 0, 1, MC_DCF_EVERYONE);
    air_send(a, delay, 2, MC_DCF_EVERYONE);
    air_settle(a);
    return a;
}

TEST(frames_that_begin_within_four_microseconds_collide)
{
    for (int delay = 0; delay <= 5; delay++)
    {
        air* a = contest(air_config(), -100, 100, delay);
        assert_int_equal(a->received.count, delay <= 4 ? 0 : 4);
        air_destroy(a);
    }
}

TEST(a_frame_4_db_stronger_captures_the_receiver)
{
    for (int distance = 125; distance <= 126; distance++) /* 3.88 and 4.01 dB */
    {
        air* a = contest(air_config(), -distance, 100, 0);
        assert_int_equal(a->received.count, distance == 126);
        if (distance == 126)
        {
            assert_int_equal(a->received.first[0].frame.from, 2);
            expect_level(a->received.first[0].noise, 0.001 + pow(250.0 / 126, 4));
        }
        air_destroy(a);
    }
}

TEST(a_later_stronger_frame_destroys_the_first_and_is_lost_too)
{
    air* a = contest(air_short_sighted(), -200, 100, 300);
    assert_int_equal(air_first_sent(a, 2), US(350));
    assert_int_equal(a->locked.count, 1);
    assert_int_equal(a->received.count, 0);
    air_destroy(a);
}

TEST(a_later_weaker_frame_only_adds_noise)
{
    air* a = contest(air_short_sighted(), -100, 200, 300);
    assert_int_equal(a->received.count, 1);
    assert_int_equal(a->received.first[0].frame.from, 1);
    expect_level(a->received.first[0].noise, 0.001 + 2.44140625);
    air_destroy(a);
}

TEST(a_frame_may_begin_at_the_instant_that_another_ends)
{
    air* a = contest(air_short_sighted(), -200, 100, 704);
    assert_int_equal(a->received.count, 2);
    air_destroy(a);
}

TEST(every_interferer_in_a_crowd_counts)
{
    double x[22] = {0, 100};
    for (size_t i = 2; i < 22; i++)
    {
        x[i] = 500;
    }
    air* a = air_create(air_config(), 22, x);
    for (uint32_t i = 1; i < 22; i++)
    {
        air_send(a, 0, i, MC_DCF_EVERYONE);
    }
    air_settle(a);
    assert_int_equal(a->received.count, 1);
    expect_level(a->received.first[0].noise, 0.001 + 20.0 / 16);
    air_destroy(a);
}

TEST(rts_and_cts_protect_the_data_of_hidden_terminals)
{
    size_t delivered[2];
    for (int basic = 0; basic < 2; basic++)
    {
        mc_dcf_config config = air_short_sighted();
        config.rts_threshold = basic ? BASIC_ACCESS : 0;
        air* a = air_create(config, 3, (double[]){-200, 200, 0});
        a->seed = 1;
        air_saturate(a, 2, 1500, 5000000);
        delivered[basic] = a->received.count;
        const size_t percent = 100 * delivered[basic] / a->sent_of_kind[MC_DCF_DATA];
        assert_true(basic ? percent < 60 : percent > 90);
        air_destroy(a);
    }
    assert_true(delivered[0] > delivered[1]);
}

TEST(a_frame_survives_bit_errors_with_the_chance_that_no_bit_is_hit)
{
    mc_dcf_config config = air_config();
    config.bit_error_rate = 0.001;
    for (int survives = 0; survives < 2; survives++)
    {
        air* a = air_create(config, 2, NULL);
        a->draw = survives ? 0.3589 : 0.3590; /* 0.999^1024 = 0.35897 */
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_settle(a);
        assert_int_equal(a->received.count, survives);
        air_destroy(a);
    }
}

TEST(interference_endangers_only_the_bits_that_it_overlaps)
{
    for (int survives = 0; survives < 2; survives++)
    {
        air* a = air_create(air_short_sighted(), 3, (double[]){0, -200, 200});

        /* DQPSK at 0 dB loses 1.947e-4 of the bits, so 404 us of them survive with 0.8544. */
        a->draw = survives ? 0.853 : 0.856;
        air_send(a, 0, 1, MC_DCF_EVERYONE);
        air_send(a, 300, 2, MC_DCF_EVERYONE);
        air_settle(a);
        assert_int_equal(a->received.count, survives);
        air_destroy(a);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reception_and_sensing_end_exactly_at_ranges_that_shrink_with_power),
        cmocka_unit_test(the_signal_follows_the_loss_law),
        cmocka_unit_test(only_the_data_of_an_exchange_goes_at_reduced_power),
        cmocka_unit_test(a_moving_station_is_where_its_course_has_taken_it),
        cmocka_unit_test(frames_that_begin_within_four_microseconds_collide),
        cmocka_unit_test(a_frame_4_db_stronger_captures_the_receiver),
        cmocka_unit_test(a_later_stronger_frame_destroys_the_first_and_is_lost_too),
        cmocka_unit_test(a_later_weaker_frame_only_adds_noise),
        cmocka_unit_test(a_frame_may_begin_at_the_instant_that_another_ends),
        cmocka_unit_test(every_interferer_in_a_crowd_counts),
        cmocka_unit_test(rts_and_cts_protect_the_data_of_hidden_terminals),
        cmocka_unit_test(a_frame_survives_bit_errors_with_the_chance_that_no_bit_is_hit),
        cmocka_unit_test(interference_endangers_only_the_bits_that_it_overlaps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
