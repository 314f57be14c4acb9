/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * mlpbr-plus: a tree of short links, each node sending once and just far enough. A rare flood ranks
 * the nodes; between floods they follow each other by dead reckoning, and fetch what they miss.
 */

#ifndef MC_MLPBR_PLUS_H
#define MC_MLPBR_PLUS_H

#include "base/mc_pace.h"
#include "plus/mc_fix.h"
#include "plus/mc_mlpbr_plus_messages.h"

enum
{
    MC_MLPBR_PLUS_PARENTS_CHANGED,
    MC_MLPBR_PLUS_HANDOVERS,
    MC_MLPBR_PLUS_ALARMS,
    MC_MLPBR_PLUS_EARLY_ROUNDS,
    MC_MLPBR_PLUS_PROBES,
    MC_MLPBR_PLUS_PACKETS_RESENT
};

typedef struct mc_mlpbr_plus
{
    mc_node node;
    mc_reckoning reckoning;
    mc_table trees;    /**< the key is the source and the group */
    mc_time joined_at; /**< of this node's latest joining of any group */

    mc_time refresh_interval;
    mc_time min_refresh_interval;
    mc_time query_delay;
    bool alarms;
    double hop_cost;
    bool sharing;
    double hysteresis;
    mc_time review_interval;
    mc_time look_ahead;
    mc_time lead_time;
    bool power_control;
    double power_margin;
    mc_time recovery_time;
} mc_mlpbr_plus;

/** A neighbour that has advertised itself. */
typedef struct mc_candidate
{
    mc_entry entry;
    mc_advert advert;
    mc_fix fix;
    double range; /**< the radio's, unless it was heard from farther */
    bool shunned; /**< it failed; until the entry lapses, only a new round brings it back */
} mc_candidate;

typedef struct mc_plus_round
{
    mc_label label; /**< this node's, once it has passed the query on */
    unsigned how;
    mc_backlog backlog;
    mc_timer timer; /**< passes the query on or, at the source, begins an early round */

    mc_timer settle; /**< runs until the flood has passed */

    /* At the source. */
    mc_time began_at;
    bool echoed;
} mc_plus_round;

typedef struct mc_plus_tree
{
    mc_entry entry;
    bool has_label;
    mc_label label;
    mc_plus_round round;
    mc_table candidates;
    mc_table children;

    mc_addr parent;
    bool parent_heard;   /**< it has brought a packet */
    mc_addr lost_parent; /**< one that had, and failed; until another does */
    mc_fix told;         /**< what the parent knows of this node */
    mc_time reviewed_at;
    mc_timer watch; /**< stands in for the packets while none comes */
    mc_timer alarm; /**< runs while the node is stranded */
    mc_time next_refresh_request;

    mc_window window;
    mc_pace pace; /**< at the source */
    uint16_t gap_ms;
    bool ended;
    mc_fix advertised;
    mc_timer ask;
    unsigned asks;
    uint32_t parent_number; /**< the parent's latest packet, and what it held then */
    uint32_t parent_held;
    mc_timer silence;
    unsigned probes;
} mc_plus_tree;

static inline bool
mc_plus_is_source(const mc_mlpbr_plus* plus, const mc_plus_tree* tree)
{
    return mc_key_high(&tree->entry) == plus->node.link.address;
}

/** Changes wait for a flood to pass, as they would be lost in it and are soon out of date. */
static inline bool
mc_plus_in_flood(const mc_plus_tree* tree)
{
    return tree->round.timer.running || tree->round.settle.running;
}

/** Long enough to outlast one missed round. */
static inline mc_time
mc_plus_state_lifetime(const mc_mlpbr_plus* plus)
{
    return 2 * plus->refresh_interval + 2 * MC_SECOND;
}

/* mc_mlpbr_plus.c */

/** Finds or adds a tree, and renews it. Returns NULL if memory is short. */
mc_plus_tree* mc_plus_obtain_tree(mc_mlpbr_plus* plus, uint64_t key);

void mc_plus_report(mc_mlpbr_plus* plus,
                    const mc_plus_tree* tree,
                    mc_event_kind kind,
                    mc_addr peer);

