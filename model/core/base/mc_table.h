/* SPDX-License-Identifier: GPL-2.0-only */

/* A bounded table whose entries expire. Entries never move, and are visited in key order. */

#ifndef MC_TABLE_H
#define MC_TABLE_H

#include "mc_node.h"

/** The first member of whatever a table holds. An entry is gone once `expires` has come. */
typedef struct mc_entry
{
    uint64_t key;
    mc_time expires;
} mc_entry;

typedef struct mc_table_kind
{
    size_t entry_size;
    size_t limit;
    void (*release)(mc_node* node, void* entry); /**< frees what an entry owns; may be NULL */
} mc_table_kind;

/** Repeats the key, so that a search touches only the entry that it finds. */
typedef struct mc_slot
{
    uint64_t key;
    mc_entry* entry;
} mc_slot;

/** All zeros is an empty table. */
typedef struct mc_table
{
    const mc_table_kind* kind;
    mc_slot* slots;
    size_t used; /**< slots, expired entries included */
    size_t capacity;
    size_t kept_by_sweep;
} mc_table;

static inline uint64_t
mc_key(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

static inline uint32_t
mc_key_high(const mc_entry* entry)
{
    return (uint32_t)(entry->key >> 32);
}

static inline uint32_t
mc_key_low(const mc_entry* entry)
{
    return (uint32_t)entry->key;
}

/** Returns the live entry with this key, or NULL. */
void* mc_table_find(const mc_node* node, const mc_table* table, uint64_t key);

/**
 * Finds the entry or adds a zeroed one, and makes it last at least `lifetime` more, which may be
 * MC_NEVER. Adding may free the expired entries and, in a full table, the one that expires first.
 * So hold no other entry of the table across this call, and add none while iterating over it.
 * Returns NULL if memory is short.
 */
void* mc_table_obtain(mc_node* node,
                      mc_table* table,
                      const mc_table_kind* kind,
                      uint64_t key,
                      mc_time lifetime);

/** Ends an entry's life. Safe while iterating. */
void mc_table_remove(const mc_node* node, mc_entry* entry);

size_t mc_table_count(const mc_node* node, const mc_table* table);

/** Whether adding an entry would end a live one. It frees the expired entries. */
bool mc_table_full(mc_node* node, mc_table* table);

/** Frees the entries that have expired. */
void mc_table_sweep(mc_node* node, mc_table* table);

void mc_table_clear(mc_node* node, mc_table* table);

/** Returns the next live entry from `*position` on, or NULL. */
void* mc_table_next(const mc_node* node, const mc_table* table, size_t* position);

/** Points `item`, declared by the caller, at each live entry in turn. */
#define MC_TABLE_EACH(node, table, item)                                                           \
    for (size_t item##_position = 0; ((item) = mc_table_next(node, table, &item##_position));)

#endif /* MC_TABLE_H */
