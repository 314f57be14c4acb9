/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Scripts that feed one node hand-written bytes, and check the bytes that it sends.
 *
 * Node B is under test, at 10 s: 0x2710 ms, and serial number 0x3e8. The protocol's byte is written
 * as 00, and filled in.
 */

#ifndef GOLDEN_H
#define GOLDEN_H

#include "solo.h"

#define A "0a000001 "
#define B "0a000002 "
#define C "0a000003 "
#define D "0a000004 "
#define G "e1010204 "

/* A stands at (1, 2) and heads along x at 1 m/s. B is at (100, -2.5), heading down y at 3 m/s. */
#define COURSE_A "00000064 000000c8 0064 0000 "
#define COURSE_B "00002710 ffffff06 012c c000 "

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
    const char* tree; /**< stands for an @ in a message */
    net_frame** unchecked;
    bool pinned[MC_TYPE_WANTS_ACK];
} script;

void reboot(script* s);

/** Gives B a message: a request as a broadcast, any other addressed to it. */
void feed(script* s, mc_addr from, const char* text);
void feed_addressed(script* s, mc_addr from, mc_addr to, const char* text);
void feed_broadcast(script* s, mc_addr from, const char* text);

/** Checks the next frame of this name that B has sent. */
void expect(script* s, const char* name, int to, const char* text);
void expect_passed_on(script* s, const char* name, mc_addr from, int to, const char* text);

/** Feeds a message from A that asks for the acknowledgement 0a0b0c0d, and checks that. */
void expect_link_ack(script* s, const char* data);

void play_flood(script* s);
void play_smf(script* s);
void play_odmrp(script* s);
void play_lpbr(script* s);
void play_lpbr_m(script* s);
void play_aomdv(script* s);
void play_aodvm(script* s);
void play_forp(script* s);
void play_lar(script* s);
void play_lpbr_plus(script* s);
void play_mlpbr_plus(script* s);
void play_mlpbr(script* s);
void play_maodv(script* s);
void play_bemrp(script* s);
void play_emplo(script* s);
void play_lsmrm(script* s);
void play_ss_spst(script* s);
void play_ss_spst_t(script* s);
void play_ss_spst_f(script* s);
void play_ss_spst_e(script* s);

#endif /* GOLDEN_H */
