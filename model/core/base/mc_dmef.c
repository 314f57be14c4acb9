/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_transmit.h"

#include <math.h>

static const char* const strategies[] =
    {[MC_STRATEGY_FLOOD] = "flood", [MC_STRATEGY_DMEF] = "dmef"};

const mc_param mc_dmef_params[] = {
    MC_CHOICE_PARAM(mc_node,
                    dmef.strategy,
                    "Broadcast",
                    MC_STRATEGY_FLOOD,
                    strategies,
                    "How a discovery's first request spreads: at full range, or at DMEF's."),
    MC_DURATION_PARAM(mc_node,
                      dmef.beacon_wait,
                      "DmefBeaconWait",
                      10,
                      0.01,
                      3600,
                      "The longest time between the beacons by which DMEF counts neighbours."),
    MC_DURATION_PARAM(mc_node,
                      dmef.neighbour_timeout,
                      "DmefNeighbourTimeout",
                      10,
                      0.01,
                      3600,
                      "How long such a beacon counts."),
    MC_REAL_PARAM(mc_node,
                  dmef.least_share,
                  "DmefLeastRange",
                  "",
                  0.5,
                  0.01,
                  1,
                  "The share of the full range below which DMEF does not go."),
    {0},
};

static const mc_table_kind neighbour_kind = {.entry_size = sizeof(mc_entry), .limit = 1024};

double
mc_dmef_reduction(size_t neighbours, double speed)
{
    const double alpha = neighbours <= 5 ? 5 : neighbours <= 10 ? 10 : 20;
    const double beta = speed <= 5 ? 1.6 : speed <= 15 ? 1.3 : 1.1;
    return (double)neighbours / alpha * pow(speed, beta);
}

double
mc_dmef_range(const mc_node* node)
{
    if (node->dmef.strategy != MC_STRATEGY_DMEF)
    {
        return 0;
    }
    const mc_motion motion = mc_own_motion(node);
    const double reduction = mc_dmef_reduction(mc_table_count(node, &node->dmef.neighbours),
                                               hypot(motion.vx, motion.vy));
    return reduction > 0 ? fmax(mc_range(node) - reduction, node->dmef.least_share * mc_range(node))
                         : 0;
}

void
mc_dmef_expire(mc_node* node)
{
    mc_dmef* dmef = &node->dmef;
    if (dmef->strategy != MC_STRATEGY_DMEF)
    {
        mc_timer_stop(&dmef->beacon);
        return;
    }
    if (mc_timer_due(node, &dmef->beacon))
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_TYPE_DMEF_BEACON);
        mc_transmit(node, MC_BROADCAST, &writer, NULL);
    }
    if (!dmef->beacon.running)
    {
        mc_timer_set(node, &dmef->beacon, node->now + 1 + mc_random_time(node, dmef->beacon_wait));
    }
}

bool
mc_dmef_beacon_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    if (!mc_reader_done(body))
    {
        return false;
    }

    /* As a unicast it is the blacklist's probe, which only needs acknowledging. */
    if (frame->to == MC_BROADCAST)
    {
        mc_table_obtain(node,
                        &node->dmef.neighbours,
                        &neighbour_kind,
                        frame->from,
                        node->dmef.neighbour_timeout);
    }
    return true;
}
