/* SPDX-License-Identifier: GPL-2.0-only */

/* A source's packets while they wait for a route. */

#include "base/mc_send_buffer.h"
#include "solo.h"

static const mc_datagram*
add(net* n, mc_send_buffer* buffer, int destination, uint32_t sequence)
{
    const mc_packet packet =
        {solo_datagram(n), NODE(SOLO_NODE), NODE(destination), sequence, 64, 0};
    mc_send_buffer_add(solo_core(n), buffer, &packet);
    solo_release(packet.datagram);
    return packet.datagram;
}

static void
note_sequence(mc_node* node, void* writer, const mc_packet* packet)
{
    (void)node;
    assert_int_equal(packet->datagram->references, 1);
    mc_write_u32(writer, packet->sequence);
}

static void
assert_flushes(mc_node* node, mc_send_buffer* buffer, int destination, const char* sequences)
{
    mc_writer sent = {.limit = MC_MAX_MESSAGE};
    assert_true(mc_send_buffer_holds(buffer, NODE(destination)));
    mc_send_buffer_flush(node, buffer, NODE(destination), note_sequence, &sent);
    assert_bytes(sent.bytes, sent.length, hex(sequences));
    assert_false(mc_send_buffer_holds(buffer, NODE(destination)));
}

SOLO_TEST(flushes_one_destination_in_sequence_order_across_the_wrap)
{
    mc_send_buffer buffer = {.size = 8, .timeout = SECONDS(1)};
    add(n, &buffer, 5, 1);
    add(n, &buffer, 6, 0);
    add(n, &buffer, 5, 2);
    add(n, &buffer, 5, UINT32_MAX);
    assert_flushes(node, &buffer, 5, "ffffffff 00000001 00000002");
    assert_flushes(node, &buffer, 6, "00000000");
}

SOLO_TEST(the_destinations_oldest_makes_way)
{
    mc_send_buffer buffer = {.size = 2, .timeout = SECONDS(1)};
    add(n, &buffer, 6, 1);
    const mc_datagram* oldest = add(n, &buffer, 5, 2);
    add(n, &buffer, 5, 3);
    add(n, &buffer, 5, 4);
    assert_int_equal(oldest->drops[MC_DROP_BUFFER_FULL], 1);
    assert_flushes(node, &buffer, 5, "00000003 00000004");
    assert_flushes(node, &buffer, 6, "00000001");
}

SOLO_TEST(a_lowered_size_holds_from_the_next_packet)
{
    mc_send_buffer buffer = {.size = 8, .timeout = SECONDS(1)};
    add(n, &buffer, 5, 1);
    add(n, &buffer, 5, 2);
    buffer.size = 1;
    add(n, &buffer, 5, 3);
    assert_int_equal(net_counter(n, SOLO_NODE, "dropped_buffer_full"), 2);
    assert_flushes(node, &buffer, 5, "00000003");
}

SOLO_TEST(all_destinations_together_are_bounded)
{
    mc_send_buffer buffer = {.size = 64, .timeout = SECONDS(1)};
    for (int i = 0; i <= 4096; i++)
    {
        add(n, &buffer, i, (uint32_t)i);
    }
    assert_false(mc_send_buffer_holds(&buffer, NODE(0)));
    mc_send_buffer_clear(node, &buffer);
    assert_int_equal(net_counter(n, SOLO_NODE, "dropped_buffer_full"), 1);
}

SOLO_TEST(each_packet_times_out_on_its_own)
{
    mc_send_buffer buffer = {.size = 8, .timeout = 100};
    const mc_datagram* early = add(n, &buffer, 5, 2);
    assert_int_equal(mc_node_next_deadline(node), 100);
    solo_advance(n, 30);
    add(n, &buffer, 5, 1);
    solo_advance(n, 100);
    mc_send_buffer_expire(node, &buffer);
    assert_int_equal(early->drops[MC_DROP_BUFFER_TIMEOUT], 1);
    assert_int_equal(mc_node_next_deadline(node), 130);
    assert_flushes(node, &buffer, 5, "00000001");
}

SOLO_TEST(without_memory_the_packet_is_reported_as_dropped)
{
    mc_send_buffer buffer = {.size = 8, .timeout = 100};
    n->allocation_failure = 1;
    assert_int_equal(add(n, &buffer, 5, 1)->drops[MC_DROP_NO_MEMORY], 1);
    assert_false(mc_send_buffer_holds(&buffer, NODE(5)));
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flushes_one_destination_in_sequence_order_across_the_wrap),
        cmocka_unit_test(the_destinations_oldest_makes_way),
        cmocka_unit_test(a_lowered_size_holds_from_the_next_packet),
        cmocka_unit_test(all_destinations_together_are_bounded),
        cmocka_unit_test(each_packet_times_out_on_its_own),
        cmocka_unit_test(without_memory_the_packet_is_reported_as_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
