/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_option_values.h"

#include <arpa/inet.h>
#include <math.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct word
{
    char text[128];
} word;

typedef struct name_list
{
    char text[800];
} name_list;

/*
 * Takes the text up to a separator, without the blanks around it. After the last, `*rest` is NULL.
 */
static word
take_word(const char** rest, const char* separator)
{
    word taken = {""};
    if (!*rest)
    {
        return taken;
    }
    const char* begin = *rest + strspn(*rest, " \t");
    size_t length = strcspn(begin, separator);
    *rest = begin[length] ? begin + length + 1 : NULL;
    while (length > 0 && strchr(" \t", begin[length - 1]))
    {
        length--;
    }
    memcpy(taken.text, begin, length < sizeof taken.text ? length : 0);
    return taken;
}

static void
list_name(name_list* list, const char* name)
{
    const size_t used = strlen(list->text);
    (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", used > 0 ? ", " : "", name);
}

static double
number_in(const char* text)
{
    char* end = NULL;
    const double number = strtod(text, &end);
    return end > text && *end == '\0' ? number : NAN;
}

static mc_addr
address_in(const char* text)
{
    struct in_addr address;
    return inet_pton(AF_INET, text, &address) == 1 ? ntohl(address.s_addr) : MC_NO_ADDR;
}

double
mc_parse_number(const mc_setting* setting, double min, double max, bool whole)
{
    const double number = number_in(setting->value);
    if (!(number >= min && number <= max) || (whole && number != floor(number)))
    {
        mc_setting_refuse(setting,
                          "'%s' is not a %snumber from %g to %g",
                          setting->value,
                          whole ? "whole " : "",
                          min,
                          max);
    }
    return number;
}

void
mc_parse_pair(const mc_setting* setting, double first_limit, double second_limit, double* pair)
{
    const char* rest = setting->value;
    pair[0] = number_in(take_word(&rest, ",").text);
    pair[1] = number_in(take_word(&rest, ",").text);
    if (rest || !(fabs(pair[0]) <= first_limit && fabs(pair[1]) <= second_limit))
    {
        mc_setting_refuse(setting,
                          "'%s' is not two numbers with a comma between, within %g and %g of 0",
                          setting->value,
                          first_limit,
                          second_limit);
    }
}

mc_subnet
mc_parse_subnet(const mc_setting* setting)
{
    const char* rest = setting->value;
    const mc_addr address = address_in(take_word(&rest, "/").text);
    const double prefix = number_in(rest ? rest : "");
    if (!mc_is_node(address) || address >> 24 == 127 || !(prefix >= 1 && prefix <= 32) ||
        prefix != floor(prefix))
    {
        mc_setting_refuse(setting,
                          "'%s' is not a host's address and prefix, such as 10.0.0.1/24",
                          setting->value);
    }
    const mc_subnet subnet = {address, UINT32_MAX << (32 - (int)prefix)};
    if (mc_is_broadcast_of(subnet, address))
    {
        mc_setting_refuse(setting, "%s is its subnet's broadcast address", setting->value);
    }
    return subnet;
}

void
mc_parse_groups(const mc_setting* setting, mc_groups* groups)
{
    for (const char* rest = setting->value; rest;)
    {
        const word name = take_word(&rest, ",");
        if (!mc_is_group(address_in(name.text)))
        {
            mc_setting_refuse(setting,
                              "'%s' is not a group from 224.0.1.0 to 239.255.255.255",
                              name.text);
        }
        if (!mc_groups_add(groups, address_in(name.text)))
        {
            mc_setting_refuse(setting, "there can be at most %d groups", MC_MAX_GROUPS);
        }
    }
}

const char*
mc_parse_device_name(const mc_setting* setting)
{
    if (strlen(setting->value) >= IFNAMSIZ || strpbrk(setting->value, "/:%\"\\ \t\n"))
    {
        mc_setting_refuse(setting,
                          "'%s' is not a device's name of at most %d characters",
                          setting->value,
                          IFNAMSIZ - 1);
    }
    return setting->value;
}

const mc_protocol*
mc_parse_protocol(const mc_setting* setting)
{
    name_list names = {""};
    for (size_t i = 0; i < mc_protocol_count(); i++)
    {
        list_name(&names, mc_protocol_describe(mc_protocol_at(i))->name);
    }
    if (!mc_protocol_named(setting->value))
    {
        mc_setting_refuse(setting,
                          "there is no protocol '%s'; choose from %s",
                          setting->value,
                          names.text);
    }
    return mc_protocol_named(setting->value);
}

static noreturn void
refuse_value(const mc_setting* setting, const mc_param* param)
{
    name_list choices = {""};
    for (size_t i = 0; param->type == MC_PARAM_CHOICE && i <= (size_t)param->max; i++)
    {
        list_name(&choices, param->choices[i]);
    }
    if (param->type == MC_PARAM_CHOICE || param->type == MC_PARAM_BOOL)
    {
        mc_setting_refuse(setting,
                          "%s is one of %s",
                          param->name,
                          *choices.text ? choices.text : "true, false");
    }
    mc_setting_refuse(setting,
                      "%s is a %snumber from %g to %g%s%s",
                      param->name,
                      param->type == MC_PARAM_COUNT ? "whole " : "",
                      param->min,
                      param->max,
                      *param->unit ? " " : "",
                      param->unit);
}

void
mc_parse_parameters(const mc_setting* setting, const mc_protocol* protocol, double* values)
{
    name_list names = {""};
    for (size_t i = 0; i < mc_param_count(protocol); i++)
    {
        list_name(&names, mc_param_at(protocol, i)->name);
    }
    for (const char* items = setting->value; items;)
    {
        const word item = take_word(&items, ",");
        const char* rest = item.text;
        const word name = take_word(&rest, "=");
        const size_t index = mc_param_index(protocol, name.text);
        const mc_param* param = mc_param_at(protocol, index);
        if (!rest)
        {
            mc_setting_refuse(setting, "write '%s' as Name=Value", item.text);
        }
        if (!param)
        {
            mc_setting_refuse(setting,
                              "%s has no parameter '%s'; it has %s",
                              mc_protocol_describe(protocol)->name,
                              name.text,
                              names.text);
        }
        if (!mc_param_parse(param, take_word(&rest, "").text, &values[index]))
        {
            refuse_value(setting, param);
        }
    }
}