/** Sends a message that holds only the tree's name. */
void mc_plus_signal(mc_mlpbr_plus* plus, uint8_t type, uint64_t tree, mc_addr to);

/* mc_mlpbr_plus_costs.c: the candidates, and what each would cost as a parent. */

typedef struct mc_plus_choice
{
    mc_candidate* candidate; /**< NULL if there is none */
    double length;
    double cost;
    bool doomed; /**< the link is about to break, or the candidate is stranded */
} mc_plus_choice;

/** A link's length over the LookAhead, as a share of the radio's range. */
double mc_plus_link_length(const mc_mlpbr_plus* plus, const mc_fix* a, const mc_fix* b);

/** Of one frame. Its part that depends on the length is 1 at full range. */
double mc_plus_link_cost(const mc_mlpbr_plus* plus, double length);

void mc_plus_note_advert(mc_mlpbr_plus* plus,
                         mc_plus_tree* tree,
                         mc_addr from,
                         const mc_advert* advert);

mc_plus_choice mc_plus_present_choice(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/** The present parent, unless another is better by the Hysteresis. */
mc_plus_choice mc_plus_best_choice(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/** Corrects a candidate's advert for this node's becoming, or ceasing to be, its child. */
void mc_plus_count_in(const mc_plus_choice* choice);
void mc_plus_count_out(const mc_plus_choice* choice);

mc_advert mc_plus_own_advert(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/* mc_mlpbr_plus_parent.c */

/** Whether the node is a member or has children. */
bool mc_plus_is_needed(const mc_mlpbr_plus* plus, const mc_plus_tree* tree);

/** Joins, leaves, changes parent or raises the alarm, as things now stand. */
void mc_plus_review(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/** The same, if there is a reason or it is time; and reports a turn. For every packet. */
void mc_plus_watch_parent(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/** Tells the parent, if there is one, where this node is and what it lacks. */
void mc_plus_send_join(mc_mlpbr_plus* plus, mc_plus_tree* tree);

void mc_plus_parent_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree);
bool mc_plus_upstream_failed(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_plus_refusal_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_plus_alarm_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_mlpbr_plus_children.c */

typedef struct mc_plus_child
{
    mc_entry entry;
    mc_fix fix;
    mc_time since;
    double limit; /**< beyond this distance it counts as gone */
    double extra; /**< metres added to the PowerMargin since it missed packets */
} mc_plus_child;

/** Adds or renews a child. Returns NULL if memory is short. */
mc_plus_child* mc_plus_adopt(mc_mlpbr_plus* plus,
                             mc_plus_tree* tree,
                             mc_addr address,
                             const mc_course* course);

/** Returns whether it was a child. */
bool mc_plus_disown(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr address);

/** How far a frame must carry for one child, in metres. */
double mc_plus_child_range(mc_mlpbr_plus* plus, const mc_plus_child* child);

/** The same for a new packet and all the children, after dropping those that have gone; 0 if none
 * is left. */
double mc_plus_children_range(mc_mlpbr_plus* plus, mc_plus_tree* tree);

void mc_plus_child_missed(const mc_mlpbr_plus* plus, mc_plus_child* child);

bool mc_plus_join_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_mlpbr_plus_rounds.c */

/** At the source, for every packet: begins a round if one is due. */
void mc_plus_keep_rounds(mc_mlpbr_plus* plus, mc_plus_tree* tree);

/** Asks the source for an early round. */
void mc_plus_request_refresh(mc_mlpbr_plus* plus, mc_plus_tree* tree);

void mc_plus_rounds_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree);
bool mc_plus_query_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_plus_refresh_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_mlpbr_plus_data.c */

void mc_plus_send(mc_node* node, const mc_packet* packet, mc_time next_in);
bool mc_plus_data_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/** Sends a child what it wants of the packets that are kept here. */
void mc_plus_resend(mc_mlpbr_plus* plus,
                    mc_plus_tree* tree,
                    mc_plus_child* child,
                    const mc_wants* wants);

/** Starts the wait after which a silent parent is probed. */
void mc_plus_expect_data(mc_mlpbr_plus* plus, mc_plus_tree* tree);

void mc_plus_data_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree);

#endif /* MC_MLPBR_PLUS_H */
