/* SPDX-License-Identifier: GPL-2.0-only */

/* In each script B relays from source A to C. */

#include "golden.h"

/* B has gone on for one second, and for two. */
#define COURSE_B1 "00002710 fffffdda 012c c000 "
#define COURSE_B2 "00002710 fffffcae 012c c000 "

void
play_lpbr_plus(script* s)
{
    feed(s, FROM_A, "01 00 02 0025" C "00000007 01" A "01" A COURSE_A "0005");
    expect(s,
           "RREQ",
           NET_EVERYONE,
           "01 00 02 003b" C "00000007 02" A B "02" A COURSE_A "0005" B COURSE_B "0000");
    expect_passed_on(s, "RREP", FROM_C, TO_A, "01 00 03 0016 00000009 03" A B C);
    expect_link_ack(s, "01 00 81 001e" A C "00000001 40 01 00000009 00fa 00 0a0b0c0d");
    expect(s,
           "DATA",
           TO_C,
           "01 00 01 002c" A C "00000001 40 02 00000009 00fa 01" B COURSE_B "0000");
    feed(s, FROM_D, "01 00 07 0020" A C "01" D COURSE_A "0002");
    feed(s, FROM_A, "01 00 01 001a" A C "00000002 40 01 00000009 0000 00");
    expect(s,
           "DATA",
           TO_C,
           "01 00 01 002c" A C "00000002 40 02 00000009 0000 01" D COURSE_A "0002");
    expect_passed_on(s, "OFFER", FROM_C, TO_A, "01 00 05 001a 0000000a 04" D A B C);
    expect_passed_on(s, "OFFER-ERROR", FROM_A, TO_C, "01 00 06 001e" A "0000000a 04" D A B C);
    feed(s, FROM_C, "01 00 04 0016" A C "0000000a 40 00000002");
    expect(s, "RERR", TO_A, "01 00 04 0016" A C "0000000a 3f 00000002");

    feed_addressed(s, FROM_D, FROM_A, "01 00 01 001a" D A "00000001 40 01 00000003 00fa 00");
    s->n->now += SECONDS(1);
    feed_addressed(s, FROM_D, FROM_A, "01 00 01 001a" D A "00000002 40 01 00000003 00fa 00");
    expect(s, "VECTOR", TO_D, "01 00 07 0020" D A "01" B COURSE_B1 "0000");
}

/* A and C move as B does, 100 m and 50 m from it. So A's link costs 0.1 + 0.4 * 0.4. */
#define ABREAST_A "00000000 ffffff06 012c c000 "
#define ABREAST_C "00003a98 fffffdda 012c c000 "

void
play_mlpbr_plus(script* s)
{
    feed(s,
         FROM_A,
         "01 00 02 002d" A G "00000007 0000" ABREAST_A "00 00 00 00000000 00000005 01 0000");
    s->n->now += SECONDS(1);
    expect(s,
           "QUERY",
           NET_EVERYONE,
           "01 00 02 002d" A G "00000007 0043" COURSE_B1 "11 00 00 00000000 00000005 01 03e8");
    feed_broadcast(s, FROM_C, "01 00 03 0026" A G B ABREAST_C "01 00000004 00000002");
    expect(s, "JOIN", NET_EVERYONE, "01 00 03 0026" A G A COURSE_B1 "01 00000004 00000002");
    expect_link_ack(s, "01 00 81 0022" A G "00000001 40 01 00000004 00000000 00fa 00 0a0b0c0d");
    expect(s, "DATA", NET_EVERYONE, "01 00 01 001e" A G "00000001 40 02 00000004 00000000 00fa 00");
    feed(s, FROM_C, "01 00 03 0026" D G B ABREAST_C "00 00000000 00000000");
    expect(s, "REFUSAL", TO_C, "01 00 04 000d" D G);
    solo_advance(s->n, s->n->now + SECONDS(1));
    feed_broadcast(s, FROM_D, "01 00 05 000d" A G);
    expect(s, "REFRESH", TO_A, "01 00 06 0011" A G "00000007");
    feed(s, FROM_A, "01 00 04 000d" A G);
    expect(s, "ALARM", NET_EVERYONE, "01 00 05 000d" A G);
    feed_broadcast(s, FROM_A, "01 00 01 001e" A G "00000002 40 01 00000005 00000001 00fa 01");
    expect(s,
           "DATA",
           NET_EVERYONE,
           "01 00 01 0033" A G "00000002 40 02 00000005 00000001 00fa 03 00000007 0043" COURSE_B2
           "ff 28 00");
    net_join(s->n, SOLO_NODE, GROUP(1));
    expect(s, "CALL", NET_EVERYONE, "01 00 07 0009 e1010205");
}
