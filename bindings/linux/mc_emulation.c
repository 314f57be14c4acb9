/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_emulation.h"

#include "mc_ipv4.h"

#include <math.h>

/* The MAC header, LLC and SNAP, and the frame check sequence. */
#define MAC_BYTES (24 + 8 + 4)

#define ELECTRONICS 50e-9
#define AMPLIFIER 100e-12
#define POWER_DBM 24.5
#define WAVELENGTH 0.328

double
mc_frame_bits(size_t size)
{
    return 8.0 * (double)(MAC_BYTES + MC_IP_AND_UDP_SIZE + size);
}

double
mc_frame_error_rate(size_t size, double bit_error_rate)
{
    return -expm1(mc_frame_bits(size) * log1p(-bit_error_rate));
}

double
mc_signal_dbm(double distance, double share_of_range)
{
    return POWER_DBM + 20 * log10(share_of_range * WAVELENGTH / (4 * M_PI * fmax(distance, 1)));
}

static bool
draw(mc_energy* energy, double* account, double joules)
{
    const double left = energy->capacity - energy->used;
    energy->empty = joules >= left;
    energy->used += fmin(joules, left);
    *account += fmin(joules, left);
    return !energy->empty;
}

bool
mc_energy_send(mc_energy* energy, mc_traffic traffic, size_t size, double range)
{
    return draw(energy,
                &energy->sending[traffic],
                mc_frame_bits(size) * (ELECTRONICS + AMPLIFIER * range * range));
}

bool
mc_energy_receive(mc_energy* energy, mc_traffic traffic, size_t size)
{
    return draw(energy, &energy->receiving[traffic], mc_frame_bits(size) * ELECTRONICS);
}
