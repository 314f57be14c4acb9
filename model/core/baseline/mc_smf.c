/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Simplified Multicast Forwarding: flooding, in which only self-elected E-CDS relays rebroadcast.
 */

#include "base/mc_neighbours.h"
#include "base/mc_packet.h"
#include "base/mc_transmit.h"

enum
{
    SMF_DATA = 1,
    SMF_HELLO
};

enum
{
    RELAY_CHANGES
};

enum
{
    ALGORITHM_E_CDS,
    ALGORITHM_CF
};

enum
{
    MAX_PRIORITY = 127,
    FLAG_SYMMETRIC = 0x80,
    MAX_LISTED = 255,
    LISTED_SIZE = 5
};

/** The router priority, then the address: no two nodes have the same. */
typedef uint64_t rank;

typedef struct neighbour
{
    mc_neighbour base;
    rank own_rank;
    bool symmetric; /**< it hears this node too */
    bool reached;   /**< by the election's search */
    bool searched;
    size_t link_count;
    rank* links; /**< its other symmetric neighbours */
} neighbour;

typedef struct smf
{
    mc_node node;
    unsigned algorithm;
    bool degree_priority;
    unsigned router_priority;

    mc_neighbours neighbours;
    rank own_rank; /**< as last announced, so that everyone judges by the same */
    bool must_elect;
    bool is_relay;
} smf;

static void
release_neighbour(mc_node* node, void* entry)
{
    mc_free(node, ((neighbour*)entry)->links);
}

static const mc_table_kind neighbour_kind = {sizeof(neighbour), MAX_LISTED, release_neighbour};
static const mc_table_kind two_hop_kind = {sizeof(mc_entry), (size_t)MAX_LISTED* MAX_LISTED, NULL};

static neighbour*
find_symmetric(const smf* self, mc_addr address)
{
    neighbour* found = mc_table_find(&self->node, &self->neighbours.table, address);
    return found && found->symmetric ? found : NULL;
}

static void
reach_through_two_hop(smf* self, mc_addr two_hop)
{
    neighbour* each = NULL;
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        for (size_t i = 0; i < each->link_count && !each->reached; i++)
        {
            each->reached = (mc_addr)each->links[i] == two_hop;
        }
    }
}

/* A node that cannot be recorded in `crossed` is not crossed, which errs towards relaying. */
static void
search_from(smf* self, neighbour* start, mc_table* crossed)
{
    start->searched = true;
    for (size_t i = 0; i < start->link_count; i++)
    {
        const mc_addr address = (mc_addr)start->links[i];
        neighbour* next = find_symmetric(self, address);
        if (next)
        {
            next->reached = true;
        }
        else if (start->links[i] > self->own_rank &&
                 !mc_table_find(&self->node, crossed, address) &&
                 mc_table_obtain(&self->node, crossed, &two_hop_kind, address, MC_NEVER))
        {
            reach_through_two_hop(self, address);
        }
    }
}

static neighbour*
next_to_search(const smf* self)
{
    neighbour* each = NULL;
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        if (each->symmetric && each->reached && !each->searched && each->own_rank > self->own_rank)
        {
            break;
        }
    }
    return each;
}

/* E-CDS: a node relays unless nodes that outrank it join its best neighbour to all the others. */
static bool
elects_itself(smf* self)
{
    neighbour* best = NULL;
    size_t unreached = 0;
    neighbour* each = NULL;
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        each->reached = each->searched = false;
        unreached += each->symmetric;
        best = each->symmetric && (!best || each->own_rank > best->own_rank) ? each : best;
    }
    if (!best || unreached < 2)
    {
        return false;
    }
    best->reached = true;
    mc_table crossed = {0};
    while ((each = next_to_search(self)))
    {
        search_from(self, each, &crossed);
    }
    mc_table_clear(&self->node, &crossed);
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        unreached -= each->symmetric && each->reached;
    }
    return unreached > 0;
}

static bool
relays(smf* self)
{
    if (self->algorithm == ALGORITHM_CF)
    {
        return true;
    }
    if (self->must_elect && elects_itself(self) != self->is_relay)
    {
        self->is_relay = !self->is_relay;
        mc_count(&self->node, RELAY_CHANGES);
    }
    self->must_elect = false;
    return self->is_relay;
}

static void
send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    (void)next_in;
    mc_report(node, MC_EVENT_FLOOD, packet->origin, packet->destination, MC_NO_ADDR);
    mc_packet_broadcast(node, SMF_DATA, packet, 0);
}

static bool
data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const mc_packet packet = mc_packet_read(node, body, frame);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (mc_packet_accept(node, &packet) && relays((smf*)node) &&
        mc_packet_may_travel(node, &packet))
    {
        mc_packet_broadcast(node, SMF_DATA, &packet, 0);
    }
    return true;
}

