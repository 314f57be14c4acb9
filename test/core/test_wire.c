/* SPDX-License-Identifier: GPL-2.0-only */

/* The reader, the writer, paths and the common header, against bytes worked out on paper. */

#include "base/mc_path.h"
#include "solo.h"

TEST(writes_big_endian_behind_the_header)
{
    mc_writer writer;
    mc_writer_begin(&writer, 128, 2, 3);
    mc_write_u8(&writer, 0xab);
    mc_write_u16(&writer, 0x1234);
    mc_write_u32(&writer, 0xdeadbeef);
    mc_write_bytes(&writer, NULL, 0);
    mc_write_bytes(&writer, (const uint8_t[]){7, 8}, 2);
    assert_true(mc_writer_finish(&writer));
    assert_bytes(writer.bytes, writer.length, hex("01 02 03 000e ab 1234 deadbeef 0708"));
}

TEST(a_full_message_has_room_for_its_acknowledgement_number)
{
    static const uint8_t filling[1463];
    mc_writer writer;
    mc_writer_begin(&writer, 9000, 2, 3);
    assert_int_equal(mc_writer_room(&writer), sizeof filling);
    mc_write_bytes(&writer, filling, sizeof filling);
    mc_writer_ask_ack(&writer, 0x01020304);
    assert_true(mc_writer_finish(&writer));
    assert_bytes(writer.bytes, MC_HEADER_SIZE, hex("01 02 83 05c0"));
    assert_bytes(writer.bytes + 1468, writer.length - 1468, hex("01020304"));
}

TEST(an_overflow_sticks)
{
    mc_writer writer;
    mc_writer_begin(&writer, 10, 1, 1);
    mc_write_u16(&writer, 1);
    mc_write_u8(&writer, 1);
    assert_false(mc_writer_finish(&writer));
    assert_true(writer.length <= 10 - MC_ACK_NUMBER_SIZE);
}

TEST(reads_big_endian)
{
    const hex_bytes in = hex("ab 1234 deadbeef ffffff06 80000000 7fffffff 0708");
    mc_reader reader = mc_reader_over(in.bytes, in.count);
    assert_int_equal(mc_read_u8(&reader), 0xab);
    assert_int_equal(mc_read_u16(&reader), 0x1234);
    assert_int_equal(mc_read_u32(&reader), 0xdeadbeef);
    assert_true(mc_read_i32(&reader) == -250);
    assert_true(mc_read_i32(&reader) == INT32_MIN);
    assert_true(mc_read_i32(&reader) == INT32_MAX);
    assert_false(mc_reader_done(&reader));
    const mc_reader rest = mc_read_rest(&reader);
    assert_bytes(rest.next, rest.left, hex("0708"));
    assert_true(mc_reader_done(&reader));
}

TEST(a_short_read_ends_the_message)
{
    const hex_bytes in = hex("010203");
    mc_reader reader = mc_reader_over(in.bytes, in.count);
    assert_int_equal(mc_read_u32(&reader), 0);
    assert_int_equal(mc_read_u8(&reader), 0);
    assert_int_equal(reader.left, 0);
    assert_false(mc_reader_done(&reader));
}

TEST(tells_nodes_from_groups)
{
    static const struct
    {
        const char* address;
        bool node;
        bool group;
    } cases[] = {{"00000000", false, false},
                 {"00000001", true, false},
                 {"dfffffff", true, false},
                 {"e0000000", false, false},
                 {"e00000ff", false, false},
                 {"e0000100", false, true},
                 {"efffffff", false, true},
                 {"f0000000", false, false},
                 {"ffffffff", false, false}};

    for (size_t i = 0; i < MC_COUNT_OF(cases); i++)
    {
        const hex_bytes in = hex(cases[i].address);
        mc_reader as_node = mc_reader_over(in.bytes, in.count);
        mc_reader as_group = as_node;
        mc_read_node(&as_node);
        mc_read_group(&as_group);
        assert_int_equal(mc_reader_done(&as_node), cases[i].node);
        assert_int_equal(mc_reader_done(&as_group), cases[i].group);
    }
}

