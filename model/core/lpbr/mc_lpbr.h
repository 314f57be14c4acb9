/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR and LPBR-M (Meghanathan 2011, sections 2 and 6): what their parts share. */

#ifndef MC_LPBR_H
#define MC_LPBR_H

#include "flow/mc_flow.h"
#include "lpbr/mc_lpbr_timing.h"
#include "lpbr/mc_luv_store.h"
#include "lpbr/mc_path_set.h"

enum
{
    MC_LPBR_PREDICTED_RREP = MC_FLOW_FIRST_OWN_TYPE,
    MC_LPBR_PREDICTED_RREP_ERROR
};

enum
{
    MC_LPBR_PREDICTIONS_TRIED = MC_FLOW_FIRST_OWN_COUNTER,
    MC_LPBR_PREDICTIONS_WITHOUT_PATH,
    MC_LPBR_PREDICTIONS_FAILED,
    MC_LPBR_PREDICTIONS_SUCCESSFUL,

    /* LPBR-M's alone. */
    MC_LPBR_PATHS_TAKEN,
    MC_LPBR_PACKETS_RESENT
};

typedef struct mc_lpbr
{
    mc_flows flows;
    mc_lpbr_config config;
    mc_table incoming; /**< sessions to this node, by source */
} mc_lpbr;

static inline bool
mc_lpbr_is_multipath(const mc_lpbr* lpbr)
{
    return lpbr->flows.max_paths > 0;
}

/**
 * The number of the first path in a reply's set. The numbers of a set follow each other. Plain
 * LPBR's replies have no tail, which reads as 0.
 */
static inline uint32_t
mc_lpbr_set_of(const mc_flow_reply* reply)
{
    mc_reader tail = reply->tail;
    return reply->route - mc_read_u8(&tail);
}

/* mc_lpbr_source.c */

extern const mc_flow_rules mc_lpbr_rules;
extern const mc_flow_rules mc_lpbr_m_rules;

/* mc_lpbr_destination.c */

void mc_lpbr_destination_request(mc_lpbr* lpbr, const mc_luv_request* request);
void mc_lpbr_destination_data(mc_flows* flows, const mc_flow_data* data);
void mc_lpbr_destination_prediction_failed(mc_lpbr* lpbr, const mc_flow_reply* reply);
void mc_lpbr_destination_expire(mc_lpbr* lpbr);

#endif /* MC_LPBR_H */
