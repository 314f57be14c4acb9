/* SPDX-License-Identifier: GPL-2.0-only */

/* LSMRM's mechanisms, one scenario each. */

#include "lsmrm/mc_lsmrm.h"
#include "scene.h"

#include <limits.h>
#include <math.h>

static const mc_lsmrm_mesh*
mesh_at(const net* n, int node)
{
    const mc_lsmrm* lsmrm = (mc_lsmrm*)n->nodes[node].core;
    return mc_table_find(&lsmrm->node, &lsmrm->meshes, mc_key(NODE(0), GROUP(0)));
}

static const mc_lsmrm_link*
link_at(const net* n, int node, int neighbour)
{
    const mc_lsmrm* lsmrm = (mc_lsmrm*)n->nodes[node].core;
    return mc_table_find(&lsmrm->node, &lsmrm->links.table, NODE(neighbour));
}

static unsigned
count_floods(const net* n, mc_time since)
{
    return net_count_events(n, MC_EVENT_FLOOD, since);
}

/* With no jitter, the first copy of a request has come by the fewest hops. */
static net*
streaming(net* n)
{
    net_set(n, "Jitter", "0");
    scene_stream(n, SECONDS(2));
    return n;
}

/* The paper's figure 2: relays x, y and z, and receivers R1 and R2. Node 6 leads nowhere. */
enum
{
    X = 1,
    Y,
    Z,
    R1,
    R2
};

static net*
figure_2(void)
{
    return SCENE("lsmrm",
                 AT(0, 0),
                 AT(120, 200),
                 AT(200, 0),
                 AT(120, -200),
                 MEMBER(330, 130),
                 MEMBER(330, -130),
                 AT(-200, 0));
}

TEST(replies_mark_a_mesh_and_the_data_takes_its_most_stable_links)
{
    net* n = streaming(figure_2());
    assert_int_equal(net_count_frames(n, "RR", NET_ANY, NET_EVERYONE, 0), 7);
    assert_true(mesh_at(n, X)->forwarding && mesh_at(n, Y)->forwarding &&
                mesh_at(n, Z)->forwarding);
    assert_false(mesh_at(n, 6)->forwarding);

    /* The source knows two ways to each receiver. */
    assert_true(net_count_routes(n, 0, X) == 1 && net_count_routes(n, 0, Y) == 2 &&
                net_count_routes(n, 0, Z) == 1);
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(Y));
    assert_int_equal(scene_missed(n, R1, 0) + scene_missed(n, R2, 0), 0);
    net_destroy(n);
}

TEST(a_sound_mesh_needs_no_control_messages)
{
    net* n = streaming(figure_2());
    net_run(n, SECONDS(25));
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, SECONDS(1)),
                     net_count_traffic(n, MC_TRAFFIC_DATA, SECONDS(1)));
    net_destroy(n);
}

TEST(the_database_inverts_friis_with_the_power_in_the_packet)
{
    net* n = streaming(figure_2());
    const mc_lsmrm_link* link = link_at(n, Y, 0);
    const double ratio = pow(0.328 / (4 * acos(-1) * 200), 2);
    assert_true(fabs(link->distance - 200) < 1e-6 && fabs(link->power_ratio / ratio - 1) < 1e-9);
    const mc_lsmrm* y = (mc_lsmrm*)n->nodes[Y].core;
    assert_true(fabs(mc_lsmrm_stability(&y->node, &y->links, NODE(0)) * 200 / ratio - 1) < 1e-9);

    /* A sender that claims 20 dB more must be ten times as far away. */
    mc_node_set_param(n->nodes[0].core, mc_param_index(n->protocol, "TxPower"), 38.5);
    mc_node_set_param(n->nodes[0].core, mc_param_index(n->protocol, "AntennaGain"), 6);
    net_run(n, SECONDS(30));
    assert_true(fabs(link_at(n, Y, 0)->distance - 2000) < 1e-5);
    net_destroy(n);
}

