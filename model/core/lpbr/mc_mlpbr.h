/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * NR-MLPBR and R-MLPBR (Meghanathan 2010): what their source, tree, receiver and join parts share.
 */

#ifndef MC_MLPBR_H
#define MC_MLPBR_H

#include "base/mc_flooding.h"
#include "base/mc_neighbours.h"
#include "base/mc_send_buffer.h"
#include "base/mc_tree_forwarding.h"
#include "lpbr/mc_lpbr_timing.h"
#include "lpbr/mc_luv_store.h"
#include "lpbr/mc_mlpbr_branches.h"

enum
{
    MC_MLPBR_PREDICTIONS_TRIED,
    MC_MLPBR_PREDICTIONS_WITHOUT_PATH,
    MC_MLPBR_PREDICTIONS_FAILED,
    MC_MLPBR_PREDICTIONS_SUCCESSFUL,
    MC_MLPBR_LINK_BREAKS,
    MC_MLPBR_JOIN_SEARCHES,
    MC_MLPBR_RECEIVERS_REFUSED
};

typedef struct mc_mlpbr
{
    mc_node node;
    mc_lpbr_config config;
    mc_flooding flooding;
    mc_send_buffer buffer;
    mc_neighbours neighbours;
    mc_tree_forwarding forwarding;

    mc_path_choice path_choice; /**< the only difference between the two protocols */
    unsigned group_size;
    unsigned diameter;
    unsigned join_tries;
    mc_time min_acquisition_time;
    mc_time census_interval;
    mc_time receiver_timeout;

    mc_table trees;         /**< by source and group */
    mc_table outgoing;      /**< sessions from this node, by group */
    mc_table incoming;      /**< sessions to this node, by source and group */
    mc_table join_searches; /**< by group */
    mc_table join_offers;   /**< the best answer to this node's search, by source and group */
    mc_table join_requests; /**< others' searches that this node will answer, by joiner and group */
} mc_mlpbr;

enum
{
    MC_MLPBR_MAX_CANDIDATES = 4
};

/** A neighbour that was asked for data on a receiver's behalf, and has not sent any yet. */
typedef struct mc_mlpbr_candidate
{
    mc_addr neighbour;
    mc_addr receiver; /**< MC_NO_ADDR if it was asked for several */
} mc_mlpbr_candidate;

/** This node's place in one source's tree. Nodes off the tree keep only its number. */
typedef struct mc_mlpbr_tree
{
    mc_entry entry;
    mc_tree_name name;
    mc_mlpbr_branches branches;
    mc_addr upstream;
    mc_time trusted_until; /**< the upstream counts as working until then */
    uint8_t depth;         /**< hops that the last packet took; 0 before the first */
    bool report_due;       /**< the upstream missed a change of branches */
    mc_addr
        unpruned; /**< another neighbour that missed one, and may still send data for this node */
    size_t candidate_count;
    mc_mlpbr_candidate candidates[MC_MLPBR_MAX_CANDIDATES];
} mc_mlpbr_tree;

/** Why the receivers below the source changed. */
typedef enum mc_mlpbr_change
{
    MC_MLPBR_ANSWERED,
    MC_MLPBR_PREDICTED,
    MC_MLPBR_BROKEN,
    MC_MLPBR_REARRANGED
} mc_mlpbr_change;

/** Returns the named tree, starting it afresh if it is newer than the one known; NULL if older. */
mc_mlpbr_tree* mc_mlpbr_tree_adopt(mc_mlpbr* mlpbr, const mc_tree_name* name);

/** Returns exactly the named tree, or NULL. */
mc_mlpbr_tree* mc_mlpbr_tree_find(mc_mlpbr* mlpbr, const mc_tree_name* name);

/** Whether data is reaching this node through the tree. */
bool mc_mlpbr_tree_is_fed(const mc_mlpbr* mlpbr, const mc_mlpbr_tree* tree);

