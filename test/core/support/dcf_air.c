/* SPDX-License-Identifier: GPL-2.0-only */

#include "dcf_air.h"

#include <stdlib.h>

static void
note(air* a, air_log* log, air_event event)
{
    event.time = a->now;
    if (log->count < AIR_LOG)
    {
        log->first[log->count] = event;
    }
    log->count++;
    log->by_station[event.station]++;
    a->digest ^= (uint64_t)a->now * AIR_STATIONS + event.station;
    a->digest = rng_next(&a->digest);
}

static double
on_random(void* context)
{
    air* a = context;
    return a->seed != 0 ? rng_uniform(&a->seed, 0, 1) : a->draw;
}

static void
on_sending(void* context, const mc_dcf_frame* frame)
{
    air* a = context;
    note(a, &a->sent, (air_event){.station = frame->from, .frame = *frame});
    a->sent_of_kind[frame->kind]++;
    if (frame->kind == MC_DCF_ACK && a->acks_to_lose > 0)
    {
        a->acks_to_lose--;
        a->muted = frame->from;
        mc_dcf_set_flags(a->dcf, a->muted, MC_DCF_OFF, true);
    }
}

static void
on_locked_on(void* context, const mc_dcf_frame* frame, const uint32_t* stations, size_t count)
{
    air* a = context;
    for (size_t i = 0; i < count; i++)
    {
        note(a, &a->locked, (air_event){.station = stations[i], .frame = *frame});
    }
}

static void
on_busy(void* context, uint32_t station, int64_t until)
{
    air* a = context;
    a->busy_until[station] = until;
}

static void
on_received(void* context, uint32_t station, const mc_dcf_frame* frame, double signal, double noise)
{
    air* a = context;
    note(a,
         &a->received,
         (air_event){.station = station, .frame = *frame, .signal = signal, .noise = noise});
}

static void
on_captured(void* context, uint32_t station, const mc_dcf_frame* frame, double signal, double noise)
{
    air* a = context;
    note(a,
         &a->captured,
         (air_event){.station = station, .frame = *frame, .signal = signal, .noise = noise});
}

static void
on_finished(void* context, uint32_t station, const mc_dcf_packet* packet, mc_dcf_outcome outcome)
{
    air* a = context;
    note(a,
         &a->finished,
         (air_event){.station = station, .frame.packet = *packet, .outcome = outcome});
    if (packet->payload)
    {
        ++*(unsigned*)packet->payload;
    }
}

mc_dcf_config
air_config(void)
{
    return (mc_dcf_config){.range = 250,
                           .sense_range = 550,
                           .crossover = 86.2,
                           .noise = 0.001,
                           .queue_limit = 100,
                           .queue_timeout = US(30000000)};
}

mc_dcf_config
air_short_sighted(void)
{
    mc_dcf_config config = air_config();
    config.sense_range = config.range;
    return config;
}

air*
air_create(mc_dcf_config config, uint32_t stations, const double* x)
{
    air* a = calloc(1, sizeof *a);
    if (!a || stations > AIR_STATIONS)
    {
        abort();
    }
    const mc_dcf_host host =
        {a, on_random, on_sending, on_locked_on, on_busy, on_received, on_captured, on_finished};
    a->dcf = mc_dcf_create(&config, &host, stations);
    a->draw = SLOTS(3);
    a->muted = MC_DCF_NOBODY;
    for (uint32_t i = 0; x && i < stations; i++)
    {
        mc_dcf_set_motion(a->dcf, i, 0, &(mc_dcf_motion){.position = {x[i]}});
    }
    return a;
}

void
air_destroy(air* a)
{
    mc_dcf_destroy(a->dcf);
    free(a);
}

static void
step(air* a)
{
    const int64_t deadline = mc_dcf_next_deadline(a->dcf);
    assert_true(deadline >= a->now);
    a->now = deadline;
    mc_dcf_expire(a->dcf, deadline);
    if (a->muted != MC_DCF_NOBODY)
    {
        mc_dcf_set_flags(a->dcf, a->muted, MC_DCF_OFF, false);
        a->muted = MC_DCF_NOBODY;
    }
}

void
air_run_until(air* a, int64_t microseconds)
{
    assert_true(US(microseconds) >= a->now);
    while (mc_dcf_next_deadline(a->dcf) <= US(microseconds))
    {
        step(a);
    }
    a->now = US(microseconds);
}

void
air_settle(air* a)
{
    for (int steps = 0; mc_dcf_next_deadline(a->dcf) != MC_DCF_NEVER; steps++)
    {
        assert_true(steps < 1000000);
        step(a);
    }
}

bool
air_offer(air* a, int64_t microseconds, uint32_t from, mc_dcf_packet packet)
{
    air_run_until(a, microseconds);
    return mc_dcf_send(a->dcf, from, a->now, &packet);
}

void
air_send(air* a, int64_t microseconds, uint32_t from, uint32_t to)
{
    assert_true(
        air_offer(a, microseconds, from, (mc_dcf_packet){.to = to, .bytes = 100, .power = 1}));
}

void
air_switch(air* a, int64_t microseconds, uint32_t station, bool on)
{
    air_run_until(a, microseconds);
    mc_dcf_set_flags(a->dcf, station, MC_DCF_OFF, !on);
}

void
air_saturate(air* a, uint32_t sink, uint32_t bytes, int64_t microseconds)
{
    const mc_dcf_packet packet = {.to = sink, .bytes = bytes, .power = 1};
    while (a->now < US(microseconds))
    {
        for (uint32_t from = 0; from < sink; from++)
        {
            mc_dcf_send(a->dcf, from, a->now, &packet);
        }
        step(a);
    }
}

int64_t
air_first_sent(const air* a, uint32_t station)
{
    for (size_t i = 0; i < a->sent.count && i < AIR_LOG; i++)
    {
        if (a->sent.first[i].station == station)
        {
            return a->sent.first[i].time;
        }
    }
    return -1;
}