static net_fate
lose_every_other_packet_from_y(net* n, const net_frame* frame, int receiver)
{
    (void)n;
    return frame->from == Y && receiver == R1 && frame->frame.datagram &&
                   frame->at / SCENE_PERIOD % 2
               ? NET_VANISHES
               : NET_ARRIVES;
}

/* By power and distance alone, y's link is 1.7 times as stable as x's. */
TEST(a_lossy_link_loses_to_a_longer_one)
{
    net* n = streaming(figure_2());
    assert_int_equal(mesh_at(n, R1)->sfn, NODE(Y));
    n->fate = lose_every_other_packet_from_y;
    net_run(n, SECONDS(27));
    assert_true(fabs(mc_lsmrm_quality(link_at(n, R1, Y)) - 0.53) < 0.03);
    net_run(n, SECONDS(2));
    assert_int_equal(mesh_at(n, R1)->sfn, NODE(X));
    net_destroy(n);
}

TEST(reordered_frames_are_not_losses)
{
    net* n = figure_2();
    net_set(n, "Jitter", "0.1");
    net_add_stream(n, 0, GROUP(0), MS(10));
    net_run(n, SECONDS(10));
    n->stream_count = 0;
    net_run(n, MS(400));
    assert_true(mc_lsmrm_quality(link_at(n, Y, 0)) > 0.999);
    net_destroy(n);
}

TEST(the_nearest_neighbour_is_no_next_hop_unless_it_is_nearer_the_source)
{
    for (int sideways = 0; sideways <= 1; sideways++)
    {
        net* n = SCENE("lsmrm", AT(0, 0), MEMBER(240, 0), MEMBER(240, 10), MEMBER(260, 0));
        net_set(n, "SidewaysHops", sideways ? "true" : "false");
        streaming(n);
        assert_int_equal(mesh_at(n, 1)->sfn, NODE(0));
        assert_int_equal(mesh_at(n, 2)->sfn, NODE(sideways ? 1 : 0));
        net_destroy(n);
    }
}

/* Two ways from the source to member 5: through 1 and 2, which it prefers, and through 3 and 4. */
static net*
two_branches(void)
{
    return streaming(SCENE("lsmrm",
                           AT(0, 0),
                           AT(150, 150),
                           AT(380, 150),
                           AT(150, -150),
                           AT(380, -150),
                           MEMBER(530, 10)));
}

TEST(with_one_of_two_branches_cut_the_other_takes_over_without_a_flood)
{
    const int links[][2] = {{0, 1}, {1, 2}, {2, 5}};
    for (size_t i = 0; i < MC_COUNT_OF(links); i++)
    {
        net* n = two_branches();
        assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1) | BIT(2));
        net_cut(n, links[i][0], links[i][1], true);
        net_run(n, SECONDS(20));
        assert_in_range(scene_missed(n, 5, 0), 1, 3);
        assert_int_equal(mesh_at(n, 5)->sfn, NODE(4));
        assert_int_equal(net_count_traffic(n, MC_TRAFFIC_REQUEST, SECONDS(1)), 0);
        assert_int_equal(net_count_events(n, MC_EVENT_LOCAL_REPAIR, 0), 1);
        assert_int_equal(net_counter(n, NET_ANY, "link_breaks"), 1);
        net_destroy(n);
    }
}

TEST(a_forwarder_switches_without_troubling_those_below)
{
    net* n = streaming(
        SCENE("lsmrm", AT(0, 0), AT(180, 100), AT(180, -120), AT(360, 0), MEMBER(560, 0)));
    net_fail(n, 1);
    net_run(n, SECONDS(5));
    assert_int_equal(mesh_at(n, 3)->sfn, NODE(2));
    assert_int_equal(net_count_frames(n, "RE", NET_ANY, NET_ANY, 0) + count_floods(n, SECONDS(1)),
                     0);
    assert_in_range(scene_missed(n, 4, 0), 1, 3);
    net_destroy(n);
}

