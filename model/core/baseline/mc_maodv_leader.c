/* SPDX-License-Identifier: GPL-2.0-only */

/* MAODV's group leader: its group hellos, and its choice after a partition. */

#include "baseline/mc_maodv.h"

enum
{
    FLAG_OFF_TREE = 4
};

static void
send_group_hello(mc_maodv* maodv, mc_maodv_tree* tree)
{
    mc_node* node = &maodv->graft.node;
    tree->base.standing.epoch++;
    mc_graft_message hello = mc_graft_own_message(&maodv->graft, &tree->base, MC_MAODV_GRPH);
    hello.hop_limit = (uint8_t)maodv->net_diameter;
    mc_report(node, MC_EVENT_FLOOD, node->link.address, hello.group, MC_NO_ADDR);
    mc_graft_send_fields(&maodv->graft, MC_BROADCAST, MC_MAODV_LEADER_FIELDS, &hello);
    mc_timer_set(node, &tree->hello, node->now + maodv->group_hello_interval);
}

void
mc_maodv_lead(mc_maodv* maodv, mc_maodv_tree* tree)
{
    if (!maodv->graft.per_source)
    {
        mc_count(&maodv->graft.node, MC_MAODV_LEADERS_ELECTED);
    }

    /* The group hello tells those below, so they need no update. A source's number follows the
     * clock, to outlast a reboot. */
    const uint32_t number =
        maodv->graft.per_source ? mc_next_serial(&maodv->graft.node) : tree->base.standing.epoch;
    tree->base.standing = (mc_standing){maodv->graft.node.link.address, number, 0};
    tree->base.awaits_members = maodv->graft.per_source;
    mc_graft_become_root(&maodv->graft, &tree->base, number);
    send_group_hello(maodv, tree);
}

static void
hand_leadership_to(mc_maodv* maodv, mc_maodv_tree* tree, mc_addr neighbour)
{
    mc_graft_attach(&maodv->graft,
                    &tree->base,
                    &(mc_graft_offer){neighbour, tree->base.standing, 1});
    mc_graft_tell(&maodv->graft, &tree->base, MC_MAODV_MACT_G, neighbour);
}

void
mc_maodv_find_leader(mc_maodv* maodv, mc_maodv_tree* tree)
{
    mc_graft* graft = &maodv->graft;
    const mc_addr below = mc_graft_any_downstream(graft, &tree->base, MC_NO_ADDR);
    if (mc_graft_is_member(graft, &tree->base))
    {
        mc_maodv_lead(maodv, tree);
    }
    else if (mc_graft_count_downstream(graft, &tree->base) > 1)
    {
        hand_leadership_to(maodv, tree, below);
    }
    else
    {
        if (below != MC_NO_ADDR)
        {
            mc_graft_tell(graft, &tree->base, MC_GRAFT_PRUNE, below);
        }
        mc_graft_leave_tree(graft, &tree->base);
    }
}

bool
mc_maodv_mact_g_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_maodv* maodv = (mc_maodv*)node;
    mc_graft_message message;
    mc_graft_read(node, frame, body, 0, &message);
    if (!mc_reader_done(body) || message.source != MC_NO_ADDR)
    {
        return false;
    }
    mc_maodv_tree* tree = (mc_maodv_tree*)mc_graft_find(&maodv->graft, MC_NO_ADDR, message.group);
    if (!tree || tree->base.upstream != frame->from)
    {
        mc_graft_refuse(&maodv->graft, frame->from, MC_NO_ADDR, message.group);
        return true;
    }
    const mc_addr farther = mc_graft_any_downstream(&maodv->graft, &tree->base, MC_NO_ADDR);
    mc_graft_turn_link(&maodv->graft, &tree->base);
    if (farther != MC_NO_ADDR && !mc_graft_is_member(&maodv->graft, &tree->base))
    {
        hand_leadership_to(maodv, tree, farther);
    }
    else
    {
        mc_maodv_find_leader(maodv, tree);
    }
    return true;
}

void
mc_maodv_expect_hello(mc_graft* graft, mc_graft_tree* tree)
{
    const mc_time interval = ((mc_maodv*)graft)->group_hello_interval;
    mc_timer_set(&graft->node,
                 &((mc_maodv_tree*)tree)->hello,
                 graft->node.now + MC_MAODV_MISSED_HELLOS * interval + interval / 2);
}

