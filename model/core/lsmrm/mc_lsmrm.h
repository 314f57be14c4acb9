/* SPDX-License-Identifier: GPL-2.0-only */

/* The state that LSMRM's files share. */

#ifndef MC_LSMRM_H
#define MC_LSMRM_H

#include "base/mc_flooding.h"
#include "base/mc_send_buffer.h"
#include "lsmrm/mc_lsmrm_messages.h"

enum
{
    MC_LSMRM_LINK_BREAKS,
    MC_LSMRM_PROBES,
    MC_LSMRM_REGISTRATIONS,
    MC_LSMRM_MEMBER_SEARCHES,
    MC_LSMRM_ERRORS_AT_SOURCE
};

/** A neighbour that passed on the source's request, or offered a way to it. */
typedef struct mc_lsmrm_upstream
{
    mc_entry entry; /**< the key is the neighbour */
    uint8_t hops;
} mc_lsmrm_upstream;

/** One source and group's part of the multicast routing information cache. */
typedef struct mc_lsmrm_mesh
{
    mc_entry entry; /**< the key is the source and the group */
    uint32_t serial;
    uint8_t hops;
    mc_table upstreams;
    mc_table downstreams; /**< the key is a member, and a neighbour that leads to it */

    bool forwarding;      /**< the paper's flag 01: on the mesh */
    mc_time stable_until; /**< its flag 10: on a stable path, so it sends the data on */
    mc_addr sfn;          /**< the stable forwarding node that this one has chosen */
    bool fed;             /**< data comes from that node */
    bool switched;        /**< to that node after a failure, and no data has come since */

    mc_time active_at; /**< of the last request or packet */
    mc_time packet_gap;
    mc_timer silence;
    mc_time silence_wait;

    /* A member's. */
    mc_timer reply;
    bool has_offers;
    mc_timer search;
    bool has_searched; /**< and neither data nor a request has come since */
    mc_time search_began_at;
    mc_time next_search_at;
} mc_lsmrm_mesh;

typedef struct mc_lsmrm
{
    mc_node node;
    mc_time refresh_interval;
    mc_time collect_time;
    mc_time reply_wait;
    mc_time handover_time;
    unsigned allowed_data_loss;
    unsigned max_hops;
    bool sideways_hops;

    mc_flooding flooding;
    mc_send_buffer buffer;
    mc_lsmrm_links links;
    mc_table meshes;
    mc_table sessions;
    mc_table ways_back;     /**< to members that are searching */
    mc_table registrations; /**< the groups that this node has just registered with */
} mc_lsmrm;

/**
 * Acts on a control message that has been read. `mesh` is that of its source and group, or NULL.
 */
typedef void mc_lsmrm_handler(mc_lsmrm* lsmrm,
                              const mc_frame* frame,
                              const mc_lsmrm_message* message,
                              mc_lsmrm_mesh* mesh);

static inline bool
mc_lsmrm_is_source(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh)
{
    return mc_key_high(&mesh->entry) == lsmrm->node.link.address;
}

static inline bool
mc_lsmrm_is_receiver(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh)
{
    return mc_is_member(&lsmrm->node, mc_key_low(&mesh->entry)) && !mc_lsmrm_is_source(lsmrm, mesh);
}

static inline bool
mc_lsmrm_is_stable(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh)
{
    return lsmrm->node.now < mesh->stable_until;
}

/** Whether the source may still be sending. Otherwise its next request will mend the mesh. */
static inline bool
mc_lsmrm_is_active(const mc_lsmrm* lsmrm, const mc_lsmrm_mesh* mesh)
{
    return lsmrm->node.now - mesh->active_at < lsmrm->refresh_interval;
}

/* mc_lsmrm_mesh.c: the cache, and the requests and replies that fill it. */

/** A mesh outlasts two missed requests. */
mc_time mc_lsmrm_mesh_life(const mc_lsmrm* lsmrm);

/** Starts a mesh, or starts it anew with no neighbours. Returns NULL if memory is short. */
mc_lsmrm_mesh* mc_lsmrm_renew_mesh(mc_lsmrm* lsmrm, const mc_lsmrm_message* cause, uint8_t hops);

void mc_lsmrm_add_upstream(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh, mc_addr neighbour, uint8_t hops);

/** Whether `upper` may feed `lower`. This order is what rules out loops. */
bool mc_lsmrm_is_above(const mc_lsmrm* lsmrm,
                       mc_addr upper,
                       uint8_t upper_hops,
                       mc_addr lower,
                       uint8_t lower_hops);

/** The most stable upstream other than `except`, or MC_NO_ADDR. Only `any` may give one that is not
 * above. */
mc_addr mc_lsmrm_most_stable(const mc_lsmrm* lsmrm,
                             const mc_lsmrm_mesh* mesh,
                             mc_addr except,
                             bool any);

mc_lsmrm_message mc_lsmrm_about(const mc_lsmrm_mesh* mesh, uint8_t type);
void mc_lsmrm_send(mc_lsmrm* lsmrm, mc_addr to, const mc_lsmrm_message* message);

/** Floods a request of this node's own; `how` is as in mc_flood_originate(). */
void mc_lsmrm_flood(mc_lsmrm* lsmrm, mc_lsmrm_message request, unsigned how);
void mc_lsmrm_relay(mc_lsmrm* lsmrm, mc_lsmrm_message request, mc_addr origin, uint32_t id);

/** A member's answer: it builds the mesh, and chooses a stable path in it. */
void mc_lsmrm_reply(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh);

mc_lsmrm_handler mc_lsmrm_on_rr;
mc_lsmrm_handler mc_lsmrm_on_rp;

/* mc_lsmrm_path.c: choosing a stable forwarding node, and another when it fails. */

/** Chooses one if this node needs the data and has none. */
void mc_lsmrm_choose_sfn(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh);

void mc_lsmrm_drop_sfn(mc_lsmrm_mesh* mesh);

/** Forgets a neighbour as a way to the source, and chooses another if it was the chosen one. */
void mc_lsmrm_remove_upstream(mc_lsmrm* lsmrm,
                              mc_lsmrm_mesh* mesh,
                              mc_addr neighbour,
                              bool broke_above);

void mc_lsmrm_note_packet(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh, mc_addr sender, mc_time gap);
void mc_lsmrm_on_silence(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh);
mc_lsmrm_handler mc_lsmrm_on_sfn_rp;
mc_lsmrm_handler mc_lsmrm_on_re;
mc_lsmrm_handler mc_lsmrm_on_source_re;
mc_lsmrm_handler mc_lsmrm_on_failure;

/* mc_lsmrm_member.c: a member's own searches. */

void mc_lsmrm_register(mc_lsmrm* lsmrm, mc_addr group);
void mc_lsmrm_search(mc_lsmrm* lsmrm, mc_lsmrm_mesh* mesh);
mc_lsmrm_handler mc_lsmrm_on_member_rr;
mc_lsmrm_handler mc_lsmrm_on_member_rp;

/* mc_lsmrm_source.c */

void mc_lsmrm_send_packet(mc_node* node, const mc_packet* packet, mc_time next_in);
void mc_lsmrm_broadcast_packet(mc_lsmrm* lsmrm, const mc_packet* packet, mc_time gap);
void mc_lsmrm_source_chosen(mc_lsmrm* lsmrm, mc_addr group);
void mc_lsmrm_source_asked(mc_lsmrm* lsmrm, mc_addr group);
void mc_lsmrm_expire_sessions(mc_lsmrm* lsmrm);

#endif /* MC_LSMRM_H */
