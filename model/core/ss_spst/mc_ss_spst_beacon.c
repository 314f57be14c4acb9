/* SPDX-License-Identifier: GPL-2.0-only */

/* Beacons: their layout, and the soft state that they leave. Each rule sends only what it needs. */

#include "base/mc_transmit.h"
#include "ss_spst/mc_ss_spst.h"

enum
{
    FLAG_MEMBER = 1,
    FLAG_WANTED = 2
};

static void
release_tree(mc_node* node, void* entry)
{
    mc_table_clear(node, &((mc_spst_tree*)entry)->adverts);
}

const mc_table_kind mc_spst_neighbour_kind = {sizeof(mc_spst_neighbour), MC_MAX_NEIGHBOURS, NULL};
const mc_table_kind mc_spst_advert_kind = {sizeof(mc_spst_heard_advert), MC_MAX_NEIGHBOURS, NULL};
const mc_table_kind mc_spst_tree_kind = {sizeof(mc_spst_tree), 255, release_tree};

static bool
sends_cost(mc_spst_rule rule)
{
    return rule == MC_SPST_T || rule == MC_SPST_F;
}

static bool
sends_children(mc_spst_rule rule)
{
    return rule == MC_SPST_F || rule == MC_SPST_E;
}

static void
write_advert(mc_writer* writer, mc_spst_rule rule, const mc_spst_advert* advert)
{
    mc_write_u8(writer, (uint8_t)(advert->member * FLAG_MEMBER | advert->wanted * FLAG_WANTED));
    mc_write_u8(writer, advert->hops);
    if (sends_cost(rule))
    {
        mc_write_u32(writer, advert->cost);
    }
    if (sends_children(rule))
    {
        mc_write_u32(writer, advert->farthest_child);
        mc_write_u32(writer, advert->for_farthest);
        mc_write_u32(writer, advert->for_second_farthest);
    }
    mc_write_u8(writer, (uint8_t)advert->ancestor_count);
    for (size_t i = 0; i < advert->ancestor_count; i++)
    {
        mc_write_u32(writer, advert->ancestors[i].node);
    }
    if (rule == MC_SPST_E)
    {
        mc_write_u8(writer, (uint8_t)advert->priced_count);
    }
    for (size_t i = 0; i < advert->priced_count; i++)
    {
        mc_write_u32(writer, advert->ancestors[i].for_branch);
        mc_write_u32(writer, advert->ancestors[i].for_others);
    }
}

static void
read_advert(mc_reader* reader, mc_spst_rule rule, bool from_root, mc_spst_advert* advert)
{
    const uint8_t flags = mc_read_flags(reader, FLAG_MEMBER | FLAG_WANTED);
    *advert = (mc_spst_advert){.member = flags & FLAG_MEMBER, .wanted = flags & FLAG_WANTED};
    advert->hops = mc_read_u8(reader);
    advert->cost = sends_cost(rule) ? mc_read_u32(reader) : 0;
    if (sends_children(rule))
    {
        advert->farthest_child = mc_read_node_or_none(reader);
        advert->for_farthest = mc_read_u32(reader);
        advert->for_second_farthest = mc_read_u32(reader);
    }
    advert->ancestor_count = mc_read_count(reader, MC_SPST_MAX_ANCESTORS);
    for (size_t i = 0; i < advert->ancestor_count; i++)
    {
        advert->ancestors[i].node = mc_read_node(reader);
    }
    advert->priced_count = rule == MC_SPST_E ? mc_read_count(reader, advert->ancestor_count) : 0;
    for (size_t i = 0; i < advert->priced_count; i++)
    {
        advert->ancestors[i].for_branch = mc_read_u32(reader);
        advert->ancestors[i].for_others = mc_read_u32(reader);
    }
    const bool has_parent = advert->hops != 0 && advert->hops != MC_SPST_DETACHED;
    reader->failed |=
        from_root != (advert->hops == 0) || has_parent != (advert->ancestor_count > 0);
}

static void
read_place(mc_reader* reader, mc_spst_rule rule, mc_spst_place* place)
{
    place->course = mc_course_read(reader);
    place->distance_count = rule == MC_SPST_E ? mc_read_count(reader, MC_SPST_MAX_DISTANCES) : 0;
    for (size_t i = 0; i < place->distance_count; i++)
    {
        place->distances_dm[i] = mc_read_u16(reader);
        reader->failed |= i > 0 && place->distances_dm[i] < place->distances_dm[i - 1];
    }
}

typedef struct beacon
{
    mc_writer writer;
    size_t count_at; /**< where the number of trees stands */
} beacon;

static void
begin_beacon(const mc_spst* spst, const mc_spst_place* here, beacon* out)
{
    mc_begin(&spst->node, &out->writer, MC_SPST_BEACON);
    mc_course_write(&out->writer, &here->course);
    if (spst->rule == MC_SPST_E)
    {
        mc_write_u8(&out->writer, (uint8_t)here->distance_count);
    }
    for (size_t i = 0; i < here->distance_count; i++)
    {
        mc_write_u16(&out->writer, here->distances_dm[i]);
    }
    out->count_at = mc_write_count(&out->writer);
}

