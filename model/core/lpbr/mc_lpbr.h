/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR (Meghanathan 2011, section 2): what its source, relay and destination parts share. */

#ifndef MC_LPBR_H
#define MC_LPBR_H

#include "base/mc_flooding.h"
#include "base/mc_send_buffer.h"
#include "lpbr/mc_lpbr_timing.h"
#include "lpbr/mc_luv_store.h"

enum
{
    MC_LPBR_DATA = 1,
    MC_LPBR_RREQ,
    MC_LPBR_RREP,
    MC_LPBR_RERR,
    MC_LPBR_PREDICTED_RREP,
    MC_LPBR_PREDICTED_RREP_ERROR
};

enum
{
    MC_LPBR_PREDICTIONS_TRIED,
    MC_LPBR_PREDICTIONS_WITHOUT_PATH,
    MC_LPBR_PREDICTIONS_FAILED,
    MC_LPBR_PREDICTIONS_SUCCESSFUL,
    MC_LPBR_ROUTE_ERRORS
};

typedef struct mc_lpbr
{
    mc_node node;
    mc_lpbr_config config;
    mc_flooding flooding;
    mc_send_buffer buffer;
    mc_table outgoing; /**< sessions from this node, by destination */
    mc_table relayed;  /**< routes through this node, by source and destination */
    mc_table incoming; /**< sessions to this node, by source */
} mc_lpbr;

/** RREP, LPBR-RREP and LPBR-RREP-ERROR. */
typedef struct mc_lpbr_reply
{
    uint32_t route; /**< the destination numbers its routes, so that old news cannot undo new */
    mc_path path;   /**< from the source to the destination */
} mc_lpbr_reply;

/** RERR. */
typedef struct mc_lpbr_error
{
    mc_addr source;
    mc_addr destination;
    uint32_t route;
    uint8_t hops_left;
} mc_lpbr_error;

void mc_lpbr_send_data(mc_lpbr* lpbr, mc_addr to, const mc_timed_packet* data);
void mc_lpbr_send_reply(mc_lpbr* lpbr, uint8_t type, mc_addr to, const mc_lpbr_reply* reply);
void mc_lpbr_send_error(mc_lpbr* lpbr, mc_addr to, const mc_lpbr_error* error);

void mc_lpbr_source_send(mc_node* node, const mc_packet* packet, mc_time next_in);
void mc_lpbr_source_reply(mc_lpbr* lpbr, const mc_lpbr_reply* reply, bool predicted);
void mc_lpbr_source_error(mc_lpbr* lpbr, mc_addr destination, uint32_t route);
void mc_lpbr_source_data_failed(mc_lpbr* lpbr, const mc_timed_packet* data);
void mc_lpbr_source_expire(mc_lpbr* lpbr);
void mc_lpbr_source_routes(mc_lpbr* lpbr, mc_route_visitor visit, void* context);

void mc_lpbr_relay_reply(mc_lpbr* lpbr, uint8_t type, const mc_lpbr_reply* reply);
void mc_lpbr_relay_data(mc_lpbr* lpbr, mc_addr from, const mc_timed_packet* data);
void mc_lpbr_relay_data_failed(mc_lpbr* lpbr, const mc_timed_packet* data);
void mc_lpbr_relay_error(mc_lpbr* lpbr, const mc_lpbr_error* error);
void mc_lpbr_relay_routes(mc_lpbr* lpbr, mc_route_visitor visit, void* context);

void mc_lpbr_destination_request(mc_lpbr* lpbr, const mc_luv_request* request);
void mc_lpbr_destination_data(mc_lpbr* lpbr, const mc_timed_packet* data);
void mc_lpbr_destination_prediction_failed(mc_lpbr* lpbr, const mc_lpbr_reply* reply);
void mc_lpbr_destination_expire(mc_lpbr* lpbr);

#endif /* MC_LPBR_H */
