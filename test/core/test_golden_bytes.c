/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Every message of every protocol, byte for byte as doc/wire-format.rst lays it out. The bytes are
 * worked out on paper: if a test here fails, the wire format has changed. A new protocol or message
 * type fails until it has its bytes here.
 *
 * Node B is under test, at 10 s: 0x2710 ms, and serial number 0x3e8. The protocol's byte is written
 * as 00 and filled in from the table at the end.
 */

#include "solo.h"

#include <string.h>

#define A "0a000001 "
#define B "0a000002 "
#define C "0a000003 "
#define D "0a000004 "
#define G "e1010204 "

/* A stands at (1, 2) and heads along x at 1 m/s. B is at (100, -2.5), heading down y at 3 m/s. */
#define LUV_A A "00000064 000000c8 0064 0000 00 "
#define LUV_B B "00002710 ffffff06 012c c000 "
#define LUV_D D "00000001 00000002 0003 0004 00 "

/* Source A's tree number 5. */
#define TREE A G "00000005 "

#define FROM_A NODE(0)
#define FROM_C NODE(2)
#define FROM_D NODE(3)

enum
{
    TO_A = 0,
    TO_C = 2,
    TO_D = 3
};

typedef struct script
{
    net* n;
    uint8_t wire_id;
    net_frame** unchecked;
    bool pinned[MC_TYPE_WANTS_ACK];
} script;

static hex_bytes
message_of(const script* s, const char* text)
{
    hex_bytes message = hex(text);
    message.bytes[1] = s->wire_id;
    return message;
}

static void
reboot(script* s)
{
    net_boot(s->n, SOLO_NODE);
    solo_core(s->n)->next_sequence = 0x11223344;
    solo_core(s->n)->next_ack_number = 0x55667788;
    s->unchecked = s->n->frames_end;
}

static void
feed(script* s, mc_addr from, const char* text)
{
    const hex_bytes message = message_of(s, text);
    mc_message_info info;
    assert_true(mc_message_peek(message.bytes, message.count, &info));
    const mc_addr to = info.traffic == MC_TRAFFIC_REQUEST ? MC_BROADCAST : NODE(SOLO_NODE);
    solo_feed(s->n, from, to, message, info.traffic == MC_TRAFFIC_DATA);
    assert_int_equal(net_counter(s->n, SOLO_NODE, "malformed_frames"), 0);
}

/* Checks the next frame of this name that B has sent. */
static void
expect(script* s, const char* name, int to, const char* text)
{
    solo_advance(s->n, s->n->now);
    net_frame* frame = *s->unchecked;
    while (frame && strcmp(frame->info.name, name) != 0)
    {
        frame = frame->next;
    }
    if (!frame)
    {
        fail_msg("no %s was sent", name);
        return;
    }
    assert_bytes(frame->bytes, frame->frame.length, message_of(s, text));
    assert_int_equal(frame->to, to);
    s->pinned[frame->info.type] = true;
    s->unchecked = &frame->next;
}

static void
expect_passed_on(script* s, const char* name, mc_addr from, int to, const char* text)
{
    feed(s, from, text);
    expect(s, name, to, text);
}

static void
play_flood(script* s)
{
    net_send(s->n, SOLO_NODE, GROUP(0), MS(250));
    expect(s, "DATA", NET_EVERYONE, "01 00 01 0013" B G "11223344 40 01");
    feed(s, FROM_A, "01 00 81 0017" A G "00000001 20 03 0a0b0c0d");
    expect(s, "ACK", TO_A, "01 00 00 0009 0a0b0c0d");
    expect(s, "DATA", NET_EVERYONE, "01 00 01 0013" A G "00000001 20 04");
}

static void
play_lpbr(script* s)
{
    /* B relays between source A and destination C. */
    feed(s, FROM_A, "01 00 02 0031" C "00000007 01 01" LUV_A LUV_D);
    expect(s, "RREQ", NET_EVERYONE, "01 00 02 0042" C "00000007 02 01" LUV_A LUV_B "00" LUV_D);
    expect_passed_on(s, "RREP", FROM_C, TO_A, "01 00 03 0016 00000009 03" A B C);
    feed(s, FROM_A, "01 00 81 0021" A C "00000001 40 01 00000009 00002706 00fa 0a0b0c0d");
    expect(s, "ACK", TO_A, "01 00 00 0009 0a0b0c0d");
    expect(s, "DATA", TO_C, "01 00 01 001d" A C "00000001 40 02 00000009 00002706 00fa");
    expect_passed_on(s, "LPBR-RREP", FROM_C, TO_A, "01 00 05 0016 0000000a 03" A B C);
    feed(s, FROM_C, "01 00 04 0012" A C "0000000a 40");
    expect(s, "RERR", TO_A, "01 00 04 0012" A C "0000000a 3f");
    expect_passed_on(s, "LPBR-RREP-ERROR", FROM_A, TO_C, "01 00 06 0016 0000000a 03" A B C);

    /* B is a source, on a link that reports no failures. */
    s->n->reports_failures = false;
    reboot(s);
    net_send(s->n, SOLO_NODE, NODE(2), MS(250));
    expect(s, "RREQ", NET_EVERYONE, "01 00 02 0020" C "000003e8 01 00" LUV_B "00");
    feed(s, FROM_C, "01 00 03 0012 00000009 02" B C);
    expect(s, "DATA", TO_C, "01 00 81 0021" B C "11223344 40 01 00000009 00002710 00fa 55667788");
}

