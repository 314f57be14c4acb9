/* SPDX-License-Identifier: GPL-2.0-only */

/* One station's DCF: its queue, back-off, RTS/CTS, acknowledgements, retries and NAV. */

#include "fast-link/mc_dcf_station.h"

#include <stdlib.h>

enum
{
    MAX_WINDOW = 1023,
    SHORT_TRIES = 7,
    LONG_TRIES = 4,
    RTS_BYTES = 20,
    ANSWER_BYTES = 14,
    DATA_OVERHEAD = 28,
    CONTROL_MEGABITS = 1,
    DATA_MEGABITS = 2,
    CTS_AIRTIME = MC_DCF_PREAMBLE + 8000 * ANSWER_BYTES / CONTROL_MEGABITS,
    ACK_AIRTIME = MC_DCF_PREAMBLE + 8000 * ANSWER_BYTES / DATA_MEGABITS,
    ANSWER_TIMEOUT = MC_DCF_SIFS + MC_DCF_SLOT + MC_DCF_PREAMBLE,
    RTS_LIFE = 2 * MC_DCF_SIFS + CTS_AIRTIME + MC_DCF_PREAMBLE + 2 * MC_DCF_SLOT
};

static int64_t
airtime(uint32_t bytes, uint32_t megabits)
{
    return MC_DCF_PREAMBLE + (int64_t)bytes * 8000 / megabits;
}

static mc_dcf_queued*
head(const mc_dcf_station* station)
{
    return &station->queue[station->queue_head];
}

static bool
uses_rts(const mc_dcf* dcf, const mc_dcf_packet* packet)
{
    return packet->to != MC_DCF_EVERYONE &&
           packet->bytes + DATA_OVERHEAD > dcf->config.rts_threshold;
}

static void
make_data(mc_dcf_station* station, uint32_t self)
{
    const mc_dcf_packet* packet = &head(station)->packet;
    const uint32_t bytes = packet->bytes + DATA_OVERHEAD;
    station->frame =
        (mc_dcf_frame){.kind = MC_DCF_DATA,
                       .from = self,
                       .to = packet->to,
                       .bytes = bytes,
                       .megabits = DATA_MEGABITS,
                       .retry = station->data_tries > 0,
                       .sequence = station->sequence,
                       .airtime = airtime(bytes, DATA_MEGABITS),
                       .reservation = packet->to == MC_DCF_EVERYONE ? 0 : MC_DCF_SIFS + ACK_AIRTIME,
                       .power = packet->power,
                       .packet = *packet};
}

/* Turns the station's frame into a control frame of the same exchange. */
static void
make_control(mc_dcf_frame* frame, mc_dcf_kind kind, int64_t reservation)
{
    frame->kind = kind;
    frame->bytes = kind == MC_DCF_RTS ? RTS_BYTES : ANSWER_BYTES;
    frame->megabits = kind == MC_DCF_ACK ? DATA_MEGABITS : CONTROL_MEGABITS;
    frame->retry = false;
    frame->airtime = airtime(frame->bytes, frame->megabits);
    frame->reservation = reservation;
    frame->power = 1;
}

int64_t
mc_dcf_mac_access_time(const mc_dcf* dcf, uint32_t station)
{
    const mc_dcf_radio* radio = &dcf->radios[station];
    return mc_dcf_countdown_begins(radio) + (int64_t)radio->backoff_slots * MC_DCF_SLOT;
}

static void
contend(mc_dcf* dcf, uint32_t self)
{
    dcf->stations[self].state = MC_DCF_CONTENDING;
    if (dcf->stations[self].queue_count > 0)
    {
        mc_dcf_wake(dcf, self, mc_dcf_mac_access_time(dcf, self), true);
    }
    else
    {
        mc_dcf_timers_stop(&dcf->timers, self);
    }
}

static void
draw_backoff(mc_dcf* dcf, uint32_t self)
{
    const uint32_t window = dcf->stations[self].window;
    dcf->radios[self].backoff_slots =
        (uint32_t)(dcf->host.random(dcf->host.context) * (window + 1));
    dcf->radios[self].backoff_from = dcf->now;
}

static void
finish_head(mc_dcf* dcf, uint32_t self, mc_dcf_outcome outcome)
{
    mc_dcf_station* station = &dcf->stations[self];
    dcf->host.finished(dcf->host.context, self, &head(station)->packet, outcome);
    station->queue_head = (station->queue_head + 1) % station->queue_capacity;
    station->queue_count--;
    station->rts_tries = 0;
    station->data_tries = 0;
    station->sequence = 0;
    station->head_delivered = false;
    station->overheard_count = 0;
    station->window = MC_DCF_MIN_WINDOW;
}

static void
end_exchange(mc_dcf* dcf, uint32_t self, mc_dcf_outcome outcome)
{
    finish_head(dcf, self, outcome);
    draw_backoff(dcf, self);
    contend(dcf, self);
}

void
mc_dcf_mac_discard_all(mc_dcf* dcf, uint32_t station)
{
    while (dcf->stations[station].queue_count > 0)
    {
        finish_head(dcf, station, MC_DCF_DISCARDED);
    }
}

