/* SPDX-License-Identifier: GPL-2.0-only */

/* Reading hand-written packets of each protocol for what they are. */

#include "mc_observe.h"
#include "testing.h"

#include <stdlib.h>
#include <string.h>

enum
{
    UDP = 17,
    DSR = 48
};

#define ADDRESS(last) 10, 0, 0, last
#define PORTS(port) (port) / 256, (port) % 256, (port) / 256, (port) % 256, 0, 0, 0, 0
#define OBSERVE(protocol, ttl, ...)                                                                \
    observe(protocol, ttl, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

/* Also feeds it every shorter prefix, in a block of that size, for the sanitizer's sake. */
static mc_observation
observe(uint8_t protocol, uint8_t ttl, const uint8_t* payload, size_t size)
{
    uint8_t packet[256] =
        {0x45, 0, 0, (uint8_t)(20 + size), 0, 0, 0, 0, ttl, protocol, 0, 0, ADDRESS(1), ADDRESS(2)};
    memcpy(packet + 20, payload, size);
    for (size_t length = 1; length < 20 + size; length++)
    {
        uint8_t* prefix = memcpy(malloc(length), packet, length);
        mc_observe(prefix, length);
        free(prefix);
    }
    return mc_observe(packet, 20 + size);
}

TEST(other_udp_is_data)
{
    const mc_observation seen = OBSERVE(UDP, 64, 192, 1, 654 / 256, 654 % 256, 0, 0, 0, 0, 1);
    assert_true(seen.traffic == MC_TRAFFIC_DATA && seen.carries_data);
    assert_int_equal(seen.overhead, 0);
    assert_int_equal(seen.destination, 0x0a000002);
}

TEST(a_manetcast_frame_costs_all_but_its_datagram)
{
    const mc_observation data = OBSERVE(UDP, 1, PORTS(MC_UDP_PORT), 1, 1, 1, 0, 6, 0, 0x45);
    assert_true(data.traffic == MC_TRAFFIC_DATA && data.carries_data);
    assert_int_equal(data.overhead, 28 + 6);
    const mc_observation beacon = OBSERVE(UDP, 1, PORTS(MC_UDP_PORT), 1, 3, 2, 0, 5);
    assert_true(beacon.traffic == MC_TRAFFIC_BEACON && !beacon.carries_data);
}

#define AODV_REQUEST(hops)                                                                         \
    PORTS(654), 1, 0, 0, hops, 0, 0, 0, 1, ADDRESS(9), 0, 0, 0, 0, ADDRESS(1), 0, 0, 0, 1
#define AODV_REPLY(origin)                                                                         \
    PORTS(654), 2, 0, 0, 0, ADDRESS(1), 0, 0, 0, 0, ADDRESS(origin), 0, 0, 0, 0

TEST(aodv_searches_only_where_a_request_begins)
{
    const mc_observation ring = OBSERVE(UDP, 7, AODV_REQUEST(0));
    assert_true(ring.traffic == MC_TRAFFIC_REQUEST && ring.floods == 0);
    assert_int_equal(ring.sought, 0x0a000009);
    assert_int_equal(ring.overhead, 52);
    assert_int_equal(OBSERVE(UDP, 35, AODV_REQUEST(0)).floods, 1);
    const mc_observation relayed = OBSERVE(UDP, 34, AODV_REQUEST(1));
    assert_true(relayed.sought == MC_NO_ADDR && relayed.floods == 0);
    assert_int_equal(OBSERVE(UDP, 1, AODV_REPLY(1)).traffic, MC_TRAFFIC_BEACON);
    assert_int_equal(OBSERVE(UDP, 1, AODV_REPLY(5)).traffic, MC_TRAFFIC_REPLY);
    assert_int_equal(OBSERVE(UDP, 1, PORTS(654), 3, 0, 0, 0).traffic, MC_TRAFFIC_CONTROL);
}

#define OLSR_MESSAGE(type, hops) type, 0, 0, 16, ADDRESS(1), 255, hops, 0, 0, 0, 0, 0, 0

TEST(olsr_floods_are_found_behind_other_messages)
{
    const mc_observation hello = OBSERVE(UDP, 1, PORTS(698), 0, 20, 0, 0, OLSR_MESSAGE(1, 0));
    assert_true(hello.traffic == MC_TRAFFIC_BEACON && hello.floods == 0);
    const mc_observation mixed = OBSERVE(UDP,
                                         1,
                                         PORTS(698),
                                         0,
                                         52,
                                         0,
                                         0,
                                         OLSR_MESSAGE(1, 0),
                                         OLSR_MESSAGE(2, 3),
                                         OLSR_MESSAGE(2, 0));
    assert_true(mixed.traffic == MC_TRAFFIC_CONTROL && mixed.floods == 1);
}

#define DSR_HEADER(type, length) UDP, type, 0, 0, 0, 0, length, 0
#define DSR_DATA(left) DSR_HEADER(2, 16), 96, 14, 0, left, ADDRESS(1), ADDRESS(2), ADDRESS(3), 0

TEST(dsr_data_names_its_last_node)
{
    const mc_observation first = OBSERVE(DSR, 64, DSR_DATA(1));
    assert_true(first.carries_data && first.in_transit);
    assert_int_equal(first.destination, 0x0a000003);
    assert_int_equal(first.overhead, 24);
    assert_false(OBSERVE(DSR, 64, DSR_DATA(0)).in_transit);
}

TEST(dsr_floods_only_with_its_own_propagating_request)
{
    const mc_observation own =
        OBSERVE(DSR, 255, DSR_HEADER(1, 12), 1, 10, 0, 1, ADDRESS(9), ADDRESS(1));
    assert_true(own.traffic == MC_TRAFFIC_REQUEST && own.floods == 1 && own.sought == 0x0a000009);
    assert_int_equal(OBSERVE(DSR, 0, DSR_HEADER(1, 12), 1, 10, 0, 1, ADDRESS(9), ADDRESS(1)).floods,
                     0);
    assert_int_equal(
        OBSERVE(DSR, 254, DSR_HEADER(1, 16), 1, 14, 0, 1, ADDRESS(9), ADDRESS(7), ADDRESS(1))
            .sought,
        MC_NO_ADDR);
    assert_int_equal(OBSERVE(DSR, 64, DSR_HEADER(1, 4), 2, 2, 0, 0).traffic, MC_TRAFFIC_REPLY);
}

#define RFC_DSR_HEADER(next, length) next, 0, 0, length

TEST(dsr_is_also_read_with_the_header_of_rfc_4728)
{
    enum
    {
        NONE = 59
    };

    const mc_observation data =
        OBSERVE(DSR, 64, RFC_DSR_HEADER(UDP, 16), 96, 14, 0, 1, ADDRESS(1), ADDRESS(2), ADDRESS(3));
    assert_true(data.traffic == MC_TRAFFIC_DATA && data.carries_data && data.in_transit);
    assert_int_equal(data.destination, 0x0a000003);
    assert_int_equal(data.overhead, 20);
    assert_false(OBSERVE(DSR, 64, RFC_DSR_HEADER(NONE, 12), 96, 10, 0, 0, ADDRESS(1), ADDRESS(2))
                     .carries_data);

    const mc_observation own =
        OBSERVE(DSR, 255, RFC_DSR_HEADER(NONE, 12), 1, 10, 0, 1, ADDRESS(9), ADDRESS(1));
    assert_true(own.traffic == MC_TRAFFIC_REQUEST && own.floods == 1 && own.sought == 0x0a000009);
    assert_int_equal(own.overhead, 36);
    assert_int_equal(OBSERVE(DSR, 64, RFC_DSR_HEADER(NONE, 4), 2, 1, 0, 224).traffic,
                     MC_TRAFFIC_REPLY);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_udp_is_data),
        cmocka_unit_test(a_manetcast_frame_costs_all_but_its_datagram),
        cmocka_unit_test(aodv_searches_only_where_a_request_begins),
        cmocka_unit_test(olsr_floods_are_found_behind_other_messages),
        cmocka_unit_test(dsr_data_names_its_last_node),
        cmocka_unit_test(dsr_floods_only_with_its_own_propagating_request),
        cmocka_unit_test(dsr_is_also_read_with_the_header_of_rfc_4728),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