TEST(a_missed_error_is_repeated_to_whoever_asks)
{
    net* n = two_branches();
    scene_loss loss = {"RE", 2, 5, 1};
    scene_lose(n, &loss);
    net_cut(n, 1, 2, true);
    net_run(n, SECONDS(4));
    assert_int_equal(net_count_frames(n, "RE", 2, 5, 0), 1);
    assert_int_equal(mesh_at(n, 5)->sfn, NODE(4));
    net_destroy(n);
}

/* Member 2's only next hop is node 1. A longer way leads through nodes 3 and 4. */
static net*
one_branch_and_a_long_way(void)
{
    return streaming(
        SCENE("lsmrm", AT(0, 0), AT(200, 100), MEMBER(400, 0), AT(100, -200), AT(320, -200)));
}

TEST(when_the_forwarders_run_out_the_source_is_told_and_rediscovers)
{
    net* n = one_branch_and_a_long_way();
    net_cut(n, 0, 1, true);
    net_run(n, SECONDS(5));
    assert_int_equal(net_count_frames(n, "SOURCE-RE", 3, 0, 0), 1);
    assert_int_equal(net_count_frames(n, "RR", 0, NET_ANY, 0), 2);
    assert_int_equal(count_floods(n, 0), 2);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 2);
    assert_int_equal(net_counter(n, 0, "errors_at_source"), 1);
    assert_int_equal(scene_send(n, 0)->hops[2], 3);
    net_destroy(n);
}

TEST(a_member_whose_own_links_run_out_rediscovers)
{
    net* n = one_branch_and_a_long_way();
    net_cut(n, 1, 2, true);
    net_run(n, SECONDS(5));
    assert_int_equal(net_count_frames(n, "MEMBER-RR", 2, NET_ANY, 0), 1);
    assert_int_equal(net_count_frames(n, "RR", 0, NET_ANY, 0), 1);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 2);
    assert_int_equal(scene_send(n, 0)->hops[2], 3);
    assert_in_range(scene_missed(n, 2, 0), 1, 3);
    net_destroy(n);
}

TEST(a_member_searches_itself_if_its_error_is_lost)
{
    net* n = one_branch_and_a_long_way();
    scene_loss loss = {"SOURCE-RE", 4, NET_ANY, UINT_MAX};
    scene_lose(n, &loss);
    net_cut(n, 0, 1, true);
    net_run(n, SECONDS(3));
    assert_int_equal(net_counter(n, 2, "member_searches"), 1);
    assert_int_equal(scene_send(n, 0)->copies[2], 1);
    net_destroy(n);
}

TEST(a_member_that_is_cut_off_backs_off_and_leaves_it_to_the_source)
{
    net* n = streaming(SCENE("lsmrm", AT(0, 0), MEMBER(200, 0), MEMBER(400, 0)));
    net_cut(n, 1, 2, true);
    net_run(n, SECONDS(70));
    assert_in_range(net_count_frames(n, "MEMBER-RR", 2, NET_ANY, 0), 6, 9);
    assert_null(net_find_frame(n, "MEMBER-RR", 2, NET_ANY, SECONDS(33)));
    assert_int_equal(count_floods(n, 0), 3 + net_count_frames(n, "MEMBER-RR", 2, NET_ANY, 0));
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 3 + 1);
    net_cut(n, 1, 2, false);
    net_run(n, SECONDS(22));
    assert_int_equal(scene_missed(n, 2, SECONDS(91)), 0);
    assert_int_equal(scene_missed(n, 1, 0), 0);
    net_destroy(n);
}

TEST(a_new_member_registers_with_a_neighbour_on_the_mesh)
{
    net* n = figure_2();
    net_place(n, 6, 120, 1000);
    streaming(n);

    /* It missed the request, and hears only x, which is on the mesh but sends no data. */
    net_place(n, 6, 0, 400);
    net_join(n, 6, GROUP(0));
    net_run(n, MS(200));
    assert_int_equal(scene_send(n, 0)->hops[6], 2);
    assert_int_equal(net_count_frames(n, "MEMBER-RP", X, 6, 0), 1);
    assert_int_equal(net_count_traffic(n, MC_TRAFFIC_REQUEST, SECONDS(1)), 1);
    net_destroy(n);
}

