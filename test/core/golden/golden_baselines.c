/* SPDX-License-Identifier: GPL-2.0-only */

#include "golden.h"

static void
play_flooded_data(script* s)
{
    net_send(s->n, SOLO_NODE, GROUP(0), MS(250));
    expect(s, "DATA", NET_EVERYONE, "01 00 01 0013" B G "11223344 40 01");
    expect_link_ack(s, "01 00 81 0017" A G "00000001 20 03 0a0b0c0d");
    expect(s, "DATA", NET_EVERYONE, "01 00 01 0013" A G "00000001 20 04");
}

/* The messages that all protocols share are pinned here, once. */
void
play_flood(script* s)
{
    play_flooded_data(s);
    mc_node* node = solo_core(s->n);
    mc_node_withdraw_address(node, s->n->now, NODE(2), MC_BROADCAST);
    expect(s, "ADDRESS-WITHDRAWN", NET_EVERYONE, "01 00 3d 0009" C);

    /* Flooding keeps no blacklist of its own accord. */
    node->blacklist.timeout = MC_SECOND;
    mc_blacklist_probe(node, NODE(0));
    expect(s, "DMEF-BEACON", TO_A, "01 00 bf 0009 55667788");

    net_set_mtu(s->n, SOLO_NODE, MC_MIN_MTU);
    s->n->datagram_size = 200;
    node->fragments.next_id = 0x0102;
    net_send(s->n, SOLO_NODE, GROUP(0), MS(250));
    expect(s,
           "FRAGMENT",
           NET_EVERYONE,
           "01 00 3e 001c 0102 00 02 01 01 01 0013" B G "11223345 40 01");
    expect(s, "FRAGMENT", NET_EVERYONE, "01 00 3e 0009 0102 01 02");
}

void
play_smf(script* s)
{
    /* A hears B, and has priority 5. C has only been heard. */
    feed_broadcast(s, FROM_A, "01 00 02 0011 05 02" B "00" D "81");
    feed_broadcast(s, FROM_C, "01 00 02 0007 00 00");
    s->n->now += SECONDS(1);
    expect(s, "HELLO", NET_EVERYONE, "01 00 02 0011 01 02" A "85" C "00");
    net_set(s->n, "RelayAlgorithm", "cf");
    play_flooded_data(s);
}

void
play_odmrp(script* s)
{
    /* B forwards between source A and member C. */
    net_set(s->n, "MergeTime", "0");
    feed(s, FROM_A, "01 00 02 0014" A G "00000001 40 01 00");
    expect(s, "JOIN-QUERY", NET_EVERYONE, "01 00 02 0014" A G "00000001 40 02 00");
    feed_broadcast(s, FROM_C, "01 00 03 0013" G "01 01" A B);
    expect(s, "REPLY-ACK", TO_C, "01 00 04 000e" G "01" A);
    expect(s, "JOIN-REPLY", NET_EVERYONE, "01 00 03 0013" G "04 01" A A);
    s->n->now += MS(75);
    expect(s, "JOIN-REPLY", NET_EVERYONE, "01 00 03 0013" G "05 01" A A);
    expect_link_ack(s, "01 00 81 0017" A G "00000002 40 01 0a0b0c0d");
    expect(s, "DATA", NET_EVERYONE, "01 00 01 0013" A G "00000002 40 02");
    feed_broadcast(s, FROM_C, "01 00 05 000e" G "01" D);
    expect(s, "UNREACHABLE", NET_EVERYONE, "01 00 05 000e" G "01" D);

    /* With prediction. The link from A outlasts the 5 s that the query states. */
    net_set(s->n, "MobilityPrediction", "true");
    net_place(s->n, SOLO_NODE, 100, -2.5);
    reboot(s);
    feed(s, FROM_A, "01 00 02 0024" D G "00000001 40 02 01" COURSE_A "00001388");
    expect(s,
           "JOIN-QUERY",
           NET_EVERYONE,
           "01 00 02 0024" D G "00000001 40 03 01" COURSE_B "00001388");
    feed_broadcast(s, FROM_C, "01 00 03 0017" G "02 01" D B "00000fa0");
    expect(s, "JOIN-REPLY", NET_EVERYONE, "01 00 03 0017" G "06 01" D A "00000fa0");
}