static uint8_t
choose_priority(const smf* self)
{
    unsigned degree = 0;
    const neighbour* each = NULL;
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        degree += each->symmetric && degree < MAX_PRIORITY;
    }
    return (uint8_t)(self->degree_priority ? degree : self->router_priority);
}

static void
send_hello(smf* self)
{
    const uint8_t priority = choose_priority(self);
    self->own_rank = mc_key(priority, self->node.link.address);
    self->must_elect = true;
    mc_writer writer;
    mc_begin(&self->node, &writer, SMF_HELLO);
    mc_write_u8(&writer, priority);
    const size_t count_at = mc_write_count(&writer);
    const neighbour* each = NULL;
    MC_TABLE_EACH (&self->node, &self->neighbours.table, each)
    {
        if (mc_writer_room(&writer) >= LISTED_SIZE)
        {
            mc_write_u32(&writer, (mc_addr)each->own_rank);
            mc_write_u8(&writer,
                        (uint8_t)(each->own_rank >> 32 | (each->symmetric ? FLAG_SYMMETRIC : 0)));
            writer.bytes[count_at]++;
        }
    }
    mc_transmit(&self->node, MC_BROADCAST, &writer, NULL);
}

static bool
hello_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    const uint8_t priority = mc_read_flags(body, MAX_PRIORITY);
    bool lists_this_node = false;
    rank links[MAX_LISTED];
    size_t link_count = 0;
    for (unsigned left = mc_read_u8(body); left > 0; left--)
    {
        const mc_addr address = mc_read_node(body);
        const uint8_t status = mc_read_u8(body);
        lists_this_node |= address == node->link.address;
        if (address != node->link.address && status & FLAG_SYMMETRIC)
        {
            links[link_count++] = mc_key(status & MAX_PRIORITY, address);
        }
    }
    if (!mc_reader_done(body))
    {
        return false;
    }
    smf* self = (smf*)node;
    neighbour* sender = mc_neighbours_heard(node, &self->neighbours, frame);
    if (sender)
    {
        mc_free(node, sender->links);
        sender->links = mc_copy(node, links, link_count * sizeof links[0]);
        sender->link_count = sender->links ? link_count : 0;
        sender->own_rank = mc_key(priority, frame->from);
        sender->symmetric = lists_this_node;
        self->must_elect = true;
    }
    return true;
}

static void
neighbour_lost(mc_node* node, mc_addr address)
{
    (void)address;
    ((smf*)node)->must_elect = true;
}

static void
expire(mc_node* node)
{
    smf* self = (smf*)node;
    mc_neighbours_expire(node, &self->neighbours, neighbour_lost);
    if (mc_neighbours_beacon_due(node, &self->neighbours) && self->algorithm == ALGORITHM_E_CDS)
    {
        send_hello(self);
    }
}

static void
start(mc_node* node)
{
    mc_neighbours_start(node, &((smf*)node)->neighbours, &neighbour_kind);
}

static void
stop(mc_node* node)
{
    mc_neighbours_clear(node, &((smf*)node)->neighbours);
}

static const char* const algorithms[] = {[ALGORITHM_E_CDS] = "e-cds", [ALGORITHM_CF] = "cf"};

static const mc_param hello_params[] = MC_NEIGHBOURS_PARAMS(1, 1);

static const mc_param params[] = {
    MC_CHOICE_PARAM(smf,
                    algorithm,
                    "RelayAlgorithm",
                    ALGORITHM_E_CDS,
                    algorithms,
                    "Elected relays, or classic flooding with no hellos."),
    MC_BOOL_PARAM(smf,
                  degree_priority,
                  "DegreePriority",
                  true,
                  "Take the number of symmetric neighbours as the router priority."),
    MC_COUNT_PARAM(smf,
                   router_priority,
                   "RouterPriority",
                   64,
                   0,
                   MAX_PRIORITY,
                   "The priority otherwise. Nodes with a higher one are preferred as relays."),
    {0},
};

static const mc_param_group param_groups[] = {
    {hello_params, offsetof(smf, neighbours)},
    {params, 0},
};

static const mc_message_type messages[] = {
    [SMF_DATA] = {"DATA", MC_TRAFFIC_DATA, .carries_datagram = true, .received = data_received},
    [SMF_HELLO] = {"HELLO", MC_TRAFFIC_BEACON, .received = hello_received},
};

static const char* const counters[] = {[RELAY_CHANGES] = "relay_changes"};

const mc_protocol mc_smf_protocol = {
    .info = {.name = "smf",
             .summary = "flooding through self-elected E-CDS relays",
             .wire_id = 11,
             .multicast = true},
    .state_size = sizeof(smf),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = send_packet,
    .expire = expire,
};
