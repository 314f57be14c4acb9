/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The simulator's radio, for hosts on a wire: bit errors, signal strength and first-order energy.
 */

#ifndef MC_EMULATION_H
#define MC_EMULATION_H

#include "mc_message.h"

typedef struct mc_energy
{
    double capacity; /**< joules; infinite without a battery */
    double used;
    bool empty;
    double sending[MC_TRAFFIC_COUNT];
    double receiving[MC_TRAFFIC_COUNT];
} mc_energy;

/** The bits of the 802.11 frame that carries this much message and datagram. No envelope counts. */
double mc_frame_bits(size_t size);

/** The chance that such a frame holds a bit error. */
double mc_frame_error_rate(size_t size, double bit_error_rate);

/** As in free space, from the papers' radio at this share of its range. */
double mc_signal_dbm(double distance, double share_of_range);

/** Each returns false if the battery cannot finish the frame, and leaves it empty. */
bool mc_energy_send(mc_energy* energy, mc_traffic traffic, size_t size, double range);
bool mc_energy_receive(mc_energy* energy, mc_traffic traffic, size_t size);

#endif /* MC_EMULATION_H */
