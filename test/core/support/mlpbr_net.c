/* SPDX-License-Identifier: GPL-2.0-only */

#include "mlpbr_net.h"

#include <stdio.h>
#include <string.h>

enum
{
    MAX_FAULTS = 4,
    MAX_SHAPE = 7,
    TEXT_SIZE = 256
};

typedef struct fault
{
    const char* name;
    int from;
    int to;
    net_fate fate;
    unsigned times;
} fault;

static fault faults[MAX_FAULTS];
static size_t fault_count;

static const struct
{
    int count;
    mc_point places[MAX_SHAPE];
} shapes[] = {
    [MLPBR_CHAIN] = {5, {{0, 0}, {200, 0}, {400, 0}, {600, 0}, {800, 0}}},
    [MLPBR_FORK] = {5, {{0, 0}, {200, 0}, {400, 0}, {550, 150}, {550, -150}}},
    [MLPBR_DIAMONDS] =
        {7, {{0, 0}, {200, 100}, {200, -100}, {400, 0}, {-200, 100}, {-200, -100}, {-400, 0}}},
    [MLPBR_RING] = {6, {{0, 0}, {200, -100}, {100, 200}, {300, 200}, {400, 0}, {600, 0}}},
    [MLPBR_MESH] = {7,
                    {{0, 0}, {200, 100}, {200, -100}, {400, 0}, {600, 0}, {420, -170}, {500, 220}}},
};

static const char* const settings[][2] = {
    {"Jitter", "0"},
    {"CollectTime", "0.05"},
    {"LookAhead", "0"},
    {"ArrivalSlack", "0.1"},
    {"MinRepairTime", "0.3"},
    {"MinAcquisitionTime", "0.2"},
    {"Diameter", "10"},
    {"CensusInterval", "0"},
    {"ReceiverTimeout", "120"},
    {"RouteTimeout", "30"},
    {"RequestTimeout", "0.5"},
    {"MaxRequestTimeout", "8"},
    {"BeaconInterval", "1"},
    {"AllowedBeaconLoss", "2"},
    {"JoinTries", "3"},
    {"Prediction", "true"},
    {"LuvScope", "path"},
    {"DataDelivery", "unicast"},
};

net*
mlpbr_create(void** state, int count, uint64_t seed)
{
    net* n = net_create(*state, count, seed);
    for (size_t i = 0; i < MC_COUNT_OF(settings); i++)
    {
        net_set(n, settings[i][0], settings[i][1]);
    }
    n->hop_delay = MLPBR_HOP;
    fault_count = 0;
    net_start(n);
    return n;
}

net*
mlpbr_place(void** state, mlpbr_shape shape, const char* members)
{
    net* n = mlpbr_create(state, shapes[shape].count, 1);
    for (int i = 0; i < n->count; i++)
    {
        net_place(n, i, shapes[shape].places[i].x, shapes[shape].places[i].y);
    }
    for (const char* member = members; *member; member++)
    {
        net_join(n, *member - '0', GROUP(0));
    }
    net_set(n, "GroupSize", (const char[]){(char)('0' + strlen(members)), 0});
    return n;
}

void
mlpbr_settle(net* n)
{
    net_add_stream(n, 0, GROUP(0), MLPBR_PERIOD)->announces = true;
    net_run(n, MLPBR_SETTLED);
}

net*
mlpbr_streaming(void** state, mlpbr_shape shape, const char* members)
{
    net* n = mlpbr_place(state, shape, members);
    mlpbr_settle(n);
    return n;
}

static net_fate
apply_faults(net* n, const net_frame* frame, int receiver)
{
    (void)n;
    for (fault* f = faults; f < faults + fault_count; f++)
    {
        if (f->times > 0 && f->from == frame->from && f->to == receiver &&
            strcmp(f->name, frame->info.name) == 0)
        {
            f->times--;
            return f->fate;
        }
    }
    return NET_ARRIVES;
}

void
mlpbr_disturb(net* n, const char* name, int from, int to, net_fate fate, unsigned times)
{
    assert_true(fault_count < MAX_FAULTS);
    faults[fault_count++] = (fault){name, from, to, fate, times};
    n->fate = apply_faults;
}

static const net_frame*
require_frame(const net* n, const char* name, int from, int to, mc_time since)
{
    const net_frame* frame = net_find_frame(n, name, from, to, since);
    assert_non_null(frame);
    return frame;
}

static mc_reader
body_of(const net_frame* frame)
{
    return mc_reader_over(frame->bytes + MC_HEADER_SIZE, frame->frame.length - MC_HEADER_SIZE);
}

