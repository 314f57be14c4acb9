/* SPDX-License-Identifier: GPL-2.0-only */

#include "base/mc_protocol.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * The node's own parameters come first, then the protocol's groups in order, then those of DMEF and
 * of the blacklist, if the protocol has messages for them.
 */
static mc_param_group
group_at(const mc_protocol* protocol, size_t g)
{
    static const mc_param none[] = {{0}};
    if (g <= protocol->param_group_count)
    {
        return g == 0 ? (mc_param_group){mc_node_params, 0} : protocol->param_groups[g - 1];
    }
    const bool is_dmef = g == protocol->param_group_count + 1;
    for (size_t type = 0; type < protocol->message_count; type++)
    {
        const mc_message_type* message = &protocol->messages[type];
        if (is_dmef ? message->traffic == MC_TRAFFIC_REQUEST : message->needs_two_way_link)
        {
            return (mc_param_group){is_dmef ? mc_dmef_params : mc_blacklist_params, 0};
        }
    }
    return (mc_param_group){none, 0};
}

static const mc_param*
locate(const mc_protocol* protocol, size_t index, size_t* offset)
{
    for (size_t g = 0; g <= protocol->param_group_count + 2; g++)
    {
        const mc_param_group group = group_at(protocol, g);
        for (const mc_param* param = group.params; param->name; param++)
        {
            if (index-- == 0)
            {
                *offset = group.offset + param->offset;
                return param;
            }
        }
    }
    return NULL;
}

const mc_param*
mc_param_at(const mc_protocol* protocol, size_t index)
{
    size_t offset = 0;
    return locate(protocol, index, &offset);
}

size_t
mc_param_count(const mc_protocol* protocol)
{
    return mc_param_index(protocol, "");
}

size_t
mc_param_index(const mc_protocol* protocol, const char* name)
{
    size_t index = 0;
    const mc_param* param = mc_param_at(protocol, index);
    while (param && strcmp(param->name, name) != 0)
    {
        param = mc_param_at(protocol, ++index);
    }
    return index;
}

bool
mc_param_accepts(const mc_param* param, double value)
{
    const bool fractional = param->type == MC_PARAM_REAL || param->type == MC_PARAM_DURATION;
    return value >= param->min && value <= param->max && (fractional || value == floor(value));
}

static double
parse_choice(const char* const* choices, size_t count, const char* text)
{
    for (size_t i = 0; i < count; i++)
    {
        if (strcmp(choices[i], text) == 0)
        {
            return (double)i;
        }
    }
    return NAN;
}

static double
parse_number(const char* text, bool is_duration)
{
    static const char* const units[] = {"s", "ms", "us", "ns"};
    char* unit = NULL;
    const double number = strtod(text, &unit);
    if (unit == text)
    {
        return NAN;
    }
    if (*unit == '\0')
    {
        return number;
    }
    const double thousandths = is_duration ? parse_choice(units, MC_COUNT_OF(units), unit) : NAN;
    return number / pow(1000, thousandths);
}

bool
mc_param_parse(const mc_param* param, const char* text, double* value)
{
    static const char* const truths[] = {"false", "true", "0", "1"};
    double parsed = 0;
    if (param->type == MC_PARAM_BOOL)
    {
        parsed = fmod(parse_choice(truths, MC_COUNT_OF(truths), text), 2);
    }
    else if (param->type == MC_PARAM_CHOICE)
    {
        parsed = parse_choice(param->choices, (size_t)param->max + 1, text);
    }
    else
    {
        parsed = parse_number(text, param->type == MC_PARAM_DURATION);
    }
    if (!mc_param_accepts(param, parsed))
    {
        return false;
    }
    *value = parsed;
    return true;
}

void
mc_param_store(mc_node* node, size_t index, double value)
{
    size_t offset = 0;
    const mc_param* param = locate(node->protocol, index, &offset);
    void* field = (char*)node + offset;
    switch (param->type)
    {
    case MC_PARAM_BOOL:
        *(bool*)field = value != 0;
        break;
    case MC_PARAM_COUNT:
    case MC_PARAM_CHOICE:
        *(unsigned*)field = (unsigned)value;
        break;
    case MC_PARAM_REAL:
        *(double*)field = value;
        break;
    case MC_PARAM_DURATION:
        *(mc_time*)field = llround(value * MC_SECOND);
        break;
    }
}
