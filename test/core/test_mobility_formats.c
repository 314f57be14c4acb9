/* SPDX-License-Identifier: GPL-2.0-only */

/* BonnMotion, SUMO, tables and gzip, against tracks worked out on paper. */

#include "mobility_checks.h"

#include <stdio.h>

#define ZLIB_CONST
#include <zlib.h>

#define FCD(steps) "<fcd-export>\n" steps "</fcd-export>\n"
#define STEP(time, content) "<timestep time=\"" #time "\">" content "</timestep>\n"
#define CAR(id, x, y) "<vehicle id=\"" #id "\" x=\"" #x "\" y=\"" #y "\"/>"
#define FAST_CAR(x, y) "<vehicle id=\"a\" x=\"" #x "\" y=\"" #y "\" speed=\"11\"/>"
#define GEO_HEADER "<!-- <fcd-output.geo value=\"true\"/> -->"

static const char table[] = "time,node,x,y\n0,a,1.5,-2\n10,a,3,4\n0,b,7,8\n";
static const char bonnmotion[] = "0.0 1.5 -2.0 10.0 3.0 4.0\n0.0 7.0 8.0\n";
static const char fcd[] = FCD(STEP(0, CAR(a, 1.5, -2) CAR(b, 7, 8)) STEP(10, CAR(a, 3, 4)));

static void
assert_standard_motion(const char* bytes, size_t size)
{
    mc_mobility mobility = accepted(bytes, size);
    assert_int_equal(mobility.count, 2);
    assert_points(&mobility.tracks[0], POINTS({0, 1.5, -2, 0}, {10, 3, 4, 0}));
    assert_points(&mobility.tracks[1], POINTS({0, 7, 8, 0}));
    mc_mobility_free(&mobility);
}

TEST(every_way_to_write_the_same_motion_gives_it)
{
    static const char* const texts[] = {
        table,
        bonnmotion,
        fcd,
        "0,3,1.5,-2\n10,3,3,4\n0,20,7,8",
        "0\t3\t1.5\t-2\t0\r\n10\t3\t3\t4\t0\r\n0\t20\t7\t8\t0\r\n",
        "0 v2 1,5 -2\n10 v2 3 4\n0 V10 7 8\n",
        "sep=;\nMy trace, 2024\n\nTime (s);ID;X [m];Y [m]\n0;b;7;8;\n10;a;3;4\n;;;\n0;a;1,5;-2\n",
        "\xef\xbb\xbfy, x, speed, vehicle, t;\n# late\n4, 3, 9, \"a,1\", 10;\n-2, \"1,5\", , "
        "\"a,1\", 0 # early\n8, 7, 0, b, 0\n",
        "# node time x y\n0 0 1.5 -2\n0 10 3 4\n1 0 7 8\n1 0 7 8\n",
        "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_lane\n0;a;1.5;-2;e#1\n0;b;7;8;\n5;;;;"
        "\n10;a;3;4;e#2\n",
        "# each node has a line of t x y\nA title\n\n0.0\t1.5\t-2.0\t10.0\t3.0\t4.0 ;\n\n0.0 7.0 "
        "8.0;\n",
        "10,0;3,0;4,0;0,0;1,5;-2,0\n0,0;7,0;8,0\n",
        "Experiment 3 2024\ntime,node,x,y\n0,1,1.5,-2\n10,1.0,3,4\n0,2,7,8\n",
        "set 1 of the trial\n$n(0) set X_ 1.5\n$n(0) set Y_ -2\n$n(1) set X_ 7\n$n(1) set Y_ "
        "8\n$ns at 0 {$n(0) setdest 3 4 0.6184658438426491}\n",
        "#3D\n0 1.5 -2 0 10 3 4 0\n0 7 8 0\n",
        "\n\nTitle\n<?xml version=\"1.0\" encoding=\"UTF-16\"?><!-- caf\xe9 "
        "--><FCD-Export><TimeStep Time=\"00:00:10\"><Vehicle ID=\"a\" X=\"3\" Y=\"4\"/><container "
        "id=\"c\"/></TimeStep>" STEP(
            0,
            "<person id=\"a\" x=\"7\" y=\"8\"/>" CAR(a, 1.5, -2)) "</FCD-Export>",
    };
    for (size_t i = 0; i < COUNT(texts); i++)
    {
        assert_standard_motion(texts[i], strlen(texts[i]));
    }
}

