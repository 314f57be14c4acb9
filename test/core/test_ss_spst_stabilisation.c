/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Convergence and closure. Each rule starts on seeded random graphs with every variable of every
 * node scrambled, and the rounds that it takes are printed.
 */

#include "spst_oracle.h"
#include "ss_spst/mc_ss_spst.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum
{
    GRAPHS = 1000,
    MOST_ROUNDS = 300,
    CLOSURE_ROUNDS = 8,
    HOPS_OFFSET = 27
};

/* The longest beacon interval, and the beacon's flight: everyone has then heard every neighbour. */
#define ROUND MS(2202)
#define NEIGHBOUR_TIMEOUT MS(6800)

static mc_addr
any_node(net* n)
{
    return NODE(rng_below(&n->rng, (size_t)n->count + 2));
}

/* Small values are the ones that mislead. */
static uint32_t
any_cost(net* n)
{
    return (uint32_t)(rng_next(&n->rng) >> (32 + rng_below(&n->rng, 32)));
}

static mc_time
any_time(net* n, mc_time longest)
{
    return 1 + (mc_time)rng_below(&n->rng, (size_t)longest);
}

static void
scramble_advert(net* n, mc_spst_advert* advert)
{
    advert->member = rng_chance(&n->rng, 0.5);
    advert->wanted = rng_chance(&n->rng, 0.5);
    advert->hops = (uint8_t)rng_below(&n->rng, rng_chance(&n->rng, 0.7) ? 4 : 256);
    advert->cost = any_cost(n);
    advert->farthest_child = any_node(n);
    advert->for_farthest = any_cost(n);
    advert->for_second_farthest = any_cost(n);
    advert->ancestor_count = rng_below(&n->rng, 5);
    advert->priced_count = rng_below(&n->rng, advert->ancestor_count + 1);
    for (size_t i = 0; i < advert->ancestor_count; i++)
    {
        advert->ancestors[i].node = any_node(n);
        advert->ancestors[i].for_branch = any_cost(n);
        advert->ancestors[i].for_others = any_cost(n);
    }
}

static void
scramble_neighbour(net* n, mc_spst* spst, mc_addr address)
{
    mc_spst_neighbour* neighbour =
        mc_neighbours_heard(&spst->node, &spst->neighbours, &(mc_frame){.from = address});
    mc_timer_set(&spst->node, &neighbour->base.silence, n->now + any_time(n, NEIGHBOUR_TIMEOUT));
    neighbour->place.course.x_cm = (int32_t)rng_below(&n->rng, 70000);
    neighbour->place.course.y_cm = (int32_t)rng_below(&n->rng, 70000);
    neighbour->place.distance_count = spst->rule == MC_SPST_E ? rng_below(&n->rng, 8) : 0;
    for (size_t i = 0; i < neighbour->place.distance_count; i++)
    {
        neighbour->place.distances_dm[i] = (uint16_t)rng_below(&n->rng, 2500);
    }
}

/* A node may believe in neighbours that are far away or do not exist, and anything about each. */
static void
scramble_node(net* n, mc_spst* spst)
{
    mc_node* node = &spst->node;
    spst->passive = rng_chance(&n->rng, 0.2);
    mc_timer_set(node, &spst->neighbours.beacon, n->now + any_time(n, MS(2200)));
    mc_spst_tree* tree = mc_table_obtain(node,
                                         &spst->trees,
                                         &mc_spst_tree_kind,
                                         mc_key(NODE(0), GROUP(0)),
                                         any_time(n, 2 * NEIGHBOUR_TIMEOUT));
    tree->parent = rng_chance(&n->rng, 0.9) ? any_node(n) : MC_NO_ADDR;
    tree->lapsed_parent = any_node(n);
    for (int i = 0; i < 6; i++)
    {
        const mc_addr address = i == 0 && tree->parent != MC_NO_ADDR ? tree->parent : any_node(n);
        if (address != node->link.address)
        {
            scramble_neighbour(n, spst, address);
            mc_spst_heard_advert* heard = mc_table_obtain(node,
                                                          &tree->adverts,
                                                          &mc_spst_advert_kind,
                                                          address,
                                                          any_time(n, NEIGHBOUR_TIMEOUT));
            scramble_advert(n, &heard->advert);
        }
    }
}

