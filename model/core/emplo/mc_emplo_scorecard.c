/* SPDX-License-Identifier: GPL-2.0-only */

/* The scorecard: how good each node of the zone is at finding tree members. */

#include "base/mc_path.h"
#include "emplo/mc_emplo.h"

#include <math.h>

/* The most that promptness can add to a score, and the most that freshness can. */
#define BONUS 10.0

typedef struct card
{
    mc_entry entry; /**< the key is the node */
    double score;
    mc_time scored_at;
    mc_course original_place;
} card;

static const mc_table_kind card_kind = {.entry_size = sizeof(card), .limit = 256};

static double
present_score(const mc_emplo* emplo, const card* c)
{
    return c->score *
           exp2((double)(c->scored_at - emplo->graft.node.now) / (double)emplo->score_half_life);
}

/* A card that has fallen below the threshold stays for a half-life, or the next hello would restore
 * it. */
static void
set_score(mc_emplo* emplo, card* c, double score)
{
    const double half_lives = fmin(log2(fmax(score / emplo->score_threshold, 1)), 16) + 1;
    c->score = score;
    c->scored_at = emplo->graft.node.now;
    c->entry.expires = c->scored_at + (mc_time)(half_lives * (double)emplo->score_half_life);
}

static card*
card_of(const mc_emplo* emplo, mc_addr node)
{
    return mc_table_find(&emplo->graft.node, &emplo->scorecard, node);
}

void
mc_emplo_score_greeting(mc_emplo* emplo, mc_addr node, const mc_course* course, unsigned table_size)
{
    card* c = card_of(emplo, node);
    if (c && mc_course_distance(&c->original_place, course) > emplo->hello_distance)
    {
        mc_table_remove(&emplo->graft.node, &c->entry);
        return;
    }
    c = !c && table_size >= emplo->score_threshold ? mc_table_obtain(&emplo->graft.node,
                                                                     &emplo->scorecard,
                                                                     &card_kind,
                                                                     node,
                                                                     emplo->score_half_life)
                                                   : NULL;
    if (c)
    {
        c->original_place = *course;
        set_score(emplo, c, table_size);
    }
}

double
mc_emplo_score(const mc_emplo* emplo, mc_addr node)
{
    const card* c = card_of(emplo, node);
    const double score = c ? present_score(emplo, c) : 0;
    return score >= emplo->score_threshold ? score : 0;
}

mc_addr
mc_emplo_best_server(const mc_emplo* emplo, const mc_addr* except, size_t count)
{
    mc_addr best = MC_NO_ADDR;
    double highest = 0;
    const card* c = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->scorecard, c)
    {
        const mc_addr node = mc_key_low(&c->entry);
        if (mc_emplo_locate(emplo, node) && mc_emplo_score(emplo, node) > highest &&
            !mc_addr_listed(except, count, node))
        {
            best = node;
            highest = mc_emplo_score(emplo, node);
        }
    }
    return best;
}

void
mc_emplo_score_answer(mc_emplo* emplo, mc_addr server, mc_time delay, mc_time age)
{
    card* c = card_of(emplo, server);
    const double promptness = fmax(1 - (double)delay / (double)emplo->remote_wait, 0);
    const double freshness = 1 / (1 + (double)age / (double)emplo->hello_interval);
    if (c)
    {
        set_score(emplo, c, present_score(emplo, c) + BONUS * (promptness + freshness));
    }
}

void
mc_emplo_score_silence(mc_emplo* emplo, mc_addr server)
{
    card* c = card_of(emplo, server);
    if (c)
    {
        set_score(emplo, c, present_score(emplo, c) / 2);
    }
}
