/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The state that SS-SPST's files share. A node remembers its parent and its neighbours' latest
 * beacons, and works out everything else anew before each beacon of its own. That is why no wrong
 * value can last.
 */

#ifndef MC_SS_SPST_H
#define MC_SS_SPST_H

#include "base/mc_course.h"
#include "base/mc_neighbours.h"

enum
{
    MC_SPST_DATA = 1,
    MC_SPST_BEACON
};

enum
{
    MC_SPST_PARENT_CHANGES,
    MC_SPST_LOOPS_BROKEN,
    MC_SPST_MAX_HOPS_REACHED,
    MC_SPST_PACKETS_DISCARDED,
    MC_SPST_TURNED_PASSIVE
};

enum
{
    MC_SPST_DETACHED = 255, /**< the hop count of a node that has no way to the root */
    MC_SPST_MAX_ANCESTORS = 64,
    MC_SPST_MAX_DISTANCES = 245
};

typedef enum mc_spst_rule
{
    MC_SPST_HOP,
    MC_SPST_T,
    MC_SPST_F,
    MC_SPST_E
} mc_spst_rule;

typedef enum mc_spst_forward_from
{
    MC_SPST_FROM_PARENT,
    MC_SPST_FROM_ANYONE
} mc_spst_forward_from;

/** Hops under the hop rule; otherwise energy, in units of 100 pJ a bit. Sums saturate. */
typedef uint32_t mc_spst_cost;

/** Where a node is and, under E, how far away its neighbours are. */
typedef struct mc_spst_place
{
    mc_course course;
    size_t distance_count;
    uint16_t distances_dm[MC_SPST_MAX_DISTANCES]; /**< nearest first */
} mc_spst_place;

typedef struct mc_spst_neighbour
{
    mc_neighbour base;
    mc_time heard_at;
    mc_spst_place place;
} mc_spst_neighbour;

/** One node on the way to the root, with what its transmission costs under E. */
typedef struct mc_spst_ancestor
{
    mc_addr node;
    mc_spst_cost for_branch; /**< if it had to reach only the child on this way */
    mc_spst_cost for_others; /**< if it had to reach only its other children; 0 if it has none */
} mc_spst_ancestor;

/** What a node tells its neighbours about one tree. Only children that are `wanted` count in it. */
typedef struct mc_spst_advert
{
    bool member;
    bool wanted; /**< it is a member, or leads to one */
    uint8_t hops;
    mc_spst_cost cost;

    mc_addr farthest_child;
    mc_spst_cost for_farthest;
    mc_spst_cost for_second_farthest;

    /** The ancestors with costs: up to the first that would get the data without this node. */
    size_t priced_count;
    size_t ancestor_count;
    mc_spst_ancestor ancestors[MC_SPST_MAX_ANCESTORS]; /**< the parent first */
} mc_spst_advert;

typedef struct mc_spst_heard_advert
{
    mc_entry entry; /**< the key is the neighbour */
    mc_spst_advert advert;
} mc_spst_heard_advert;

typedef struct mc_spst_tree
{
    mc_entry entry; /**< the key is the source and the group */
    mc_addr parent;
    mc_addr lapsed_parent; /**< fell silent, and no parent has brought data since */
    bool wanted;           /**< as this node last advertised */
    mc_time probe_at;      /**< from then on, a parent that has brought no data is probed */
    mc_table adverts;
} mc_spst_tree;

typedef struct mc_spst
{
    mc_node node;
    bool path_check;
    unsigned max_hops;
    unsigned forward_from; /**< an mc_spst_forward_from */
    double range_margin;
    double passive_threshold;
    double electronics_nj;
    double amplifier_pj;
    mc_time source_timeout;

    mc_spst_rule rule;
    bool passive;
    mc_neighbours neighbours;
    mc_table trees;
    mc_seen forwarded;
} mc_spst;

static inline mc_addr
mc_spst_parent(const mc_spst_advert* advert)
{
    return advert->ancestor_count > 0 ? advert->ancestors[0].node : MC_NO_ADDR;
}

static inline bool
mc_spst_is_root(const mc_spst* spst, const mc_spst_tree* tree)
{
    return mc_key_high(&tree->entry) == spst->node.link.address;
}

/** The neighbour that sent an advert, or NULL if it has lapsed. */
static inline const mc_spst_neighbour*
mc_spst_sender(const mc_spst* spst, const mc_spst_heard_advert* heard)
{
    return mc_table_find(&spst->node, &spst->neighbours.table, heard->entry.key);
}

/** That neighbour if it is a child that needs the data, else NULL. */
static inline const mc_spst_neighbour*
mc_spst_wanted_child(const mc_spst* spst, const mc_spst_heard_advert* heard)
{
    return heard->advert.wanted && mc_spst_parent(&heard->advert) == spst->node.link.address
               ? mc_spst_sender(spst, heard)
               : NULL;
}

/** Gives the parent a hold time in which to bring data, before its link is suspected. */
static inline void
mc_spst_await_data(const mc_spst* spst, mc_spst_tree* tree)
{
    tree->probe_at = spst->node.now + mc_neighbours_patience(&spst->neighbours);
}

extern const mc_table_kind mc_spst_neighbour_kind;
extern const mc_table_kind mc_spst_tree_kind;
extern const mc_table_kind mc_spst_advert_kind;

/** Reads the node's position, and measures its neighbours from there. */
void mc_spst_survey(const mc_spst* spst, mc_spst_place* here);

/** Applies the rule once: settles the tree's parent, and says what to advertise. */
void mc_spst_stabilise(mc_spst* spst,
                       mc_spst_tree* tree,
                       const mc_spst_place* here,
                       mc_spst_advert* own);

/** Stabilises every tree and tells the neighbours. */
void mc_spst_send_beacon(mc_spst* spst);

bool mc_spst_beacon_received(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_SS_SPST_H */
