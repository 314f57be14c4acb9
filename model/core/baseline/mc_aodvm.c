/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * AODVM (Ye, Krishnamurthy and Tripathi): every copy of a request is noted, and each reply works
 * its way back over nodes that no other reply has taken.
 */

#include "base/mc_transmit.h"
#include "flow/mc_flow.h"

#define TABLE_LIFE (6 * MC_SECOND)

enum
{
    AODVM_RDER = MC_FLOW_FIRST_OWN_TYPE,
    AODVM_RRCM
};

enum
{
    DISCOVERY_ERRORS = MC_FLOW_FIRST_OWN_COUNTER,
    PATHS_TAKEN,
    PATHS_CONFIRMED
};

enum
{
    MAX_COPIES = 64
};

/** Any of the protocol's own messages. A request has only the first four fields. */
typedef struct message
{
    mc_addr source;
    mc_addr destination;
    uint32_t id;
    uint8_t hops; /**< of a request, from the source; else from the destination, or of the path */
    uint32_t route;
    mc_addr last_hop;
    uint8_t
        errors; /**< the RDERs that this reply has caused; in an RRCM, the hops that it has left */
} message;

typedef struct request_copy
{
    mc_addr neighbour;
    uint8_t hops;
} request_copy;

/** A row of the request table. */
typedef struct discovery
{
    mc_entry entry; /**< the key is the source and the destination */
    uint32_t id;
    size_t count;
    request_copy copies[MAX_COPIES];

    /* The reply that has taken this node. */
    message reply;
    mc_addr reply_from;
    mc_addr reply_to;
} discovery;

typedef struct aodvm
{
    mc_flows flows;
    unsigned max_errors;
    mc_table discoveries;
} aodvm;

static const mc_table_kind flow_kind = {.entry_size = sizeof(mc_flow), .limit = 1024};
static const mc_table_kind discovery_kind = {.entry_size = sizeof(discovery), .limit = 1024};

static void
write_message(const mc_node* node, mc_writer* writer, uint8_t type, const message* m)
{
    mc_begin(node, writer, type);
    mc_write_u32(writer, m->source);
    mc_write_u32(writer, m->destination);
    mc_write_u32(writer, m->id);
    mc_write_u8(writer, m->hops);
    if (type != MC_FLOW_REQUEST)
    {
        mc_write_u32(writer, m->route);
        mc_write_u32(writer, m->last_hop);
        mc_write_u8(writer, m->errors);
    }
}

static bool
read_message(const mc_frame* frame, mc_reader* body, message* m)
{
    const bool is_request = mc_frame_type(frame) == MC_FLOW_REQUEST;
    *m = (message){.source = mc_read_node(body)};
    m->destination = mc_read_node(body);
    m->id = mc_read_u32(body);
    m->hops = (uint8_t)mc_read_count(body, MC_MAX_PATH - 1);
    if (!is_request)
    {
        m->route = mc_read_u32(body);
        m->last_hop = mc_read_node(body);
        m->errors = mc_read_u8(body);
    }
    return mc_reader_done(body) && m->source != m->destination &&
           is_request == (frame->to == MC_BROADCAST);
}

static void
send_message(mc_node* node, uint8_t type, mc_addr to, const message* m)
{
    mc_writer writer;
    write_message(node, &writer, type, m);
    mc_transmit(node, to, &writer, NULL);
}

static mc_time
request(mc_node* node, mc_session* session)
{
    const message m = {.source = node->link.address,
                       .destination = mc_session_destination(session),
                       .id = mc_next_serial(node)};
    mc_writer writer;
    write_message(node, &writer, MC_FLOW_REQUEST, &m);
    mc_flood_originate(node, m.destination, &writer, NULL, mc_session_try(session));
    return 0;
}

static discovery*
discovery_of(const aodvm* self, const message* m)
{
    discovery* d = mc_table_find(&self->flows.sessions.node,
                                 &self->discoveries,
                                 mc_key(m->source, m->destination));
    return d && d->id == m->id ? d : NULL;
}

static void
note_copy(aodvm* self, mc_addr neighbour, const message* m, bool is_first)
{
    discovery* d = is_first ? mc_table_obtain(&self->flows.sessions.node,
                                              &self->discoveries,
                                              &discovery_kind,
                                              mc_key(m->source, m->destination),
                                              TABLE_LIFE)
                            : discovery_of(self, m);
    if (d && is_first && (d->count == 0 || mc_serial_after(m->id, d->id)))
    {
        *d = (discovery){.entry = d->entry, .id = m->id};
    }
    if (d && d->id == m->id && d->count < MAX_COPIES)
    {
        d->copies[d->count++] = (request_copy){neighbour, m->hops};
    }
}

static void
strike(discovery* d, mc_addr neighbour)
{
    for (size_t i = 0; d && i < d->count; i++)
    {
        if (d->copies[i].neighbour == neighbour)
        {
            d->copies[i].neighbour = MC_NO_ADDR;
        }
    }
}

static bool
request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    message m;
    if (!read_message(frame, body, &m))
    {
        return false;
    }
    if (m.destination == node->link.address)
    {
        m.hops = 0;
        m.route = mc_next_serial(node);
        m.last_hop = frame->from;
        send_message(node, MC_FLOW_REPLY, frame->from, &m);
        return true;
    }
    const bool is_first = mc_flood_first_copy(node, m.source, m.id);
    note_copy((aodvm*)node, frame->from, &m, is_first);
    if (is_first && ++m.hops < MC_MAX_PATH - 1)
    {
        mc_writer writer;
        write_message(node, &writer, MC_FLOW_REQUEST, &m);
        mc_flood_relay(node, m.source, m.id, &writer, NULL, 0);
    }
    return true;
}

