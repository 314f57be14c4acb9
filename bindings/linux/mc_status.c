/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_status.h"

#include <inttypes.h>
#include <math.h>

/* A host that has been silent for longer is no longer listed as a neighbour. */
#define RECENT (30 * MC_SECOND)

/* Text has a line for each field, or for each row of a list, and leaves out what is null. */
typedef struct printer
{
    FILE* out;
    bool json;
    int depth;
    bool is_first;
    bool in_row;
    mc_time now;
} printer;

static void
begin_item(printer* p, const char* key)
{
    const bool same_line = p->in_row && !p->is_first;
    if (p->json)
    {
        (void)fprintf(p->out,
                      "%s%s%*s",
                      p->is_first ? "" : ",",
                      p->in_row ? " " : "\n",
                      p->in_row ? 0 : 2 * p->depth + 2,
                      "");
        (void)fprintf(p->out, *key ? "\"%s\": " : "%s", key);
    }
    else if (*key)
    {
        (void)fprintf(p->out,
                      "%*s%-*s ",
                      same_line || p->depth > 0 ? 2 : 0,
                      "",
                      p->in_row ? 0 : 28 - 2 * p->depth,
                      key);
    }
    p->is_first = false;
}

static void
put(printer* p, const char* key, const char* text, bool quoted)
{
    if (text || p->json)
    {
        begin_item(p, key);
        (void)fprintf(p->out,
                      text && quoted && p->json ? "\"%s\"%s" : "%s%s",
                      text ? text : "null",
                      p->json || p->in_row ? "" : "\n");
    }
}

static void
put_number(printer* p, const char* key, double value)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%.*g", p->json ? 16 : 9, value);
    put(p, key, isfinite(value) ? text : NULL, false);
}

static void
put_count(printer* p, const char* key, uint64_t count)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%" PRIu64, count);
    put(p, key, text, false);
}

static void
put_address(printer* p, const char* key, mc_addr address)
{
    put(p, key, address == MC_NO_ADDR ? NULL : mc_text_of(address).text, true);
}

static void
put_seconds(printer* p, const char* key, mc_time from, mc_time until)
{
    put_number(p,
               key,
               until == MC_NEVER ? NAN : round((double)(until - from) / MC_MILLISECOND) / 1000);
}

static void
open_section(printer* p, const char* key, char bracket)
{
    if (p->json)
    {
        begin_item(p, key);
        (void)fputc(bracket, p->out);
    }
    else if (*key)
    {
        (void)fprintf(p->out, "\n%s\n", key);
    }
    p->in_row = !*key;
    p->depth++;
    p->is_first = true;
}

static void
close_section(printer* p, char bracket)
{
    if (p->json || p->in_row)
    {
        (void)fputc(p->json ? bracket : '\n', p->out);
    }
    p->depth--;
    p->in_row = p->is_first = false;
}

static void
put_neighbours(printer* p, const mc_peers* peers)
{
    open_section(p, "neighbours", '[');
    for (size_t i = 0; i < peers->count; i++)
    {
        const mc_peer* peer = &peers->items[i];
        if (p->now - peer->heard_at < RECENT)
        {
            open_section(p, "", '{');
            put_address(p, "address", peers->addresses[i]);
            put_seconds(p, "silent_s", peer->heard_at, p->now);
            put_count(p, "frames", peer->frames);
            put_number(p, "distance_m", round(10 * peer->distance) / 10);
            close_section(p, '}');
        }
    }
    close_section(p, ']');
}

static void
put_route(void* context, const mc_route* route)
{
    printer* p = context;
    open_section(p, "", '{');
    put_address(p, "source", route->source);
    put_address(p, "destination", route->destination);
    put_address(p, "previous_hop", route->previous_hop);
    put_address(p, "next_hop", route->next_hop);
    put_address(p, "receiver", route->receiver);
    put_seconds(p, "expires_s", p->now, route->expires);
    close_section(p, '}');
}

