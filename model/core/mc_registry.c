/* SPDX-License-Identifier: GPL-2.0-only */

/* The list of protocols, and the look-ups that need it. */

#include "base/mc_protocol.h"

#include <string.h>

/* One line a protocol, in the order that users see. */
#define PROTOCOLS(X)                                                                               \
    X(mc_nr_mlpbr)                                                                                 \
    X(mc_r_mlpbr)                                                                                  \
    X(mc_lsmrm)                                                                                    \
    X(mc_emplo)                                                                                    \
    X(mc_ss_spst)                                                                                  \
    X(mc_ss_spst_t)                                                                                \
    X(mc_ss_spst_f)                                                                                \
    X(mc_ss_spst_e)                                                                                \
    X(mc_mlpbr_plus)                                                                               \
    X(mc_flood)                                                                                    \
    X(mc_smf)                                                                                      \
    X(mc_odmrp)                                                                                    \
    X(mc_maodv)                                                                                    \
    X(mc_bemrp)                                                                                    \
    X(mc_lpbr)                                                                                     \
    X(mc_lpbr_m)                                                                                   \
    X(mc_lpbr_plus)                                                                                \
    X(mc_aomdv)                                                                                    \
    X(mc_aodvm)                                                                                    \
    X(mc_forp)                                                                                     \
    X(mc_lar)

#define DECLARE(name) extern const mc_protocol name##_protocol;
#define ADDRESS(name) &name##_protocol,

PROTOCOLS(DECLARE)

static const mc_protocol* const protocols[] = {PROTOCOLS(ADDRESS)};

static const char* const common_counters[MC_COUNTER_FIRST_OWN] = {
    [MC_COUNTER_MALFORMED] = "malformed_frames",
    [MC_COUNTER_TOO_LONG] = "messages_too_long",
    [MC_COUNTER_FIRST_DROP + MC_DROP_NO_ROUTE] = "dropped_no_route",
    [MC_COUNTER_FIRST_DROP + MC_DROP_BUFFER_FULL] = "dropped_buffer_full",
    [MC_COUNTER_FIRST_DROP + MC_DROP_BUFFER_TIMEOUT] = "dropped_buffer_timeout",
    [MC_COUNTER_FIRST_DROP + MC_DROP_LINK_FAILED] = "dropped_link_failed",
    [MC_COUNTER_FIRST_DROP + MC_DROP_HOP_LIMIT] = "dropped_hop_limit",
    [MC_COUNTER_FIRST_DROP + MC_DROP_NO_MEMORY] = "dropped_no_memory",
    [MC_COUNTER_BLACKLISTED] = "neighbours_blacklisted",
};

size_t
mc_protocol_count(void)
{
    return MC_COUNT_OF(protocols);
}

const mc_protocol*
mc_protocol_at(size_t index)
{
    return index < MC_COUNT_OF(protocols) ? protocols[index] : NULL;
}

const mc_protocol*
mc_protocol_named(const char* name)
{
    for (size_t i = 0; i < MC_COUNT_OF(protocols); i++)
    {
        if (strcmp(protocols[i]->info.name, name) == 0)
        {
            return protocols[i];
        }
    }
    return NULL;
}

static const mc_protocol*
protocol_with_wire_id(uint8_t wire_id)
{
    for (size_t i = 0; i < MC_COUNT_OF(protocols); i++)
    {
        if (protocols[i]->info.wire_id == wire_id)
        {
            return protocols[i];
        }
    }
    return NULL;
}

const mc_protocol_info*
mc_protocol_describe(const mc_protocol* protocol)
{
    return &protocol->info;
}

size_t
mc_counter_count(const mc_protocol* protocol)
{
    return MC_COUNTER_FIRST_OWN + protocol->counter_count;
}

const char*
mc_counter_name(const mc_protocol* protocol, size_t index)
{
    if (index < MC_COUNTER_FIRST_OWN)
    {
        return common_counters[index];
    }
    return index < mc_counter_count(protocol) ? protocol->counters[index - MC_COUNTER_FIRST_OWN]
                                              : NULL;
}

bool
mc_message_peek(const uint8_t* bytes, size_t size, mc_message_info* info)
{
    mc_reader reader = mc_reader_over(bytes, size);
    const uint8_t version = mc_read_u8(&reader);
    info->protocol = protocol_with_wire_id(mc_read_u8(&reader));
    info->type = mc_read_u8(&reader) & MC_TYPE_MASK;
    info->length = mc_read_u16(&reader);
    const mc_message_type* type =
        info->protocol ? mc_message_type_of(info->protocol, info->type) : NULL;
    if (reader.failed || version != MC_WIRE_VERSION || !type || info->length < MC_HEADER_SIZE ||
        info->length > MC_MAX_MESSAGE)
    {
        return false;
    }
    info->name = type->name;
    info->traffic = type->traffic;
    return true;
}

bool
mc_message_is_fragment(const mc_message_info* info)
{
    return info->type == MC_TYPE_FRAGMENT && mc_has_common_type(info->protocol, info->type);
}
