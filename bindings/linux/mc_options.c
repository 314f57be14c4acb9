/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_options.h"

#include "mc_file.h"
#include "mc_log.h"
#include "mc_option_values.h"
#include "mobility-file/mc_mobility.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum option_kind
{
    PROTOCOL,
    PARAMETERS,
    DEVICE,
    SUBNET,
    GROUPS,
    TEXT,
    PATH,
    REAL,
    WHOLE,
    PAIR, /**< min and max bound its two numbers */
    CONFIG,
    SWITCH,
    HELP,
    VERSION
} option_kind;

typedef struct option
{
    const char* name;
    const char* value;
    const char* help;
    option_kind kind;
    size_t offset;
    double min;
    double max;
} option;

#define AT(field) .offset = offsetof(mc_options, field)

static const option table[] = {
    {"protocol", "NAME", "the routing protocol", PROTOCOL, AT(protocol)},
    {"set", "Name=Value", "one of its parameters; repeatable", PARAMETERS, AT(values)},
    {"interface", "IF", "the link to route on", DEVICE, AT(interface)},
    {"tun", "NAME", "the device that applications use (mc0)", DEVICE, AT(tun)},
    {"address", "A/N", "this host's address and subnet (the interface's)", SUBNET, AT(address)},
    {"join", "GROUP", "receive a group, whatever applications join; repeatable", GROUPS, AT(joins)},
    {"source", "GROUP", "prepare to send to a group; repeatable", GROUPS, AT(sources)},
    {"hop-limit",
     "N",
     "how far a multicast with a TTL of 1 goes (64)",
     WHOLE,
     AT(hop_limit),
     1,
     255},
    {"position",
     "X,Y",
     "stand here, in metres",
     PAIR,
     AT(position),
     MC_MOBILITY_MAX_METRES,
     MC_MOBILITY_MAX_METRES},
    {"mobility", "FILE", "follow a node of this mobility file", PATH, AT(mobility)},
    {"node", "I", "that node, counting from 0", WHOLE, AT(node), 0, MC_MOBILITY_MAX_NODES},
    {"epoch", "SECONDS", "the Unix time of the file's time 0 (the start)", REAL, AT(epoch), 0, 9e9},
    {"gpsd", "HOST:PORT", "take positions from gpsd", TEXT, AT(gpsd)},
    {"origin",
     "LAT,LON",
     "where x and y are 0 (the nearest whole degrees)",
     PAIR,
     AT(origin),
     90,
     180},
    {"battery", "FILE", "read the charge from here, in per cent", PATH, AT(battery)},
    {"emulate-range",
     "M",
     "hear only this far, and count energy",
     REAL,
     AT(emulated_range),
     0.01,
     1e6},
    {"bit-error-rate", "R", "lose frames to bit errors (0)", REAL, AT(bit_error_rate), 0, 1},
    {"initial-energy", "J", "an emulated battery (unlimited)", REAL, AT(initial_energy), 1e-6, 1e9},
    {"clock-offset", "S", "add this to the host's clock (0)", REAL, AT(clock_offset), -1e8, 1e8},
    {"key-file", "FILE", "authenticate every frame with this shared secret", PATH, AT(key_file)},
    {"clock-tolerance",
     "S",
     "refuse such frames if this early or late (5)",
     REAL,
     AT(clock_tolerance),
     0.01,
     1e9},
    {"user", "NAME", "run as this user after set-up (nobody)", TEXT, AT(user)},
    {"trace", "FILE", "log events and datagrams as CSV", PATH, AT(trace)},
    {"config", "FILE", "read options from here; flags take precedence", .kind = CONFIG},
    {"check", "", "check the options and files, and exit", SWITCH, AT(check)},
    {"status", "", "print a running daemon's neighbours, routes and counters", SWITCH, AT(status)},
    {"json", "", "print them as JSON", SWITCH, AT(json)},
    {"help", "", "print this", .kind = HELP},
    {"version", "", "print the version", .kind = VERSION},
    {0},
};

static const option*
find_option(const char* name)
{
    const option* o = table;
    while (o->name && strcmp(o->name, name) != 0)
    {
        o++;
    }
    return o->name ? o : NULL;
}

static bool
takes_value(const char* name)
{
    return find_option(name) && *find_option(name)->value;
}

static void
print_help(void)
{
    puts("Usage: manetcastd --protocol NAME --interface IF [OPTION]...\n"
         "       manetcastd --status [--tun NAME] [--json]\n"
         "Routes this host's multicast or unicast in a mobile ad hoc network.\n");
    for (const option* o = table; o->name; o++)
    {
        printf("  --%s %-*s %s\n", o->name, 19 - (int)strlen(o->name), o->value, o->help);
    }
}

