/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_tree_forwarding.h"

#include "base/mc_transmit.h"

static const char* const deliveries[] =
    {[MC_DELIVERY_UNICAST] = "unicast", [MC_DELIVERY_BROADCAST] = "broadcast"};

const mc_param mc_tree_forwarding_params[] = {
    MC_CHOICE_PARAM(mc_tree_forwarding,
                    delivery,
                    "DataDelivery",
                    MC_DELIVERY_UNICAST,
                    deliveries,
                    "One acknowledged frame per tree link, or one broadcast per forwarding node."),
    {0},
};

void
mc_tree_forward(mc_node* node,
                const mc_tree_forwarding* forwarding,
                const mc_addr* next_hops,
                size_t count,
                mc_writer* writer,
                mc_datagram* datagram)
{
    if (forwarding->delivery == MC_DELIVERY_UNICAST)
    {
        for (size_t i = 0; i < count; i++)
        {
            mc_transmit(node, next_hops[i], writer, datagram);
        }
    }
    else if (count > 0)
    {
        mc_broadcast(node, writer, datagram, 0, 0);
    }
}
