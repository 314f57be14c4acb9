/* SPDX-License-Identifier: GPL-2.0-only */

/* LAR (Ko and Vaidya): a request spreads only towards where its destination was last seen. */

#include "base/mc_course.h"
#include "flow/mc_flow.h"
#include "flow/mc_flow_request.h"

#include <math.h>

enum
{
    ZONE_SEARCHES = MC_FLOW_FIRST_OWN_COUNTER,
    ZONE_SUCCESSES
};

enum
{
    SCHEME_FLOOD,
    SCHEME_RECTANGLE,
    SCHEME_DISTANCE
};

/** Who may pass a request on. Lengths are in centimetres, as they are sent. */
typedef struct zone
{
    uint8_t scheme;
    int32_t x; /**< the rectangle's least corner, or the destination's place */
    int32_t y;
    int32_t max_x;
    int32_t max_y;
    int32_t distance; /**< of the sender from that place */
} zone;

typedef struct sighting
{
    mc_course course;
    mc_time at;
} sighting;

typedef struct lar_flow
{
    mc_flow base;
    sighting destination; /**< from the latest reply */
    bool asks_zone;       /**< its latest request did */
} lar_flow;

typedef struct lar
{
    mc_flows flows;
    unsigned scheme;
    double expected_speed;
    double margin;
    double alpha;
    double beta;
} lar;

static const mc_table_kind flow_kind = {.entry_size = sizeof(lar_flow), .limit = 1024};

static int32_t
to_field(double centimetres)
{
    return (int32_t)mc_round_within(centimetres, INT32_MIN, INT32_MAX);
}

static int32_t
distance_to(const mc_course* here, const zone* z)
{
    return to_field(hypot((double)here->x_cm - z->x, (double)here->y_cm - z->y));
}

static zone
zone_around(const lar* self, const sighting* seen)
{
    const mc_node* node = &self->flows.sessions.node;
    const mc_course here = mc_own_course(node);
    zone z = {.scheme = (uint8_t)self->scheme, .x = seen->course.x_cm, .y = seen->course.y_cm};
    if (z.scheme == SCHEME_DISTANCE)
    {
        z.distance = distance_to(&here, &z);
        return z;
    }
    const double speed =
        self->expected_speed > 0 ? 100 * self->expected_speed : seen->course.speed_cm_s;
    const double radius =
        100 * self->margin + speed * (double)mc_later(node->now - seen->at, 0) / MC_SECOND;
    z.max_x = to_field(fmax(here.x_cm, z.x + radius));
    z.max_y = to_field(fmax(here.y_cm, z.y + radius));
    z.x = to_field(fmin(here.x_cm, z.x - radius));
    z.y = to_field(fmin(here.y_cm, z.y - radius));
    return z;
}

/* Returns whether this node is in the zone, and makes that the zone for the next. */
static bool
enter_zone(const lar* self, zone* z)
{
    const mc_course here = mc_own_course(&self->flows.sessions.node);
    if (z->scheme == SCHEME_DISTANCE)
    {
        const double farthest = self->alpha * z->distance + 100 * self->beta;
        z->distance = distance_to(&here, z);
        return z->distance <= farthest;
    }
    return z->scheme == SCHEME_FLOOD || (here.x_cm >= z->x && here.x_cm <= z->max_x &&
                                         here.y_cm >= z->y && here.y_cm <= z->max_y);
}

static void
write_request(const mc_node* node, mc_writer* writer, const mc_flow_request* request, const zone* z)
{
    mc_flow_request_write(node, writer, request);
    mc_write_u8(writer, z->scheme);
    if (z->scheme != SCHEME_FLOOD)
    {
        mc_write_u32(writer, (uint32_t)z->x);
        mc_write_u32(writer, (uint32_t)z->y);
        mc_write_u32(writer, (uint32_t)(z->scheme == SCHEME_RECTANGLE ? z->max_x : z->distance));
    }
    if (z->scheme == SCHEME_RECTANGLE)
    {
        mc_write_u32(writer, (uint32_t)z->max_y);
    }
}

static zone
read_zone(mc_reader* body)
{
    zone z = {.scheme = (uint8_t)mc_read_count(body, SCHEME_DISTANCE)};
    if (z.scheme != SCHEME_FLOOD)
    {
        z.x = mc_read_i32(body);
        z.y = mc_read_i32(body);
        *(z.scheme == SCHEME_RECTANGLE ? &z.max_x : &z.distance) = mc_read_i32(body);
    }
    z.max_y = z.scheme == SCHEME_RECTANGLE ? mc_read_i32(body) : 0;
    return z;
}

static mc_time
request(mc_node* node, mc_session* session)
{
    const lar* self = (lar*)node;
    lar_flow* flow = (lar_flow*)session;
    flow->asks_zone = session->tries == 0 && flow->base.taken > 0 && self->scheme != SCHEME_FLOOD;
    const zone z = flow->asks_zone ? zone_around(self, &flow->destination) : (zone){0};
    if (flow->asks_zone)
    {
        mc_count(node, ZONE_SEARCHES);
    }
    const mc_flow_request own =
        mc_flow_request_make(node, MC_FLOW_REQUEST, mc_session_destination(session));
    mc_writer writer;
    write_request(node, &writer, &own, &z);
    mc_flood_originate(node,
                       own.target,
                       &writer,
                       NULL,
                       mc_session_try(session) | (flow->asks_zone ? MC_FLOOD_LOCAL : 0));
    return 0;
}

