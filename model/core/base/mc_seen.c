/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_seen.h"

/*
 * Numbers are kept in blocks of 64 that expire on their own. Unlike a sliding window, this needs
 * no special case for reordering, wrap-around, or an origin that rebooted with new numbers.
 */
typedef struct block
{
    mc_entry entry;
    uint64_t bits;
} block;

static const mc_table_kind block_kind = {.entry_size = sizeof(block), .limit = 4096};

/* Longer than a packet can wait in a send buffer and then cross the network. */
#define LIFETIME (120 * MC_SECOND)

bool
mc_seen_first(mc_node* node, mc_seen* seen, mc_addr origin, uint32_t number)
{
    block* found =
        mc_table_obtain(node, &seen->blocks, &block_kind, mc_key(origin, number / 64), LIFETIME);
    const uint64_t bit = UINT64_C(1) << number % 64;
    if (!found || found->bits & bit)
    {
        return false;
    }
    found->bits |= bit;
    return true;
}

bool
mc_seen_holds(const mc_node* node, const mc_seen* seen, mc_addr origin, uint32_t number)
{
    const block* found = mc_table_find(node, &seen->blocks, mc_key(origin, number / 64));
    return found && (found->bits >> number % 64 & 1);
}

void
mc_seen_clear(mc_node* node, mc_seen* seen)
{
    mc_table_clear(node, &seen->blocks);
}
