/* SPDX-License-Identifier: GPL-2.0-only */

/* Small fixed networks for the MLPBR scenarios. Node 0 is the source of group 0. */

#ifndef MLPBR_NET_H
#define MLPBR_NET_H

#include "lpbr/mc_mlpbr.h"
#include "net_query.h"

/** Begins a test that runs once for each of the two protocols; `*state` is the protocol's name. */
#define MLPBR_TEST(name) static void name(void** state)

#define MLPBR_PERIOD MS(250)
#define MLPBR_HOP MS(2)

/** A stream has settled by then, and its next packet leaves at MLPBR_NEXT_PACKET. */
#define MLPBR_SETTLED MS(2100)
#define MLPBR_NEXT_PACKET MS(2250)

typedef enum mlpbr_shape
{
    /*  0 - 1 - 2 - 3 - 4  */
    MLPBR_CHAIN,

    /*  0 - 1 - 2 - 3
     *           \- 4  */
    MLPBR_FORK,

    /*    /- 4 -\   /- 1 -\
     *   6   |    0    |   3    A request reaches 3 through 1 first, and 6 through 4.
     *    \- 5 -/   \- 2 -/  */
    MLPBR_DIAMONDS,

    /*   /- 2 - 3 -\
     *  0 --- 1 --- 4 - 5  */
    MLPBR_RING,

    /*   /- 1 -\  /- 6
     *  0   |    3   |
     *   \- 2 -/ | \ |
     *       \-- 5 - 4  */
    MLPBR_MESH
} mlpbr_shape;

/** A running network with no jitter and no census, and every timer that matters set. */
net* mlpbr_create(void** state, int count, uint64_t seed);

/** `members` has a digit for each receiver; the source knows how many there are. */
net* mlpbr_place(void** state, mlpbr_shape shape, const char* members);

/** Starts an announced stream and runs until MLPBR_SETTLED. */
void mlpbr_settle(net* n);

/** Both of the above. */
net* mlpbr_streaming(void** state, mlpbr_shape shape, const char* members);

/** Gives the next `times` frames of this name from one node to another a fate. */
void mlpbr_disturb(net* n, const char* name, int from, int to, net_fate fate, unsigned times);

/** Makes the last node of a path, given as digits from the source, send an MPPM along it. */
void mlpbr_force_prediction(net* n, const char* path);

/** Moves receiver 3 of the diamonds to where it hears only `relay`, 1 or 2. */
void mlpbr_move_beside(net* n, int relay);

/** When the first such frame was sent; there must be one. */
mc_time mlpbr_sent_at(const net* n, const char* name, int from, int to, mc_time since);

/** The route record of an MTRM. */
mc_luv_request mlpbr_request(const net* n, const net_frame* frame);

/** The nodes in the first such frame, as digits: a path in its order, a list sorted. */
const char* mlpbr_nodes_in(const net* n, const char* name, int from, int to, mc_time since);

/**
 * Lets a second pass, then follows one packet, which every member must get if it is reachable.
 * Returns the packet's frames, sorted: "0>1 1>2", or "0>* 1>*" for broadcasts.
 */
const char* mlpbr_links(net* n);

/** Checks the three metrics' events from `since` on. */
#define assert_events(n, since, discoveries, floods, local_repairs)                                \
    (assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, since), discoveries),                \
     assert_int_equal(net_count_events(n, MC_EVENT_FLOOD, since), floods),                         \
     assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, since), local_repairs))

/** Runs the tests for each protocol, and returns the exit status. */
int mlpbr_run_tests(struct CMUnitTest* tests, size_t count);

#endif /* MLPBR_NET_H */