static void
grow_queue(mc_dcf_station* station)
{
    const uint32_t capacity = 2 * station->queue_capacity + 2;
    mc_dcf_queued* queue = mc_dcf_allocate(NULL, capacity, sizeof *queue);
    for (uint32_t i = 0; i < station->queue_count; i++)
    {
        queue[i] = station->queue[(station->queue_head + i) % station->queue_capacity];
    }
    free(station->queue);
    station->queue = queue;
    station->queue_capacity = capacity;
    station->queue_head = 0;
}

bool
mc_dcf_send(mc_dcf* dcf, uint32_t station, int64_t now, const mc_dcf_packet* packet)
{
    mc_dcf_station* self = &dcf->stations[station];
    mc_dcf_radio* radio = &dcf->radios[station];
    if (self->queue_count >= dcf->config.queue_limit || radio->flags & MC_DCF_OFF)
    {
        return false;
    }
    if (self->queue_count == self->queue_capacity)
    {
        grow_queue(self);
    }
    self->queue[(self->queue_head + self->queue_count) % self->queue_capacity] =
        (mc_dcf_queued){*packet, now};
    if (self->queue_count++ > 0)
    {
        return true;
    }

    /* A packet that finds the medium idle and the last back-off over waits only a DIFS. */
    dcf->now = now;
    mc_dcf_count_down(radio, now);
    if (radio->backoff_slots == 0 && mc_dcf_later(radio->busy_until, self->reserved_until) > now)
    {
        draw_backoff(dcf, station);
    }
    else if (radio->backoff_slots == 0)
    {
        radio->backoff_from = now + MC_DCF_DIFS;
    }
    if (self->state == MC_DCF_CONTENDING)
    {
        contend(dcf, station);
    }
    return true;
}

bool
mc_dcf_mac_prepare(mc_dcf* dcf, uint32_t station)
{
    mc_dcf_station* self = &dcf->stations[station];
    if (dcf->radios[station].flags & MC_DCF_OFF)
    {
        mc_dcf_mac_discard_all(dcf, station);
        contend(dcf, station);
        return false;
    }
    if (self->state == MC_DCF_CONTENDING)
    {
        dcf->radios[station].backoff_slots = 0;
        while (self->queue_count > 0 &&
               dcf->now - head(self)->queued_at > dcf->config.queue_timeout)
        {
            finish_head(dcf, station, MC_DCF_EXPIRED);
        }
        if (self->queue_count == 0)
        {
            contend(dcf, station);
            return false;
        }
        self->sequence = self->sequence > 0 ? self->sequence : ++dcf->last_sequence;
        make_data(self, station);
        if (uses_rts(dcf, &self->frame.packet))
        {
            make_control(&self->frame,
                         MC_DCF_RTS,
                         2 * MC_DCF_SIFS + CTS_AIRTIME + self->frame.airtime +
                             self->frame.reservation);
        }
    }
    self->state = MC_DCF_SENDING;
    mc_dcf_wake(dcf, station, dcf->now + self->frame.airtime, false);
    return true;
}

void
mc_dcf_mac_sent(mc_dcf* dcf, uint32_t station)
{
    mc_dcf_station* self = &dcf->stations[station];
    if (self->frame.kind == MC_DCF_CTS || self->frame.kind == MC_DCF_ACK)
    {
        contend(dcf, station);
    }
    else if (self->frame.to == MC_DCF_EVERYONE)
    {
        end_exchange(dcf, station, MC_DCF_SENT);
    }
    else
    {
        self->state = MC_DCF_AWAITING;
        mc_dcf_wake(dcf, station, dcf->now + ANSWER_TIMEOUT, false);
    }
}

void
mc_dcf_mac_unanswered(mc_dcf* dcf, uint32_t station)
{
    mc_dcf_station* self = &dcf->stations[station];
    mc_dcf_radio* radio = &dcf->radios[station];
    radio->defer_until = mc_dcf_later(radio->defer_until, dcf->now);
    const uint32_t data_limit = uses_rts(dcf, &self->frame.packet) ? LONG_TRIES : SHORT_TRIES;
    if (self->frame.kind == MC_DCF_RTS ? ++self->rts_tries >= SHORT_TRIES
                                       : ++self->data_tries >= data_limit)
    {
        end_exchange(dcf,
                     station,
                     radio->flags & MC_DCF_OFF ? MC_DCF_DISCARDED : MC_DCF_UNANSWERED);
        return;
    }
    self->window = self->window < MAX_WINDOW ? 2 * self->window + 1 : MAX_WINDOW;
    draw_backoff(dcf, station);
    contend(dcf, station);
}

static bool
is_awaited(const mc_dcf_station* self, uint32_t station, const mc_dcf_frame* frame)
{
    return frame->to == station && self->state == MC_DCF_AWAITING &&
           frame->kind == (self->frame.kind == MC_DCF_RTS ? MC_DCF_CTS : MC_DCF_ACK);
}

