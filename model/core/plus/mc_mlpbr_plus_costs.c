/* SPDX-License-Identifier: GPL-2.0-only */

/* The neighbours that could be a node's parent, and the energy that each would add to the tree. */

#include "plus/mc_mlpbr_plus.h"

#include <math.h>

static const mc_table_kind candidate_kind = {.entry_size = sizeof(mc_candidate), .limit = 256};

double
mc_plus_link_length(const mc_mlpbr_plus* plus, const mc_fix* a, const mc_fix* b)
{
    double mean_square = 0;
    for (int end = 0; end < 2; end++)
    {
        const mc_time when = plus->node.now + end * plus->look_ahead;
        const mc_motion here = mc_fix_motion(a, when);
        const mc_motion there = mc_fix_motion(b, when);
        const double distance = mc_motion_distance(&here, &there);
        mean_square += distance * distance / 2;
    }

    /* Even a child at the same point is one. */
    return fmax(sqrt(mean_square), 1) / mc_range(&plus->node);
}

double
mc_plus_link_cost(const mc_mlpbr_plus* plus, double length)
{
    return plus->hop_cost + length * length;
}

void
mc_plus_note_advert(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr from, const mc_advert* advert)
{
    mc_node* node = &plus->node;
    mc_candidate* candidate = mc_table_find(node, &tree->candidates, from);

    /* Jitter can put a packet behind the query that followed it. */
    const int32_t rounds =
        candidate ? mc_serial_distance(advert->label.round, candidate->advert.label.round) : 1;
    if (rounds < 0 || (rounds == 0 && candidate->shunned))
    {
        return;
    }
    candidate = mc_table_obtain(node,
                                &tree->candidates,
                                &candidate_kind,
                                from,
                                mc_plus_state_lifetime(plus));
    if (!candidate)
    {
        return;
    }
    candidate->shunned = false;
    candidate->advert = *advert;
    candidate->fix = mc_fix_of(&advert->course, node->now);
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    const double distance = mc_motion_distance(&own.motion, &candidate->fix.motion);
    candidate->range =
        distance > mc_range(node) ? distance + plus->reckoning.tolerance : mc_range(node);
}

static bool
comes_before(const mc_label* label, const mc_plus_tree* tree)
{
    return !tree->has_label || mc_serial_after(label->round, tree->label.round) ||
           (label->round == tree->label.round && label->rank < tree->label.rank);
}

/* The advert does not name the farthest child, so a child goes by its own link's length. */
static double
reach_without(const mc_advert* advert, double length)
{
    return length >= (advert->reach + advert->second) / 2 || advert->second == 0 ? advert->second
                                                                                 : advert->reach;
}

static mc_plus_choice
weigh(const mc_mlpbr_plus* plus,
      const mc_plus_tree* tree,
      const mc_fix* own,
      mc_candidate* candidate)
{
    const mc_advert* advert = &candidate->advert;
    const bool is_parent = candidate->entry.key == tree->parent;
    const mc_motion there = mc_fix_motion(&candidate->fix, own->at);
    const bool in_range = mc_motion_distance(&own->motion, &there) <= candidate->range;
    if (candidate->shunned || !comes_before(&advert->label, tree) || (!in_range && !is_parent))
    {
        return (mc_plus_choice){.doomed = true};
    }
    mc_plus_choice choice = {candidate, mc_plus_link_length(plus, own, &candidate->fix), 0, false};
    const double alone = mc_plus_link_cost(plus, choice.length);
    const double others = !plus->sharing ? 0
                          : is_parent    ? reach_without(advert, choice.length)
                                         : advert->reach;
    choice.cost =
        others > 0 ? fmax(alone - mc_plus_link_cost(plus, others), 0) : advert->price + alone;
    const double lifetime = in_range ? mc_link_lifetime(&own->motion, &there, candidate->range) : 0;
    choice.doomed = advert->stranded || lifetime < (double)plus->lead_time / MC_SECOND;
    return choice;
}

mc_plus_choice
mc_plus_present_choice(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_candidate* parent = mc_table_find(&plus->node, &tree->candidates, tree->parent);
    const mc_fix own = mc_own_fix(&plus->node, &plus->reckoning);
    return parent ? weigh(plus, tree, &own, parent) : (mc_plus_choice){.doomed = true};
}

static bool
is_better(const mc_plus_choice* a, const mc_plus_choice* b, double by)
{
    return a->candidate &&
           (!b->candidate || (a->doomed == b->doomed ? a->cost + by < b->cost : b->doomed));
}

mc_plus_choice
mc_plus_best_choice(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    const mc_fix own = mc_own_fix(&plus->node, &plus->reckoning);
    mc_plus_choice best = {.doomed = true};
    mc_candidate* candidate = NULL;
    MC_TABLE_EACH (&plus->node, &tree->candidates, candidate)
    {
        const mc_plus_choice choice = weigh(plus, tree, &own, candidate);
        best = is_better(&choice, &best, 0) ? choice : best;
    }
    const mc_plus_choice present = mc_plus_present_choice(plus, tree);
    return is_better(&best, &present, plus->hysteresis) ? best : present;
}

void
mc_plus_count_in(const mc_plus_choice* choice)
{
    mc_advert* advert = &choice->candidate->advert;
    advert->second = fmax(advert->second, fmin(advert->reach, choice->length));
    advert->reach = fmax(advert->reach, choice->length);
}

void
mc_plus_count_out(const mc_plus_choice* choice)
{
    mc_advert* advert = &choice->candidate->advert;
    advert->reach = reach_without(advert, choice->length);
    advert->second = 0;
}

mc_advert
mc_plus_own_advert(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_node* node = &plus->node;
    tree->advertised = mc_own_fix(node, &plus->reckoning);
    mc_advert advert = {.label = tree->label, .course = mc_course_make(&tree->advertised.motion)};
    const mc_plus_child* child = NULL;
    MC_TABLE_EACH (node, &tree->children, child)
    {
        const double length = mc_plus_link_length(plus, &tree->advertised, &child->fix);
        advert.second = fmax(advert.second, fmin(advert.reach, length));
        advert.reach = fmax(advert.reach, length);
    }
    if (!mc_plus_is_source(plus, tree))
    {
        const mc_plus_choice feed = mc_plus_best_choice(plus, tree);
        advert.stranded = feed.doomed;
        advert.price =
            plus->sharing && mc_is_member(node, mc_key_low(&tree->entry)) ? 0 : feed.cost;
    }
    return advert;
}
