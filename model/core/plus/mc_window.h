/* SPDX-License-Identifier: GPL-2.0-only */

/* The latest packets of a stream: which of them a node lacks, and those that it can send again. */

#ifndef MC_WINDOW_H
#define MC_WINDOW_H

#include "base/mc_protocol.h"

enum
{
    MC_WINDOW = 32
};

/** A node wants every packet from `next` on, and earlier ones that are `missing`. */
typedef struct mc_wants
{
    bool following; /**< if false, it begins with whichever packet comes */
    uint32_t next;
    uint32_t missing; /**< bit i stands for packet next - 1 - i */
} mc_wants;

typedef struct mc_kept_packet
{
    mc_packet packet; /**< its datagram is NULL in an empty slot */
    uint32_t number;
    mc_time expires;
    bool sent;
    mc_time sent_at;
} mc_kept_packet;

/** All zeros is an empty window. */
typedef struct mc_window
{
    mc_wants wants;
    mc_kept_packet kept[MC_WINDOW];
    mc_timer forget;
} mc_window;

typedef enum mc_arrival_kind
{
    MC_ARRIVAL_NEWEST,
    MC_ARRIVAL_MISSING,
    MC_ARRIVAL_UNWANTED,
    MC_ARRIVAL_TOO_OLD /**< to tell */
} mc_arrival_kind;

bool mc_wants_include(const mc_wants* wants, uint32_t number);

/** Whether it lacks any of `held`, in which bit i stands for packet number - 1 - i. */
bool mc_wants_any_of(const mc_wants* wants, uint32_t number, uint32_t held);

mc_arrival_kind mc_window_note(mc_window* window, uint32_t number);

/** Also wants what another node does, unless it is kept here. Returns whether that is news. */
bool mc_window_want(mc_window* window, const mc_wants* other);

/** Keeps a packet that has been noted, unless it is too old. Returns its slot, or NULL. */
mc_kept_packet* mc_window_keep(mc_node* node,
                               mc_window* window,
                               uint32_t number,
                               const mc_packet* packet,
                               mc_time lifetime);

mc_kept_packet* mc_window_find(mc_window* window, uint32_t number);

/** Bit i says whether packet number - 1 - i is kept. */
uint32_t mc_window_held(mc_window* window, uint32_t number);

/** Call it from the protocol's `expire`. A source's packet that was never sent counts as dropped.
 */
void mc_window_expire(mc_node* node, mc_window* window);

void mc_window_clear(mc_node* node, mc_window* window);

#endif /* MC_WINDOW_H */