TEST(bonnmotion_without_a_mark_is_3d_if_only_then_its_times_rise)
{
    assert_track("0.0 5.5 6 7 1 9 3 2 2 9 9 1\n",
                 POINTS({0, 5.5, 6, 7}, {1, 9, 3, 2}, {2, 9, 9, 1}));
    assert_track("0.0 5.5 6 7 1 9 9 2 0 9 9 1\n",
                 POINTS({0, 5.5, 6, 0}, {7, 1, 9, 0}, {9, 2, 0, 0}, {9, 9, 1, 0}));
}

TEST(a_node_waits_at_its_first_position)
{
    assert_track("5.0 1.5 2 6 3 4\n", POINTS({0, 1.5, 2, 0}, {5, 1.5, 2, 0}, {6, 3, 4, 0}));
    assert_track("node,x,y,z\n0,1,2,3\n", POINTS({0, 1, 2, 3}));
}

TEST(a_vehicle_is_absent_before_it_enters_while_it_is_missing_and_after_it_leaves)
{
    const char text[] = FCD(STEP(0, CAR(a, 0, 0)) STEP(1, CAR(a, 9, 0) CAR(b, 0, 0))
                                STEP(2, CAR(a, 9, 0)) STEP(3, CAR(a, 9, 0) CAR(b, 5, 0))
                                    STEP(4, CAR(a, 9, 0) CAR(b, 5, 0)) STEP(5, CAR(a, 9, 0)));
    mc_mobility mobility = accepted(text, strlen(text));
    const mc_absence expected[] = {{0, 1}, {1, 3}, {4, INFINITY}};
    assert_int_equal(mobility.tracks[0].absence_count, 0);
    assert_int_equal(mobility.tracks[1].absence_count, COUNT(expected));
    for (size_t i = 0; i < COUNT(expected); i++)
    {
        const mc_absence found = mobility.tracks[1].absences[i];
        assert_true(found.from == expected[i].from && found.until == expected[i].until);
    }
    mc_mobility_free(&mobility);
}

/* At 60 N on WGS 84, a degree is 55,800 m eastwards and 111,412 m northwards. */
TEST(degrees_become_metres)
{
    static const char* const texts[] = {
        "t,id,lat,lon\n0,a,60,10\n10,a,60.001,10.001\n",
        "t,id,lat,lon\n0,a,60,179.9995\n10,a,60.001,-179.9995\n",
        GEO_HEADER FCD(STEP(0, CAR(a, 10, 60)) STEP(10, CAR(a, 10.001, 60.001))),
        FCD(STEP(0, FAST_CAR(10, 60)) STEP(10, FAST_CAR(10.001, 60.001))),
    };
    for (size_t i = 0; i < COUNT(texts); i++)
    {
        mc_mobility mobility = accepted(texts[i], strlen(texts[i]));
        const mc_waypoint* points = mobility.tracks[0].points;
        assert_true(mobility.from_degrees && points[0].x == 0 && points[0].y == 0);
        assert_true(fabs(points[1].x - 55.800) < 0.005 && fabs(points[1].y - 111.412) < 0.005);
        mc_mobility_free(&mobility);
    }
}

TEST(speeds_that_fit_metres_overrule_the_header)
{
    assert_track(GEO_HEADER FCD(STEP(0, FAST_CAR(10, 60)) STEP(1, FAST_CAR(21, 60))),
                 POINTS({0, 10, 60, 0}, {1, 21, 60, 0}));
}

TEST(names_survive_utf16)
{
    const char text[] = "0\0,\0\xe9\0,\0"
                        "1\0,\0"
                        "1\0\n\0"
                        "0\0,\0\x3d\xd8\x97\xde,\0"
                        "2\0,\0"
                        "2\0";
    mc_mobility mobility = accepted(text, sizeof text - 1);
    assert_string_equal(mobility.tracks[0].name, "\xc3\xa9");
    assert_string_equal(mobility.tracks[1].name, "\xf0\x9f\x9a\x97");
    mc_mobility_free(&mobility);
}