static void
play_mlpbr(script* s)
{
    /* B relays between source A and receivers C and D. */
    feed(s, FROM_A, "01 00 03 002a" G "00000007 01 00" LUV_A "00000005 0001" D);
    expect(s,
           "MTRM",
           NET_EVERYONE,
           "01 00 03 003b" G "00000007 02 00" LUV_A LUV_B "00 00000005 0001" D);
    feed(s, FROM_C, "01 00 04 001f" TREE "01 03" A B C);
    expect(s, "MTEM", TO_A, "01 00 04 001f" TREE "02 03" A B C);
    feed(s, FROM_A, "01 00 81 0021" A G "00000001 40 01 00000005 00002706 00fa 0a0b0c0d");
    expect(s, "ACK", TO_A, "01 00 00 0009 0a0b0c0d");
    expect(s, "DATA", TO_C, "01 00 01 001d" A G "00000001 40 02 00000005 00002706 00fa");
    feed(s, FROM_D, "01 00 06 001f" TREE "01 03" A B D);
    expect(s, "MPPM", TO_A, "01 00 06 001f" TREE "02 03" A B D);
    expect_passed_on(s, "MPPM-ERROR", FROM_A, TO_D, "01 00 07 001f" TREE "02 03" A B D);
    expect_passed_on(s, "BRANCH", FROM_C, TO_A, "01 00 08 001b" TREE "0002" C D);
    expect_passed_on(s, "MPEM", FROM_C, TO_A, "01 00 05 0017" TREE "0001" D);
    expect_passed_on(s, "LEAVE", FROM_C, TO_A, "01 00 09 0017" TREE "0001" C);
    feed(s, FROM_C, "01 00 0a 0017 00000000" G "00000008 00 01" C);
    expect(s, "JOIN-REQUEST", NET_EVERYONE, "01 00 0a 001b 00000000" G "00000008 00 02" C B);
    expect_passed_on(s, "JOIN-REPLY", FROM_A, TO_C, "01 00 0b 001f" TREE "00 03" A B C);

    /* B is a source and a member. The tree takes one serial number, and the request the next. */
    reboot(s);
    net_join(s->n, SOLO_NODE, GROUP(0));
    net_send(s->n, SOLO_NODE, GROUP(0), MS(250));
    expect(s, "MTRM", NET_EVERYONE, "01 00 03 0026" G "000003e9 01 00" LUV_B "01 000003e8 0000");
    s->n->now += SECONDS(1);
    expect(s, "BEACON", NET_EVERYONE, "01 00 02 0005");
}

static const struct
{
    const char* name;
    uint8_t wire_id;
    void (*play)(script* s);
} scripts[] = {
    {"flood", 1, play_flood},
    {"lpbr", 2, play_lpbr},
    {"nr-mlpbr", 3, play_mlpbr},
    {"r-mlpbr", 4, play_mlpbr},
};

TEST(every_message_has_its_documented_bytes)
{
    for (size_t i = 0; i < MC_COUNT_OF(scripts); i++)
    {
        script s = {.n = solo_create(scripts[i].name, SECONDS(10)), .wire_id = scripts[i].wire_id};
        net_set(s.n, "Jitter", "0");
        net_place(s.n, SOLO_NODE, 100, -2.5);
        net_set_velocity(s.n, SOLO_NODE, 0, -3);
        reboot(&s);
        scripts[i].play(&s);
        for (size_t type = 0; type < s.n->protocol->message_count; type++)
        {
            if (!s.pinned[type] && (type == MC_TYPE_ACK || s.n->protocol->messages[type].name))
            {
                fail_msg("%s has no bytes for type %zu", scripts[i].name, type);
            }
        }
        net_destroy(s.n);
    }
}

TEST(every_protocol_has_a_script)
{
    assert_int_equal(MC_COUNT_OF(scripts), mc_protocol_count());
}

TEST(the_port_is_fixed)
{
    assert_int_equal(MC_UDP_PORT, 6363);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_message_has_its_documented_bytes),
        cmocka_unit_test(every_protocol_has_a_script),
        cmocka_unit_test(the_port_is_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
