/* SPDX-License-Identifier: GPL-2.0-only */

/* A source keeps its packets for a moment, to send them again after an error. */

#include "flow/mc_flow.h"

const mc_param mc_flow_resend_params[] = {
    MC_DURATION_PARAM(mc_flows,
                      resend_time,
                      "ResendTime",
                      2,
                      0,
                      60,
                      "How long a source keeps a packet, to send it again if an error names it."),
    {0},
};

typedef struct kept_packet
{
    mc_entry entry;
    mc_packet packet;
    mc_flow_path path;
} kept_packet;

static void
release_packet(mc_node* node, void* entry)
{
    node->host.release(node->host.context, ((kept_packet*)entry)->packet.datagram);
}

static const mc_table_kind kept_kind = {sizeof(kept_packet), 256, release_packet};

void
mc_flow_keep(mc_flows* flows, const mc_packet* packet, const mc_flow_path* path)
{
    mc_node* node = &flows->sessions.node;
    kept_packet* kept = flows->resend_time > 0
                            ? mc_table_obtain(node,
                                              &flows->dispatched,
                                              &kept_kind,
                                              mc_key(packet->destination, packet->sequence),
                                              flows->resend_time)
                            : NULL;
    if (!kept)
    {
        return;
    }
    if (!kept->packet.datagram)
    {
        node->host.retain(node->host.context, packet->datagram);
        kept->packet = *packet;
    }
    kept->path = *path;
    mc_wake_at(node, kept->entry.expires);
}

/* After a failure on the source's own link, the radio hands each packet back itself. */
static bool
is_lost(const kept_packet* kept, const mc_flow_error* error)
{
    return kept->packet.destination == error->destination &&
           kept->path.next_hop == error->reporter &&
           !mc_serial_after(kept->path.route, error->route) &&
           !mc_serial_after(error->sequence, kept->packet.sequence);
}

unsigned
mc_flow_resend(mc_flows* flows, mc_flow* flow, const mc_flow_error* error, bool may_wait)
{
    mc_node* node = &flows->sessions.node;
    unsigned count = 0;
    kept_packet* kept = NULL;
    MC_TABLE_EACH (node, &flows->dispatched, kept)
    {
        if (is_lost(kept, error) && mc_flow_has_route(node, &flow->session))
        {
            count++;
            mc_flow_dispatch(node, flow, &kept->packet);
        }
        else if (is_lost(kept, error) && may_wait)
        {
            count += mc_session_resend(&flows->sessions, kept->packet);
            mc_table_remove(node, &kept->entry);
        }
    }
    return count;
}

void
mc_flow_expire_kept(mc_flows* flows)
{
    mc_node* node = &flows->sessions.node;
    mc_table_sweep(node, &flows->dispatched);
    const kept_packet* kept = NULL;
    MC_TABLE_EACH (node, &flows->dispatched, kept)
    {
        mc_wake_at(node, kept->entry.expires);
    }
}
