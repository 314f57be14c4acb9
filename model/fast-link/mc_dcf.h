/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A radio medium and the 802.11b DCF of every station on it. Like the routing core it has no
 * clock: the host passes the time in, and asks for the one next deadline.
 */

#ifndef MC_DCF_H
#define MC_DCF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C"
{
#endif

/** Stations are numbered from 0; this stands for all of them. */
#define MC_DCF_EVERYONE UINT32_MAX
#define MC_DCF_NOBODY (UINT32_MAX - 1)

/** All times are nanoseconds. */
#define MC_DCF_NEVER INT64_MAX

typedef struct mc_dcf mc_dcf;

typedef struct mc_dcf_config
{
    double range;       /**< metres within which a frame at full power can be received */
    double sense_range; /**< metres within which it makes the medium busy and interferes */
    double crossover; /**< the signal falls with distance squared up to here, then to the fourth */
    double noise;     /**< as a share of the signal at `range` */
    double bit_error_rate;
    uint32_t rts_threshold; /**< unicast frames of more bytes than this follow an RTS */
    uint32_t queue_limit;
    int64_t queue_timeout;
} mc_dcf_config;

/** What a station is asked to send. Only `to`, `bytes` and `power` mean anything to the DCF. */
typedef struct mc_dcf_packet
{
    uint32_t to;    /**< a station, MC_DCF_EVERYONE, or MC_DCF_NOBODY for an unknown address */
    uint32_t bytes; /**< of the MAC payload */
    double power;   /**< as a share of the full power, and so at most 1 */
    void* payload;
    uint8_t address[6];
    uint16_t protocol;
    float range;
    int traffic;
} mc_dcf_packet;

typedef enum mc_dcf_kind
{
    MC_DCF_RTS,
    MC_DCF_CTS,
    MC_DCF_DATA,
    MC_DCF_ACK
} mc_dcf_kind;

/** One frame on the air. */
typedef struct mc_dcf_frame
{
    mc_dcf_kind kind;
    uint32_t from;
    uint32_t to;
    uint32_t bytes; /**< header and checksum included */
    uint32_t megabits;
    bool retry;
    uint64_t sequence; /**< of a data frame; the same in its retries, and unique on the medium */
    int64_t airtime;
    int64_t reservation; /**< how long after its end the exchange goes on */
    double power;
    mc_dcf_packet packet; /**< the one that the exchange is for; only data may use its payload */
} mc_dcf_frame;

typedef enum mc_dcf_outcome
{
    MC_DCF_SENT,
    MC_DCF_UNANSWERED,
    MC_DCF_EXPIRED,
    MC_DCF_DISCARDED /**< the station is off, or the medium is being destroyed */
} mc_dcf_outcome;

/** Each callback gets the context first, and may call only mc_dcf_set_flags(). */
typedef struct mc_dcf_host
{
    void* context;

    /** Returns a uniform number from 0 up to 1. */
    double (*random)(void* context);

    /** A frame is about to begin. If its sender is switched off now, nobody will hear it. */
    void (*sending)(void* context, const mc_dcf_frame* frame);

    void (*locked_on)(void* context,
                      const mc_dcf_frame* frame,
                      const uint32_t* stations,
                      size_t count);

    /** For a station with MC_DCF_TELLS_BUSY: the medium is busy until then. */
    void (*busy)(void* context, uint32_t station, int64_t until);

    /** A data frame arrived, for the first time. The levels are shares of the signal at `range`. */
    void (*received)(void* context,
                     uint32_t station,
                     const mc_dcf_frame* frame,
                     double signal,
                     double noise);

    /** For a station with MC_DCF_CAPTURES: it decoded a frame of any kind. */
    void (*captured)(void* context,
                     uint32_t station,
                     const mc_dcf_frame* frame,
                     double signal,
                     double noise);

    /** Hands back every packet that mc_dcf_send() accepted, once. */
    void (*finished)(void* context,
                     uint32_t station,
                     const mc_dcf_packet* packet,
                     mc_dcf_outcome outcome);
} mc_dcf_host;

enum
{
    MC_DCF_OFF = 1,
    MC_DCF_OVERHEARS = 2, /**< also receives data for other stations */
    MC_DCF_CAPTURES = 4,
    MC_DCF_TELLS_BUSY = 8
};

/** Metres, and metres a second. */
typedef struct mc_dcf_motion
{
    double position[3];
    double velocity[3];
} mc_dcf_motion;

/** Makes a medium with this many stations, all at the origin. Like the rest, it aborts if memory
 * runs out. */
mc_dcf* mc_dcf_create(const mc_dcf_config* config, const mc_dcf_host* host, uint32_t stations);

void mc_dcf_destroy(mc_dcf* dcf);

/** The station keeps this course until it is given another. */
void mc_dcf_set_motion(mc_dcf* dcf, uint32_t station, int64_t now, const mc_dcf_motion* motion);

/** Sets or clears some of a station's flags. */
void mc_dcf_set_flags(mc_dcf* dcf, uint32_t station, unsigned flags, bool set);

/** Queues a packet. Returns false, keeping nothing, if the queue is full or the station is off. */
bool mc_dcf_send(mc_dcf* dcf, uint32_t station, int64_t now, const mc_dcf_packet* packet);

/** When to call mc_dcf_expire(), or MC_DCF_NEVER. */
int64_t mc_dcf_next_deadline(mc_dcf* dcf);

/** Acts on the deadlines that have come. Calling it early is harmless; calling it late is wrong. */
void mc_dcf_expire(mc_dcf* dcf, int64_t now);

#ifdef __cplusplus
}
#endif

#endif /* MC_DCF_H */
