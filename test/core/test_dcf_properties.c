/* SPDX-License-Identifier: GPL-2.0-only */

/* Seeded random use of the spatial index, the timers and the whole medium. */

#include "dcf_air.h"
#include "fast-link/mc_dcf_space.h"
#include "fast-link/mc_dcf_timers.h"

#include <stdlib.h>

enum
{
    STATIONS = 40,
    PACKETS = 1500,
    REACH = 550
};

static mc_dcf_motion
random_motion(uint64_t* seed, double extent)
{
    mc_dcf_motion motion;
    const double speed = rng_chance(seed, 0.3) ? 0 : 40;
    for (int axis = 0; axis < 3; axis++)
    {
        motion.position[axis] = rng_uniform(seed, -extent, extent) / (axis == 2 ? 10 : 1);
        motion.velocity[axis] = rng_uniform(seed, -speed, speed);
    }
    return motion;
}

static void
expect_all_neighbours(mc_dcf_space* space,
                      const mc_dcf_course* courses,
                      uint32_t station,
                      int64_t now)
{
    unsigned listed[STATIONS] = {0};
    const mc_dcf_nearby* nearby = mc_dcf_space_nearby(space, station, now);
    for (uint32_t i = 0; i < nearby->count; i++)
    {
        listed[nearby->stations[i]]++;
    }
    double own[3];
    mc_dcf_locate(&courses[station], now, own);
    for (uint32_t other = 0; other < STATIONS; other++)
    {
        double position[3];
        mc_dcf_locate(&courses[other], now, position);
        const double squared = mc_dcf_distance_squared(own, position);
        const bool required = other != station && squared <= REACH * REACH;
        const bool allowed = other != station && squared <= 2 * REACH * REACH;
        assert_in_range(listed[other], required, allowed);
    }
}

TEST(the_index_lists_every_neighbour_once_as_stations_move_turn_and_jump)
{
    for (uint64_t trial = 0; trial < 10; trial++)
    {
        uint64_t seed = trial;
        mc_dcf_space space;
        mc_dcf_course courses[STATIONS] = {0};
        mc_dcf_space_init(&space, STATIONS, REACH);
        int64_t now = 0;
        for (uint32_t round = 0; round < 3000; round++)
        {
            const uint32_t station = round % STATIONS;
            now += US(rng_below(&seed, 20000));
            if (round < STATIONS || rng_chance(&seed, 0.1))
            {
                mc_dcf_motion motion = random_motion(&seed, 1200);
                if (round >= STATIONS && rng_chance(&seed, 0.9))
                {
                    mc_dcf_locate(&courses[station], now, motion.position);
                }
                courses[station] = (mc_dcf_course){motion, now};
                mc_dcf_space_move(&space, station, now, &motion);
            }
            expect_all_neighbours(&space, courses, rng_below(&seed, STATIONS), now);
        }
        mc_dcf_space_free(&space);
    }
}

static int
compare_keys(const void* left, const void* right)
{
    const int64_t* a = left;
    const int64_t* b = right;
    return (*a > *b) - (*a < *b);
}

TEST(the_index_keeps_up_with_stations_that_meet_head_on)
{
    mc_dcf_space space;
    mc_dcf_space_init(&space, STATIONS, REACH);

    /* The worst case: they begin just beyond the margin, and both use it up. */
    const mc_dcf_course courses[STATIONS] = {{.motion = {{-293}, {10}}},
                                             {.motion = {{293}, {-10}}}};
    mc_dcf_space_move(&space, 0, 0, &courses[0].motion);
    mc_dcf_space_move(&space, 1, 0, &courses[1].motion);
    for (int64_t now = 0; now < US(4000000); now += US(10000))
    {
        expect_all_neighbours(&space, courses, 0, now);
    }
    mc_dcf_space_free(&space);
}