TEST(a_new_member_far_from_the_mesh_uses_what_the_request_left)
{
    net* n =
        streaming(SCENE("lsmrm", AT(0, 0), MEMBER(-200, 0), AT(200, 0), AT(400, 0), AT(600, 0)));
    net_join(n, 4, GROUP(0));
    net_run(n, MS(200));
    assert_int_equal(scene_send(n, 0)->hops[4], 3);
    assert_int_equal(count_floods(n, 0), 1);
    net_destroy(n);
}

TEST(a_rebooted_member_registers_when_it_hears_data)
{
    net* n = two_branches();
    net_boot(n, 5);
    net_run(n, SECONDS(1));
    assert_int_equal(net_counter(n, 5, "registrations"), 1);
    assert_int_equal(mesh_at(n, 5)->sfn, NODE(2));
    net_destroy(n);
}

TEST(a_branch_ends_with_the_first_request_after_its_member_left)
{
    net* n = two_branches();
    net_join(n, 3, GROUP(0));
    net_leave(n, 5, GROUP(0));
    net_run(n, SECONDS(30));
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0));
    net_destroy(n);
}

TEST(the_old_paths_carry_the_data_while_a_new_mesh_forms)
{
    net* n = SCENE("lsmrm", AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0));
    net_add_stream(n, 0, GROUP(0), MS(50));
    net_run(n, SECONDS(35));
    assert_int_equal(count_floods(n, 0), 2);
    assert_int_equal(scene_missed(n, 3, 0), 0);
    net_destroy(n);
}

TEST(buffered_packets_wait_for_the_far_members_too)
{
    net* n = net_create("lsmrm", 8, 1);
    net_place_chain(n);
    net_start(n);
    net_join(n, 1, GROUP(0));
    net_join(n, 7, GROUP(0));
    assert_int_equal(scene_send(n, 0)->copies[7], 1);
    net_destroy(n);
}

TEST(each_source_has_a_mesh_of_its_own)
{
    net* n = SCENE("lsmrm", AT(0, 0), AT(200, 0), MEMBER(400, 0), AT(600, 0), AT(800, 0));
    assert_int_equal(scene_senders(n, scene_send(n, 4)), BIT(4) | BIT(3));
    assert_int_equal(scene_senders(n, scene_send(n, 0)), BIT(0) | BIT(1));
    assert_int_equal(scene_senders(n, scene_send(n, 4)), BIT(4) | BIT(3));
    net_destroy(n);
}

TEST(a_request_goes_only_so_far_and_is_repeated_with_back_off)
{
    net* n = SCENE("lsmrm", AT(0, 0), AT(200, 0), AT(400, 0), MEMBER(600, 0));
    net_set(n, "MaxHops", "2");
    scene_stream(n, SECONDS(20));
    assert_int_equal(net_count_frames(n, NULL, 2, NET_ANY, 0), 0);
    assert_int_equal(count_floods(n, 0), 7);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, 0), 1);
    net_destroy(n);
}

TEST(spare_links_are_taken_in_order_of_stability)
{
    net* n =
        streaming(SCENE("lsmrm", AT(0, 0), AT(180, 150), AT(180, 0), AT(180, -80), MEMBER(360, 0)));
    const int order[] = {2, 3, 1};
    for (size_t i = 0; i < MC_COUNT_OF(order); i++)
    {
        assert_int_equal(mesh_at(n, 4)->sfn, NODE(order[i]));
        net_fail(n, order[i]);
        net_run(n, SECONDS(1));
    }
    net_destroy(n);
}

TEST(a_link_is_tested_after_more_than_the_allowed_loss)
{
    for (unsigned lost = 1; lost <= 2; lost++)
    {
        net* n = streaming(SCENE("lsmrm", AT(0, 0), MEMBER(200, 0)));
        scene_loss loss = {"DATA", 0, 1, lost};
        scene_lose(n, &loss);
        net_run(n, SECONDS(2));
        assert_int_equal(net_counter(n, 1, "probes"), lost - 1);
        net_destroy(n);
    }
}

