/* SPDX-License-Identifier: GPL-2.0-only */

/* FORP (Su and Gerla): the path that is predicted to last longest, replaced before it breaks. */

#include "base/mc_course.h"
#include "flow/mc_flow.h"
#include "flow/mc_flow_request.h"
#include "graph/mc_location.h"

enum
{
    FORP_HANDOFF = MC_FLOW_FIRST_OWN_TYPE,
    FORP_HANDOFF_SETUP
};

enum
{
    REQUESTS_REPEATED = MC_FLOW_FIRST_OWN_COUNTER,
    HANDOFFS_TRIED,
    HANDOFFS_DONE
};

enum
{
    FLAG_STAMPED = 1,
    LONGEST_GAP = 64 /**< between handoffs, in HandoffGap */
};

#define SEARCH_LIFE (10 * MC_SECOND)

/** What a message says of the links that it has crossed. */
typedef struct forecast
{
    mc_course sender;
    uint32_t lifetime_ms; /**< the route expiration time: that of the link that will break first */
} forecast;

/** The best copy of a request or a handoff that has come by. */
typedef struct search
{
    mc_entry entry; /**< the key is the origin and the id */
    mc_flow_request best;
    uint32_t lifetime_ms;
    unsigned repeats;
    mc_timer collecting; /**< at its target */
} search;

/** A destination's watch on a flow, for its handoff. */
typedef struct watch
{
    mc_entry entry; /**< the key is the source */
    uint32_t route;
    mc_pace pace;
    mc_timer critical;
    mc_time gap; /**< after the latest handoff */
    mc_time next_handoff_at;
} watch;

typedef struct forp
{
    mc_flows flows;
    mc_time collect_time;
    mc_time max_lifetime;
    unsigned max_repeats;
    bool hands_off;
    mc_time handoff_lead;
    mc_time handoff_gap;
    mc_table searches;
    mc_table watches;
} forp;

static const mc_table_kind flow_kind = {.entry_size = sizeof(mc_flow), .limit = 1024};
static const mc_table_kind search_kind = {.entry_size = sizeof(search), .limit = 1024};
static const mc_table_kind watch_kind = {.entry_size = sizeof(watch), .limit = 1024};

static void
write_forecast(const mc_node* node, mc_writer* writer, uint32_t lifetime_ms)
{
    const mc_course course = mc_own_course(node);
    mc_course_write(writer, &course);
    mc_write_u32(writer, lifetime_ms);
}

static forecast
read_forecast(mc_reader* reader)
{
    forecast read = {.sender = mc_course_read(reader)};
    read.lifetime_ms = mc_read_u32(reader);
    return read;
}

static uint32_t
longest_ms(const forp* self)
{
    return (uint32_t)(self->max_lifetime / MC_MILLISECOND);
}

static void
flood(forp* self, uint8_t type, mc_addr target, unsigned how)
{
    mc_node* node = &self->flows.sessions.node;
    const mc_flow_request own = mc_flow_request_make(node, type, target);
    mc_writer writer;
    mc_flow_request_write(node, &writer, &own);
    write_forecast(node, &writer, longest_ms(self));
    mc_flood_originate(node, target, &writer, NULL, how);
}

static mc_time
request(mc_node* node, mc_session* session)
{
    flood((forp*)node, MC_FLOW_REQUEST, mc_session_destination(session), mc_session_try(session));
    return 0;
}

/*
 * A better copy takes the place of one that has not left yet. Only a longer life is worth a repeat.
 */
static void
pass_on(forp* self, search* s, bool is_first, bool lasts_longer)
{
    mc_node* node = &self->flows.sessions.node;
    const mc_addr origin = s->best.path.nodes[0];
    mc_writer writer;
    mc_flow_request_write(node, &writer, &s->best);
    write_forecast(node, &writer, s->lifetime_ms);
    mc_reader waiting;
    if (mc_flood_waiting(node, origin, s->best.id, &waiting))
    {
        mc_flood_amend(node, origin, s->best.id, &writer);
    }
    else if (is_first)
    {
        mc_flood_relay(node, origin, s->best.id, &writer, NULL, 0);
    }
    else if (lasts_longer && s->repeats < self->max_repeats)
    {
        s->repeats++;
        mc_count(node, REQUESTS_REPEATED);
        mc_flood_relay(node, origin, s->best.id, &writer, NULL, 0);
    }
}