/** Passes an MTEM or MPPM towards the source. `from` is MC_NO_ADDR at the receiver itself. */
void mc_mlpbr_tree_climb(mc_mlpbr* mlpbr, uint8_t type, mc_addr from, const mc_mlpbr_route* route);

/** Undoes an MPPM that could not be passed on, and tells the receiver. */
void mc_mlpbr_tree_unwind(mc_mlpbr* mlpbr, const mc_mlpbr_route* route);

void mc_mlpbr_tree_data(mc_mlpbr* mlpbr, const mc_frame* frame, const mc_timed_packet* data);
void mc_mlpbr_tree_forward(mc_mlpbr* mlpbr,
                           mc_mlpbr_tree* tree,
                           mc_addr from,
                           const mc_timed_packet* data);
void mc_mlpbr_tree_routes(mc_node* node, mc_route_visitor visit, void* context);

/** Tells the upstream which receivers lie at or below this node; none prunes the link. */
void mc_mlpbr_upkeep_report(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree);

/** Data is going down the branches: they are no longer on trial, and their repairs count. */
void mc_mlpbr_upkeep_confirm(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree);

/** Tells a neighbour to stop sending this tree's data here. */
void mc_mlpbr_upkeep_prune(mc_mlpbr* mlpbr, const mc_tree_name* name, mc_addr neighbour);

/** Handles an MPEM, a LEAVE or a BRANCH from below. */
void mc_mlpbr_upkeep_list(mc_mlpbr* mlpbr, uint8_t type, mc_addr from, const mc_mlpbr_list* list);

/** Cuts the branches through a neighbour that were not renewed after `when`. */
void mc_mlpbr_upkeep_break(mc_mlpbr* mlpbr, mc_mlpbr_tree* tree, mc_addr neighbour, mc_time when);

/** Notes that a neighbour did not get a message meant to change its branches. */
void mc_mlpbr_upkeep_missed(mc_mlpbr* mlpbr, const mc_tree_name* name, mc_addr neighbour);

void mc_mlpbr_upkeep_neighbour_lost(mc_node* node, mc_addr neighbour);
void mc_mlpbr_upkeep_leave(mc_mlpbr* mlpbr, mc_addr group);

void mc_mlpbr_source_send(mc_node* node, const mc_packet* packet, mc_time next_in);

/** Compares the source's branches with its receivers. `hops` is an answer's, and otherwise 0. */
void mc_mlpbr_source_review(mc_mlpbr* mlpbr,
                            mc_mlpbr_tree* tree,
                            mc_mlpbr_change change,
                            unsigned hops);

void mc_mlpbr_source_forget(mc_mlpbr* mlpbr, mc_addr group, mc_addr address);
void mc_mlpbr_source_expire(mc_mlpbr* mlpbr);

void mc_mlpbr_receiver_request(mc_mlpbr* mlpbr,
                               const mc_mlpbr_tree* tree,
                               const mc_luv_request* request,
                               const mc_mlpbr_call* call);
void mc_mlpbr_receiver_data(mc_mlpbr* mlpbr, const mc_timed_packet* data);
void mc_mlpbr_receiver_prediction_failed(mc_mlpbr* mlpbr, const mc_tree_name* name);
void mc_mlpbr_receiver_leave(mc_mlpbr* mlpbr, mc_addr group);
void mc_mlpbr_receiver_expire(mc_mlpbr* mlpbr);

void mc_mlpbr_join_begin(mc_node* node, mc_addr group);
void mc_mlpbr_join_stop_search(mc_mlpbr* mlpbr, mc_addr group);
void mc_mlpbr_join_request(mc_mlpbr* mlpbr, const mc_mlpbr_route* request);
void mc_mlpbr_join_reply(mc_mlpbr* mlpbr, const mc_mlpbr_route* reply);
void mc_mlpbr_join_expire(mc_mlpbr* mlpbr);

#endif /* MC_MLPBR_H */
