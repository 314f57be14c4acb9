/* SPDX-License-Identifier: GPL-2.0-only */

/* Signals: who hears a frame, who locks on to it, and who can still decode it after the others. */

#include "fast-link/mc_dcf_station.h"

#include <math.h>

/* A radio locks on to a preamble that is 4 dB above everything else. */
#define LOCK_RATIO 2.5118864315095801

/* Keeps a station at exactly the range inside it, whatever the rounding. */
#define TOLERANCE (1 - 1e-10)

static double
larger(double a, double b)
{
    return a > b ? a : b;
}

/* The path loss, but for a constant factor. Below 10 cm it stays as it is there. */
static double
loss(double distance_squared, double crossover_squared)
{
    const double near = larger(distance_squared, 0.01);
    return near * larger(near, crossover_squared);
}

void
mc_dcf_phy_init(mc_dcf* dcf)
{
    const mc_dcf_config* config = &dcf->config;
    const double crossover_squared = config->crossover * config->crossover;
    dcf->loss_at_range = loss(config->range * config->range, crossover_squared);
    dcf->loss_at_sense_range =
        loss(config->sense_range * config->sense_range, crossover_squared) / TOLERANCE;
}

static void
forget_past_signals(mc_dcf_radio* radio, int64_t now)
{
    uint16_t kept = 0;
    for (uint16_t i = 0; i < radio->signal_count; i++)
    {
        if (radio->signals[i].end > now)
        {
            radio->signals[kept++] = radio->signals[i];
        }
    }
    radio->signal_count = kept;
}

static void
add_signal(mc_dcf_radio* radio, mc_dcf_signal signal)
{
    /* While a frame is being received, the signals that overlapped it still matter. */
    if (radio->busy_until <= signal.begin)
    {
        radio->signal_count = 0;
    }
    else if (radio->locked_on == MC_DCF_NOBODY)
    {
        forget_past_signals(radio, signal.begin);
    }
    if (radio->signal_count < MC_DCF_MAX_SIGNALS)
    {
        radio->signals[radio->signal_count++] = signal;
        return;
    }

    /* In such a crowd, counting two signals as one that is as long as both errs towards loss. */
    mc_dcf_signal* last = &radio->signals[MC_DCF_MAX_SIGNALS - 1];
    last->level += signal.level;
    last->end = mc_dcf_later(last->end, signal.end);
}

static void
make_busy(mc_dcf_radio* radio, int64_t now, int64_t until)
{
    /* A frame that was begun early, to coincide with another, must not cost anyone a slot. */
    mc_dcf_count_down(radio, now + MC_DCF_DETECTION);
    radio->busy_until = mc_dcf_later(radio->busy_until, until);
    radio->defer_until = mc_dcf_later(radio->defer_until, until);
}

/* Fills the sender's lists with the stations that sense its frame, and the loss to each. */
static uint32_t
list_those_sensing(mc_dcf* dcf, uint32_t sender)
{
    mc_dcf_station* station = &dcf->stations[sender];
    const mc_dcf_nearby* nearby = mc_dcf_space_nearby(&dcf->space, sender, dcf->now);
    if (nearby->count > station->listener_capacity)
    {
        station->listener_capacity = nearby->capacity;
        station->listeners =
            mc_dcf_allocate(station->listeners, nearby->capacity, sizeof(uint32_t));
        station->levels = mc_dcf_allocate(station->levels, nearby->capacity, sizeof(double));
    }
    double origin[3];
    mc_dcf_locate(&dcf->space.courses[sender], dcf->now, origin);
    const double crossover_squared = dcf->config.crossover * dcf->config.crossover;
    const double limit = station->frame.power * dcf->loss_at_sense_range;

    /* No branch here depends on the distance: a processor would guess it wrongly too often. */
    uint32_t count = 0;
    for (uint32_t i = 0; i < nearby->count; i++)
    {
        double position[3];
        mc_dcf_locate(&dcf->space.courses[nearby->stations[i]], dcf->now, position);
        const double lost = loss(mc_dcf_distance_squared(origin, position), crossover_squared);
        station->listeners[count] = nearby->stations[i];
        station->levels[count] = lost;
        count += lost <= limit;
    }
    return count;
}

void
mc_dcf_phy_radiate(mc_dcf* dcf, uint32_t sender)
{
    mc_dcf_station* station = &dcf->stations[sender];
    mc_dcf_radio* own = &dcf->radios[sender];
    const int64_t now = dcf->now;
    const int64_t end = now + station->frame.airtime;
    make_busy(own, now, end);
    own->sending_until = end;
    own->locked_on = MC_DCF_NOBODY;
    station->listener_count = 0;
    if (own->flags & MC_DCF_OFF)
    {
        return;
    }

    const uint32_t count = list_those_sensing(dcf, sender);
    const double strength = station->frame.power * dcf->loss_at_range;
    uint32_t listener_count = 0;
    for (uint32_t i = 0; i < count; i++)
    {
        const uint32_t other = station->listeners[i];
        const double level = strength / station->levels[i];
        mc_dcf_radio* radio = &dcf->radios[other];
        add_signal(radio, (mc_dcf_signal){level, now, end});
        make_busy(radio, now, end);
        station->listeners[listener_count] = other;
        station->levels[listener_count] = level;
        listener_count += level >= TOLERANCE;
        if (radio->flags & MC_DCF_TELLS_BUSY)
        {
            dcf->host.busy(dcf->host.context, other, radio->busy_until);
        }
    }
    station->listener_count = listener_count;
}