void
mc_maodv_on_hello_timer(mc_maodv* maodv, mc_maodv_tree* tree)
{
    mc_graft* graft = &maodv->graft;
    if (tree->base.is_root && graft->per_source &&
        graft->node.now - tree->base.pace.last_offer >= maodv->source_timeout)
    {
        mc_graft_dissolve(graft, &tree->base);
    }
    else if (tree->base.is_root)
    {
        send_group_hello(maodv, tree);
    }
    else if (tree->base.upstream != MC_NO_ADDR)
    {
        mc_graft_confirm(graft, &tree->base);
        mc_maodv_expect_hello(graft, &tree->base);
    }
}

static void
learn_of_leader(mc_maodv* maodv, mc_maodv_tree* tree, mc_addr sender, const mc_graft_message* hello)
{
    mc_graft* graft = &maodv->graft;
    mc_maodv_note_leader(maodv, sender, hello);
    if (!tree)
    {
        return;
    }
    if (tree->base.standing.leader == hello->origin &&
        mc_serial_after(hello->standing.epoch, tree->base.standing.epoch))
    {
        tree->base.standing.epoch = hello->standing.epoch;
    }
    if (tree->base.is_root && !graft->per_source)
    {
        mc_maodv_ask_to_merge(maodv, tree, sender, hello->origin);
    }
    else if (graft->per_source && !tree->base.on_tree)
    {
        tree->base.standing =
            (mc_standing){hello->origin, hello->standing.epoch, (uint8_t)(hello->hops + 1)};
        if (!tree->base.search.running && mc_graft_is_member(graft, &tree->base))
        {
            mc_maodv_search(maodv, tree, true, tree->base.standing.depth);
        }
    }
}

/* Each copy names its sender's upstream, which shows up a link that only one end believes in. */
bool
mc_maodv_grph_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_maodv* maodv = (mc_maodv*)node;
    mc_graft* graft = &maodv->graft;
    mc_graft_message hello;
    mc_graft_read(node, frame, body, MC_MAODV_LEADER_FIELDS, &hello);
    if (!mc_reader_done(body) || hello.standing.leader != hello.origin ||
        hello.standing.depth > MC_GRAFT_MAX_DEPTH ||
        (graft->per_source && hello.source != hello.origin))
    {
        return false;
    }
    const bool is_first = mc_flood_first_copy(node, hello.origin, hello.id);
    mc_maodv_tree* tree = is_first && graft->per_source
                              ? mc_graft_obtain(graft, hello.source, hello.group)
                              : (mc_maodv_tree*)mc_graft_find(graft, hello.source, hello.group);
    if (hello.subject == node->link.address &&
        !mc_graft_is_link(graft, (mc_graft_tree*)tree, frame->from))
    {
        mc_graft_adopt(graft, (mc_graft_tree*)tree, frame->from, &hello);
    }
    if (is_first)
    {
        learn_of_leader(maodv, tree, frame->from, &hello);
    }

    /* The copy that came down the tree goes on down it, even if another came first. */
    const bool came_down = tree && frame->from == tree->base.upstream &&
                           !(hello.flags & FLAG_OFF_TREE) && hello.origin != node->link.address &&
                           hello.id != tree->last_hello;
    if (came_down)
    {
        hello.standing.depth =
            (uint8_t)(hello.standing.depth + (hello.standing.depth < MC_GRAFT_MAX_DEPTH));
        tree->base.standing = hello.standing;
        tree->last_hello = hello.id;
        mc_maodv_expect_hello(graft, &tree->base);
    }
    hello.flags = came_down ? 0 : FLAG_OFF_TREE;
    hello.subject = tree ? tree->base.upstream : MC_NO_ADDR;
    if (++hello.hops < hello.hop_limit &&
        (is_first || (came_down && mc_graft_count_downstream(graft, &tree->base) > 0)))
    {
        mc_graft_send_fields(&maodv->graft, MC_BROADCAST, MC_MAODV_LEADER_FIELDS, &hello);
    }
    return true;
}
