/* SPDX-License-Identifier: GPL-2.0-only */

/* The medium's life and its event loop. */

#include "fast-link/mc_dcf_station.h"

#include <stdlib.h>

mc_dcf*
mc_dcf_create(const mc_dcf_config* config, const mc_dcf_host* host, uint32_t stations)
{
    mc_dcf* dcf = mc_dcf_allocate(NULL, 1, sizeof *dcf);
    dcf->config = *config;
    dcf->host = *host;
    dcf->count = stations;
    dcf->radios = mc_dcf_allocate(NULL, stations, sizeof *dcf->radios);
    dcf->stations = mc_dcf_allocate(NULL, stations, sizeof *dcf->stations);
    dcf->beginning = mc_dcf_allocate(NULL, stations, sizeof *dcf->beginning);
    dcf->set_aside = mc_dcf_allocate(NULL, stations, sizeof *dcf->set_aside);
    for (uint32_t i = 0; i < stations; i++)
    {
        dcf->radios[i].locked_on = MC_DCF_NOBODY;
        dcf->stations[i].window = MC_DCF_MIN_WINDOW;
    }
    mc_dcf_space_init(&dcf->space, stations, config->sense_range);
    mc_dcf_timers_init(&dcf->timers, stations);
    mc_dcf_phy_init(dcf);
    return dcf;
}

void
mc_dcf_destroy(mc_dcf* dcf)
{
    for (uint32_t i = 0; i < dcf->count; i++)
    {
        mc_dcf_mac_discard_all(dcf, i);
        free(dcf->stations[i].queue);
        free(dcf->stations[i].listeners);
        free(dcf->stations[i].levels);
        free(dcf->stations[i].overheard_by);
    }
    mc_dcf_space_free(&dcf->space);
    mc_dcf_timers_free(&dcf->timers);
    free(dcf->radios);
    free(dcf->stations);
    free(dcf->beginning);
    free(dcf->set_aside);
    free(dcf);
}

void
mc_dcf_set_motion(mc_dcf* dcf, uint32_t station, int64_t now, const mc_dcf_motion* motion)
{
    mc_dcf_space_move(&dcf->space, station, now, motion);
}

void
mc_dcf_set_flags(mc_dcf* dcf, uint32_t station, unsigned flags, bool set)
{
    mc_dcf_radio* radio = &dcf->radios[station];
    radio->flags = (uint16_t)(set ? radio->flags | flags : radio->flags & ~flags);
}

/* A contender's timer is left alone while the medium is busy, and is put right only on reaching the
 * top. */
int64_t
mc_dcf_next_deadline(mc_dcf* dcf)
{
    while (dcf->timers.count > 0)
    {
        const mc_dcf_timer first = dcf->timers.heap[1];
        const int64_t due = first.key / 2;
        if (dcf->stations[first.station].state != MC_DCF_CONTENDING ||
            mc_dcf_mac_access_time(dcf, first.station) <= due)
        {
            return due;
        }
        mc_dcf_wake(dcf, first.station, mc_dcf_mac_access_time(dcf, first.station), true);
    }
    return MC_DCF_NEVER;
}

static bool
first_timer_sends(const mc_dcf* dcf)
{
    return dcf->timers.heap[1].key % 2 != 0;
}

/* Frames too close together to sense each other begin as one batch, and so collide. */
static void
begin_frames(mc_dcf* dcf)
{
    uint32_t count = 0;
    uint32_t aside = 0;
    while (mc_dcf_next_deadline(dcf) <= dcf->now + MC_DCF_DETECTION)
    {
        const uint32_t station = dcf->timers.heap[1].station;
        if (!first_timer_sends(dcf))
        {
            dcf->set_aside[aside++] = dcf->timers.heap[1];
            mc_dcf_timers_stop(&dcf->timers, station);
        }
        else if (mc_dcf_mac_prepare(dcf, station))
        {
            dcf->beginning[count++] = station;
        }
    }
    for (uint32_t i = 0; i < aside; i++)
    {
        mc_dcf_timers_set(&dcf->timers, dcf->set_aside[i].station, dcf->set_aside[i].key);
    }
    for (uint32_t i = 0; i < count; i++)
    {
        dcf->host.sending(dcf->host.context, &dcf->stations[dcf->beginning[i]].frame);
        mc_dcf_phy_radiate(dcf, dcf->beginning[i]);
    }
    for (uint32_t i = 0; i < count; i++)
    {
        mc_dcf_phy_lock(dcf, dcf->beginning[i]);
    }
}

void
mc_dcf_expire(mc_dcf* dcf, int64_t now)
{
    dcf->now = now;
    while (mc_dcf_next_deadline(dcf) <= now)
    {
        const uint32_t station = dcf->timers.heap[1].station;
        if (first_timer_sends(dcf))
        {
            begin_frames(dcf);
        }
        else if (dcf->stations[station].state == MC_DCF_SENDING)
        {
            mc_dcf_phy_finish(dcf, station);
            mc_dcf_mac_sent(dcf, station);
        }
        else
        {
            mc_dcf_mac_unanswered(dcf, station);
        }
    }
}