/* Returns false, leaving the beacon as it was, if the tree does not fit. */
static bool
append_tree(const mc_spst* spst, const mc_spst_tree* tree, const mc_spst_advert* own, beacon* out)
{
    const size_t length = out->writer.length;
    mc_write_u32(&out->writer, mc_key_high(&tree->entry));
    mc_write_u32(&out->writer, mc_key_low(&tree->entry));
    write_advert(&out->writer, spst->rule, own);
    if (!mc_writer_keep_or_undo(&out->writer, length))
    {
        return false;
    }
    out->writer.bytes[out->count_at]++;
    return true;
}

static void
keep_nearest_ancestors(mc_spst_advert* own, size_t count)
{
    own->ancestor_count = own->ancestor_count < count ? own->ancestor_count : count;
    own->priced_count = own->priced_count < count ? own->priced_count : count;
}

void
mc_spst_send_beacon(mc_spst* spst)
{
    mc_spst_place here;
    mc_spst_survey(spst, &here);
    beacon out;
    begin_beacon(spst, &here, &out);
    mc_spst_tree* tree = NULL;
    MC_TABLE_EACH (&spst->node, &spst->trees, tree)
    {
        mc_spst_advert own;
        mc_spst_stabilise(spst, tree, &here, &own);
        if (!spst->path_check)
        {
            keep_nearest_ancestors(&own, own.priced_count > 1 ? own.priced_count : 1);
        }

        /* A tree with only its parent fits an empty beacon even on the smallest link. */
        while (!append_tree(spst, tree, &own, &out))
        {
            if (out.writer.bytes[out.count_at] == 0)
            {
                keep_nearest_ancestors(&own, own.ancestor_count - 1);
                continue;
            }
            mc_transmit(&spst->node, MC_BROADCAST, &out.writer, NULL);
            begin_beacon(spst, &here, &out);
        }
    }

    /* No jitter: a choice that neighbours hear of late could cross one of theirs. */
    mc_transmit(&spst->node, MC_BROADCAST, &out.writer, NULL);
}

/*
 * The thesis (3.2) assumes two-way links. A parent that cannot hear its child says that it leads to
 * no member or, if it serves others, may just never reach this child with the data.
 */
static void
check_parent_hears(mc_spst* spst, mc_spst_tree* tree, const mc_spst_advert* parent)
{
    mc_node* node = &spst->node;
    if (tree->wanted && (!parent->wanted || node->now >= tree->probe_at))
    {
        /* The source may only be idle, so the next probe is not soon. */
        tree->probe_at = node->now + node->blacklist.timeout;
        mc_blacklist_probe(node, tree->parent);
    }
}

static void
store_advert(mc_spst* spst, uint64_t key, mc_addr sender, const mc_spst_advert* advert)
{
    mc_node* node = &spst->node;
    const mc_time patience = mc_neighbours_patience(&spst->neighbours);
    mc_spst_tree* tree = mc_table_find(node, &spst->trees, key);

    /* A tree outlasts its last offer, so that the children are told that it is gone. */
    if (advert->hops < spst->max_hops && key >> 32 != node->link.address &&
        (tree || !mc_table_full(node, &spst->trees)))
    {
        tree = mc_table_obtain(node, &spst->trees, &mc_spst_tree_kind, key, 2 * patience);
    }
    mc_spst_heard_advert* heard =
        tree ? mc_table_obtain(node, &tree->adverts, &mc_spst_advert_kind, sender, patience) : NULL;
    if (heard)
    {
        heard->advert = *advert;
    }
    if (heard && sender == tree->parent && !spst->passive)
    {
        check_parent_hears(spst, tree, advert);
    }
}

/* Returns whether the trees are well formed. */
static bool
read_trees(mc_spst* spst, mc_addr sender, mc_reader reader, bool store)
{
    for (unsigned left = mc_read_u8(&reader); left > 0 && !reader.failed; left--)
    {
        const mc_addr source = mc_read_node(&reader);
        const mc_addr group = mc_read_group(&reader);
        mc_spst_advert advert;
        read_advert(&reader, spst->rule, source == sender, &advert);
        if (store)
        {
            store_advert(spst, mc_key(source, group), sender, &advert);
        }
    }
    return mc_reader_done(&reader);
}

bool
mc_spst_beacon_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_spst* spst = (mc_spst*)node;
    mc_spst_place place;
    read_place(body, spst->rule, &place);
    if (!read_trees(spst, frame->from, *body, false))
    {
        return false;
    }
    mc_spst_neighbour* neighbour = mc_neighbours_heard(node, &spst->neighbours, frame);
    if (neighbour)
    {
        neighbour->heard_at = node->now;
        neighbour->place = place;
        read_trees(spst, frame->from, *body, true);
    }
    return true;
}