/* Whole metres keep every cost exact. */
static net*
create_scrambled(const char* protocol, uint64_t seed)
{
    net* n = net_create(protocol, 5 + (int)(seed % 16), seed);
    net_start(n);
    do
    {
        net_place_connected(n, 150 * sqrt(n->count));
        for (int i = 0; i < n->count; i++)
        {
            net_place(n, i, round(net_motion(n, i).x), round(net_motion(n, i).y));
        }
    } while (!net_is_connected(n));
    mc_node_add_source(n->nodes[0].core, n->now, GROUP(0));
    const double share_of_members = rng_uniform(&n->rng, 0.1, 0.9);
    for (int i = 0; i < n->count; i++)
    {
        if (i == 1 || rng_chance(&n->rng, share_of_members))
        {
            net_join(n, i, GROUP(0));
        }
        scramble_node(n, (mc_spst*)n->nodes[i].core);
    }
    return n;
}

/* Whether every beacon from this one on told the cheapest cost, and a parent that gives it. */
static bool
beacons_are_legitimate(const net* n,
                       const net_frame* first,
                       bool by_energy,
                       const int64_t* cheapest)
{
    for (const net_frame* beacon = first; beacon; beacon = beacon->next)
    {
        if (strcmp(beacon->info.name, "BEACON") != 0)
        {
            continue;
        }
        mc_reader reader = mc_reader_over(
            beacon->bytes + HOPS_OFFSET,
            beacon->frame.length > HOPS_OFFSET ? beacon->frame.length - HOPS_OFFSET : 0);
        const uint8_t hops = mc_read_u8(&reader);
        const int64_t cost = by_energy ? mc_read_u32(&reader) : hops;
        const int parent = mc_read_u8(&reader) > 0 ? (int)(mc_read_u32(&reader) - NODE(0)) : -1;
        const int node = beacon->from;
        const bool has_good_parent =
            parent >= 0 && parent < n->count && net_linked(n, node, parent) &&
            cheapest[parent] + spst_link_cost(n, parent, node, by_energy) == cost;
        if (reader.failed || cost != cheapest[node] ||
            (node == 0 ? parent != -1 : !has_good_parent))
        {
            return false;
        }
    }
    return first != NULL;
}

static int
diameter(const net* n)
{
    int longest = 0;
    for (int a = 0; a < n->count; a++)
    {
        for (int b = 0; b < a; b++)
        {
            const int hops = net_hops(n, a, b);
            longest = hops > longest ? hops : longest;
        }
    }
    return longest;
}

/* Each returns the rounds until the tree was final, or -1 if it never was. */
static int
rounds_to_cheapest_paths(net* n, bool by_energy)
{
    int64_t cheapest[NET_MAX_NODES];
    spst_cheapest_costs(n, by_energy, cheapest);
    int rounds = 0;
    for (int round = 1; round <= rounds + CLOSURE_ROUNDS && rounds < MOST_ROUNDS; round++)
    {
        net_event** change = n->events_end;
        net_frame** beacon = n->frames_end;
        net_run(n, ROUND);
        rounds =
            beacons_are_legitimate(n, *beacon, by_energy, cheapest) && !*change ? rounds : round;
    }
    return rounds < MOST_ROUNDS ? rounds : -1;
}

