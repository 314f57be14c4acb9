/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Saturation throughput against G. Bianchi, "Performance Analysis of the IEEE 802.11 Distributed
 * Coordination Function", IEEE JSAC 18(3), 2000.
 *
 * This is the original model, with no later correction: W = 32, m = 5, unlimited retries, and no
 * propagation delay. A collision costs the colliding frame and a DIFS, with no EIFS or time-out:
 *
 *   basic    Ts = DATA + SIFS + ACK + DIFS                            Tc = DATA + DIFS
 *   RTS/CTS  Ts = RTS + SIFS + CTS + SIFS + DATA + SIFS + ACK + DIFS  Tc = RTS + DIFS
 *
 * The stations share one spot, so that none is hidden and no frame captures another's receiver.
 */

#include "dcf_air.h"

#include <math.h>
#include <stdio.h>

enum
{
    PAYLOAD_BYTES = 1023,
    WINDOW = 32,
    DOUBLINGS = 5
};

/* Microseconds. */
enum
{
    SLOT = 20,
    SIFS = 10,
    DIFS = 50,
    RTS = 192 + 20 * 8,
    CTS = 192 + 14 * 8,
    ACK = 192 + 14 * 4,
    DATA = 192 + (28 + PAYLOAD_BYTES) * 4,
    WARM_UP = 2000000,
    MEASURED = 60000000
};

/* The chance that a station sends in a slot: the fixed point, by bisection. */
static double
sending_chance(uint32_t stations)
{
    double low = 0;
    double high = 1;
    for (int i = 0; i < 60; i++)
    {
        const double tau = (low + high) / 2;
        const double collides = 1 - pow(1 - tau, stations - 1);
        double series = 0;
        for (int stage = 0; stage < DOUBLINGS; stage++)
        {
            series += pow(2 * collides, stage);
        }
        if (tau < 2 / (1 + WINDOW + collides * WINDOW * series))
        {
            low = tau;
        }
        else
        {
            high = tau;
        }
    }
    return low;
}

static double
model_megabits(uint32_t stations, bool rts)
{
    const double tau = sending_chance(stations);
    const double idle = pow(1 - tau, stations);
    const double success = stations * tau * pow(1 - tau, stations - 1);
    const double success_time = (rts ? RTS + SIFS + CTS + SIFS : 0) + DATA + SIFS + ACK + DIFS;
    const double collision_time = (rts ? RTS : DATA) + DIFS;
    return success * 8 * PAYLOAD_BYTES /
           (idle * SLOT + success * success_time + (1 - idle - success) * collision_time);
}

static double
measured_megabits(uint32_t stations, bool rts)
{
    mc_dcf_config config = air_config();
    config.rts_threshold = rts ? 0 : BASIC_ACCESS;
    config.queue_limit = 2;
    air* a = air_create(config, stations + 1, NULL);
    a->seed = stations;
    air_saturate(a, stations, PAYLOAD_BYTES, WARM_UP);
    const size_t before = a->received.count;
    air_saturate(a, stations, PAYLOAD_BYTES, WARM_UP + MEASURED);
    const double bits = (double)(a->received.count - before) * 8 * PAYLOAD_BYTES;
    air_destroy(a);
    return bits / MEASURED;
}

static void
compare(bool rts)
{
    const uint32_t crowds[] = {5, 10, 20, 30, 40, 50};
    bool agrees = true;
    printf("stations  model Mb/s  measured Mb/s  difference\n");
    for (size_t i = 0; i < sizeof crowds / sizeof *crowds; i++)
    {
        const double model = model_megabits(crowds[i], rts);
        const double measured = measured_megabits(crowds[i], rts);
        const double percent = 100 * (measured / model - 1);
        printf("%8u  %10.4f  %13.4f  %+9.2f%%\n", (unsigned)crowds[i], model, measured, percent);
        agrees = agrees && fabs(percent) <= 5;
    }
    assert_true(agrees);
}

TEST(throughput_with_rts_and_cts_is_within_5_percent_of_the_model)
{
    compare(true);
}

TEST(throughput_with_basic_access_is_within_5_percent_of_the_model)
{
    compare(false);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(throughput_with_rts_and_cts_is_within_5_percent_of_the_model),
        cmocka_unit_test(throughput_with_basic_access_is_within_5_percent_of_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