static bool
request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    forp* self = (forp*)node;
    mc_flow_request copy = mc_flow_request_read(frame, body);
    const forecast heard = read_forecast(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (!mc_path_append_self(node, &copy.path))
    {
        return true;
    }
    const uint64_t key = mc_key(copy.path.nodes[0], copy.id);
    const bool is_first = mc_flood_first_copy(node, copy.path.nodes[0], copy.id);
    search* s = is_first ? mc_table_obtain(node, &self->searches, &search_kind, key, SEARCH_LIFE)
                         : mc_table_find(node, &self->searches, key);
    const uint32_t lifetime_ms = mc_link_lifetime_ms(node, &heard.sender, heard.lifetime_ms);
    const bool lasts_longer = s && lifetime_ms > s->lifetime_ms;
    if (!s ||
        !(is_first || lasts_longer ||
          (lifetime_ms == s->lifetime_ms && copy.path.count < s->best.path.count)) ||
        (!is_first && (copy.target != s->best.target || copy.type != s->best.type)))
    {
        return true;
    }
    s->best = copy;
    s->lifetime_ms = lifetime_ms;
    if (copy.target != node->link.address)
    {
        pass_on(self, s, is_first, lasts_longer);
    }
    else if (is_first)
    {
        mc_timer_set(node, &s->collecting, node->now + self->collect_time);
    }
    return true;
}

/* The handoff's id is a number of the destination's, and so can number the path. */
static void
hand_off(forp* self, const mc_flow_request* handoff)
{
    mc_flow_reply setup = {.type = FORP_HANDOFF_SETUP,
                           .route = handoff->id,
                           .path = mc_path_reversed(&handoff->path)};
    mc_flow* flow = mc_session_find(&self->flows.sessions, mc_path_last(&setup.path));
    if (flow && mc_flow_is_new_set(flow, setup.route))
    {
        mc_count(&self->flows.sessions.node, HANDOFFS_DONE);
        mc_flow_send_reply(&self->flows, setup.path.nodes[1], &setup);
        mc_flow_take_reply(&self->flows, flow, setup.route, &setup);
    }
}

static bool
handoff_setup_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flows* flows = (mc_flows*)node;
    mc_flow_reply setup;
    if (!mc_flow_read_reply(flows, frame, body, &setup) ||
        mc_path_before(&setup.path, node->link.address) != frame->from)
    {
        return false;
    }
    const mc_addr next_hop = mc_path_after(&setup.path, node->link.address);
    if (next_hop != MC_NO_ADDR && mc_flow_install_reply(flows, &setup))
    {
        mc_flow_send_reply(flows, next_hop, &setup);
    }
    return true;
}

static void
write_stamp(const mc_node* node, mc_writer* writer, uint32_t sent_at, uint32_t lifetime_ms)
{
    mc_write_u8(writer, FLAG_STAMPED);
    mc_write_u32(writer, sent_at);
    write_forecast(node, writer, lifetime_ms);
}

static bool
read_stamp(mc_reader* tail, uint32_t* sent_at, forecast* heard)
{
    if (!mc_read_flags(tail, FLAG_STAMPED))
    {
        return false;
    }
    *sent_at = mc_read_u32(tail);
    *heard = read_forecast(tail);
    return true;
}

static void
stamp(mc_flows* flows, mc_flow* flow, const mc_packet* packet, mc_writer* writer)
{
    (void)flow;
    (void)packet;
    const mc_node* node = &flows->sessions.node;
    if (((forp*)flows)->hands_off)
    {
        write_stamp(node, writer, mc_time_to_wire(node->now), longest_ms((forp*)flows));
    }
    else
    {
        mc_write_u8(writer, 0);
    }
}

static void
restamp(mc_flows* flows, const mc_flow_data* data, mc_writer* writer)
{
    mc_reader tail = data->tail;
    uint32_t sent_at = 0;
    forecast heard;
    if (read_stamp(&tail, &sent_at, &heard))
    {
        write_stamp(&flows->sessions.node,
                    writer,
                    sent_at,
                    mc_link_lifetime_ms(&flows->sessions.node, &heard.sender, heard.lifetime_ms));
    }
    else
    {
        mc_write_u8(writer, 0);
    }
}

static void
read_data_tail(mc_reader* tail)
{
    uint32_t sent_at = 0;
    forecast heard;
    read_stamp(tail, &sent_at, &heard);
}

static void
arrived(mc_flows* flows, const mc_flow_data* data)
{
    forp* self = (forp*)flows;
    mc_node* node = &flows->sessions.node;
    mc_reader tail = data->tail;
    uint32_t sent_at = 0;
    forecast heard;
    watch* w = read_stamp(&tail, &sent_at, &heard) ? mc_table_obtain(node,
                                                                     &self->watches,
                                                                     &watch_kind,
                                                                     data->packet.origin,
                                                                     mc_flow_state_lifetime(flows))
                                                   : NULL;
    if (!w || (w->pace.begun && mc_serial_after(w->route, data->route)))
    {
        return;
    }
    w->route = data->route;
    mc_pace_note(node, &w->pace, MC_GAP_UNKNOWN);
    const mc_time delay = mc_later(node->now - mc_time_from_wire(sent_at, node->now), 0);
    const mc_time critical =
        node->now + mc_link_lifetime_ms(node, &heard.sender, heard.lifetime_ms) * MC_MILLISECOND -
        delay - self->handoff_lead;
    mc_timer_set(node, &w->critical, mc_later(mc_later(critical, node->now), w->next_handoff_at));
}