static void
apply(mc_options* options, const mc_setting* setting)
{
    const option* o = find_option(setting->name);
    if (!o || (setting->file && o->kind >= CONFIG))
    {
        mc_setting_refuse(setting,
                          o ? "this can only be a flag" : "there is no such option; see --help");
    }
    if (*o->value ? !setting->value || !*setting->value : setting->value != NULL)
    {
        mc_setting_refuse(setting,
                          *o->value ? "this needs a value, %s" : "this takes no value%s",
                          o->value);
    }
    void* field = (char*)options + o->offset;
    switch (o->kind)
    {
    case PROTOCOL:
        options->protocol = mc_parse_protocol(setting);
        break;
    case DEVICE:
        *(const char**)field = mc_parse_device_name(setting);
        break;
    case SUBNET:
        options->address = mc_parse_subnet(setting);
        break;
    case GROUPS:
        mc_parse_groups(setting, field);
        break;
    case TEXT:
    case PATH:
        *(const char**)field = o->kind == PATH ? mc_setting_path(setting) : setting->value;
        break;
    case REAL:
    case WHOLE:
        *(double*)field = mc_parse_number(setting, o->min, o->max, o->kind == WHOLE);
        break;
    case PAIR:
        mc_parse_pair(setting, o->min, o->max, field);
        break;
    case SWITCH:
        *(bool*)field = true;
        break;
    case HELP:
        print_help();
        exit(0);
    case VERSION:
        puts("manetcastd " MANETCAST_VERSION);
        exit(0);
    case PARAMETERS: /* These wait for the protocol to be known. */
    case CONFIG:
        break;
    }
}

static const mc_setting*
find_last(const mc_setting* settings, const char* name)
{
    const mc_setting* found = NULL;
    for (; settings; settings = settings->next)
    {
        found = strcmp(settings->name, name) == 0 ? settings : found;
    }
    return found;
}

bool
mc_options_locate(const mc_options* options)
{
    return !isnan(options->position[0]) || options->mobility || options->gpsd;
}

/* A flag's source of positions replaces the file's, with what belongs to that. */
static void
forget_overridden_position(mc_options* options, const mc_setting* flags)
{
    if (find_last(flags, "position") || find_last(flags, "gpsd"))
    {
        options->mobility = NULL;
        options->node = options->epoch = NAN;
    }
    if (find_last(flags, "position") || find_last(flags, "mobility"))
    {
        options->gpsd = NULL;
        options->origin[0] = NAN;
    }
    if (find_last(flags, "mobility") || find_last(flags, "gpsd"))
    {
        options->position[0] = NAN;
    }
}

static void
require(bool condition, const char* otherwise)
{
    if (!condition)
    {
        mc_refuse("%s", otherwise);
    }
}

static void
check_combination(const mc_options* o)
{
    require(o->protocol, "--protocol is needed; see --help");
    require(o->interface, "--interface is needed; see --help");
    require(strcmp(o->interface, o->tun) != 0, "--tun must differ from --interface");
    require(!o->json, "--json needs --status");
    require(mc_protocol_describe(o->protocol)->multicast || o->joins.count + o->sources.count == 0,
            "--join and --source need a multicast protocol");
    require(!isnan(o->position[0]) + (o->mobility != NULL) + (o->gpsd != NULL) <= 1,
            "give only one of --position, --mobility and --gpsd");
    require((o->mobility == NULL) == (isnan(o->node) != 0), "--mobility and --node go together");
    require(o->mobility || isnan(o->epoch), "--epoch needs --mobility");
    require(o->gpsd || isnan(o->origin[0]), "--origin needs --gpsd");
    require(mc_options_locate(o) || isnan(o->emulated_range),
            "--emulate-range needs --position, --mobility or --gpsd");
    require(isnan(o->initial_energy) || !isnan(o->emulated_range),
            "--initial-energy needs --emulate-range");
    require(isnan(o->initial_energy) || !o->battery,
            "give only one of --battery and --initial-energy");
}

/* The trace is appended to, which would spoil any of these. */
static void
check_trace(const mc_options* o, const char* config)
{
    const char* const inputs[] = {config, o->key_file, o->mobility, o->battery};
    for (size_t i = 0; i < sizeof inputs / sizeof inputs[0]; i++)
    {
        require(!mc_is_same_file(o->trace, inputs[i]),
                "--trace names a file that the daemon reads");
    }
    require(!mc_is_database(o->trace), "--trace names a database");
}

void
mc_options_read(mc_options* options, int argc, char** argv)
{
    /* The file's, then the flags. The options point into them. */
    static const mc_setting* layers[2];
    *options = (mc_options){.tun = "mc0",
                            .hop_limit = 64,
                            .position = {NAN, NAN},
                            .node = NAN,
                            .epoch = NAN,
                            .origin = {NAN, NAN},
                            .emulated_range = NAN,
                            .initial_energy = NAN,
                            .clock_tolerance = 5,
                            .user = "nobody"};
    layers[1] = mc_settings_from_flags(argc, argv, takes_value);
    const mc_setting* config = find_last(layers[1], "config");
    layers[0] =
        config && config->value && *config->value ? mc_settings_from_file(config->value) : NULL;
    for (size_t layer = 0; layer < 2; layer++)
    {
        forget_overridden_position(options, layers[layer]);
        for (const mc_setting* s = layers[layer]; s; s = s->next)
        {
            apply(options, s);
        }
    }
    if (options->status)
    {
        return;
    }
    check_combination(options);
    check_trace(options, config ? config->value : NULL);
    require(mc_param_count(options->protocol) <= MC_MAX_PARAMS,
            "the protocol has too many parameters");
    for (size_t i = 0; i < mc_param_count(options->protocol); i++)
    {
        options->values[i] = mc_param_at(options->protocol, i)->initial;
    }
    for (size_t layer = 0; layer < 2; layer++)
    {
        for (const mc_setting* s = layers[layer]; s; s = s->next)
        {
            if (strcmp(s->name, "set") == 0)
            {
                mc_parse_parameters(s, options->protocol, options->values);
            }
        }
    }
}
