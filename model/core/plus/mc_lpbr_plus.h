/* SPDX-License-Identifier: GPL-2.0-only */

/* lpbr-plus: the destination keeps a map of the nodes along a flow, and moves it before a break. */

#ifndef MC_LPBR_PLUS_H
#define MC_LPBR_PLUS_H

#include "flow/mc_flow.h"
#include "flow/mc_flow_request.h"
#include "plus/mc_map.h"

enum
{
    MC_LPBR_PLUS_OFFER = MC_FLOW_FIRST_OWN_TYPE,
    MC_LPBR_PLUS_OFFER_ERROR,
    MC_LPBR_PLUS_VECTOR
};

enum
{
    MC_LPBR_PLUS_OFFERS = MC_FLOW_FIRST_OWN_COUNTER,
    MC_LPBR_PLUS_OFFERS_FAILED,
    MC_LPBR_PLUS_HANDOVERS,
    MC_LPBR_PLUS_SHORTCUTS,
    MC_LPBR_PLUS_VECTORS_VOLUNTEERED,
    MC_LPBR_PLUS_PACKETS_RESENT
};

typedef struct mc_lpbr_plus
{
    mc_flows flows;
    mc_reckoning reckoning;
    mc_map map;
    mc_table witnessed; /**< flows that pass here or nearby, by source and destination */
    mc_table incoming;  /**< flows to this node, by source */

    unsigned heard_vectors;
    bool fresh_vectors;
    bool bystanders;
    bool shortcuts;
    mc_time lead_time;
    unsigned tries;
    mc_time collect_time;
    mc_time arrival_slack;
    mc_time repair_time;
} mc_lpbr_plus;

static inline mc_node*
mc_lpbr_plus_node(mc_lpbr_plus* plus)
{
    return &plus->flows.sessions.node;
}

/** What follows the route number in a data message. */
typedef struct mc_lpbr_plus_tail
{
    uint16_t next_in_ms; /**< 0 if no packet is expected */
    mc_vectors news;
} mc_lpbr_plus_tail;

/* mc_lpbr_plus_news.c: how vectors reach the destination between floods. */

/** Writes a data message's tail, with the vectors that it came with and those that wait here. */
void mc_lpbr_plus_write_tail(mc_lpbr_plus* plus,
                             mc_writer* writer,
                             const mc_packet* packet,
                             const mc_lpbr_plus_tail* tail);

/** Reads the tail of a well-formed message, and puts its vectors on the map. */
void mc_lpbr_plus_take_tail(mc_lpbr_plus* plus, const mc_flow_data* data, mc_lpbr_plus_tail* tail);

void mc_lpbr_plus_check_tail(mc_reader* tail);

/** Makes the source's next packet carry its vector again. */
void mc_lpbr_plus_news_lost(mc_lpbr_plus* plus, mc_addr destination);

bool mc_lpbr_plus_data_overheard(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_lpbr_plus_vector_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_lpbr_plus_request.c */

mc_time mc_lpbr_plus_request(mc_node* node, mc_session* session);
bool mc_lpbr_plus_request_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_lpbr_plus_source.c */

extern const mc_flow_rules mc_lpbr_plus_rules;

/* mc_lpbr_plus_destination.c */

void mc_lpbr_plus_request_arrived(mc_lpbr_plus* plus, const mc_flow_request* request);
void mc_lpbr_plus_data_arrived(mc_flows* flows, const mc_flow_data* data);

/** The offer got as far as `last`, which could not reach the node before it. */
void mc_lpbr_plus_offer_failed(mc_lpbr_plus* plus, const mc_flow_reply* offer, mc_addr last);

void mc_lpbr_plus_destination_expire(mc_lpbr_plus* plus);

#endif /* MC_LPBR_PLUS_H */
