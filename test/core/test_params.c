/* SPDX-License-Identifier: GPL-2.0-only */

/* Parameters, and the tables that every protocol in the registry describes itself with. */

#include "solo.h"

#include <math.h>
#include <string.h>

static const char* const colours[] = {"red", "green"};
static const mc_param flag = {.type = MC_PARAM_BOOL, .max = 1};
static const mc_param count = {.type = MC_PARAM_COUNT, .min = 1, .max = 16};
static const mc_param real = {.type = MC_PARAM_REAL, .min = -5, .max = 1000};
static const mc_param duration = {.type = MC_PARAM_DURATION, .max = 10};
static const mc_param choice = {.type = MC_PARAM_CHOICE, .max = 1, .choices = colours};

TEST(parses_values_as_people_write_them)
{
    static const struct
    {
        const mc_param* param;
        const char* text;
        double value;
    } cases[] = {{&flag, "true", 1},
                 {&flag, "false", 0},
                 {&flag, "1", 1},
                 {&flag, "0", 0},
                 {&count, "1", 1},
                 {&count, "16", 16},
                 {&real, "-2.5", -2.5},
                 {&real, "1e3", 1000},
                 {&duration, "2", 2},
                 {&duration, "2s", 2},
                 {&duration, "250ms", 0.25},
                 {&duration, "30us", 30e-6},
                 {&duration, "7ns", 7e-9},
                 {&choice, "red", 0},
                 {&choice, "green", 1}};

    for (size_t i = 0; i < MC_COUNT_OF(cases); i++)
    {
        double value = NAN;
        assert_true(mc_param_parse(cases[i].param, cases[i].text, &value));
        assert_true(value == cases[i].value);
    }
}

static void
assert_refuses(const mc_param* param, const char* const* texts)
{
    for (; *texts; texts++)
    {
        double value = 42;
        assert_false(mc_param_parse(param, *texts, &value));
        assert_true(value == 42);
    }
}

TEST(refuses_other_text_and_leaves_the_value_alone)
{
    assert_refuses(&flag, (const char*[]){"", "2", "yes", NULL});
    assert_refuses(&count, (const char*[]){"", "0", "17", "1.5", "3s", NULL});
    assert_refuses(&real, (const char*[]){"nan", "inf", "-5.01", "1,5", "1s", "1m", NULL});
    assert_refuses(&duration, (const char*[]){"ms", "-1ms", "10001ms", "1min", "1 s", NULL});
    assert_refuses(&choice, (const char*[]){"", "0", "gree", "blue", NULL});
}

SOLO_TEST(a_value_reaches_its_field_and_a_refused_one_does_not)
{
    net_set(n, "Jitter", "1.001");
    net_set(n, "AckTries", "5");
    assert_true(mc_range(node) == NET_RANGE);
    net_set(n, "Range", "99.5");
    assert_false(mc_node_set_param(node, mc_param_index(n->protocol, "AckTries"), 17));
    assert_false(mc_node_set_param(node, mc_param_index(n->protocol, "Unknown"), 1));
    assert_int_equal(node->jitter, MS(1001));
    assert_int_equal(node->ack_tries, 5);
    assert_true(mc_range(node) == 99.5);
}

static void
assert_text(const char* text)
{
    assert_true(text && text[0]);
}

static void
check_param(const mc_param* param)
{
    assert_text(param->name);
    assert_text(param->help);
    assert_non_null(param->unit);
    assert_true(param->min < param->max);
    assert_true(mc_param_accepts(param, param->initial));
    assert_true(mc_param_accepts(param, param->min) && mc_param_accepts(param, param->max));
    assert_false(mc_param_accepts(param, nextafter(param->min, -INFINITY)));
    assert_false(mc_param_accepts(param, nextafter(param->max, INFINITY)));
    assert_int_equal(param->choices != NULL, param->type == MC_PARAM_CHOICE);
    for (int i = 0; param->choices && i <= param->max; i++)
    {
        double value = NAN;
        assert_true(mc_param_parse(param, param->choices[i], &value) && value == i);
    }
}

TEST(every_parameter_is_described_and_storable)
{
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        net* n = solo_create(mc_protocol_at(p)->info.name, 0);
        assert_null(mc_param_at(n->protocol, mc_param_count(n->protocol)));
        for (size_t i = 0; i < mc_param_count(n->protocol); i++)
        {
            const mc_param* param = mc_param_at(n->protocol, i);
            check_param(param);
            assert_int_equal(mc_param_index(n->protocol, param->name), i);

            /* The sanitizers object if a bound does not fit its field. */
            assert_true(mc_node_set_param(solo_core(n), i, param->min));
            assert_true(mc_node_set_param(solo_core(n), i, param->max));
        }
        net_destroy(n);
    }
}

TEST(protocols_have_their_own_names_and_wire_ids)
{
    bool taken[UINT8_MAX + 1] = {false};
    assert_true(mc_protocol_count() >= 4);
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        const mc_protocol_info* info = mc_protocol_describe(mc_protocol_at(p));
        assert_ptr_equal(mc_protocol_named(info->name), mc_protocol_at(p));
        assert_text(info->summary);
        assert_int_not_equal(info->wire_id, 0);
        assert_false(taken[info->wire_id]);
        taken[info->wire_id] = true;
    }
    assert_null(mc_protocol_at(mc_protocol_count()));
    assert_null(mc_protocol_named("unknown"));
}

TEST(counters_fit_and_have_their_own_names)
{
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        const mc_protocol* protocol = mc_protocol_at(p);
        assert_true(mc_counter_count(protocol) <= MC_MAX_COUNTERS);
        assert_null(mc_counter_name(protocol, mc_counter_count(protocol)));
        for (size_t i = 0; i < mc_counter_count(protocol); i++)
        {
            assert_text(mc_counter_name(protocol, i));
            for (size_t j = 0; j < i; j++)
            {
                assert_string_not_equal(mc_counter_name(protocol, i), mc_counter_name(protocol, j));
            }
        }
    }
}

TEST(every_named_message_has_a_handler)
{
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        const mc_protocol* protocol = mc_protocol_at(p);
        assert_in_range(protocol->message_count, 2, MC_TYPE_WANTS_ACK);
        assert_null(protocol->messages[MC_TYPE_ACK].name);
        for (size_t type = 0; type < protocol->message_count; type++)
        {
            const mc_message_type* message = &protocol->messages[type];
            assert_int_equal(message->name != NULL, message->received != NULL);
        }
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parses_values_as_people_write_them),
        cmocka_unit_test(refuses_other_text_and_leaves_the_value_alone),
        cmocka_unit_test(a_value_reaches_its_field_and_a_refused_one_does_not),
        cmocka_unit_test(every_parameter_is_described_and_storable),
        cmocka_unit_test(protocols_have_their_own_names_and_wire_ids),
        cmocka_unit_test(counters_fit_and_have_their_own_names),
        cmocka_unit_test(every_named_message_has_a_handler),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
