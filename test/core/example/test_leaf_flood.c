/* SPDX-License-Identifier: GPL-2.0-only */

/* The scenario of the manual's worked example. */

#include "net_query.h"

TEST(the_end_of_a_chain_keeps_quiet)
{
    net* n = net_create("leaf-flood", 3, 1);
    net_place_chain(n);
    net_start(n);
    net_join(n, 2, GROUP(0));
    net_run(n, SECONDS(10));

    const mc_datagram* packet = net_send(n, 0, GROUP(0), MC_NEVER);
    net_run(n, SECONDS(1));
    assert_int_equal(packet->copies[2], 1);
    assert_int_equal(packet->sends[2], 0);
    assert_int_equal(net_counter(n, NET_ANY, "broadcasts_spared"), 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_end_of_a_chain_keeps_quiet)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
