/* SPDX-License-Identifier: GPL-2.0-only */

/* What a node makes of its own readings, and when others need to hear from it. */

#include "plus/mc_fix.h"
#include "solo.h"

#include <math.h>

#define DEFAULTS                                                                                   \
    {                                                                                              \
        .tolerance = 10, .smoothing = 8                                                            \
    }

static mc_fix
read_later(net* n, mc_reckoning* reckoning)
{
    solo_advance(n, n->now + MS(250));
    return mc_own_fix(solo_core(n), reckoning);
}

SOLO_TEST(exact_readings_are_not_spoilt_by_turns)
{
    mc_reckoning reckoning = DEFAULTS;
    for (int i = 0; i < 100; i++)
    {
        n->now += MS(100);
        if (i % 10 == 0)
        {
            net_set_velocity(n, SOLO_NODE, rng_uniform(&n->rng, -50, 50), 20);
        }
        const mc_fix fix = read_later(n, &reckoning);
        const mc_motion truth = net_motion(n, SOLO_NODE);
        assert_true(mc_motion_distance(&fix.motion, &truth) < 0.5);
    }
    assert_true(mc_reckoning_doubt(&reckoning) < 0.1);
}

SOLO_TEST(noise_is_averaged_out_and_measured_and_is_no_news)
{
    mc_reckoning reckoning = DEFAULTS;
    mc_fix told = {0};
    double squares = 0;
    for (int i = -50; i < 400; i++)
    {
        /* The standard deviation is 10 m on each axis, so a reading is out by 14.1 m. */
        net_place(n,
                  SOLO_NODE,
                  rng_uniform(&n->rng, -17.3, 17.3),
                  rng_uniform(&n->rng, -17.3, 17.3));
        const mc_fix fix = read_later(n, &reckoning);
        told = i < 0 ? fix : told;
        squares += i < 0 ? 0 : fix.motion.x * fix.motion.x + fix.motion.y * fix.motion.y;
        assert_false(mc_fix_misleads(&reckoning, &told, &fix));
    }

    /* A gain of 1/8 leaves 1/15 of the variance: 3.7 m. */
    assert_in_range(10 * sqrt(squares / 400), 27, 47);
    assert_in_range(mc_reckoning_doubt(&reckoning), 7, 13);
}

SOLO_TEST(a_turn_or_a_jump_is_news_and_going_straight_is_not)
{
    mc_reckoning reckoning = DEFAULTS;
    net_set_velocity(n, SOLO_NODE, 30, 0);
    mc_fix told = read_later(n, &reckoning);
    n->now += SECONDS(100);
    mc_fix fix = read_later(n, &reckoning);
    assert_false(mc_fix_misleads(&reckoning, &told, &fix));

    /* At 1 m/s sideways it is 10 m out after 10 s, and says so 2 s before. */
    told = fix;
    net_set_velocity(n, SOLO_NODE, 30, 1);
    for (int quarter = 1; quarter <= 40; quarter++)
    {
        fix = read_later(n, &reckoning);
        assert_int_equal(mc_fix_misleads(&reckoning, &told, &fix), quarter > 32);
    }

    told = fix;
    net_place(n, SOLO_NODE, 0, 0);
    fix = read_later(n, &reckoning);
    assert_true(mc_fix_misleads(&reckoning, &told, &fix));
    assert_true(fix.motion.x < 10);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_readings_are_not_spoilt_by_turns),
        cmocka_unit_test(noise_is_averaged_out_and_measured_and_is_no_news),
        cmocka_unit_test(a_turn_or_a_jump_is_news_and_going_straight_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