static void
begin_handoff(forp* self, watch* w)
{
    mc_node* node = &self->flows.sessions.node;

    /* A handoff that is due as soon as it is allowed shows that the last did not help. */
    const bool was_in_vain = w->gap > 0 && node->now - w->next_handoff_at < self->handoff_gap;
    w->gap =
        was_in_vain ? mc_earlier(2 * w->gap, LONGEST_GAP * self->handoff_gap) : self->handoff_gap;
    w->next_handoff_at = node->now + w->gap;
    mc_count(node, HANDOFFS_TRIED);
    mc_report_discovery(node, mc_key_low(&w->entry), node->link.address);
    flood(self, FORP_HANDOFF, mc_key_low(&w->entry), MC_FLOOD_FIRST_TRY);
}

static void
expire(mc_node* node)
{
    forp* self = (forp*)node;
    mc_session_expire(node);
    search* s = NULL;
    MC_TABLE_EACH (node, &self->searches, s)
    {
        if (!mc_timer_due(node, &s->collecting))
        {
            continue;
        }
        if (s->best.type == FORP_HANDOFF)
        {
            hand_off(self, &s->best);
        }
        else
        {
            mc_flow_answer(&self->flows, MC_FLOW_REPLY, &s->best.path, mc_reader_over(NULL, 0));
        }
    }
    watch* w = NULL;
    MC_TABLE_EACH (node, &self->watches, w)
    {
        if (mc_timer_due(node, &w->critical) && mc_pace_expects_more(node, &w->pace))
        {
            begin_handoff(self, w);
        }
    }
}

static const mc_flow_rules rules = {
    .session = {&flow_kind, mc_flow_has_route, mc_flow_dispatch, request},
    .stamp = stamp,
    .restamp = restamp,
    .read_data_tail = read_data_tail,
    .arrived = arrived,
};

static void
start(mc_node* node)
{
    mc_flow_start(node, &rules);
}

static void
stop(mc_node* node)
{
    mc_flow_stop(node);
    mc_table_clear(node, &((forp*)node)->searches);
    mc_table_clear(node, &((forp*)node)->watches);
}

static const mc_param params[] = {
    MC_DURATION_PARAM(forp,
                      collect_time,
                      "CollectTime",
                      0.1,
                      0,
                      5,
                      "How long copies of a request are collected before the answer."),
    MC_DURATION_PARAM(
        forp,
        max_lifetime,
        "MaxLifetime",
        1000,
        0.001,
        86400,
        "Paths that will last at least this long count as equal, and the shortest wins."),
    MC_COUNT_PARAM(
        forp,
        max_repeats,
        "MaxRepeats",
        2,
        0,
        100,
        "How often a relay sends a request again, for a copy whose path will last longer."),
    MC_BOOL_PARAM(forp,
                  hands_off,
                  "Handoff",
                  false,
                  "The destination finds a new path just before the one in use is due to break."),
    MC_DURATION_PARAM(
        forp,
        handoff_lead,
        "HandoffLead",
        0.4,
        0,
        60,
        "How much earlier than the critical time a handoff begins, to allow for its flood."),
    MC_DURATION_PARAM(forp,
                      handoff_gap,
                      "HandoffGap",
                      1,
                      0.01,
                      3600,
                      "The least time between a flow's handoffs."),
    {0},
};

static const mc_param_group param_groups[] = {{params, 0},
                                              {mc_flow_params, 0},
                                              MC_SESSION_PARAM_GROUPS};

static const mc_message_type messages[] = {
    MC_FLOW_MESSAGES("FLOW-ERROR"),
    [MC_FLOW_REQUEST] = {"FLOW-REQ",
                         MC_TRAFFIC_REQUEST,
                         .received = request_received,
                         .needs_two_way_link = true},
    [MC_FLOW_REPLY] = {"FLOW-SETUP", MC_TRAFFIC_REPLY, .received = mc_flow_reply_received},
    [FORP_HANDOFF] = {"FLOW-HANDOFF",
                      MC_TRAFFIC_REQUEST,
                      .received = request_received,
                      .needs_two_way_link = true},
    [FORP_HANDOFF_SETUP] = {"HANDOFF-SETUP", MC_TRAFFIC_REPLY, .received = handoff_setup_received},
};

static const char* const counters[] = {
    MC_FLOW_COUNTERS,
    [REQUESTS_REPEATED] = "requests_repeated",
    [HANDOFFS_TRIED] = "handoffs_tried",
    [HANDOFFS_DONE] = "handoffs_done",
};

const mc_protocol mc_forp_protocol = {
    .info = {.name = "forp",
             .summary = "flow-oriented routing: the path that will last longest",
             .wire_id = 18},
    .state_size = sizeof(forp),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = stop,
    .send = mc_session_send,
    .expire = expire,
    .routes = mc_flow_routes,
};
