/* SPDX-License-Identifier: GPL-2.0-only */

/* The state that MAODV's two halves share: searches and links, and the group leader. */

#ifndef MC_MAODV_H
#define MC_MAODV_H

#include "base/mc_neighbours.h"
#include "graft/mc_graft.h"

enum
{
    MC_MAODV_GRPH = MC_GRAFT_FIRST_OWN_TYPE,
    MC_MAODV_HELLO,
    MC_MAODV_MACT_G,
    MC_MAODV_MACT_R,
    MC_MAODV_RREQ_R,
    MC_MAODV_RREP_R
};

enum
{
    MC_MAODV_REPAIRS = MC_GRAFT_FIRST_OWN_COUNTER,
    MC_MAODV_REPAIRS_FAILED,
    MC_MAODV_LEADERS_ELECTED,
    MC_MAODV_MERGES
};

/** The epoch of a node's standing is the group sequence number. */
enum
{
    MC_MAODV_MISSED_HELLOS = 3,
    MC_MAODV_LEADER_FIELDS = MC_GRAFT_HAS_SEARCH | MC_GRAFT_HAS_STANDING | MC_GRAFT_HAS_SUBJECT
};

typedef struct mc_maodv_tree
{
    mc_graft_tree base;
    bool joining; /**< the search is for a branch, not only for a way in */
    unsigned ttl;
    unsigned floods;
    mc_timer hello;      /**< a leader's next group hello; any other node's patience for one */
    uint32_t last_hello; /**< the id of the last that came down the tree */
    mc_time merging_until;
} mc_maodv_tree;

typedef struct mc_maodv
{
    mc_graft graft;
    mc_time group_hello_interval;
    mc_time retransmit_time;
    mc_time node_traversal_time;
    unsigned net_diameter;
    unsigned ttl_start;
    unsigned ttl_increment;
    unsigned ttl_threshold;
    unsigned rreq_retries;
    mc_time source_timeout;

    mc_neighbours neighbours;
    mc_table leaders; /**< the key is a group and a leader whose group hello was heard */
    mc_timer boot;
} mc_maodv;

/** The draft's RREP_WAIT_TIME. */
static inline mc_time
mc_maodv_reply_wait(const mc_maodv* maodv)
{
    return 3 * maodv->node_traversal_time * maodv->net_diameter / 2;
}

/** Begins an expanding ring search. `distance` is the last known to the leader, or 0. */
void mc_maodv_search(mc_maodv* maodv, mc_maodv_tree* tree, bool joining, unsigned distance);

/** Makes this node the leader, and floods its first group hello. */
void mc_maodv_lead(mc_maodv* maodv, mc_maodv_tree* tree);

/** Finds a leader for a branch that has none: this node, or the first member below it. */
void mc_maodv_find_leader(mc_maodv* maodv, mc_maodv_tree* tree);

/** Starts the wait for a group hello anew. */
void mc_maodv_expect_hello(mc_graft* graft, mc_graft_tree* tree);

void mc_maodv_on_hello_timer(mc_maodv* maodv, mc_maodv_tree* tree);
bool mc_maodv_grph_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_maodv_mact_g_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_maodv_merge.c */

/** Remembers the way to the leader that sent a group hello. */
void mc_maodv_note_leader(mc_maodv* maodv, mc_addr sender, const mc_graft_message* hello);

/** For a leader that has heard of another. Only the one with the lower address asks. */
void mc_maodv_ask_to_merge(mc_maodv* maodv, mc_maodv_tree* tree, mc_addr neighbour, mc_addr other);

bool mc_maodv_merge_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_maodv_merge_request_failed(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_MAODV_H */
