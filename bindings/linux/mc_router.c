/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_router.h"

#include "mc_log.h"
#include "mc_router_host.h"
#include "mc_tun.h"

#include <errno.h>
#include <math.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Packets taken from one side before the other side and the timers get their turn. */
#define BATCH 64

/* The core's clock waits out a smaller step back. */
#define LONGEST_WAIT MC_SECOND

static mc_time
read_clock(const mc_options* options)
{
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    return mc_later(time.tv_sec * MC_SECOND + time.tv_nsec +
                        llround(options->clock_offset * MC_SECOND),
                    0);
}

static bool
read_battery(mc_router* router)
{
    FILE* file = fopen(router->options->battery, "re");
    char text[32] = "";
    char* end = text;
    const double percent = file && fgets(text, sizeof text, file) ? strtod(text, &end) : NAN;
    if (file)
    {
        (void)fclose(file);
    }
    const bool valid = end > text && percent >= 0;
    router->battery = valid ? fmin(percent / 100, 1) : router->battery;
    return valid;
}

void
mc_router_prepare(mc_router* router, const mc_options* options)
{
    router->options = options;
    router->now = router->started_at = read_clock(options);
    router->emptied_at = MC_NEVER;
    router->battery = 1;
    if (options->battery && !read_battery(router))
    {
        mc_refuse("--battery: cannot read a percentage from %s", options->battery);
    }
    mc_position_prepare(&router->position, options, router->now);
    mc_radio_prepare(&router->radio, options, router->now);
}

void
mc_router_open(mc_router* router)
{
    const mc_options* options = router->options;
    const mc_protocol_info* info = mc_protocol_describe(options->protocol);
    mc_radio* radio = &router->radio;
    mc_interface_open(&radio->interface, info->overhears && !radio->emulated);
    router->tun = mc_tun_open(options->tun,
                              radio->subnet,
                              mc_radio_mtu(radio) - MC_MAX_DATA_MESSAGE,
                              info->multicast);
    router->tun_index = if_nametoindex(options->tun);
    if (options->trace)
    {
        /* Appending keeps the record of the run before a restart. */
        router->trace = fopen(options->trace, "ae");
        if (!router->trace)
        {
            mc_refuse("--trace: %s: %s", options->trace, strerror(errno));
        }
        if (ftell(router->trace) <= 0)
        {
            (void)fputs("time,event,source,destination,peer,sequence\n", router->trace);
        }
    }
    if (info->multicast && !mc_groups_add_joined(&(mc_groups){0}, router->tun_index))
    {
        mc_log("warning: /proc/net/igmp cannot be read, so only --join makes this host a member");
    }
}

static void
follow_memberships(mc_router* router)
{
    mc_groups wanted = router->leaving ? (mc_groups){0} : router->options->joins;
    if (!router->node || !mc_protocol_describe(router->options->protocol)->multicast)
    {
        return;
    }
    if (!router->leaving)
    {
        mc_groups_add_joined(&wanted, router->tun_index);
    }
    for (size_t i = 0; i < router->joined.count; i++)
    {
        if (!mc_groups_hold(&wanted, router->joined.items[i]))
        {
            mc_node_leave(router->node, router->now, router->joined.items[i]);
        }
    }
    router->joined.count = 0;
    for (size_t i = 0; i < wanted.count; i++)
    {
        if (mc_node_join(router->node, router->now, wanted.items[i]))
        {
            mc_groups_add(&router->joined, wanted.items[i]);
        }
    }
}

double
mc_router_battery(const mc_router* router)
{
    const mc_energy* energy = &router->radio.energy;
    return isfinite(energy->capacity) ? 1 - energy->used / energy->capacity : router->battery;
}

uint64_t
mc_router_counter(const mc_router* router, size_t index)
{
    return router->earlier_counts[index] +
           (router->node ? mc_node_counter(router->node, index) : 0) +
           (index == MC_COUNTER_MALFORMED ? router->radio.counts.malformed : 0);
}

static void
start_node(mc_router* router)
{
    const mc_options* options = router->options;
    const mc_host host = mc_router_host(router);
    const mc_link link = {router->radio.subnet.address,
                          mc_radio_mtu(&router->radio),
                          router->radio.range,
                          false};
    router->node = mc_node_create(options->protocol, &host, &link, options->values, router->now);
    if (!router->node)
    {
        mc_fail("cannot start the protocol");
    }
    mc_node_enable_fragmentation(router->node, &mc_router_datagram_ops);
    follow_memberships(router);
    for (size_t i = 0; i < options->sources.count; i++)
    {
        mc_node_add_source(router->node, router->now, options->sources.items[i]);
    }
}

static void
stop_node(mc_router* router)
{
    for (size_t i = 0; router->node && i < mc_counter_count(router->options->protocol); i++)
    {
        router->earlier_counts[i] += mc_node_counter(router->node, i);
    }
    mc_node_destroy(router->node);
    router->node = NULL;
    router->joined.count = 0;
}