TEST(the_timers_come_out_in_sorted_order)
{
    uint64_t seed = 1;
    mc_dcf_timers timers;
    mc_dcf_timers_init(&timers, STATIONS);
    for (int trial = 0; trial < 300; trial++)
    {
        int64_t keys[STATIONS];
        for (size_t i = 0; i < STATIONS; i++)
        {
            keys[i] = MC_DCF_NEVER;
        }
        for (int change = 0; change < trial; change++)
        {
            const uint32_t station = rng_below(&seed, STATIONS);
            keys[station] = rng_chance(&seed, 0.3) ? MC_DCF_NEVER : (int64_t)rng_below(&seed, 60);
            if (keys[station] == MC_DCF_NEVER)
            {
                mc_dcf_timers_stop(&timers, station);
            }
            else
            {
                mc_dcf_timers_set(&timers, station, keys[station]);
            }
        }
        for (uint32_t i = 1; i <= timers.count; i++)
        {
            assert_int_equal(timers.heap[i].key, keys[timers.heap[i].station]);
        }
        qsort(keys, STATIONS, sizeof *keys, compare_keys);
        for (size_t i = 0; i < STATIONS && keys[i] != MC_DCF_NEVER; i++)
        {
            assert_int_equal(timers.heap[1].key, keys[i]);
            mc_dcf_timers_stop(&timers, timers.heap[1].station);
        }
        assert_int_equal(timers.count, 0);
    }
    mc_dcf_timers_free(&timers);
}

/* Returns the run's digest. */
static uint64_t
run_random_traffic(uint64_t scenario, uint64_t host_seed)
{
    uint64_t seed = scenario;
    mc_dcf_config config = scenario % 2 ? air_config() : air_short_sighted();
    config.rts_threshold = 300;
    config.queue_limit = 4;
    config.queue_timeout = US(60000);
    config.bit_error_rate = scenario % 3 ? 0 : 2e-4;
    air* a = air_create(config, STATIONS, NULL);
    a->seed = host_seed;
    bool accepted[PACKETS];
    unsigned returns[PACKETS] = {0};
    int64_t time = 0;
    for (size_t i = 0; i < PACKETS; i++)
    {
        time += (int64_t)rng_below(&seed, 1000);
        air_switch(a, time, rng_below(&seed, STATIONS), rng_chance(&seed, 0.8));
        const mc_dcf_motion motion = random_motion(&seed, 300);
        mc_dcf_set_motion(a->dcf, rng_below(&seed, STATIONS), a->now, &motion);
        mc_dcf_packet packet = {.payload = &returns[i]};
        packet.to = rng_chance(&seed, 0.3) ? MC_DCF_EVERYONE : rng_below(&seed, STATIONS);
        packet.bytes = rng_below(&seed, 600);
        packet.power = rng_uniform(&seed, 0.1, 1);
        accepted[i] = air_offer(a, time, rng_below(&seed, STATIONS), packet);
    }
    air_settle(a);
    for (size_t i = 0; i < PACKETS; i++)
    {
        assert_int_equal(returns[i], accepted[i]);
    }
    assert_true(a->sent_of_kind[MC_DCF_ACK] > 0);

    /* No station is left locked on or waiting: each still hears all the others. */
    for (uint32_t i = 0; i < STATIONS; i++)
    {
        mc_dcf_set_flags(a->dcf, i, MC_DCF_OFF, false);
        mc_dcf_set_motion(a->dcf, i, a->now, &(mc_dcf_motion){0});
    }
    const size_t locked = a->locked.count;
    for (uint32_t i = 0; i < STATIONS; i++)
    {
        air_send(a, a->now / 1000 + 100000, i, MC_DCF_EVERYONE);
        air_settle(a);
    }
    assert_int_equal(a->locked.count - locked, STATIONS * (STATIONS - 1));
    const uint64_t digest = a->digest;
    air_destroy(a);
    return digest;
}

TEST(every_accepted_packet_is_handed_back_once_and_the_medium_goes_quiet)
{
    for (uint64_t scenario = 1; scenario <= 24; scenario++)
    {
        run_random_traffic(scenario, scenario + 100);
    }
}

TEST(the_same_seed_gives_the_same_run_and_another_does_not)
{
    const uint64_t digest = run_random_traffic(1, 7);
    assert_int_equal(run_random_traffic(1, 7), digest);
    assert_int_not_equal(run_random_traffic(1, 8), digest);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_index_lists_every_neighbour_once_as_stations_move_turn_and_jump),
        cmocka_unit_test(the_index_keeps_up_with_stations_that_meet_head_on),
        cmocka_unit_test(the_timers_come_out_in_sorted_order),
        cmocka_unit_test(every_accepted_packet_is_handed_back_once_and_the_medium_goes_quiet),
        cmocka_unit_test(the_same_seed_gives_the_same_run_and_another_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