static void
put_counters(printer* p, const mc_router* router)
{
    open_section(p, "counters", '{');
    put_count(p, "offered_datagrams", router->offered);
    put_count(p, "delivered_datagrams", router->delivered);
    put_count(p, "undeliverable_datagrams", router->undeliverable);
    put_count(p, "discoveries", router->events[MC_EVENT_DISCOVERY]);
    put_count(p, "local_repairs", router->events[MC_EVENT_LOCAL_REPAIR]);
    put_count(p, "floods", router->events[MC_EVENT_FLOOD]);
#define PUT(name) put_count(p, #name, router->radio.counts.name);
    MC_RADIO_COUNTERS(PUT)
#undef PUT
    close_section(p, '}');

    const mc_protocol* protocol = router->options->protocol;
    open_section(p, "protocol_counters", '{');
    for (size_t i = 0; i < mc_counter_count(protocol); i++)
    {
        put_count(p, mc_counter_name(protocol, i), mc_router_counter(router, i));
    }
    close_section(p, '}');
}

/* Split as the simulator's recorder does: receiving a reply is not part of a discovery. */
static void
put_energy(printer* p, const mc_router* router)
{
    double accounts[MC_TRAFFIC_COUNT] = {0};
    for (mc_traffic traffic = 0; traffic < MC_TRAFFIC_COUNT; traffic++)
    {
        accounts[mc_energy_account(traffic, true)] += router->radio.energy.sending[traffic];
        accounts[mc_energy_account(traffic, false)] += router->radio.energy.receiving[traffic];
    }
    open_section(p, "energy", '{');
    put_number(p, "energy_j", router->radio.energy.used);
    put_number(p, "energy_data_j", accounts[MC_TRAFFIC_DATA]);
    put_number(p, "energy_beacon_j", accounts[MC_TRAFFIC_BEACON]);
    put_number(p, "energy_discovery_j", accounts[MC_TRAFFIC_REQUEST]);
    put_number(p, "energy_control_j", accounts[MC_TRAFFIC_CONTROL]);
    put_seconds(p, "death_s", router->position.epoch, router->emptied_at);
    close_section(p, '}');
}

static void
put_host(printer* p, const mc_router* router)
{
    const mc_options* options = router->options;
    put(p, "protocol", mc_protocol_describe(options->protocol)->name, true);
    put_address(p, "address", router->radio.subnet.address);
    put(p, "interface", options->interface, true);
    put(p, "tun", options->tun, true);
    put(p, "state", router->node ? "routing" : router->here.absent ? "absent" : "empty", true);
    put(p, "authenticated", options->key_file ? "true" : "false", false);
    put_seconds(p, "uptime_s", router->started_at, p->now);
    const mc_motion motion =
        router->here.known ? router->here.motion : (mc_motion){NAN, NAN, NAN, NAN};
    put_number(p, "x", motion.x);
    put_number(p, "y", motion.y);
    put_number(p, "vx", motion.vx);
    put_number(p, "vy", motion.vy);
    put_number(p, "battery", mc_router_battery(router));
}

void
mc_status_write(mc_router* router, bool json, FILE* out)
{
    printer p = {.out = out, .json = json, .is_first = true, .now = router->now};
    (void)fputs(json ? "{" : "", out);
    put_host(&p, router);
    open_section(&p, "groups", '[');
    for (size_t i = 0; i < router->joined.count; i++)
    {
        open_section(&p, "", '{');
        put_address(&p, "group", router->joined.items[i]);
        close_section(&p, '}');
    }
    close_section(&p, ']');
    put_neighbours(&p, &router->radio.peers);
    open_section(&p, "routes", '[');
    if (router->node)
    {
        mc_node_routes(router->node, router->now, put_route, &p);
    }
    close_section(&p, ']');
    put_counters(&p, router);
    if (router->radio.emulated)
    {
        put_energy(&p, router);
    }
    (void)fputs(json ? "\n}\n" : "", out);
}
