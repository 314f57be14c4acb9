/* SPDX-License-Identifier: GPL-2.0-only */

/* The messages of NR-MLPBR and R-MLPBR, other than the data and the LUVs that LPBR shares. */

#ifndef MC_MLPBR_MESSAGES_H
#define MC_MLPBR_MESSAGES_H

#include "base/mc_path.h"
#include "base/mc_protocol.h"

enum
{
    MC_MLPBR_DATA = 1,
    MC_MLPBR_BEACON,
    MC_MLPBR_MTRM,
    MC_MLPBR_MTEM,
    MC_MLPBR_MPEM,
    MC_MLPBR_MPPM,
    MC_MLPBR_MPPM_ERROR,
    MC_MLPBR_BRANCH,
    MC_MLPBR_LEAVE,
    MC_MLPBR_JOIN_REQUEST,
    MC_MLPBR_JOIN_REPLY
};

enum
{
    MC_MLPBR_MAX_RECEIVERS = 350, /**< as many as one message can list */
    MC_MLPBR_MAX_CALLED = 16
};

/** Names one tree. Each discovery of a source builds a tree with a later number. */
typedef struct mc_tree_name
{
    mc_addr source;
    mc_addr group;
    uint32_t number;
} mc_tree_name;

/** What an MTRM carries behind its LUVs. */
typedef struct mc_mlpbr_call
{
    uint32_t tree;
    size_t count;
    mc_addr
        called[MC_MLPBR_MAX_CALLED]; /**< receivers that must answer even if data reaches them */
} mc_mlpbr_call;

/** MTEM, MPPM, MPPM-Error, JOIN-REQUEST and JOIN-REPLY: one receiver's path. */
typedef struct mc_mlpbr_route
{
    mc_tree_name tree; /**< a JOIN-REQUEST has no source yet, and carries its id as the number */
    uint8_t hops;      /**< MTEM: links crossed. JOIN-REPLY: from the source to the replier */
    mc_path path;      /**< ends at the receiver; a JOIN-REQUEST's begins there */
} mc_mlpbr_route;

/** MPEM, LEAVE and BRANCH: receivers that are cut off, that left, or that lie below the sender. */
typedef struct mc_mlpbr_list
{
    mc_tree_name tree;
    size_t count;
    mc_addr receivers[MC_MLPBR_MAX_RECEIVERS];
} mc_mlpbr_list;

/** Writes into a bare writer, whose bytes then become the request's tail. */
void mc_mlpbr_call_write(mc_writer* writer, const mc_mlpbr_call* call);
bool mc_mlpbr_call_read(mc_reader tail, mc_mlpbr_call* call);

void mc_mlpbr_route_write(const mc_node* node,
                          mc_writer* writer,
                          uint8_t type,
                          const mc_mlpbr_route* route);
void mc_mlpbr_route_send(mc_node* node, uint8_t type, mc_addr to, const mc_mlpbr_route* route);
bool mc_mlpbr_route_read(mc_reader* body, uint8_t type, mc_mlpbr_route* route);

void mc_mlpbr_list_send(mc_node* node, uint8_t type, mc_addr to, const mc_mlpbr_list* list);
bool mc_mlpbr_list_read(mc_reader* body, mc_mlpbr_list* list);

/** Adds a receiver unless it is listed already or the list is full. */
void mc_mlpbr_list_add(mc_mlpbr_list* list, mc_addr receiver);

#endif /* MC_MLPBR_MESSAGES_H */
