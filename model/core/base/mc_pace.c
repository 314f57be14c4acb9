/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_pace.h"

/* The lower median of the gaps so far; 0 if there are none. */
static mc_time
median_gap(const mc_pace* pace)
{
    mc_time median = 0;
    for (size_t i = 0; i < MC_PACE_HISTORY; i++)
    {
        int balance = 0;
        for (size_t j = 0; j < MC_PACE_HISTORY; j++)
        {
            balance += pace->gaps[j] == 0 ? 0 : pace->gaps[j] < pace->gaps[i] ? -1 : 1;
        }
        median = balance > 0 ? mc_later(median, pace->gaps[i]) : median;
    }
    return median;
}

void
mc_pace_note(const mc_node* node, mc_pace* pace, mc_time next_in)
{
    if (pace->begun && node->now > pace->last_offer)
    {
        pace->gaps[pace->next_gap] = node->now - pace->last_offer;
        pace->next_gap = (pace->next_gap + 1) % MC_PACE_HISTORY;
    }
    pace->begun = true;
    pace->last_offer = node->now;

    /*
     * The longest recent gap is exact for a steady stream, and rarely cries wolf for a bursty one.
     */
    pace->period = 0;
    for (size_t i = 0; i < MC_PACE_HISTORY; i++)
    {
        pace->period = mc_later(pace->period, pace->gaps[i]);
    }
    if (next_in >= 0)
    {
        pace->period = next_in == MC_NEVER ? 0 : mc_later(next_in, 1);
    }
    pace->usual_period = next_in >= 0 ? pace->period : median_gap(pace);
}

mc_time
mc_pace_time_left(const mc_node* node, const mc_pace* pace)
{
    return pace->period - (node->now - pace->last_offer);
}

bool
mc_pace_expects_more(const mc_node* node, const mc_pace* pace)
{
    return pace->period > 0 && mc_pace_time_left(node, pace) >= 0;
}

uint16_t
mc_pace_gap_ms(const mc_pace* pace)
{
    return (uint16_t)((mc_earlier(pace->usual_period, UINT16_MAX * MC_MILLISECOND) +
                       MC_MILLISECOND - 1) /
                      MC_MILLISECOND);
}

mc_time
mc_pace_patience(const mc_node* node, mc_time gap, unsigned allowed_loss)
{
    /* Half a gap more allows for delay, and the jitter for a fast stream's. */
    return (allowed_loss + 1) * gap + gap / 2 + 4 * node->jitter;
}