TEST(tests_back_off_and_end_when_the_stream_does)
{
    net* n = streaming(SCENE("lsmrm", AT(0, 0), MEMBER(200, 0)));
    n->stream_count = 0;
    net_run(n, SECONDS(75));
    assert_in_range(net_counter(n, 1, "probes"), 5, 7);

    /* Nor does a late member chase a source that has stopped. */
    net_leave(n, 1, GROUP(0));
    net_join(n, 1, GROUP(0));
    net_run(n, SECONDS(10));
    assert_int_equal(net_count_frames(n, NULL, NET_ANY, NET_ANY, SECONDS(33)), 1);
    net_destroy(n);
}

TEST(a_pause_does_not_slow_the_notice_of_a_later_break)
{
    net* n = two_branches();
    n->streams[0].next_at += SECONDS(10);
    net_run(n, MS(10600));
    net_cut(n, 2, 5, true);
    net_run(n, SECONDS(5));
    assert_in_range(scene_missed(n, 5, 0), 1, 3);
    net_destroy(n);
}

TEST(after_a_long_pause_the_packet_waits_for_the_new_mesh)
{
    net* n = two_branches();
    n->stream_count = 0;
    net_run(n, SECONDS(60));
    net_fail(n, 2);
    assert_int_equal(scene_send(n, 0)->copies[5], 1);
    net_destroy(n);
}

TEST(a_one_way_link_causes_no_storm)
{
    net* n =
        SCENE("lsmrm", AT(0, 0), AT(200, 100), MEMBER(400, 0), MEMBER(100, -200), AT(320, -200));
    scene_loss loss = {NULL, 1, 0, UINT_MAX};
    scene_lose(n, &loss);
    net_run(streaming(n), SECONDS(18));
    assert_in_range(count_floods(n, 0), 2, 4);
    assert_int_equal(scene_missed(n, 2, SECONDS(2)), 0);
    net_destroy(n);
}

TEST(an_unanswered_registration_backs_off_and_counts_once)
{
    net* n = streaming(SCENE("lsmrm", AT(0, 0), MEMBER(200, 0), MEMBER(-200, 0)));
    scene_loss loss = {NULL, 2, NET_ANY, UINT_MAX};
    scene_lose(n, &loss);
    net_boot(n, 2);
    net_run(n, SECONDS(25));
    assert_in_range(net_count_frames(n, "MEMBER-RR", 2, NET_ANY, 0), 5, 8);
    assert_int_equal(net_count_events(n, MC_EVENT_DISCOVERY, SECONDS(1)), 1);
    net_destroy(n);
}

TEST(only_nodes_that_get_the_data_answer_a_search)
{
    /* Member 2 feeds member 5. Member 4 is fed by node 3, and is not the source. */
    net* n = streaming(SCENE("lsmrm",
                             AT(0, 0),
                             AT(200, 100),
                             MEMBER(400, 0),
                             AT(100, -200),
                             MEMBER(320, -200),
                             MEMBER(600, 0)));
    scene_loss loss = {"RE", 2, 5, 1};
    scene_lose(n, &loss);
    net_cut(n, 1, 2, true);
    net_run(n, SECONDS(3));
    assert_true(net_count_frames(n, "MEMBER-RP", 4, 2, 0) > 0);
    assert_int_equal(net_count_frames(n, "MEMBER-RP", 5, NET_ANY, 0) +
                         net_count_frames(n, "MEMBER-RP", 0, NET_ANY, 0),
                     0);
    assert_int_equal(scene_send(n, 0)->hops[5], 4);
    net_destroy(n);
}

TEST(a_forwarder_that_has_moved_below_its_chooser_refuses)
{
    net* n = two_branches();
    ((mc_lsmrm_mesh*)mesh_at(n, 4))->hops = 3;
    net_cut(n, 2, 5, true);
    net_run(n, MS(700));
    assert_int_equal(net_count_frames(n, "RE", 4, 5, 0), 1);
    net_destroy(n);
}