static void
reserve(mc_dcf* dcf, uint32_t station, int64_t until)
{
    dcf->stations[station].reserved_until =
        mc_dcf_later(dcf->stations[station].reserved_until, until);
    dcf->radios[station].defer_until = mc_dcf_later(dcf->radios[station].defer_until, until);
}

void
mc_dcf_mac_locked_on(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* frame)
{
    const mc_dcf_station* self = &dcf->stations[station];
    if (dcf->now + MC_DCF_PREAMBLE <= self->rts_lapses_at)
    {
        reserve(dcf, station, self->rts_reserves_until);
    }

    /* The answer's end, garbled or not, will settle the wait. */
    if (is_awaited(self, station, frame))
    {
        mc_dcf_timers_stop(&dcf->timers, station);
    }
}

void
mc_dcf_mac_garbled(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* frame)
{
    if (is_awaited(&dcf->stations[station], station, frame))
    {
        mc_dcf_mac_unanswered(dcf, station);
    }

    /* The EIFS: leave room for the slowest acknowledgement of whatever that was. */
    mc_dcf_radio* radio = &dcf->radios[station];
    radio->defer_until = mc_dcf_later(radio->defer_until, dcf->now + MC_DCF_SIFS + CTS_AIRTIME);
}

static void
follow(mc_dcf* dcf, uint32_t station)
{
    dcf->stations[station].state = MC_DCF_FOLLOWING;
    mc_dcf_wake(dcf, station, dcf->now + MC_DCF_SIFS, true);
}

static void
answer(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* asking, mc_dcf_kind kind)
{
    mc_dcf_frame* frame = &dcf->stations[station].frame;
    *frame = *asking;
    frame->from = station;
    frame->to = asking->from;
    make_control(frame,
                 kind,
                 kind == MC_DCF_CTS ? asking->reservation - MC_DCF_SIFS - CTS_AIRTIME : 0);
    follow(dcf, station);
}

/* Notes that a station has overheard the sender's packet. Returns false if it already had. */
static bool
first_overhearing(mc_dcf_station* sender, uint32_t station)
{
    for (uint32_t i = 0; sender->frame.retry && i < sender->overheard_count; i++)
    {
        if (sender->overheard_by[i] == station)
        {
            return false;
        }
    }
    if (sender->overheard_count == sender->overheard_capacity)
    {
        sender->overheard_capacity = 2 * sender->overheard_capacity + 16;
        sender->overheard_by =
            mc_dcf_allocate(sender->overheard_by, sender->overheard_capacity, sizeof station);
    }
    sender->overheard_by[sender->overheard_count++] = station;
    return true;
}

static void
overhear(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* frame, double signal, double noise)
{
    mc_dcf_station* self = &dcf->stations[station];
    const int64_t until = dcf->now + frame->reservation;
    if (frame->kind == MC_DCF_RTS && until > self->reserved_until)
    {
        self->rts_lapses_at = dcf->now + RTS_LIFE;
        self->rts_reserves_until = until;
    }
    reserve(dcf, station, frame->kind == MC_DCF_RTS ? dcf->now + RTS_LIFE : until);
    if (frame->kind == MC_DCF_DATA && dcf->radios[station].flags & MC_DCF_OVERHEARS &&
        first_overhearing(&dcf->stations[frame->from], station))
    {
        dcf->host.received(dcf->host.context, station, frame, signal, noise);
    }
}

void
mc_dcf_mac_decoded(mc_dcf* dcf,
                   uint32_t station,
                   const mc_dcf_frame* frame,
                   double signal,
                   double noise)
{
    mc_dcf_station* self = &dcf->stations[station];

    /* A good frame ends an EIFS, so the timer may be too late now. */
    mc_dcf_radio* radio = &dcf->radios[station];
    const int64_t defer_until = mc_dcf_later(radio->busy_until, self->reserved_until);
    if (defer_until < radio->defer_until)
    {
        radio->defer_until = defer_until;
        if (self->state == MC_DCF_CONTENDING)
        {
            contend(dcf, station);
        }
    }
    if (radio->flags & MC_DCF_CAPTURES)
    {
        dcf->host.captured(dcf->host.context, station, frame, signal, noise);
    }
    if (frame->to == MC_DCF_EVERYONE)
    {
        dcf->host.received(dcf->host.context, station, frame, signal, noise);
    }
    else if (frame->to != station)
    {
        overhear(dcf, station, frame, signal, noise);
    }
    else if (frame->kind == MC_DCF_RTS && self->reserved_until <= dcf->now)
    {
        answer(dcf, station, frame, MC_DCF_CTS);
    }
    else if (frame->kind == MC_DCF_DATA)
    {
        answer(dcf, station, frame, MC_DCF_ACK);
        if (!dcf->stations[frame->from].head_delivered)
        {
            dcf->host.received(dcf->host.context, station, frame, signal, noise);
        }
        dcf->stations[frame->from].head_delivered = true;
    }
    else if (is_awaited(self, station, frame) && frame->kind == MC_DCF_ACK)
    {
        end_exchange(dcf, station, MC_DCF_SENT);
    }
    else if (is_awaited(self, station, frame))
    {
        self->rts_tries = 0;
        make_data(self, station);
        follow(dcf, station);
    }
}
