/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_table.h"

#include "base/mc_protocol.h"

#include <string.h>

static size_t
lower_bound(const mc_table* table, uint64_t key)
{
    size_t low = 0;
    size_t high = table->used;
    while (low < high)
    {
        const size_t middle = low + (high - low) / 2;
        if (table->slots[middle].key < key)
        {
            low = middle + 1;
        }
        else
        {
            high = middle;
        }
    }
    return low;
}

static void
free_entry(mc_node* node, const mc_table* table, mc_entry* entry)
{
    if (table->kind->release)
    {
        table->kind->release(node, entry);
    }
    mc_free(node, entry);
}

static void
evict_first_to_expire(mc_node* node, mc_table* table)
{
    mc_entry* victim = table->slots[0].entry;
    for (size_t i = 1; i < table->used; i++)
    {
        if (table->slots[i].entry->expires < victim->expires)
        {
            victim = table->slots[i].entry;
        }
    }
    mc_table_remove(node, victim);
    mc_table_sweep(node, table);
}

/* A sweep visits every entry, so it waits for the table to double, unless the expired entries own
 * something or stand in the way. */
static bool
needs_sweep(const mc_table* table, uint64_t key)
{
    const size_t at = lower_bound(table, key);
    return table->kind->release || table->used >= 2 * table->kept_by_sweep ||
           table->used == table->kind->limit || (at < table->used && table->slots[at].key == key);
}

static mc_entry*
insert(mc_node* node, mc_table* table, uint64_t key)
{
    if (needs_sweep(table, key) && mc_table_full(node, table))
    {
        evict_first_to_expire(node, table);
    }
    mc_slot* slots = mc_grow(node, table->slots, table->used, &table->capacity, sizeof *slots);
    if (!slots)
    {
        return NULL;
    }
    table->slots = slots;
    mc_entry* entry = mc_allocate(node, table->kind->entry_size);
    if (!entry)
    {
        return NULL;
    }
    *entry = (mc_entry){key, node->now};
    const size_t at = lower_bound(table, key);
    memmove(slots + at + 1, slots + at, (table->used - at) * sizeof *slots);
    slots[at] = (mc_slot){key, entry};
    table->used++;
    return entry;
}

void*
mc_table_find(const mc_node* node, const mc_table* table, uint64_t key)
{
    const size_t at = lower_bound(table, key);
    mc_entry* entry =
        at < table->used && table->slots[at].key == key ? table->slots[at].entry : NULL;
    return entry && entry->expires > node->now ? entry : NULL;
}

void*
mc_table_obtain(mc_node* node,
                mc_table* table,
                const mc_table_kind* kind,
                uint64_t key,
                mc_time lifetime)
{
    table->kind = kind;
    mc_entry* entry = mc_table_find(node, table, key);
    if (!entry)
    {
        entry = insert(node, table, key);
    }
    if (entry)
    {
        const bool endless = lifetime >= MC_NEVER - mc_later(node->now, 0);
        entry->expires = endless ? MC_NEVER : mc_later(entry->expires, node->now + lifetime);
    }
    return entry;
}

void
mc_table_remove(const mc_node* node, mc_entry* entry)
{
    entry->expires = node->now;
}

size_t
mc_table_count(const mc_node* node, const mc_table* table)
{
    size_t count = 0;
    for (size_t position = 0; mc_table_next(node, table, &position);)
    {
        count++;
    }
    return count;
}

bool
mc_table_full(mc_node* node, mc_table* table)
{
    mc_table_sweep(node, table);
    return table->used > 0 && table->used == table->kind->limit;
}

void
mc_table_sweep(mc_node* node, mc_table* table)
{
    size_t kept = 0;
    for (size_t i = 0; i < table->used; i++)
    {
        mc_entry* entry = table->slots[i].entry;
        if (entry->expires > node->now)
        {
            table->slots[kept++] = table->slots[i];
        }
        else
        {
            free_entry(node, table, entry);
        }
    }
    table->used = kept;
    table->kept_by_sweep = kept;
}

void
mc_table_clear(mc_node* node, mc_table* table)
{
    for (size_t i = 0; i < table->used; i++)
    {
        free_entry(node, table, table->slots[i].entry);
    }
    mc_free(node, table->slots);
    *table = (mc_table){0};
}

void*
mc_table_next(const mc_node* node, const mc_table* table, size_t* position)
{
    while (*position < table->used)
    {
        mc_entry* entry = table->slots[(*position)++].entry;
        if (entry->expires > node->now)
        {
            return entry;
        }
    }
    return NULL;
}