TEST(old_losses_fade_from_the_quality)
{
    net* n = streaming(SCENE("lsmrm", AT(0, 0), MEMBER(200, 0), AT(-200, 0)));
    net_cut(n, 0, 2, true);
    net_run(n, SECONDS(300));
    net_cut(n, 0, 2, false);
    net_run(n, SECONDS(30));
    assert_true(fabs(mc_lsmrm_quality(link_at(n, 2, 0)) - (1 - exp(-1))) < 0.02);
    net_destroy(n);
}

TEST(a_reboot_late_in_the_numbering_is_no_loss)
{
    net* n = SCENE("lsmrm", AT(0, 0), MEMBER(200, 0));
    mc_node* node = n->nodes[1].core;
    const mc_frame frame = {.from = NODE(0), .to = MC_BROADCAST};
    mc_lsmrm_count_frame(node, &((mc_lsmrm*)node)->links, &frame, 40000);
    mc_lsmrm_count_frame(node, &((mc_lsmrm*)node)->links, &frame, 0);
    assert_true(mc_lsmrm_quality(link_at(n, 1, 0)) == 1);
    net_destroy(n);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replies_mark_a_mesh_and_the_data_takes_its_most_stable_links),
        cmocka_unit_test(a_sound_mesh_needs_no_control_messages),
        cmocka_unit_test(the_database_inverts_friis_with_the_power_in_the_packet),
        cmocka_unit_test(a_lossy_link_loses_to_a_longer_one),
        cmocka_unit_test(reordered_frames_are_not_losses),
        cmocka_unit_test(the_nearest_neighbour_is_no_next_hop_unless_it_is_nearer_the_source),
        cmocka_unit_test(with_one_of_two_branches_cut_the_other_takes_over_without_a_flood),
        cmocka_unit_test(a_forwarder_switches_without_troubling_those_below),
        cmocka_unit_test(a_missed_error_is_repeated_to_whoever_asks),
        cmocka_unit_test(when_the_forwarders_run_out_the_source_is_told_and_rediscovers),
        cmocka_unit_test(a_member_whose_own_links_run_out_rediscovers),
        cmocka_unit_test(a_member_searches_itself_if_its_error_is_lost),
        cmocka_unit_test(a_member_that_is_cut_off_backs_off_and_leaves_it_to_the_source),
        cmocka_unit_test(a_new_member_registers_with_a_neighbour_on_the_mesh),
        cmocka_unit_test(a_new_member_far_from_the_mesh_uses_what_the_request_left),
        cmocka_unit_test(a_rebooted_member_registers_when_it_hears_data),
        cmocka_unit_test(a_branch_ends_with_the_first_request_after_its_member_left),
        cmocka_unit_test(the_old_paths_carry_the_data_while_a_new_mesh_forms),
        cmocka_unit_test(buffered_packets_wait_for_the_far_members_too),
        cmocka_unit_test(each_source_has_a_mesh_of_its_own),
        cmocka_unit_test(a_request_goes_only_so_far_and_is_repeated_with_back_off),
        cmocka_unit_test(spare_links_are_taken_in_order_of_stability),
        cmocka_unit_test(a_link_is_tested_after_more_than_the_allowed_loss),
        cmocka_unit_test(tests_back_off_and_end_when_the_stream_does),
        cmocka_unit_test(a_pause_does_not_slow_the_notice_of_a_later_break),
        cmocka_unit_test(after_a_long_pause_the_packet_waits_for_the_new_mesh),
        cmocka_unit_test(a_one_way_link_causes_no_storm),
        cmocka_unit_test(an_unanswered_registration_backs_off_and_counts_once),
        cmocka_unit_test(only_nodes_that_get_the_data_answer_a_search),
        cmocka_unit_test(a_forwarder_that_has_moved_below_its_chooser_refuses),
        cmocka_unit_test(old_losses_fade_from_the_quality),
        cmocka_unit_test(a_reboot_late_in_the_numbering_is_no_loss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
