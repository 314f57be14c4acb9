/* SPDX-License-Identifier: GPL-2.0-only */

/* The table of trees, and the handing out of messages and deadlines. */

#include "graft/mc_graft.h"

#include "base/mc_transmit.h"

/* Longer than any search, and than a packet can wait for one. */
#define OFF_TREE_LIFE (120 * MC_SECOND)

mc_graft_tree*
mc_graft_find(const mc_graft* graft, mc_addr source, mc_addr group)
{
    return mc_table_find(&graft->node, &graft->trees, mc_key(source, group));
}

void*
mc_graft_obtain(mc_graft* graft, mc_addr source, mc_addr group)
{
    return mc_table_obtain(&graft->node,
                           &graft->trees,
                           graft->rules->tree_kind,
                           mc_key(source, group),
                           source != MC_NO_ADDR ? graft->source_tree_life : OFF_TREE_LIFE);
}

void
mc_graft_release_tree(mc_node* node, void* entry)
{
    mc_table_clear(node, &((mc_graft_tree*)entry)->downstream);
}

mc_graft_message
mc_graft_about(const mc_graft_tree* tree, uint8_t type)
{
    return (mc_graft_message){.type = type,
                              .source = mc_key_high(&tree->entry),
                              .group = mc_graft_group(tree),
                              .standing = tree->standing};
}

mc_graft_message
mc_graft_own_message(mc_graft* graft, const mc_graft_tree* tree, uint8_t type)
{
    mc_graft_message message = mc_graft_about(tree, type);
    message.origin = graft->node.link.address;
    message.id = mc_next_serial(&graft->node);
    return message;
}

void
mc_graft_send_fields(mc_graft* graft, mc_addr to, unsigned fields, const mc_graft_message* message)
{
    mc_writer writer;
    mc_graft_write(&graft->node, &writer, fields, message);
    mc_send(&graft->node, to, &writer, NULL);
}

void
mc_graft_send(mc_graft* graft, mc_addr to, const mc_graft_message* message)
{
    mc_graft_send_fields(graft, to, mc_graft_fields(message->type), message);
}

void
mc_graft_refuse(mc_graft* graft, mc_addr to, mc_addr source, mc_addr group)
{
    mc_graft_send(graft,
                  to,
                  &(mc_graft_message){.type = MC_GRAFT_REFUSE, .source = source, .group = group});
}

void
mc_graft_tell(mc_graft* graft, const mc_graft_tree* tree, uint8_t type, mc_addr to)
{
    const mc_graft_message message = mc_graft_about(tree, type);
    mc_graft_send(graft, to, &message);
}

bool
mc_graft_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_graft* graft = (mc_graft*)node;
    mc_graft_message message;
    mc_graft_read(node, frame, body, mc_graft_fields(mc_frame_type(frame)), &message);
    const bool is_flood = message.type == MC_GRAFT_REQUEST || message.type == MC_GRAFT_INVITE;
    if (!mc_reader_done(body) ||
        (message.type != MC_GRAFT_UPDATE && is_flood != (frame->to == MC_BROADCAST)))
    {
        return false;
    }
    mc_graft_tree* tree = mc_graft_find(graft, message.source, message.group);
    switch (message.type)
    {
    case MC_GRAFT_REQUEST:
        mc_graft_on_request(graft, frame->from, &message);
        break;
    case MC_GRAFT_REPLY:
        mc_graft_on_reply(graft, frame->from, &message);
        break;
    case MC_GRAFT_ACTIVATE:
        mc_graft_on_activate(graft, frame->from, &message);
        break;
    case MC_GRAFT_INVITE:
        mc_graft_on_invite(graft, frame->from, &message);
        break;
    case MC_GRAFT_UPDATE:
        mc_graft_on_update(graft, tree, frame->from, &message);
        break;
    default:
        mc_graft_drop_link(graft, tree, frame->from, message.type);
    }
    return true;
}

bool
mc_graft_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    (void)body;
    mc_graft_neighbour_lost(node, frame->to);
    return true;
}

static void
expire_tree(mc_graft* graft, mc_graft_tree* tree)
{
    mc_node* node = &graft->node;
    if (mc_timer_due(node, &tree->linger))
    {
        mc_graft_end_linger(graft, tree);
    }
    if (mc_timer_due(node, &tree->prune))
    {
        mc_graft_prune_if_idle(graft, tree);
    }
    if (mc_timer_due(node, &tree->silence))
    {
        mc_graft_on_silence(graft, tree);
    }
    if (mc_timer_due(node, &tree->search))
    {
        graft->rules->search_due(graft, tree);
    }
    if (mc_timer_due(node, &tree->gathering))
    {
        mc_graft_flush(graft, tree);
    }

    /* A shared tree lasts for as long as it has members, with or without data. */
    if (mc_key_high(&tree->entry) == MC_NO_ADDR && (tree->on_tree || tree->search.running))
    {
        tree->entry.expires = node->now + OFF_TREE_LIFE;
        mc_wake_at(node, node->now + OFF_TREE_LIFE / 2);
    }
}

void
mc_graft_expire(mc_node* node)
{
    mc_graft* graft = (mc_graft*)node;
    mc_send_buffer_expire(node, &graft->buffer);
    mc_graft_expire_searches(graft);
    mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        expire_tree(graft, tree);
    }
}

/*
 * A row for each downstream link, or one for a leaf; and one without a previous hop for a way in.
 */
static void
visit_tree(const mc_graft* graft, const mc_graft_tree* tree, mc_route_visitor visit, void* context)
{
    mc_route route = {.source = mc_key_high(&tree->entry),
                      .destination = mc_graft_group(tree),
                      .previous_hop = tree->upstream};
    route.expires = route.source == MC_NO_ADDR ? MC_NEVER : tree->entry.expires;
    const mc_entry* link = NULL;
    MC_TABLE_EACH (&graft->node, &tree->downstream, link)
    {
        route.next_hop = mc_key_low(link);
        visit(context, &route);
    }
    if (!tree->on_tree && mc_graft_has_way_in(graft, tree))
    {
        route.next_hop = tree->way_in.neighbour;
        route.expires = tree->way_in_until;
        visit(context, &route);
    }
    else if (route.next_hop == MC_NO_ADDR && route.previous_hop != MC_NO_ADDR)
    {
        visit(context, &route);
    }
}

void
mc_graft_routes(mc_node* node, mc_route_visitor visit, void* context)
{
    const mc_graft* graft = (mc_graft*)node;
    const mc_graft_tree* tree = NULL;
    MC_TABLE_EACH (node, &graft->trees, tree)
    {
        visit_tree(graft, tree, visit, context);
    }
}

void
mc_graft_stop(mc_node* node)
{
    mc_graft* graft = (mc_graft*)node;
    mc_send_buffer_clear(node, &graft->buffer);
    mc_table_clear(node, &graft->trees);
    mc_table_clear(node, &graft->searches);
}