void
mc_router_advance(mc_router* router)
{
    const mc_time clock = read_clock(router->options);
    if (router->now - clock > LONGEST_WAIT)
    {
        mc_log("the clock went back by %.0f s, so the protocol starts afresh",
               (double)(router->now - clock) / MC_SECOND);
        stop_node(router);
        mc_radio_reset(&router->radio, clock);
        router->started_at += clock - router->now;
        router->now = clock;
    }
    router->now = mc_later(router->now, clock);
    router->here = mc_position_at(&router->position, router->now);
    if (router->radio.energy.empty && router->emptied_at == MC_NEVER)
    {
        router->emptied_at = router->now;
        mc_log("the emulated battery is empty");
    }
    if (router->radio.energy.empty || router->here.absent)
    {
        stop_node(router);
    }
    else if (!router->node)
    {
        start_node(router);
    }
}

mc_time
mc_router_next_deadline(const mc_router* router)
{
    return mc_earlier(router->here.steady_until,
                      router->node ? mc_node_next_deadline(router->node) : MC_NEVER);
}

void
mc_router_expire(mc_router* router)
{
    mc_router_advance(router);
    if (router->node && mc_node_next_deadline(router->node) <= router->now)
    {
        mc_node_expire(router->node, router->now);
        mc_router_advance(router);
    }
}

void
mc_router_read_link(mc_router* router)
{
    uint8_t bytes[2 * MC_MAX_IP_PACKET];
    for (int i = 0; i < BATCH; i++)
    {
        mc_reception got;
        const ssize_t size =
            mc_interface_receive(&router->radio.interface, bytes, sizeof bytes, &got.arrival);
        if (size < 0)
        {
            return;
        }
        mc_router_advance(router);
        got.packet = (mc_payload){bytes, (size_t)size};
        if (router->node && mc_radio_accept(&router->radio, router->now, &router->here, &got))
        {
            got.frame.datagram =
                got.datagram.size > 0 ? mc_datagram_create(got.datagram, &got.frame) : NULL;
            mc_node_receive(router->node, router->now, &got.frame);
            mc_datagram_release(got.frame.datagram);
        }
    }
}

static void
offer(mc_router* router, mc_payload content, const mc_ip_packet* ip)
{
    /* To applications the network is one subnet, and they give multicast a TTL of 1 unless told
     * otherwise. */
    const bool to_subnet = ip->ttl == 1 && mc_is_group(ip->destination);
    const mc_offer offered = {mc_datagram_create(content, NULL),
                              ip->destination,
                              to_subnet ? (uint8_t)router->options->hop_limit : ip->ttl,
                              MC_GAP_UNKNOWN};
    if (mc_is_group(ip->destination) &&
        !mc_protocol_describe(router->options->protocol)->multicast && !router->warned_of_multicast)
    {
        router->warned_of_multicast = true;
        mc_log(
            "warning: multicast for %s came to this unicast daemon; give the multicast daemon an "
            "--address of its own",
            mc_text_of(ip->destination).text);
    }
    if (offered.datagram)
    {
        router->offered++;
        mc_node_send(router->node, router->now, &offered);
        mc_datagram_release(offered.datagram);
    }
}

void
mc_router_read_tun(mc_router* router)
{
    uint8_t bytes[MC_MAX_IP_PACKET];
    for (int i = 0; i < BATCH; i++)
    {
        const ssize_t size = read(router->tun, bytes, sizeof bytes);
        if (size < 0 && errno != EAGAIN)
        {
            mc_fail("%s has gone", router->options->tun);
        }
        if (size < 0)
        {
            return;
        }
        mc_router_advance(router);
        mc_ip_packet ip;
        if (!router->node || !mc_ip_read(bytes, (size_t)size, &ip))
        {
            continue;
        }
        if (ip.protocol == IPPROTO_IGMP)
        {
            follow_memberships(router);
        }
        else if (mc_is_group(ip.destination) ||
                 (mc_is_node(ip.destination) &&
                  !mc_is_broadcast_of(router->radio.subnet, ip.destination)))
        {
            offer(router, (mc_payload){bytes, (size_t)size}, &ip);
        }
    }
}

static void
flush_trace(mc_router* router)
{
    if (router->trace && fflush(router->trace) != 0)
    {
        mc_log("warning: %s: %s; the trace ends here", router->options->trace, strerror(errno));
        (void)fclose(router->trace);
        router->trace = NULL;
    }
}

void
mc_router_tick(mc_router* router)
{
    if (mc_interface_is_gone(&router->radio.interface))
    {
        errno = ENODEV;
        mc_fail("%s has gone", router->options->interface);
    }
    router->radio.counts.overrun_frames += mc_interface_take_overruns(&router->radio.interface);
    follow_memberships(router);
    flush_trace(router);
    if (router->options->battery)
    {
        read_battery(router);
    }
}

void
mc_router_leave(mc_router* router)
{
    router->leaving = true;
    follow_memberships(router);
}

void
mc_router_close(mc_router* router)
{
    stop_node(router);
    flush_trace(router);
    close(router->tun);
}
