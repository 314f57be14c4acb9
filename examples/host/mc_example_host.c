/* SPDX-License-Identifier: GPL-2.0-only */

/* The core without ns-3: three nodes in a line, and one datagram from the first to the last.
 * cc mc_example_host.c $(pkg-config --cflags --libs manetcast-core) && ./a.out r-mlpbr */

#include <mc_node.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NODES = 3, FIRST = 0x0a000001, ROOM = 64 };

struct mc_datagram {
    const char* text;
};

/* A callback must not enter its own node, so frames wait here until the call has returned. */
static struct {
    mc_frame frame;
    uint8_t bytes[MC_MAX_MESSAGE];
} air[ROOM];

static size_t sent, arrived, delivered;
static mc_node* nodes[NODES];
static mc_time now;

static int index_of(void* self) { return (int)((mc_node**)self - nodes); }

static void* allocate(void* self, size_t size) { return malloc(size); }

static void deallocate(void* self, void* memory) { free(memory); }

static uint32_t draw(void* self) { return (uint32_t)rand() << 16 ^ (uint32_t)rand(); }

static mc_motion motion(void* self) { return (mc_motion){.x = 200.0 * index_of(self)}; }

static double battery(void* self) { return 1; }

/* The one datagram outlives the nodes, so it needs no count of references. */
static void hold(void* self, mc_datagram* datagram) {}

static void send(void* self, const mc_frame* frame) {
    if (sent - arrived < ROOM) {
        const size_t slot = sent++ % ROOM;
        air[slot].frame = *frame;
        air[slot].frame.message = memcpy(air[slot].bytes, frame->message, frame->length);
    }
}

static void deliver(void* self, mc_datagram* datagram, unsigned hops) {
    printf("node %d got \"%s\" over %u hops\n", index_of(self), datagram->text, hops);
    delivered++;
}

static void drop(void* self, mc_datagram* datagram, mc_drop_reason reason) {
    printf("node %d dropped \"%s\" for reason %d\n", index_of(self), datagram->text, reason);
}

static void report(void* self, const mc_event* event) {}

static void run_until(mc_time end) {
    for (; now < end; now += MC_MILLISECOND) {
        for (; arrived < sent; arrived++) {
            const mc_frame* frame = &air[arrived % ROOM].frame;
            for (int i = 0; i < NODES; i++) {
                if (abs(FIRST + i - (int)frame->from) == 1) {
                    mc_node_receive(nodes[i], now, frame);
                }
            }
        }
        for (int i = 0; i < NODES; i++) {
            if (mc_node_next_deadline(nodes[i]) <= now) {
                mc_node_expire(nodes[i], now);
            }
        }
    }
}

int main(int argc, char** argv) {
    const mc_protocol* protocol = mc_protocol_named(argc > 1 ? argv[1] : "lpbr");
    for (int i = 0; i < NODES; i++) {
        const mc_host host = {&nodes[i],
                              allocate,
                              deallocate,
                              draw,
                              motion,
                              battery,
                              hold,
                              hold,
                              send,
                              deliver,
                              drop,
                              report};
        const mc_link link = {.address = (mc_addr)(FIRST + i), .mtu = MC_MAX_MESSAGE, .range = 250};
        nodes[i] = mc_node_create(protocol, &host, &link, NULL, now);
        if (!nodes[i]) {
            return fputs("no such protocol, or no memory\n", stderr), 2;
        }
    }
    const mc_addr group = 0xe1010204;
    const bool multicast = mc_node_join(nodes[NODES - 1], now, group);
    mc_node_add_source(nodes[0], now, group);
    run_until(30 * MC_SECOND);

    mc_datagram hello = {"hello"};
    mc_node_send(nodes[0], now, &(mc_offer){&hello, multicast ? group : FIRST + 2, 64, MC_NEVER});
    run_until(40 * MC_SECOND);
    for (int i = 0; i < NODES; i++) {
        mc_node_destroy(nodes[i]);
    }
    return delivered != 1;
}
