/* SPDX-License-Identifier: GPL-2.0-only */

/* LPBR at a relay: routes installed by replies, forwarding, and route errors. */

#include "base/mc_packet.h"
#include "lpbr/mc_lpbr.h"

typedef struct relayed_route
{
    mc_entry entry;
    uint32_t number;
    mc_addr next_hop;     /**< MC_NO_ADDR once broken */
    mc_addr previous_hop; /**< where data last came from; errors go that way */
} relayed_route;

static const mc_table_kind route_kind = {.entry_size = sizeof(relayed_route), .limit = 4096};

static relayed_route*
find_route(mc_lpbr* lpbr, mc_addr source, mc_addr destination)
{
    return mc_table_find(&lpbr->node, &lpbr->relayed, mc_key(source, destination));
}

static void
report_break(mc_lpbr* lpbr, mc_addr to, const mc_packet* packet, uint32_t number)
{
    const mc_lpbr_error error = {packet->origin, packet->destination, number, MC_MAX_PATH};
    mc_count(&lpbr->node, MC_LPBR_ROUTE_ERRORS);
    mc_lpbr_send_error(lpbr, to, &error);
}

void
mc_lpbr_relay_reply(mc_lpbr* lpbr, uint8_t type, const mc_lpbr_reply* reply)
{
    mc_node* node = &lpbr->node;
    const uint64_t key = mc_key(reply->path.nodes[0], mc_path_last(&reply->path));
    relayed_route* route = mc_table_find(node, &lpbr->relayed, key);
    if (route && !mc_serial_after(reply->route, route->number))
    {
        return;
    }
    route = mc_table_obtain(node,
                            &lpbr->relayed,
                            &route_kind,
                            key,
                            mc_lpbr_state_lifetime(&lpbr->config));
    if (!route)
    {
        return;
    }

    /*
     * The reply has just crossed every link from here to the destination, so the new next hop is
     * good for packets of the old route too, even if the reply never reaches the source.
     */
    const mc_addr towards_source = mc_path_before(&reply->path, node->link.address);
    route->number = reply->route;
    route->next_hop = mc_path_after(&reply->path, node->link.address);
    if (route->previous_hop == MC_NO_ADDR)
    {
        route->previous_hop = towards_source;
    }
    mc_lpbr_send_reply(lpbr, type, towards_source, reply);
}

void
mc_lpbr_relay_data(mc_lpbr* lpbr, mc_addr from, const mc_timed_packet* data)
{
    mc_node* node = &lpbr->node;
    relayed_route* route = find_route(lpbr, data->packet.origin, data->packet.destination);
    const bool current = route && !mc_serial_after(data->route, route->number);
    if (!current || route->next_hop == MC_NO_ADDR)
    {
        mc_drop(node, data->packet.datagram, MC_DROP_NO_ROUTE);
        report_break(lpbr, from, &data->packet, current ? route->number : data->route);
        return;
    }
    route->previous_hop = from;
    route->entry.expires = node->now + mc_lpbr_state_lifetime(&lpbr->config);

    /* Numbers only rise along the way, which rules out loops and tells a failure's age. */
    mc_timed_packet forwarded = *data;
    forwarded.route = route->number;
    if (mc_packet_may_travel(node, &data->packet))
    {
        mc_lpbr_send_data(lpbr, route->next_hop, &forwarded);
    }
}

void
mc_lpbr_relay_data_failed(mc_lpbr* lpbr, const mc_timed_packet* data)
{
    mc_drop(&lpbr->node, data->packet.datagram, MC_DROP_LINK_FAILED);
    relayed_route* route = find_route(lpbr, data->packet.origin, data->packet.destination);
    if (!route || route->next_hop == MC_NO_ADDR)
    {
        return;
    }
    if (route->number == data->route)
    {
        route->next_hop = MC_NO_ADDR;
    }
    report_break(lpbr, route->previous_hop, &data->packet, data->route);
}

void
mc_lpbr_relay_error(mc_lpbr* lpbr, const mc_lpbr_error* error)
{
    relayed_route* route = find_route(lpbr, error->source, error->destination);
    if (!route || error->hops_left == 0)
    {
        return;
    }
    mc_lpbr_error forwarded = *error;
    forwarded.hops_left--;
    if (!mc_serial_after(route->number, error->route))
    {
        route->next_hop = MC_NO_ADDR;
    }
    mc_lpbr_send_error(lpbr, route->previous_hop, &forwarded);
}

void
mc_lpbr_relay_routes(mc_lpbr* lpbr, mc_route_visitor visit, void* context)
{
    const relayed_route* route = NULL;
    MC_TABLE_EACH (&lpbr->node, &lpbr->relayed, route)
    {
        if (route->next_hop != MC_NO_ADDR)
        {
            visit(context,
                  &(mc_route){.source = mc_key_high(&route->entry),
                              .destination = mc_key_low(&route->entry),
                              .previous_hop = route->previous_hop,
                              .next_hop = route->next_hop,
                              .expires = route->entry.expires});
        }
    }
}
