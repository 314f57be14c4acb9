/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * What a protocol is, and the services that every protocol builds on. A protocol's state is a
 * struct whose first member is the mc_node; it starts zeroed, with its parameters filled in.
 */

#ifndef MC_PROTOCOL_H
#define MC_PROTOCOL_H

#include "base/mc_blacklist.h"
#include "base/mc_dmef.h"
#include "base/mc_fragments.h"
#include "base/mc_frame_queue.h"
#include "base/mc_seen.h"
#include "base/mc_wire.h"

#define MC_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/** A datagram and the fields that begin every data message. */
typedef struct mc_packet
{
    mc_datagram* datagram;
    mc_addr origin;
    mc_addr destination;
    uint32_t sequence; /**< counts all of the origin's packets, from a random start */
    uint8_t hop_limit;
    uint8_t hops; /**< links crossed so far */
} mc_packet;

/** Decodes, validates and acts on a message's body. Returns false, having done nothing, if it is
 * malformed. */
typedef bool (*mc_message_handler)(mc_node* node, const mc_frame* frame, mc_reader* body);

typedef struct mc_message_type
{
    const char* name;
    mc_traffic traffic;
    bool carries_datagram;
    mc_message_handler received;
    mc_message_handler failed;    /**< the neighbour never took it; NULL drops any datagram */
    mc_message_handler overheard; /**< it was for another node; may be NULL */

    /** Its receiver may answer the sender, or route through it; see mc_blacklist.h. */
    bool needs_two_way_link;
} mc_message_type;

/** Parameters whose offsets are into one struct, which lies at `offset` in the protocol's state. */
typedef struct mc_param_group
{
    const mc_param* params; /**< ends with an entry that has no name */
    size_t offset;
} mc_param_group;

/** Every function but `send` may be NULL. */
struct mc_protocol
{
    mc_protocol_info info;
    size_t state_size;
    const mc_param_group* param_groups;
    size_t param_group_count;
    const mc_message_type* messages; /**< indexed by type; from 1 to 60 */
    size_t message_count;
    const char* const* counters;
    size_t counter_count;

    void (*start)(mc_node* node);
    void (*stop)(mc_node* node); /**< frees the state; must not send */
    void (*send)(mc_node* node, const mc_packet* packet, mc_time next_in);

    /** Must pass every one of the protocol's timers to mc_timer_due(), or it is forgotten. */
    void (*expire)(mc_node* node);

    void (*heard)(mc_node* node, const mc_frame* frame); /**< after any well-formed frame */
    void (*join)(mc_node* node, mc_addr group);
    void (*leave)(mc_node* node, mc_addr group);
    void (*add_source)(mc_node* node, mc_addr group);
    void (*routes)(mc_node* node, mc_route_visitor visit, void* context);
};

/* Rows of a parameter table. The field's C type is bool, unsigned, double, mc_time or unsigned. */
#define MC_BOOL_PARAM(type, field, name, initial, help)                                            \
    {                                                                                              \
        name, MC_PARAM_BOOL, "", initial, 0, 1, NULL, help, offsetof(type, field)                  \
    }
#define MC_COUNT_PARAM(type, field, name, initial, min, max, help)                                 \
    {                                                                                              \
        name, MC_PARAM_COUNT, "", initial, min, max, NULL, help, offsetof(type, field)             \
    }
#define MC_REAL_PARAM(type, field, name, unit, initial, min, max, help)                            \
    {                                                                                              \
        name, MC_PARAM_REAL, unit, initial, min, max, NULL, help, offsetof(type, field)            \
    }
#define MC_DURATION_PARAM(type, field, name, initial, min, max, help)                              \
    {                                                                                              \
        name, MC_PARAM_DURATION, "s", initial, min, max, NULL, help, offsetof(type, field)         \
    }
#define MC_CHOICE_PARAM(type, field, name, initial, choices, help)                                 \
    {                                                                                              \
        name, MC_PARAM_CHOICE, "", initial, 0, (int)MC_COUNT_OF(choices) - 1, choices, help,       \
            offsetof(type, field)                                                                  \
    }

