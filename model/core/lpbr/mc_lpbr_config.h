/* SPDX-License-Identifier: GPL-2.0-only */

/* The parameters that all protocols of the LPBR family share. */

#ifndef MC_LPBR_CONFIG_H
#define MC_LPBR_CONFIG_H

#include "base/mc_protocol.h"
#include "graph/mc_location.h"

typedef enum mc_luv_scope
{
    MC_LUV_SCOPE_PATH,
    MC_LUV_SCOPE_HEARD
} mc_luv_scope;

typedef struct mc_lpbr_config
{
    bool prediction;
    unsigned luv_scope; /**< an mc_luv_scope */
    mc_time collect_time;
    mc_time look_ahead;
    mc_time arrival_slack;
    mc_time min_repair_time;
    mc_time route_timeout;
    mc_bounds bounds;
} mc_lpbr_config;

extern const mc_param mc_lpbr_config_params[];

/** How long other nodes keep a route: well past the source, which must be the first to let go. */
static inline mc_time
mc_lpbr_state_lifetime(const mc_lpbr_config* config)
{
    return 2 * config->route_timeout;
}

#endif /* MC_LPBR_CONFIG_H */
