/* SPDX-License-Identifier: GPL-2.0-only */

/* Frames on the link: their envelopes, the emulated radio, authentication, and the counts of all
 * that. */

#ifndef MC_RADIO_H
#define MC_RADIO_H

#include "mc_emulation.h"
#include "mc_envelope.h"
#include "mc_interface.h"
#include "mc_position.h"

/** The range that protocols assume on a real link, unless their Range is set. */
#define MC_USUAL_RANGE 250

#define MC_RADIO_COUNTERS(X)                                                                       \
    X(control_tx_packets)                                                                          \
    X(control_rx_packets)                                                                          \
    X(beacon_tx_packets)                                                                           \
    X(beacon_rx_packets)                                                                           \
    X(data_tx_packets)                                                                             \
    X(data_rx_packets)                                                                             \
    X(overhead_bytes)                                                                              \
    X(forged_frames)                                                                               \
    X(replayed_frames)                                                                             \
    X(stale_frames)                                                                                \
    X(out_of_range_frames)                                                                         \
    X(unplaced_frames)                                                                             \
    X(bit_error_frames)                                                                            \
    X(other_protocol_frames)                                                                       \
    X(own_address_frames)                                                                          \
    X(unsent_frames)                                                                               \
    X(overrun_frames)

typedef struct mc_radio_counts
{
#define MC_DECLARE(name) uint64_t name;
    MC_RADIO_COUNTERS(MC_DECLARE)
#undef MC_DECLARE
    uint64_t malformed; /**< before the core saw them */
} mc_radio_counts;

typedef struct mc_radio
{
    const mc_options* options;
    mc_interface interface;
    mc_subnet subnet;
    bool emulated;
    double range;
    mc_key_bytes key;
    int64_t last_counter;
    mc_energy energy;
    mc_radio_counts counts;
    mc_peers peers;
} mc_radio;

/** The bytes behind a frame's message. */
typedef struct mc_payload
{
    const uint8_t* bytes;
    size_t size;
} mc_payload;

/** Checks the interface and reads the key, which needs no privilege. Exits on bad input. */
void mc_radio_prepare(mc_radio* radio, const mc_options* options, mc_time now);

/** The most bytes of message and datagram in a frame. It leaves room for any envelope. */
size_t mc_radio_mtu(const mc_radio* radio);

/** Forgets the hosts heard and the counters used, at the start or because the clock went back. */
void mc_radio_reset(mc_radio* radio, mc_time now);

void mc_radio_send(mc_radio* radio,
                   mc_time now,
                   const mc_whereabouts* here,
                   const mc_frame* frame,
                   mc_payload datagram);

/** An IP packet off the link, and what becomes of it. */
typedef struct mc_reception
{
    mc_payload packet;
    mc_arrival arrival;
    mc_frame frame; /**< without its datagram, which is the next field */
    mc_payload datagram;
} mc_reception;

/** Fills in the frame and the datagram. Returns false, having counted why, if the core is not to
 * see it. */
bool mc_radio_accept(mc_radio* radio,
                     mc_time now,
                     const mc_whereabouts* here,
                     mc_reception* reception);

/** 32 uniform random bits. */
uint32_t mc_random_bits(void);

#endif /* MC_RADIO_H */