static size_t
pack(const char* text, size_t length, char* out, size_t room)
{
    z_stream stream = {.next_in = (const Bytef*)text,
                       .avail_in = (uInt)length,
                       .next_out = (Bytef*)out,
                       .avail_out = (uInt)room};
    assert_int_equal(deflateInit2(&stream, 6, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return stream.total_out;
}

TEST(gzip_is_read_whole_or_not_at_all)
{
    char bytes[400];
    size_t size = pack(bonnmotion, 10, bytes, sizeof bytes);
    size += pack(bonnmotion + 10, strlen(bonnmotion + 10), bytes + size, sizeof bytes - size);
    assert_standard_motion(bytes, size);
    assert_refused(bytes, size - 3, 0, "cut short");
    bytes[size - 6] ^= 1;
    assert_refused(bytes, size, 0, "damaged");
}

TEST(too_many_nodes_are_refused_at_the_first_too_many)
{
    const size_t lines = MC_MOBILITY_MAX_NODES + 2;
    char* text = calloc(lines, 16);
    size_t size = 0;
    for (size_t i = 0; i < lines; i++)
    {
        size += (size_t)snprintf(text + size, 16, "0,%zu,1,1\n", i);
    }
    assert_refused(text, size, MC_MOBILITY_MAX_NODES + 1, "at most 65,534 nodes");
    free(text);
}

TEST(each_error_names_its_line_and_cause)
{
    static const struct
    {
        const char* text;
        size_t line;
        const char* cause;
    } cases[] = {
        {"Dear colleague,\nhere is the trace.\n", 2, "none of the formats"},
        {"time,node,x,y\n", 0, "places no node"},
        {"time,node,x,y\n0,,,\n", 0, "places no node"},
        {"3,,,,33", 0, "places no node"},
        {"time,node,x,y\n0,a,1,2\n1,a,1\n", 3, "expected 4 fields, not 3"},
        {"time,node,x,y\n0,a,1,5,2,5\n", 2, "expected 4 fields, not 6"},
        {"time,node,x,y\n0,a,,2\n", 2, "expected a number"},
        {"time,node,x,y\n0,a,NaN,2\n", 2, "'NaN'"},
        {"time,node,x,y\n0,bus,1,2\n1,BUS,1,2\n", 0, "only in letter case"},
        {"id time px py\n0 0 1 2\n1 0 3 4\n", 1, "columns are not known"},
        {"# node time x (m) y (m)\n0,0,1,2\n1,0,3,4\n", 1, "columns are not known"},
        {"0,0.0,1,2\n1,0.5,3,4\n", 1, "ambiguous"},
        {"0.0 1.5 2 3 4 5 6 7 8 9 10 11\n0.0 1.5 2 30 4 5 6 7\n0.0 1.5 2 3 0 5 6 7 -1 9 1 1\n",
         2,
         "cut short"},
        {"time,node,x,y\n0,a,\"1,200\",3\n", 2, "'1,200'"},
        {"time (\xc2\xb5s),node,x,y\n0,a,1,2\n", 1, "must be in seconds"},
        {"0 a NaN NaN\n0 b 1 2\n", 1, "'NaN'"},
        {"time,node,x,y\n0,a,13.40,52.52\n0,b,13.41,52.52\n", 2, "look like degrees"},
        {"time,node,x,y\n0,,1,2\n", 2, "needs an id"},
        {"time,node,x,y\n0,a,1,2\n\n0,a,1,3\n", 4, "second position at one time for node 'a'"},
        {"time,node,x,y\n1700000000,a,1,2\n", 2, "from the trace's start"},
        {"time,node,x,y\n-1,a,1,2\n", 2, "from 0 to 1e8"},
        {"time,node,x,y\n1,a,3e7,2\n", 2, "20,000 km"},
        {"time;node;x;y\n0.5;a;1,200;2\n", 2, "both decimal points and commas"},
        {"#\ntime_ms,node,x,y\n0,a,1,2\n", 2, "must be in seconds"},
        {"time,node,x (km),y (km)\n0,a,1,2\n", 1, "in metres"},
        {"time,node,x,y,lon,lat\n0,a,1,2,3,4\n", 1, "two columns"},
        {"time,node,lon,y\n0,a,1,2\n", 1, "one coordinate is in degrees"},
        {"time,who,x,y\n0,a,1,2\n", 1, "no column is called node"},
        {"when,node,x,y\n0,a,1,2\n1,a,1,2\n", 3, "no column is called time"},
        {"wer,wann,ost,nord\n0,0,1,2\n1,0,1,2\n", 1, "columns are not known"},
        {"t,id,lon,lat\n0,a,14,121\n", 2, "latitude within 90"},
        {"t,id,lon,lat\n0,a,121,14\n1,a,0,0\n", 2, "500 km"},
        {"0,1,2,3,4,5\n1,1,2,3,4,5\n", 1, "ambiguous"},
        {"0 1 2\n1 3 4\n", 1, "ambiguous"},
        {"0 1 2 3\n0 2 2 3\n", 1, "ambiguous"},
        {"0,1,2,3\n1,1,2\n2,1,2,3\n", 2, "expected 4 fields"},
        {"0.0 1.5 2 3 4 5 6 7 8 9 10 11\n", 1, "2D or 3D"},
        {"0.0 1.5 2 3 4 5\n0.0 1.5 2 3 4\n", 2, "cut short"},
        {"#2D\n0.0 1.5 2 3 4\n", 2, "ends within a waypoint"},
        {"0.0 1.5 2\n0.0 1.5 y\n", 2, "'y'"},
        {"<routes>\n</routes>", 1, "'routes'"},
        {FCD(""), 0, "places no node"},
        {"\n<fcd-export>\n" STEP(0, CAR(a, 1, 2)), 4, "cut short"},
        {FCD(STEP(0, "<vehicle id=a/>")), 2, "XML is broken"},
        {FCD(STEP(0, "<vehicle id=\"a\" x=\"1\"/>")), 2, "lacks the attribute 'y'"},
        {FCD(STEP(0, "<vehicle x=\"1\" y=\"1\"/>")), 2, "lacks the attribute 'id'"},
        {FCD(STEP(0, "<ship id=\"a\"/>")), 2, "'ship'"},
        {FCD(STEP(1 : 2, "")), 2, "expected a time"},
        {FCD(CAR(a, 1, 2)), 2, "expected a timestep"},
        {FCD(STEP(0, CAR(a, 10, 60) CAR(b, 10.001, 60))), 2, "metres or degrees"},
        {"<!DOCTYPE a [<!ENTITY b \"c\">]>" FCD(""), 1, "DOCTYPE"},
    };

    for (size_t i = 0; i < COUNT(cases); i++)
    {
        assert_refused(cases[i].text, strlen(cases[i].text), cases[i].line, cases[i].cause);
    }
}

TEST(mutated_files_give_playable_tracks_or_an_error)
{
    assert_survives_mutation(table);
    assert_survives_mutation(bonnmotion);
    assert_survives_mutation(fcd);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_to_write_the_same_motion_gives_it),
        cmocka_unit_test(bonnmotion_without_a_mark_is_3d_if_only_then_its_times_rise),
        cmocka_unit_test(a_node_waits_at_its_first_position),
        cmocka_unit_test(
            a_vehicle_is_absent_before_it_enters_while_it_is_missing_and_after_it_leaves),
        cmocka_unit_test(degrees_become_metres),
        cmocka_unit_test(speeds_that_fit_metres_overrule_the_header),
        cmocka_unit_test(names_survive_utf16),
        cmocka_unit_test(gzip_is_read_whole_or_not_at_all),
        cmocka_unit_test(too_many_nodes_are_refused_at_the_first_too_many),
        cmocka_unit_test(each_error_names_its_line_and_cause),
        cmocka_unit_test(mutated_files_give_playable_tracks_or_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