static void
answer(mc_node* node, const mc_path* path)
{
    const mc_course here = mc_own_course(node);
    mc_writer tail = {.limit = MC_MAX_MESSAGE};
    mc_course_write(&tail, &here);
    mc_write_u32(&tail, mc_time_to_wire(node->now));
    mc_flow_answer((mc_flows*)node, MC_FLOW_REPLY, path, mc_reader_over(tail.bytes, tail.length));
}

static bool
request_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_flow_request heard = mc_flow_request_read(frame, body);
    zone z = read_zone(body);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (!mc_flood_first_copy(node, heard.path.nodes[0], heard.id) ||
        !mc_path_append_self(node, &heard.path))
    {
        return true;
    }
    if (heard.target == node->link.address)
    {
        answer(node, &heard.path);
    }
    else if (enter_zone((lar*)node, &z))
    {
        mc_writer writer;
        write_request(node, &writer, &heard, &z);
        mc_flood_relay(node, heard.path.nodes[0], heard.id, &writer, NULL, 0);
    }
    return true;
}

static void
read_reply_tail(mc_reader* tail)
{
    mc_course_read(tail);
    mc_read_u32(tail);
}

static void
answered(mc_flows* flows, mc_flow* base, const mc_flow_reply* reply)
{
    mc_node* node = &flows->sessions.node;
    lar_flow* flow = (lar_flow*)base;
    const bool ends_zone_search = flow->asks_zone && base->session.state == MC_SESSION_SEARCHING;
    if (!mc_flow_take_reply(flows, base, reply->route, reply))
    {
        return;
    }
    mc_reader tail = reply->tail;
    flow->destination.course = mc_course_read(&tail);
    flow->destination.at = mc_time_from_wire(mc_read_u32(&tail), node->now);
    if (ends_zone_search)
    {
        mc_count(node, ZONE_SUCCESSES);
    }
}

static const mc_flow_rules rules = {
    .session = {&flow_kind, mc_flow_has_route, mc_flow_dispatch, request},
    .read_reply_tail = read_reply_tail,
    .answered = answered,
};

static void
start(mc_node* node)
{
    mc_flow_start(node, &rules);
}

static const mc_param params[] = {
    MC_COUNT_PARAM(lar,
                   scheme,
                   "Scheme",
                   SCHEME_RECTANGLE,
                   SCHEME_FLOOD,
                   SCHEME_DISTANCE,
                   "1 confines a request to a rectangle, and 2 to nodes ever nearer the "
                   "destination. 0 floods, as a control."),
    MC_REAL_PARAM(lar,
                  expected_speed,
                  "ExpectedSpeed",
                  "m/s",
                  0,
                  0,
                  1000,
                  "Scheme 1: how fast the expected zone grows. 0 takes the speed that the "
                  "destination reported."),
    MC_REAL_PARAM(lar,
                  margin,
                  "ZoneMargin",
                  "m",
                  0,
                  0,
                  1e6,
                  "Scheme 1: added to the expected zone's radius, for errors in position."),
    MC_REAL_PARAM(lar,
                  alpha,
                  "Alpha",
                  "",
                  1,
                  0,
                  100,
                  "Scheme 2: a relay may be Alpha times as far as the last sender, plus Beta."),
    MC_REAL_PARAM(lar, beta, "Beta", "m", 0, 0, 1e6, "Scheme 2: see Alpha."),
    {0},
};

static const mc_param_group param_groups[] = {{params, 0},
                                              {mc_flow_params, 0},
                                              MC_SESSION_PARAM_GROUPS};

static const mc_message_type messages[] = {
    MC_FLOW_MESSAGES("RERR"),
    [MC_FLOW_REQUEST] = {"RREQ",
                         MC_TRAFFIC_REQUEST,
                         .received = request_received,
                         .needs_two_way_link = true},
    [MC_FLOW_REPLY] = {"RREP", MC_TRAFFIC_REPLY, .received = mc_flow_reply_received},
};

static const char* const counters[] = {
    MC_FLOW_COUNTERS,
    [ZONE_SEARCHES] = "zone_searches",
    [ZONE_SUCCESSES] = "zone_successes",
};

const mc_protocol mc_lar_protocol = {
    .info = {.name = "lar",
             .summary = "location-aided routing: requests keep to a zone",
             .wire_id = 19},
    .state_size = sizeof(lar),
    .param_groups = param_groups,
    .param_group_count = MC_COUNT_OF(param_groups),
    .messages = messages,
    .message_count = MC_COUNT_OF(messages),
    .counters = counters,
    .counter_count = MC_COUNT_OF(counters),
    .start = start,
    .stop = mc_flow_stop,
    .send = mc_session_send,
    .expire = mc_session_expire,
    .routes = mc_flow_routes,
};
