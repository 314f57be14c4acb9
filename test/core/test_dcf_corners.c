/* SPDX-License-Identifier: GPL-2.0-only */

/* Rare orders of events, and positions that no sound scenario has. */

#include "dcf_air.h"

#include <math.h>

TEST(a_retry_is_not_overheard_again_after_the_data_of_another)
{
    mc_dcf_config config = air_config();
    config.rts_threshold = BASIC_ACCESS;
    air* a = air_create(config, 4, NULL);
    mc_dcf_set_flags(a->dcf, 3, MC_DCF_OVERHEARS, true);
    a->acks_to_lose = 1;
    air_send(a, 0, 0, 1);
    air_send(a, 100, 2, 1);
    air_settle(a);
    assert_int_equal(air_first_sent(a, 2), US(1122)); /* before the retry, due at 1166 */
    assert_int_equal(a->received.by_station[3], 2);
    air_destroy(a);
}

TEST(a_decoded_frame_ends_the_eifs)
{
    mc_dcf_config config = air_short_sighted();
    config.rts_threshold = BASIC_ACCESS;
    air* a = air_create(config, 4, (double[]){0, 100, 200, 300});
    air_send(a, 0, 0, 1);
    air_send(a, 100, 2, MC_DCF_EVERYONE);

    /* This garbles the data at station 2, which then decodes the ACK that ends at 1012. */
    assert_true(air_offer(a, 250, 3, (mc_dcf_packet){.to = MC_DCF_EVERYONE, .power = 1}));
    air_settle(a);
    assert_int_equal(air_first_sent(a, 2), US(1012 + 50 + 60));
    air_destroy(a);
}

TEST(a_station_switched_off_in_its_last_try_does_not_blame_the_link)
{
    air* a = air_create(air_config(), 1, NULL);
    a->draw = 0;
    air_send(a, 0, 0, MC_DCF_NOBODY);
    air_switch(a, 6 * 624 + 100, 0, false);
    air_settle(a);
    assert_int_equal(a->sent.count, 7);
    assert_int_equal(a->finished.first[0].outcome, MC_DCF_DISCARDED);
    air_destroy(a);
}

TEST(a_timer_far_away_does_not_prevent_a_collision)
{
    air* a = air_create(air_config(), 4, (double[]){0, -100, 100, 9000});
    air_send(a, 0, 3, MC_DCF_EVERYONE); /* ends at 754, between the two beginnings */
    air_send(a, 703, 1, MC_DCF_EVERYONE);
    air_send(a, 705, 2, MC_DCF_EVERYONE);
    air_settle(a);
    assert_int_equal(a->received.count, 0);
    air_destroy(a);
}

TEST(a_station_whose_course_becomes_nan_hears_nothing)
{
    const mc_dcf_motion motions[] = {{.position = {NAN}}, {{400}, {NAN}}};
    for (size_t i = 0; i < 2; i++)
    {
        air* a = air_create(air_config(), 2, (double[]){0, 400});
        air_send(a, 0, 0, MC_DCF_EVERYONE);
        air_run_until(a, 1000);
        mc_dcf_set_motion(a->dcf, 1, a->now, &motions[i]);
        air_send(a, 1000, 0, MC_DCF_EVERYONE);
        air_settle(a);
        assert_int_equal(a->received.count, 0);
        air_destroy(a);
    }
}

TEST(a_station_at_nan_does_not_hide_the_others_from_each_other)
{
    for (uint32_t lost = 0; lost < 8; lost++)
    {
        double x[] = {3000, 0, 2000, 1000, 3010, 10, 2010, 1010};
        x[lost] = NAN;
        air* a = air_create(air_config(), 8, x);
        for (uint32_t i = 0; i < 8; i++)
        {
            air_send(a, (int64_t)i * 1000, i, MC_DCF_EVERYONE);
        }
        air_settle(a);
        assert_int_equal(a->received.count, 6);
        air_destroy(a);
    }
}

TEST(neighbours_at_a_huge_coordinate_hear_each_other)
{
    air* a = air_create(air_config(), 2, (double[]){1e300, 1e300});
    air_send(a, 0, 0, MC_DCF_EVERYONE);
    air_settle(a);
    assert_int_equal(a->received.count, 1);
    air_destroy(a);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_retry_is_not_overheard_again_after_the_data_of_another),
        cmocka_unit_test(a_decoded_frame_ends_the_eifs),
        cmocka_unit_test(a_station_switched_off_in_its_last_try_does_not_blame_the_link),
        cmocka_unit_test(a_timer_far_away_does_not_prevent_a_collision),
        cmocka_unit_test(a_station_whose_course_becomes_nan_hears_nothing),
        cmocka_unit_test(a_station_at_nan_does_not_hide_the_others_from_each_other),
        cmocka_unit_test(neighbours_at_a_huge_coordinate_hear_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
