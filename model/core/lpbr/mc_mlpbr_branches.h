/* SPDX-License-Identifier: GPL-2.0-only */

/* The papers' multicast routing table entry: a list of <downstream node, receiver> pairs. */

#ifndef MC_MLPBR_BRANCHES_H
#define MC_MLPBR_BRANCHES_H

#include "lpbr/mc_mlpbr_messages.h"

typedef struct mc_mlpbr_branch
{
    mc_addr downstream;
    mc_addr receiver;
    mc_time renewed_at;
    bool tentative; /**< made by an MPPM, and neither used nor reported since */
    bool
        holds_error; /**< an MPEM stopped here because of this branch, which no data has used yet */
} mc_mlpbr_branch;

/** All zeros is empty. While a path is being replaced, a receiver can have two branches. */
typedef struct mc_mlpbr_branches
{
    mc_mlpbr_branch* items;
    size_t count;
    size_t capacity;
} mc_mlpbr_branches;

/** Adds or renews a branch. Returns false if there is no room. */
bool mc_mlpbr_branches_add(mc_node* node,
                           mc_mlpbr_branches* branches,
                           mc_addr downstream,
                           mc_addr receiver,
                           bool tentative);

mc_mlpbr_branch* mc_mlpbr_branches_find(const mc_mlpbr_branches* branches,
                                        mc_addr downstream,
                                        mc_addr receiver);

/** Any branch that leads to the receiver, or NULL. */
mc_mlpbr_branch* mc_mlpbr_branches_reach(const mc_mlpbr_branches* branches, mc_addr receiver);
void mc_mlpbr_branches_remove(mc_mlpbr_branches* branches, mc_mlpbr_branch* branch);

/** Removes the branches through a neighbour. */
void mc_mlpbr_branches_cut(mc_mlpbr_branches* branches, mc_addr downstream);

/** Ends every branch's trial: an MPPM-Error no longer removes it. */
void mc_mlpbr_branches_confirm(mc_mlpbr_branches* branches);

void mc_mlpbr_branches_clear(mc_node* node, mc_mlpbr_branches* branches);

#endif /* MC_MLPBR_BRANCHES_H */