static mc_mlpbr_route
route_in(const net_frame* frame)
{
    mc_reader body = body_of(frame);
    mc_mlpbr_route route;
    assert_true(mc_mlpbr_route_read(&body, frame->info.type, &route));
    return route;
}

void
mlpbr_force_prediction(net* n, const char* path)
{
    mc_mlpbr_route route = {.tree = route_in(require_frame(n, "MTEM", NET_ANY, 0, 0)).tree};
    for (const char* node = path; *node; node++)
    {
        mc_path_append(&route.path, NODE(*node - '0'));
    }
    mc_node* receiver = n->nodes[mc_path_last(&route.path) - NODE(0)].core;
    mc_node_expire(receiver, n->now);
    mc_mlpbr_tree_climb((mc_mlpbr*)receiver, MC_MLPBR_MPPM, MC_NO_ADDR, &route);
}

void
mlpbr_move_beside(net* n, int relay)
{
    net_place(n, 3, 330, relay == 1 ? 200 : -200);
}

mc_time
mlpbr_sent_at(const net* n, const char* name, int from, int to, mc_time since)
{
    return require_frame(n, name, from, to, since)->at;
}

mc_luv_request
mlpbr_request(const net* n, const net_frame* frame)
{
    mc_reader body = body_of(frame);
    mc_luv_request request;
    assert_true(
        mc_luv_request_read(n->nodes[0].core, &body, MC_MLPBR_MTRM, frame->frame.from, &request));
    return request;
}

static mc_path
sorted_receivers_in(const net* n, const net_frame* frame)
{
    mc_reader body = body_of(frame);
    mc_mlpbr_list list;
    assert_true(mc_mlpbr_list_read(&body, &list));
    mc_path sorted = {0};
    for (int i = 0; i < n->count; i++)
    {
        if (mc_addr_listed(list.receivers, list.count, NODE(i)))
        {
            mc_path_append(&sorted, NODE(i));
        }
    }
    return sorted;
}

static mc_path
nodes_in(const net* n, const net_frame* frame)
{
    switch (frame->info.type)
    {
    case MC_MLPBR_MTRM:
        return mlpbr_request(n, frame).route;
    case MC_MLPBR_MPEM:
    case MC_MLPBR_BRANCH:
    case MC_MLPBR_LEAVE:
        return sorted_receivers_in(n, frame);
    default:
        return route_in(frame).path;
    }
}

const char*
mlpbr_nodes_in(const net* n, const char* name, int from, int to, mc_time since)
{
    static char digits[MC_MAX_PATH + 1];
    const mc_path nodes = nodes_in(n, require_frame(n, name, from, to, since));
    for (size_t i = 0; i < nodes.count; i++)
    {
        digits[i] = (char)('0' + nodes.nodes[i] - NODE(0));
    }
    digits[nodes.count] = 0;
    return digits;
}

static void
append_links(const net* n, const mc_datagram* packet, int from, int to, char* text)
{
    for (const net_frame* frame = n->frames; frame; frame = frame->next)
    {
        if (frame->frame.datagram == packet && frame->from == from && frame->to == to)
        {
            const size_t used = strlen(text);
            (void)snprintf(text + used,
                           TEXT_SIZE - used,
                           "%s%d>%c",
                           used > 0 ? " " : "",
                           from,
                           to == NET_EVERYONE ? '*' : '0' + to);
        }
    }
}

const char*
mlpbr_links(net* n)
{
    static char text[TEXT_SIZE];
    net_run(n, SECONDS(1));
    mc_datagram* const* next = n->packets_end;
    net_run(n, 2 * MLPBR_PERIOD);
    const mc_datagram* packet = *next;
    text[0] = 0;
    for (int from = 0; from < n->count; from++)
    {
        assert_int_equal(packet->copies[from],
                         n->nodes[from].member[0] && net_hops(n, 0, from) > 0);
        for (int to = NET_EVERYONE; to < n->count; to++)
        {
            append_links(n, packet, from, to, text);
        }
    }
    return text;
}

int
mlpbr_run_tests(struct CMUnitTest* tests, size_t count)
{
    static char protocols[][sizeof "nr-mlpbr"] = {"nr-mlpbr", "r-mlpbr"};
    int failures = 0;
    for (size_t p = 0; p < MC_COUNT_OF(protocols); p++)
    {
        for (size_t i = 0; i < count; i++)
        {
            tests[i].initial_state = protocols[p];
        }
        print_message("%s\n", protocols[p]);
        failures += _cmocka_run_group_tests(protocols[p], tests, count, NULL, NULL);
    }
    return failures != 0;
}
