/* SPDX-License-Identifier: GPL-2.0-only */

/* A relay: its routes, forwarding, and route errors. */

#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "flow/mc_flow.h"

typedef struct relayed_route
{
    mc_entry entry;
    uint32_t number;
    mc_addr next_hop;     /**< MC_NO_ADDR once broken */
    mc_addr previous_hop; /**< where data last came from; errors go that way */
} relayed_route;

static const mc_table_kind route_kind = {.entry_size = sizeof(relayed_route), .limit = 4096};

static relayed_route*
find_route(const mc_flows* flows, mc_addr source, mc_addr destination)
{
    return mc_table_find(&flows->sessions.node, &flows->relayed, mc_key(source, destination));
}

static void
report_break(mc_flows* flows, mc_addr to, const mc_packet* packet, uint32_t number)
{
    const mc_flow_error error = {.source = packet->origin,
                                 .destination = packet->destination,
                                 .route = number,
                                 .hops_left = MC_MAX_PATH,
                                 .sequence = packet->sequence};
    mc_count(&flows->sessions.node, MC_FLOW_ROUTE_ERRORS);
    mc_flow_send_error(flows, to, &error);
}

bool
mc_flow_install(mc_flows* flows, const mc_route* route, uint32_t number)
{
    relayed_route* held = find_route(flows, route->source, route->destination);
    if (held && !mc_serial_after(number, held->number))
    {
        return false;
    }
    held = mc_table_obtain(&flows->sessions.node,
                           &flows->relayed,
                           &route_kind,
                           mc_key(route->source, route->destination),
                           mc_later(mc_flow_state_lifetime(flows), flows->spare_timeout));
    if (!held)
    {
        return false;
    }

    /*
     * A reply has just crossed every link from here to the destination, so the new next hop is
     * good for packets of the old route too, even if the reply never reaches the source.
     */
    held->number = number;
    held->next_hop = route->next_hop;
    if (held->previous_hop == MC_NO_ADDR)
    {
        held->previous_hop = route->previous_hop;
    }
    return true;
}

bool
mc_flow_install_reply(mc_flows* flows, const mc_flow_reply* reply)
{
    const mc_addr self = flows->sessions.node.link.address;
    const mc_route route = {.source = reply->path.nodes[0],
                            .destination = mc_path_last(&reply->path),
                            .previous_hop = mc_path_before(&reply->path, self),
                            .next_hop = mc_path_after(&reply->path, self)};
    return mc_flow_install(flows, &route, reply->route);
}

mc_addr
mc_flow_next_hop(const mc_flows* flows, mc_addr source, mc_addr destination, uint32_t number)
{
    const relayed_route* route = find_route(flows, source, destination);
    return route && route->number == number ? route->next_hop : MC_NO_ADDR;
}

void
mc_flow_relay_data(mc_flows* flows, mc_addr from, const mc_flow_data* data)
{
    mc_node* node = &flows->sessions.node;
    relayed_route* route = find_route(flows, data->packet.origin, data->packet.destination);
    const bool current = route && !mc_serial_after(data->route, route->number);
    if (!current || route->next_hop == MC_NO_ADDR)
    {
        mc_drop(node, data->packet.datagram, MC_DROP_NO_ROUTE);
        report_break(flows, from, &data->packet, current ? route->number : data->route);
        return;
    }
    route->previous_hop = from;
    route->entry.expires =
        mc_later(route->entry.expires, node->now + mc_flow_state_lifetime(flows));
    if (!mc_packet_may_travel(node, &data->packet))
    {
        return;
    }

    /* Numbers only rise along the way, which rules out loops and tells a failure's age. */
    mc_writer writer;
    mc_flow_begin_data(flows, &writer, &data->packet, route->number);
    if (mc_flow_rules_of(flows)->restamp)
    {
        mc_flow_rules_of(flows)->restamp(flows, data, &writer);
    }
    else
    {
        mc_write_bytes(&writer, data->tail.next, data->tail.left);
    }
    mc_transmit(node, route->next_hop, &writer, data->packet.datagram);
}

void
mc_flow_relay_data_failed(mc_flows* flows, const mc_flow_data* data)
{
    mc_drop(&flows->sessions.node, data->packet.datagram, MC_DROP_LINK_FAILED);
    relayed_route* route = find_route(flows, data->packet.origin, data->packet.destination);
    if (!route || route->next_hop == MC_NO_ADDR)
    {
        return;
    }
    if (route->number == data->route)
    {
        route->next_hop = MC_NO_ADDR;
    }
    report_break(flows, route->previous_hop, &data->packet, data->route);
}

void
mc_flow_relay_error(mc_flows* flows, const mc_flow_error* error)
{
    relayed_route* route = find_route(flows, error->source, error->destination);
    if (!route || route->previous_hop == MC_NO_ADDR || error->hops_left == 0)
    {
        return;
    }
    mc_flow_error forwarded = *error;
    forwarded.hops_left--;
    if (!mc_serial_after(route->number, error->route))
    {
        route->next_hop = MC_NO_ADDR;
    }
    mc_flow_send_error(flows, route->previous_hop, &forwarded);
}

void
mc_flow_relay_routes(mc_flows* flows, mc_route_visitor visit, void* context)
{
    const relayed_route* route = NULL;
    MC_TABLE_EACH (&flows->sessions.node, &flows->relayed, route)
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