enum
{
    MC_COUNTER_MALFORMED,
    MC_COUNTER_TOO_LONG,
    MC_COUNTER_FIRST_DROP,
    MC_COUNTER_BLACKLISTED = MC_COUNTER_FIRST_DROP + MC_DROP_REASON_COUNT,
    MC_COUNTER_FIRST_OWN,
    MC_MAX_COUNTERS = MC_COUNTER_FIRST_OWN + 24
};

struct mc_node
{
    const mc_protocol* protocol;
    mc_host host;
    mc_link link;
    mc_time now;
    mc_time started_at;
    mc_time broadcast_at; /**< of the latest broadcast at full range */
    mc_time wake_at;

    double range;
    mc_time jitter;
    mc_time ack_timeout;
    mc_time max_ack_timeout;
    unsigned ack_tries;
    mc_dmef dmef;
    mc_blacklist blacklist;
    mc_fragments fragments;
    mc_table withdrawn; /**< addresses that neighbours have given up */

    uint32_t next_sequence;
    uint32_t next_ack_number;
    uint32_t postponed_after; /**< the ACK that last restarted the wait of later frames */
    mc_time postponed_at;
    mc_time learnt_ack_wait;
    int64_t last_serial; /**< wraps only on the wire */
    mc_table groups;
    mc_seen seen_packets;
    mc_seen seen_floods;
    mc_seen seen_frames;
    mc_frame_queue delayed;
    mc_frame_queue unacknowledged;
    uint64_t counters[MC_MAX_COUNTERS];
};

/** The parameters of the node itself, which every protocol has. */
extern const mc_param mc_node_params[];

/**
 * The type's row in the protocol's table, or one that all protocols share; NULL if there is none.
 */
const mc_message_type* mc_message_type_of(const mc_protocol* protocol, uint8_t type);

/** Whether the protocol leaves this type's number to the message that all protocols share. */
static inline bool
mc_has_common_type(const mc_protocol* protocol, uint8_t type)
{
    return type >= protocol->message_count || !protocol->messages[type].name;
}

/** Writes an accepted value into the node's state. */
void mc_param_store(mc_node* node, size_t index, double value);

/** Returns zeroed memory, or NULL. */
void* mc_allocate(mc_node* node, size_t size);

/** Returns a copy of some bytes; NULL if there are none, or if memory is short. */
void* mc_copy(mc_node* node, const void* bytes, size_t size);

/** NULL is allowed. */
void mc_free(mc_node* node, void* memory);

/**
 * Returns the array, moved if need be, with room for one more item; or NULL, leaving it as it was.
 */
void* mc_grow(mc_node* node, void* items, size_t count, size_t* capacity, size_t item_size);

static inline mc_time
mc_earlier(mc_time a, mc_time b)
{
    return a < b ? a : b;
}

static inline mc_time
mc_later(mc_time a, mc_time b)
{
    return a > b ? a : b;
}

/** Uniform from 0 up to `limit`. */
mc_time mc_random_time(mc_node* node, mc_time limit);

/** A number after all that this node gave before. It follows the clock, so a reboot keeps the
 * order. */
uint32_t mc_next_serial(mc_node* node);

/** The radio range that the protocol should assume. */
double mc_range(const mc_node* node);

mc_motion mc_own_motion(const mc_node* node);

/** From 0 to 1. */
double mc_own_battery(const mc_node* node);

bool mc_is_member(const mc_node* node, mc_addr group);

/** Adds one, or more, to a counter of the protocol's own. */
void mc_count(mc_node* node, unsigned counter);
void mc_count_many(mc_node* node, unsigned counter, unsigned amount);

void mc_report(mc_node* node,
               mc_event_kind kind,
               mc_addr source,
               mc_addr destination,
               mc_addr peer);

/** Reports that this node begins a search of its own. */
void mc_report_discovery(mc_node* node, mc_addr source, mc_addr destination);

void mc_drop(mc_node* node, mc_datagram* datagram, mc_drop_reason reason);

#endif /* MC_PROTOCOL_H */