/* Noise and every signal but the wanted one, at one instant. */
static double
disturbance_at(const mc_dcf* dcf, const mc_dcf_radio* radio, double wanted, int64_t time)
{
    double total = -wanted;
    for (uint16_t i = 0; i < radio->signal_count; i++)
    {
        total += radio->signals[i].begin <= time && radio->signals[i].end > time
                     ? radio->signals[i].level
                     : 0;
    }
    return dcf->config.noise + (total > 0 ? total : 0);
}

void
mc_dcf_phy_lock(mc_dcf* dcf, uint32_t sender)
{
    mc_dcf_station* station = &dcf->stations[sender];
    uint32_t locked = 0;
    for (uint32_t i = 0; i < station->listener_count; i++)
    {
        const uint32_t listener = station->listeners[i];
        const double level = station->levels[i];
        mc_dcf_radio* radio = &dcf->radios[listener];
        if (radio->locked_on == MC_DCF_NOBODY && radio->sending_until <= dcf->now &&
            !(radio->flags & MC_DCF_OFF) &&
            level >= LOCK_RATIO * disturbance_at(dcf, radio, level, dcf->now))
        {
            radio->locked_on = sender;
            radio->locked_level = level;
            station->listeners[locked++] = listener;
            mc_dcf_mac_locked_on(dcf, listener, &station->frame);
        }
    }
    station->listener_count = locked;
    if (locked > 0)
    {
        dcf->host.locked_on(dcf->host.context, &station->frame, station->listeners, locked);
    }
}

/* DBPSK at 1 Mb/s and DQPSK at 2, each spread over 22 MHz; the second is an approximation. */
static double
bit_error_rate(double ratio, uint32_t megabits)
{
    const double per_bit = ratio * 22 / megabits;
    if (per_bit > 60)
    {
        return 0;
    }
    const double root2 = sqrt(2);
    const double rate = megabits == 1
                            ? exp(-per_bit) / 2
                            : (root2 + 1) / sqrt(8 * 3.141592653589793 * root2 * per_bit) *
                                  exp(-(2 - root2) * per_bit);
    return rate < 0.5 ? rate : 0.5;
}

static int64_t
next_change(const mc_dcf_radio* radio, int64_t after, int64_t limit)
{
    for (uint16_t i = 0; i < radio->signal_count; i++)
    {
        const int64_t change =
            radio->signals[i].begin > after ? radio->signals[i].begin : radio->signals[i].end;
        limit = change > after && change < limit ? change : limit;
    }
    return limit;
}

/* The logarithm of the chance that no bit after the preamble was hit. */
static double
log_survival(const mc_dcf* dcf, const mc_dcf_radio* radio, const mc_dcf_frame* frame, double* worst)
{
    double sum = 0;
    int64_t time = dcf->now - frame->airtime + MC_DCF_PREAMBLE;
    while (time < dcf->now)
    {
        const int64_t until = next_change(radio, time, dcf->now);
        const double disturbance = disturbance_at(dcf, radio, radio->locked_level, time);
        const double rate = bit_error_rate(radio->locked_level / disturbance, frame->megabits);
        sum += rate > 0 ? (double)(until - time) * 1e-3 * frame->megabits * log1p(-rate) : 0;
        *worst = disturbance > *worst ? disturbance : *worst;
        time = until;
    }
    return sum;
}

void
mc_dcf_phy_finish(mc_dcf* dcf, uint32_t sender)
{
    const mc_dcf_station* station = &dcf->stations[sender];
    const mc_dcf_frame* frame = &station->frame;
    const double error_rate = dcf->config.bit_error_rate;
    const double log_unhit = error_rate > 0 ? 8.0 * frame->bytes * log1p(-error_rate) : 0;
    const bool noise_matters = bit_error_rate(1 / dcf->config.noise, frame->megabits) > 0;
    for (uint32_t i = 0; i < station->listener_count; i++)
    {
        const uint32_t listener = station->listeners[i];
        mc_dcf_radio* radio = &dcf->radios[listener];
        if (radio->locked_on != sender)
        {
            continue;
        }
        radio->locked_on = MC_DCF_NOBODY;
        double noise = dcf->config.noise;
        const double log_chance = log_unhit + (radio->signal_count > 1 || noise_matters
                                                   ? log_survival(dcf, radio, frame, &noise)
                                                   : 0);
        if (!(radio->flags & MC_DCF_OFF) &&
            (log_chance == 0 || dcf->host.random(dcf->host.context) < exp(log_chance)))
        {
            mc_dcf_mac_decoded(dcf, listener, frame, radio->locked_level, noise);
        }
        else
        {
            mc_dcf_mac_garbled(dcf, listener, frame);
        }
    }
}
