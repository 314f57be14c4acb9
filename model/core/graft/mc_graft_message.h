/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The messages of grafted trees. They share one layout, of which each type has some of the fields.
 */

#ifndef MC_GRAFT_MESSAGE_H
#define MC_GRAFT_MESSAGE_H

#include "base/mc_protocol.h"

/** The types that every such protocol has, under names of its own. */
enum
{
    MC_GRAFT_DATA = 1,
    MC_GRAFT_REQUEST,  /**< seeks a node on the tree */
    MC_GRAFT_REPLY,    /**< offers a way to one */
    MC_GRAFT_ACTIVATE, /**< takes an offer, or confirms a link to the upstream */
    MC_GRAFT_PRUNE,    /**< ends a link */
    MC_GRAFT_REFUSE,   /**< says that there is no such link or way */
    MC_GRAFT_UPDATE,   /**< tells those below of a new standing */
    MC_GRAFT_INVITE,   /**< offers a way unasked */
    MC_GRAFT_FIRST_OWN_TYPE
};

enum
{
    MC_GRAFT_HAS_SEARCH = 1, /**< origin, id, flags, hops and hop limit */
    MC_GRAFT_HAS_STANDING = 2,
    MC_GRAFT_HAS_LIMIT = 4,
    MC_GRAFT_HAS_SUBJECT = 8
};

enum
{
    MC_GRAFT_JOIN = 1,   /**< the origin wants a branch, not only a way for its packets */
    MC_GRAFT_LIMITED = 2 /**< it has nodes below it, and `limit` keeps them from answering */
};

enum
{
    MC_GRAFT_MAX_LINKS = 256,
    MC_GRAFT_MAX_DEPTH = 100, /**< only a loop is deeper */
    MC_GRAFT_DISSOLVED = 255
};

/** A node's place in a tree. */
typedef struct mc_standing
{
    mc_addr leader;
    uint32_t epoch; /**< the protocol's number for the tree */
    uint8_t depth;
} mc_standing;

typedef struct mc_graft_message
{
    uint8_t type;
    mc_addr source; /**< whose tree it is; MC_NO_ADDR for a shared one */
    mc_addr group;

    mc_addr origin;
    uint32_t id;
    uint8_t flags; /**< a protocol may add bits of its own */
    uint8_t hops;  /**< from the origin to the sender; in a reply, from the tree */
    uint8_t hop_limit;

    mc_standing standing; /**< the sender's, or what it would be */
    mc_standing limit;
    mc_addr subject;
} mc_graft_message;

/** The fields of a shared type. */
unsigned mc_graft_fields(uint8_t type);

/** Begins a message, to which a protocol may add. */
void mc_graft_write(const mc_node* node,
                    mc_writer* writer,
                    unsigned fields,
                    const mc_graft_message* message);

/** Fails the reader if the fields make no sense. */
void mc_graft_read(const mc_node* node,
                   const mc_frame* frame,
                   mc_reader* body,
                   unsigned fields,
                   mc_graft_message* message);

#endif /* MC_GRAFT_MESSAGE_H */