/* Lemma 3: from this time on, every beacon must be right and no parent may change. */
static int
rounds_by_hops(net* n)
{
    const int rounds = rounds_to_cheapest_paths(n, false);
    const mc_time bound = (diameter(n) + 1) * ROUND + NEIGHBOUR_TIMEOUT;
    int64_t cheapest[NET_MAX_NODES];
    spst_cheapest_costs(n, false, cheapest);
    net_run(n, bound + ROUND > n->now ? bound + ROUND - n->now : 0);
    assert_true(beacons_are_legitimate(n,
                                       net_find_frame(n, "BEACON", NET_ANY, NET_ANY, bound),
                                       false,
                                       cheapest));
    assert_int_equal(net_count_events(n, MC_EVENT_PARENT_CHANGE, bound), 0);
    return rounds;
}

static int
rounds_by_link_energy(net* n)
{
    return rounds_to_cheapest_paths(n, true);
}

/* News travels at least one hop a round, up the tree and down again. */
static int
rounds_to_rest(net* n, int most)
{
    int rounds = 0;
    spst_tree tree = spst_read_tree(n);
    for (int round = 1; round <= rounds + CLOSURE_ROUNDS + n->count / 2 && rounds < most; round++)
    {
        net_event** first = n->events_end;
        net_run(n, ROUND);
        const spst_tree before = tree;
        tree = spst_read_tree(n);
        rounds = *first || memcmp(&tree, &before, sizeof tree) != 0 ? round : rounds;
    }
    assert_true(rounds == most || spst_spans(n, &tree));
    return rounds < most ? rounds : -1;
}

static int
rounds_by_farthest_child(net* n)
{
    return rounds_to_rest(n, 30);
}

static int
rounds_by_added_energy(net* n)
{
    const int rounds = rounds_to_rest(n, MOST_ROUNDS);
    const spst_tree tree = spst_read_tree(n);
    assert_true(rounds < 0 || !spst_can_be_improved(n, &tree));
    return rounds;
}

static int
compare_ints(const void* a, const void* b)
{
    return *(const int*)a - *(const int*)b;
}

/* Returns on how many graphs the tree became final. */
static int
stabilise_everywhere(const char* protocol, int (*rounds_for)(net* n))
{
    int rounds[GRAPHS] = {0};
    int settled = 0;
    for (uint64_t seed = 1; seed <= GRAPHS; seed++)
    {
        net* n = create_scrambled(protocol, seed);
        rounds[settled] = rounds_for(n);
        settled += rounds[settled] >= 0;
        net_destroy(n);
    }
    assert_true(settled > 0);
    qsort(rounds, (size_t)settled, sizeof rounds[0], compare_ints);
    print_message(
        "%s: settled on %d of %d graphs; rounds: median %d, 95th percentile %d, most %d\n",
        protocol,
        settled,
        GRAPHS,
        rounds[settled / 2],
        rounds[settled * 95 / 100],
        rounds[settled - 1]);
    return settled;
}

TEST(hop_finds_the_fewest_hops_within_the_thesis_bound)
{
    assert_int_equal(stabilise_everywhere("ss-spst", rounds_by_hops), GRAPHS);
}

TEST(t_finds_the_cheapest_paths)
{
    assert_int_equal(stabilise_everywhere("ss-spst-t", rounds_by_link_energy), GRAPHS);
}

TEST(f_settles_on_some_graphs_and_not_on_others)
{
    assert_true(stabilise_everywhere("ss-spst-f", rounds_by_farthest_child) < GRAPHS);
}

TEST(e_finds_a_tree_that_no_single_move_improves)
{
    assert_int_equal(stabilise_everywhere("ss-spst-e", rounds_by_added_energy), GRAPHS);
}

int
main(int argc, char** argv)
{
    if (argc > 1)
    {
        cmocka_set_test_filter(argv[1]);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hop_finds_the_fewest_hops_within_the_thesis_bound),
        cmocka_unit_test(t_finds_the_cheapest_paths),
        cmocka_unit_test(f_settles_on_some_graphs_and_not_on_others),
        cmocka_unit_test(e_finds_a_tree_that_no_single_move_improves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
