/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The state that the medium's MAC and PHY share.
 *
 * A frame takes two events, its beginning and its end, however many stations hear it. Nothing is
 * scheduled for a station that only listens: it notes until when the medium is busy, and its
 * back-off is counted down when it is next looked at.
 */

#ifndef MC_DCF_STATION_H
#define MC_DCF_STATION_H

#include "fast-link/mc_dcf_space.h"
#include "fast-link/mc_dcf_timers.h"

/* 802.11b with the long preamble, in nanoseconds. */
enum
{
    MC_DCF_SLOT = 20000,
    MC_DCF_SIFS = 10000,
    MC_DCF_DIFS = MC_DCF_SIFS + 2 * MC_DCF_SLOT,
    MC_DCF_PREAMBLE = 192000,
    MC_DCF_DETECTION =
        4000 /**< frames that begin closer together than this cannot sense each other */
};

enum
{
    MC_DCF_MIN_WINDOW = 31,
    MC_DCF_MAX_SIGNALS = 12
};

/** A frame as one station hears it. */
typedef struct mc_dcf_signal
{
    double level; /**< as a share of the weakest that can be received */
    int64_t begin;
    int64_t end;
} mc_dcf_signal;

/** What a station senses. Every frame nearby touches this, so it is kept apart from the rest. */
typedef struct mc_dcf_radio
{
    int64_t busy_until;   /**< by signals, its own included */
    int64_t defer_until;  /**< by those, reservations, errors and time-outs */
    int64_t backoff_from; /**< no slot counts before this */
    uint32_t backoff_slots;
    uint32_t locked_on; /**< the sender, or MC_DCF_NOBODY */
    int64_t sending_until;
    double locked_level;
    uint16_t flags;
    uint16_t signal_count;
    mc_dcf_signal signals[MC_DCF_MAX_SIGNALS];
} mc_dcf_radio;

typedef enum mc_dcf_state
{
    MC_DCF_CONTENDING, /**< or idle, if the queue is empty */
    MC_DCF_FOLLOWING,  /**< `frame` goes out after a SIFS */
    MC_DCF_SENDING,
    MC_DCF_AWAITING /**< the answer to `frame` */
} mc_dcf_state;

typedef struct mc_dcf_queued
{
    mc_dcf_packet packet;
    int64_t queued_at;
} mc_dcf_queued;

typedef struct mc_dcf_station
{
    mc_dcf_state state;
    uint32_t window;
    int64_t reserved_until;     /**< the NAV */
    int64_t rts_lapses_at;      /**< an overheard RTS holds only if some frame follows it by then */
    int64_t rts_reserves_until; /**< and in that case, until this */
    mc_dcf_frame frame;

    mc_dcf_queued* queue; /**< a ring */
    uint32_t queue_capacity;
    uint32_t queue_head;
    uint32_t queue_count;
    uint32_t rts_tries;
    uint32_t data_tries;
    uint64_t sequence;      /**< of the packet at the head */
    bool head_delivered;    /**< lets its addressee tell a retry from a new frame */
    uint32_t* overheard_by; /**< and these others */
    uint32_t overheard_count;
    uint32_t overheard_capacity;

    /* The stations that may receive `frame`, and how strongly; then those that locked on. */
    uint32_t* listeners;
    double* levels;
    uint32_t listener_count;
    uint32_t listener_capacity;
} mc_dcf_station;

struct mc_dcf
{
    mc_dcf_config config;
    mc_dcf_host host;
    int64_t now;
    uint32_t count;
    mc_dcf_radio* radios;
    mc_dcf_station* stations;
    mc_dcf_space space;
    mc_dcf_timers timers;
    uint32_t* beginning;     /**< the stations whose frames begin at this instant */
    mc_dcf_timer* set_aside; /**< other timers, while those stations are sought */
    uint64_t last_sequence;
    double loss_at_range;
    double loss_at_sense_range;
};

static inline int64_t
mc_dcf_later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/** When a radio's next back-off slot begins, if the medium stays idle. */
static inline int64_t
mc_dcf_countdown_begins(const mc_dcf_radio* radio)
{
    return mc_dcf_later(radio->backoff_from, radio->defer_until + MC_DCF_DIFS);
}

/** Takes the idle slots that have passed off the back-off. Call it before the medium turns busy. */
static inline void
mc_dcf_count_down(mc_dcf_radio* radio, int64_t now)
{
    const int64_t begins = mc_dcf_countdown_begins(radio);
    if (radio->backoff_slots > 0 && now > begins)
    {
        const int64_t idle = (now - begins) / MC_DCF_SLOT;
        const uint32_t slots = idle < radio->backoff_slots ? (uint32_t)idle : radio->backoff_slots;
        radio->backoff_slots -= slots;
        radio->backoff_from = begins + (int64_t)slots * MC_DCF_SLOT;
    }
}

/** Sets a station's timer. At any one time, frames end before others begin. */
static inline void
mc_dcf_wake(mc_dcf* dcf, uint32_t station, int64_t when, bool to_send)
{
    mc_dcf_timers_set(&dcf->timers, station, 2 * when + to_send);
}

void mc_dcf_phy_init(mc_dcf* dcf);

/** Puts a station's frame on the air. */
void mc_dcf_phy_radiate(mc_dcf* dcf, uint32_t sender);

/** Decides who locks on to it, once all the frames that begin with it are on the air. */
void mc_dcf_phy_lock(mc_dcf* dcf, uint32_t sender);

/** Decides, at its end, who decoded it. */
void mc_dcf_phy_finish(mc_dcf* dcf, uint32_t sender);

/** When a contending station will send, if the medium stays idle. */
int64_t mc_dcf_mac_access_time(const mc_dcf* dcf, uint32_t station);

/** Makes the station's frame ready to begin. Returns false if it has none after all. */
bool mc_dcf_mac_prepare(mc_dcf* dcf, uint32_t station);

void mc_dcf_mac_locked_on(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* frame);
void mc_dcf_mac_decoded(mc_dcf* dcf,
                        uint32_t station,
                        const mc_dcf_frame* frame,
                        double signal,
                        double noise);
void mc_dcf_mac_garbled(mc_dcf* dcf, uint32_t station, const mc_dcf_frame* frame);
void mc_dcf_mac_sent(mc_dcf* dcf, uint32_t station);
void mc_dcf_mac_unanswered(mc_dcf* dcf, uint32_t station);
void mc_dcf_mac_discard_all(mc_dcf* dcf, uint32_t station);

#endif /* MC_DCF_STATION_H */