static void
send_back(aodvm* self, mc_addr to, message reply)
{
    if (reply.errors++ < self->max_errors)
    {
        mc_count(&self->flows.sessions.node, DISCOVERY_ERRORS);
        send_message(&self->flows.sessions.node, AODVM_RDER, to, &reply);
    }
}

/* Of the neighbours that are as near to the source, the one that was heard first. */
static void
pass_reply_on(aodvm* self, discovery* d)
{
    const request_copy* best = NULL;
    for (const request_copy* copy = d->copies; copy < d->copies + d->count; copy++)
    {
        best = copy->neighbour != MC_NO_ADDR && (!best || copy->hops < best->hops) ? copy : best;
    }
    d->reply_to = best ? best->neighbour : MC_NO_ADDR;
    if (best)
    {
        strike(d, d->reply_to);
        send_message(&self->flows.sessions.node, MC_FLOW_REPLY, d->reply_to, &d->reply);
    }
    else
    {
        send_back(self, d->reply_from, d->reply);
    }
}

static void
take_path(aodvm* self, mc_addr first_hop, message reply)
{
    mc_node* node = &self->flows.sessions.node;
    mc_flow* flow = mc_session_find(&self->flows.sessions, reply.destination);
    if (flow && mc_flow_add_path(&self->flows,
                                 flow,
                                 reply.id,
                                 (mc_flow_path){reply.route, first_hop, reply.hops}))
    {
        mc_count(node, PATHS_TAKEN);
        reply.errors = reply.hops;
        send_message(node, AODVM_RRCM, first_hop, &reply);
    }
}

static bool
reply_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    aodvm* self = (aodvm*)node;
    message m;
    if (!read_message(frame, body, &m))
    {
        return false;
    }
    if (++m.hops >= MC_MAX_PATH)
    {
        return true;
    }
    if (m.source == node->link.address)
    {
        take_path(self, frame->from, m);
        return true;
    }
    discovery* d = discovery_of(self, &m);
    strike(d, frame->from);
    const mc_route route = {.source = m.source,
                            .destination = m.destination,
                            .next_hop = frame->from};
    if (!d || d->reply_from != MC_NO_ADDR || !mc_flow_install(&self->flows, &route, m.route))
    {
        send_back(self, frame->from, m);
        return true;
    }
    d->reply = m;
    d->reply_from = frame->from;
    pass_reply_on(self, d);
    return true;
}

static bool
reply_overheard(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    message m;
    if (!read_message(frame, body, &m))
    {
        return false;
    }
    strike(discovery_of((aodvm*)node, &m), frame->from);
    return true;
}

/* For an RDER, and for a reply that its next hop never took. */
static bool
reply_returned(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    message m;
    if (!read_message(frame, body, &m))
    {
        return false;
    }
    discovery* d = discovery_of((aodvm*)node, &m);
    if (d && d->reply.route == m.route &&
        d->reply_to == (mc_frame_type(frame) == AODVM_RDER ? frame->from : frame->to))
    {
        d->reply.errors = m.errors;
        pass_reply_on((aodvm*)node, d);
    }
    return true;
}

static bool
confirmation_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    message m;
    if (!read_message(frame, body, &m))
    {
        return false;
    }
    const mc_addr next_hop = mc_flow_next_hop((mc_flows*)node, m.source, m.destination, m.route);
    if (m.destination == node->link.address)
    {
        mc_count(node, PATHS_CONFIRMED);
    }
    else if (next_hop != MC_NO_ADDR && m.errors-- > 1)
    {
        send_message(node, AODVM_RRCM, next_hop, &m);
    }
    return true;
}

static const mc_flow_rules rules = {
    .session = {&flow_kind, mc_flow_has_route, mc_flow_dispatch, request}};

static void
start(mc_node* node)
{
    mc_flow_start(node, &rules);
}

static void
stop(mc_node* node)
{
    mc_flow_stop(node);
    mc_table_clear(node, &((aodvm*)node)->discoveries);
}

static const mc_param params[] = {
    MC_COUNT_PARAM(aodvm,
                   max_errors,
                   "MaxDiscoveryErrors",
                   3,
                   0,
                   100,
                   "The most RDERs that one reply may cause."),
    {0},
};

static const mc_param_group param_groups[] = {
    {params, 0},
    {mc_flow_params, 0},
    {mc_flow_multipath_params, 0},
    MC_SESSION_PARAM_GROUPS,
};

static const mc_message_type messages[] = {
    MC_FLOW_MESSAGES("RERR"),
    [MC_FLOW_REQUEST] = {"RREQ",
                         MC_TRAFFIC_REQUEST,
                         .received = request_received,
                         .needs_two_way_link = true},
    [MC_FLOW_REPLY] = {"RREP",
                       MC_TRAFFIC_REPLY,
                       .received = reply_received,
                       .failed = reply_returned,
                       .overheard = reply_overheard},
    [AODVM_RDER] = {"RDER", MC_TRAFFIC_REPLY, .received = reply_returned},
    [AODVM_RRCM] = {"RRCM", MC_TRAFFIC_CONTROL, .received = confirmation_received},
};

static const char* const counters[] = {
    MC_FLOW_COUNTERS,
    [DISCOVERY_ERRORS] = "discovery_errors",
    [PATHS_TAKEN] = "paths_taken",
    [PATHS_CONFIRMED] = "paths_confirmed",
};

const mc_protocol mc_aodvm_protocol = {
    .info = {.name = "aodvm",
             .summary = "AODV with node-disjoint paths, kept apart by overhearing",
             .wire_id = 17,
             .overhears = true},
    .state_size = sizeof(aodvm),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = mc_session_send,
    .expire = mc_session_expire,
    .routes = mc_flow_routes,
};