TEST(serial_numbers_compare_across_the_wrap)
{
    assert_true(mc_serial_distance(2, 0xfffffffe) == 4);
    assert_true(mc_serial_distance(0xfffffffe, 2) == -4);
    assert_true(mc_serial_after(0x7fffffff, 0));
    assert_false(mc_serial_after(5, 5));
    assert_false(mc_serial_after(0x80000000, 0));
    assert_false(mc_serial_after(0, 0x80000000));
}

static bool
read_path(const char* text, size_t least, mc_path* path)
{
    const hex_bytes in = hex(text);
    mc_reader reader = mc_reader_over(in.bytes, in.count);
    mc_path_read(&reader, path, least);
    return mc_reader_done(&reader);
}

TEST(a_path_is_distinct_nodes_in_order)
{
    mc_path path;
    assert_false(read_path("02 0a000001 0a000001", 1, &path));
    assert_false(read_path("02 0a000001 e1010204", 1, &path));
    assert_false(read_path("02 0a000001", 1, &path));
    assert_false(read_path("01 0a000001", 2, &path));
    assert_true(read_path("02 0a000001 0a000002", 2, &path));
    assert_int_equal(mc_path_after(&path, NODE(0)), NODE(1));
    assert_int_equal(mc_path_before(&path, NODE(1)), NODE(0));
    assert_int_equal(mc_path_before(&path, NODE(0)), MC_NO_ADDR);
    assert_int_equal(mc_path_after(&path, NODE(1)), MC_NO_ADDR);
    assert_int_equal(mc_path_before(&path, NODE(2)), MC_NO_ADDR);
    for (int i = 2; i <= MC_MAX_PATH; i++)
    {
        assert_int_equal(mc_path_append(&path, NODE(i)), i < MC_MAX_PATH);
    }
    assert_int_equal(mc_path_last(&path), NODE(MC_MAX_PATH - 1));
}

static bool
peek(const char* text, mc_message_info* info)
{
    const hex_bytes in = hex(text);
    return mc_message_peek(in.bytes, in.count, info);
}

TEST(peek_needs_only_the_header)
{
    mc_message_info info;
    assert_true(peek("01 02 83 05c0", &info));
    assert_ptr_equal(info.protocol, mc_protocol_named("lpbr"));
    assert_string_equal(info.name, "RREP");
    assert_int_equal(info.traffic, MC_TRAFFIC_REPLY);
    assert_int_equal(info.type, 3);
    assert_int_equal(info.length, 1472);

    assert_true(peek("01 01 00 0005", &info));
    assert_string_equal(info.name, "ACK");
    assert_int_equal(info.traffic, MC_TRAFFIC_CONTROL);
}

TEST(peek_refuses_what_it_does_not_know)
{
    mc_message_info info;
    assert_false(mc_message_peek(NULL, 0, &info));
    assert_false(peek("01 01 01 00", &info));
    assert_false(peek("02 01 01 0013", &info));
    assert_false(peek("01 00 01 0013", &info));
    assert_false(peek("01 ff 01 0013", &info));
    assert_false(peek("01 01 02 0013", &info));
    assert_false(peek("01 01 01 0004", &info));
    assert_false(peek("01 01 01 05c1", &info));
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_big_endian_behind_the_header),
        cmocka_unit_test(a_full_message_has_room_for_its_acknowledgement_number),
        cmocka_unit_test(an_overflow_sticks),
        cmocka_unit_test(reads_big_endian),
        cmocka_unit_test(a_short_read_ends_the_message),
        cmocka_unit_test(tells_nodes_from_groups),
        cmocka_unit_test(serial_numbers_compare_across_the_wrap),
        cmocka_unit_test(a_path_is_distinct_nodes_in_order),
        cmocka_unit_test(peek_needs_only_the_header),
        cmocka_unit_test(peek_refuses_what_it_does_not_know),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
