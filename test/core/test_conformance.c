/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Runs each property of conformance on seeded random topologies, for every protocol in the
 * registry and for each variant that applies to it. MANETCAST_SEEDS sets how many.
 */

#include "base/mc_protocol.h"
#include "conformance/properties.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct variant
{
    const char* label;
    const char* settings[2][2]; /**< the variant applies to the protocols that have the first */
    bool silent_link;           /**< gives neither failures nor signal strength */
} variant;

static const variant variants[] = {
    {.label = "default"},
    {.label = "no link feedback", .silent_link = true},
    {"broadcast data", {{"DataDelivery", "broadcast"}}, false},
    {"heard vectors", {{"LuvScope", "heard"}}, false},
    {"no prediction", {{"Prediction", "false"}}, false},
    {"DMEF", {{"Broadcast", "dmef"}}, false},
    {"source-rooted", {{"SourceRooted", "true"}}, false},
    {"recovery from upstream", {{"Recovery", "broadcast-multicast"}}, false},
    {"node-disjoint", {{"Disjoint", "node"}}, false},
    {"hellos only", {{"LinkFeedback", "false"}}, false},
    {"no hellos", {{"Hellos", "false"}}, false},
    {"handoff", {{"Handoff", "true"}}, false},
    {"scheme 2", {{"Scheme", "2"}}, false},
    {"sideways hops", {{"SidewaysHops", "true"}}, false},

    /*
     * Nothing but the next query serves a new member, and that must come within the 10 s allowed.
     */
    {"mobility prediction", {{"MobilityPrediction", "true"}, {"MaxRefreshInterval", "8"}}, false},
};

typedef struct subject
{
    const mc_protocol_info* info;
    const variant* variant;
    void (*property)(net* n);
} subject;

static void
play_eventful_run(net* n)
{
    n->loss = 0.05;
    add_session(n, 0, 0);
    roam(n, 10);
}

static net*
create_network(const subject* s, uint64_t seed)
{
    net* n = net_create(s->info->name, NODES, seed);
    n->reports_failures = !s->variant->silent_link;

    /* DMEF needs speed to act on. A node that reckons from its speed must really have it. */
    const bool reckons = mc_param_at(n->protocol, mc_param_index(n->protocol, "Tolerance"));
    *(reckons ? &n->drift : &n->claimed_speed) = strcmp(s->variant->label, "DMEF") == 0 ? 40 : 0;
    n->reports_signal &= !s->variant->silent_link;
    for (size_t i = 0; i < MC_COUNT_OF(s->variant->settings) && s->variant->settings[i][0]; i++)
    {
        net_set(n, s->variant->settings[i][0], s->variant->settings[i][1]);
    }

    /* By default a spare path outlasts the waits for all state to lapse. */
    if (mc_param_at(n->protocol, mc_param_index(n->protocol, "SpareTimeout")))
    {
        net_set(n, "SpareTimeout", "20");
    }
    net_start(n);
    net_place_connected(n, SIDE);
    return n;
}

static uint64_t
fingerprint_of(const subject* s, uint64_t seed)
{
    net* n = create_network(s, seed);
    s->property(n);
    const uint64_t fingerprint = net_fingerprint(n);
    net_destroy(n);
    return fingerprint;
}

/* The suite is built with both compilers, so each may as well try other seeds. */
#ifdef __clang__
#define FIRST_SEED 1001
#else
#define FIRST_SEED 1
#endif

static uint64_t current_seed;

static void
holds_on_every_seed(void** state)
{
    const char* wanted = getenv("MANETCAST_SEEDS");
    const uint64_t seeds = wanted ? strtoull(wanted, NULL, 10) : 2;
    for (current_seed = FIRST_SEED; current_seed < FIRST_SEED + seeds; current_seed++)
    {
        const subject* s = *state;
        net* n = create_network(s, current_seed);
        s->property(n);
        net_destroy(n);
    }
    current_seed = 0;
}

static int
name_failing_seed(void** state)
{
    (void)state;
    if (current_seed != 0)
    {
        print_error("failed on seed %llu\n", (unsigned long long)current_seed);
    }
    current_seed = 0;
    return 0;
}

static void
repeats_with_its_seed(void** state)
{
    assert_int_equal(fingerprint_of(*state, 1), fingerprint_of(*state, 1));
    assert_int_not_equal(fingerprint_of(*state, 1), fingerprint_of(*state, 2));
}

static int
check(const mc_protocol_info* info, const variant* v)
{
    subject subjects[PROPERTY_COUNT + 1];
    char names[PROPERTY_COUNT + 1][128];
    struct CMUnitTest tests[PROPERTY_COUNT + 1];
    size_t count = 0;
    for (size_t i = 0; i <= PROPERTY_COUNT; i++)
    {
        static const property repeats = {"repeats_with_its_seed", play_eventful_run, false};
        const property* p = i < PROPERTY_COUNT ? &properties[i] : &repeats;
        if (p->multicast_only && !info->multicast)
        {
            continue;
        }
        subjects[count] = (subject){info, v, p->check};
        (void)snprintf(names[count],
                       sizeof names[count],
                       "%s, %s: %s",
                       info->name,
                       v->label,
                       p->name);
        tests[count] =
            (struct CMUnitTest){names[count],
                                p == &repeats ? repeats_with_its_seed : holds_on_every_seed,
                                NULL,
                                name_failing_seed,
                                &subjects[count]};
        count++;
    }
    return _cmocka_run_group_tests(info->name, tests, count, NULL, NULL);
}

/* An argument is a pattern that picks tests by name, such as "lpbr, default:*". */
int
main(int argc, char** argv)
{
    if (argc > 1)
    {
        cmocka_set_test_filter(argv[1]);
    }
    int failures = 0;
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        const mc_protocol* protocol = mc_protocol_at(p);
        for (size_t v = 0; v < sizeof variants / sizeof variants[0]; v++)
        {
            const char* needed = variants[v].settings[0][0];
            if (!needed || mc_param_at(protocol, mc_param_index(protocol, needed)))
            {
                failures += check(mc_protocol_describe(protocol), &variants[v]);
            }
        }
    }
    return failures != 0;
}
