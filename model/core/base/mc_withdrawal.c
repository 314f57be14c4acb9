/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_withdrawal.h"

#include "base/mc_transmit.h"

/* A frame that is sent after this draws another notice. */
#define HOLD_TIME (30 * MC_SECOND)

static const mc_table_kind withdrawn_kind = {.entry_size = sizeof(mc_entry), .limit = 256};

void
mc_withdrawal_send(mc_node* node, mc_addr address, mc_addr to)
{
    if (mc_has_common_type(node->protocol, MC_TYPE_ADDRESS_WITHDRAWN))
    {
        mc_writer writer;
        mc_begin(node, &writer, MC_TYPE_ADDRESS_WITHDRAWN);
        mc_write_u32(&writer, address);
        mc_send(node, to, &writer, NULL);
    }
}

bool
mc_withdrawal_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_addr address = mc_read_node(body);
    if (!mc_reader_done(body) || address == frame->from)
    {
        return false;
    }
    mc_table_obtain(node, &node->withdrawn, &withdrawn_kind, address, HOLD_TIME);

    /* A protocol that sends no unicasts learns of it from the blacklist. */
    mc_blacklist_add(node, address);
    return true;
}

void
mc_withdrawal_cancel(mc_node* node, mc_addr address)
{
    mc_entry* withdrawn = mc_table_find(node, &node->withdrawn, address);
    if (withdrawn)
    {
        mc_table_remove(node, withdrawn);
        mc_blacklist_remove(node, address);
    }
}
