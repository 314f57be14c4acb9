/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_router_host.h"

#include "base/mc_wire.h"
#include "mc_log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

mc_datagram*
mc_datagram_create(mc_payload content, const mc_frame* frame)
{
    mc_datagram* datagram = malloc(sizeof *datagram + content.size);
    if (!datagram)
    {
        return NULL;
    }
    *datagram = (mc_datagram){.references = 1, .size = content.size};
    memcpy(datagram->bytes, content.bytes, content.size);
    if (frame)
    {
        const mc_datagram_name name = mc_datagram_name_of(frame);
        datagram->previous_hop = frame->from;
        datagram->origin = name.origin;
        datagram->destination = name.destination;
        datagram->sequence = name.sequence;
    }
    return datagram;
}

void
mc_datagram_release(mc_datagram* datagram)
{
    if (datagram && --datagram->references == 0)
    {
        free(datagram);
    }
}

static size_t
datagram_size(void* context, mc_datagram* datagram)
{
    (void)context;
    return datagram->size;
}

/* Only the first slice keeps the datagram's name, so that its forwarding is traced once. */
static mc_datagram*
datagram_slice(void* context, mc_datagram* datagram, size_t offset, size_t length)
{
    (void)context;
    mc_datagram* slice = mc_datagram_create((mc_payload){datagram->bytes + offset, length}, NULL);
    if (slice && offset == 0)
    {
        slice->previous_hop = datagram->previous_hop;
        slice->origin = datagram->origin;
        slice->destination = datagram->destination;
        slice->sequence = datagram->sequence;
    }
    return slice;
}

static mc_datagram*
datagram_join(void* context, const mc_frame* frame, mc_datagram* const* slices, size_t count)
{
    (void)context;
    uint8_t bytes[MC_MAX_IP_PACKET];
    size_t size = 0;
    for (size_t i = 0; i < count; size += slices[i++]->size)
    {
        if (slices[i]->size > sizeof bytes - size)
        {
            return NULL;
        }
        memcpy(bytes + size, slices[i]->bytes, slices[i]->size);
    }
    return mc_datagram_create((mc_payload){bytes, size}, frame);
}

const mc_datagram_ops mc_router_datagram_ops = {datagram_size, datagram_slice, datagram_join};

static void
trace(const mc_router* router, const char* name, const mc_event* about, const uint32_t* sequence)
{
    if (!router->trace)
    {
        return;
    }
    (void)fprintf(router->trace,
                  "%" PRId64 ".%06" PRId64 ",%s,%s,%s,%s,",
                  router->now / MC_SECOND,
                  router->now % MC_SECOND / MC_MICROSECOND,
                  name,
                  mc_text_of(about->source).text,
                  mc_text_of(about->destination).text,
                  mc_text_of(about->peer).text);
    (void)(sequence ? fprintf(router->trace, "%" PRIu32 "\n", *sequence)
                    : fputc('\n', router->trace));
}

static void
trace_datagram(const mc_router* router, const char* name, const mc_datagram* datagram)
{
    const mc_event about = {.source = datagram->origin,
                            .destination = datagram->destination,
                            .peer = datagram->previous_hop};
    trace(router, name, &about, &datagram->sequence);
}

static void*
host_allocate(void* context, size_t size)
{
    (void)context;
    return malloc(size);
}

static void
host_deallocate(void* context, void* memory)
{
    (void)context;
    free(memory);
}

static uint32_t
host_random(void* context)
{
    (void)context;
    return mc_random_bits();
}

static mc_motion
host_motion(void* context)
{
    mc_router* router = context;
    if (!router->here.known && !router->warned_of_position)
    {
        router->warned_of_position = true;
        mc_log("warning: %s uses positions, and %s; taking 0,0",
               mc_protocol_describe(router->options->protocol)->name,
               router->options->gpsd ? "gpsd has no fix yet"
                                     : "there is no --position, --mobility or --gpsd");
    }
    return router->here.motion;
}

static double
host_battery(void* context)
{
    return mc_router_battery(context);
}

static void
host_retain(void* context, mc_datagram* datagram)
{
    (void)context;
    datagram->references++;
}

static void
host_release(void* context, mc_datagram* datagram)
{
    (void)context;
    mc_datagram_release(datagram);
}

static void
host_send(void* context, const mc_frame* frame)
{
    mc_router* router = context;
    const mc_datagram* datagram = frame->datagram;
    mc_radio_send(&router->radio,
                  router->now,
                  &router->here,
                  frame,
                  datagram ? (mc_payload){datagram->bytes, datagram->size} : (mc_payload){0});
    if (datagram && datagram->previous_hop != MC_NO_ADDR)
    {
        trace_datagram(router, "forward", datagram);
    }
}

static void
host_deliver(void* context, mc_datagram* datagram, unsigned hops)
{
    mc_router* router = context;
    mc_ip_packet ip;
    uint8_t copy[MC_MAX_IP_PACKET];

    /* A neighbour must not be able to hand the kernel a packet for some other address. */
    if (datagram->size > sizeof copy || !mc_ip_read(datagram->bytes, datagram->size, &ip) ||
        ip.destination != datagram->destination)
    {
        router->undeliverable++;
        return;
    }
    memcpy(copy, datagram->bytes, datagram->size);
    mc_ip_set_ttl(copy, (uint8_t)(ip.ttl > hops ? ip.ttl - (hops - 1) : 1));
    if (write(router->tun, copy, datagram->size) < 0)
    {
        router->undeliverable++;
        return;
    }
    router->delivered++;
    trace_datagram(router, "deliver", datagram);
}

static void
host_drop(void* context, mc_datagram* datagram, mc_drop_reason reason)
{
    /* The core counts these. */
    (void)context;
    (void)datagram;
    (void)reason;
}

static void
host_report(void* context, const mc_event* event)
{
    static const char* const names[] = {"discovery", "flood", "local_repair", "parent_change"};
    mc_router* router = context;
    router->events[event->kind]++;
    trace(router, names[event->kind], event, NULL);
}

mc_host
mc_router_host(mc_router* router)
{
    return (mc_host){router,
                     host_allocate,
                     host_deallocate,
                     host_random,
                     host_motion,
                     host_battery,
                     host_retain,
                     host_release,
                     host_send,
                     host_deliver,
                     host_drop,
                     host_report};
}
