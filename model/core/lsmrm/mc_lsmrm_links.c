/* SPDX-License-Identifier: GPL-2.0-only */

#include "lsmrm/mc_lsmrm_links.h"

#include <math.h>

#define FOUR_PI 12.566370614359172

/* Jitter reorders broadcasts by a few places. A greater step back is a neighbour that rebooted. */
#define MOST_IN_A_BURST 256
#define MOST_REORDERED 64

/* A neighbour that has been silent this long ranks below every other. */
#define LINK_LIFE (600 * MC_SECOND)

const mc_param mc_lsmrm_links_params[] = {
    MC_REAL_PARAM(mc_lsmrm_links,
                  power_dbm,
                  "TxPower",
                  "dBm",
                  24.5,
                  -100,
                  100,
                  "The power that a node says it sends with. It does not set the radio."),
    MC_REAL_PARAM(mc_lsmrm_links,
                  gain_dbi,
                  "AntennaGain",
                  "dBi",
                  0,
                  -100,
                  100,
                  "Likewise for its antenna."),
    MC_REAL_PARAM(mc_lsmrm_links,
                  wavelength,
                  "Wavelength",
                  "m",
                  0.328,
                  0.001,
                  1000,
                  "For turning received power into distance."),
    MC_REAL_PARAM(mc_lsmrm_links,
                  system_loss,
                  "SystemLoss",
                  "",
                  1,
                  1,
                  1e6,
                  "Friis's factor L, for the same."),
    MC_DURATION_PARAM(mc_lsmrm_links,
                      quality_window,
                      "QualityWindow",
                      30,
                      0.01,
                      3600,
                      "The time in which a frame's weight in the link quality falls to 1/e."),
    {0},
};

static const mc_table_kind link_kind = {.entry_size = sizeof(mc_lsmrm_link), .limit = 1024};

mc_lsmrm_radio
mc_lsmrm_own_radio(const mc_lsmrm_links* links, double share)
{
    return (mc_lsmrm_radio){(int16_t)lround(100 * (links->power_dbm + 20 * log10(share))),
                            (int16_t)lround(100 * links->gain_dbi)};
}

static mc_lsmrm_link*
obtain_link(mc_node* node, mc_lsmrm_links* links, mc_addr neighbour)
{
    return mc_table_obtain(node, &links->table, &link_kind, neighbour, LINK_LIFE);
}

void
mc_lsmrm_count_frame(mc_node* node, mc_lsmrm_links* links, const mc_frame* frame, uint16_t number)
{
    mc_lsmrm_link* link = frame->to == MC_BROADCAST ? obtain_link(node, links, frame->from) : NULL;
    if (!link)
    {
        return;
    }
    const int32_t step =
        mc_serial_distance((uint32_t)number << 16, (uint32_t)link->last_number << 16) / 65536;

    /* A neighbour that has rebooted seems to jump back, or further ahead than it could have sent.
     */
    const int64_t most_sent = MOST_IN_A_BURST + (node->now - link->counted_at) / MC_MILLISECOND;
    const bool starts_anew = link->received == 0 || step < -MOST_REORDERED || step > most_sent;
    const double age = (double)(node->now - link->counted_at) / (double)links->quality_window;
    const double fading = starts_anew ? 0 : exp(-age);

    /* The missed frames are taken to be spread over the gap. One that is only late makes up for
     * itself. */
    const double missed = starts_anew ? 0
                          : step > 0  ? (step - 1) * (age > 0 ? -expm1(-age) / age : 1)
                                      : -1;
    link->received = fading * link->received + 1;
    link->expected = fading * link->expected + 1 + missed;
    link->counted_at = node->now;
    link->last_number = starts_anew || step > 0 ? number : link->last_number;
}

void
mc_lsmrm_measure(mc_node* node, mc_lsmrm_links* links, const mc_frame* frame, mc_lsmrm_radio radio)
{
    mc_lsmrm_link* link = obtain_link(node, links, frame->from);
    if (!link || !isfinite(frame->signal_dbm))
    {
        return;
    }

    /* Friis: received / sent = Gt Gr wavelength^2 / ((4 pi d)^2 L). */
    link->power_ratio = pow(10, (frame->signal_dbm - radio.power_centi_dbm / 100.0) / 10);
    const double gains = pow(10, (radio.gain_centi_dbi / 100.0 + links->gain_dbi) / 10);
    link->distance =
        links->wavelength / FOUR_PI * sqrt(gains / (link->power_ratio * links->system_loss));
}

double
mc_lsmrm_quality(const mc_lsmrm_link* link)
{
    return link->expected > link->received ? link->received / link->expected : 1;
}

double
mc_lsmrm_stability(const mc_node* node, const mc_lsmrm_links* links, mc_addr neighbour)
{
    const mc_lsmrm_link* link = mc_table_find(node, &links->table, neighbour);
    if (!link)
    {
        return 0;
    }
    return mc_lsmrm_quality(link) *
           (link->power_ratio > 0 ? link->power_ratio / link->distance : 1);
}
