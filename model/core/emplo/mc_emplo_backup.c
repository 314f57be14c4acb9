/* SPDX-License-Identifier: GPL-2.0-only */

/* The backup root: a slow, well-charged neighbour of the root that takes its place when it goes. */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

enum
{
    BACKUP_FIELDS = MC_GRAFT_HAS_SEARCH | MC_GRAFT_HAS_STANDING | MC_GRAFT_HAS_SUBJECT,
    FLAG_DECLINES = 4
};

static void
send_message(mc_emplo* emplo, mc_addr to, const mc_graft_message* message)
{
    mc_graft_send_fields(&emplo->graft, to, BACKUP_FIELDS, message);
}

static mc_graft_message
own_message(mc_emplo* emplo, const mc_emplo_tree* tree, uint8_t type)
{
    mc_graft_message message = mc_graft_own_message(&emplo->graft, &tree->base, type);
    message.subject = tree->base.is_root ? tree->backup : MC_NO_ADDR;
    return message;
}

/* A root that has to go takes a fast one rather than none. */
static mc_addr
choose_backup(const mc_emplo* emplo, const mc_emplo_tree* tree)
{
    mc_addr best = MC_NO_ADDR;
    double highest = 0;
    const mc_emplo_location* row = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->locations, row)
    {
        const double speed = row->course.speed_cm_s / 100.0;
        const double merit = row->battery / (1 + speed);
        if (mc_emplo_is_free_neighbour(emplo, tree, row) &&
            (speed <= emplo->backup_max_speed || tree->base.closed) && merit > highest)
        {
            best = mc_key_low(&row->entry);
            highest = merit;
        }
    }
    return best;
}

void
mc_emplo_keep_backup(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_node* node = &emplo->graft.node;
    if (tree->backup == MC_NO_ADDR && node->now >= tree->next_choice_at)
    {
        tree->backup = choose_backup(emplo, tree);
        if (tree->backup == MC_NO_ADDR)
        {
            tree->next_choice_at = node->now + mc_random_time(node, 4 * emplo->backup_interval);
            return;
        }
        mc_count(node, MC_EMPLO_BACKUPS_CHOSEN);
    }
    if (tree->backup != MC_NO_ADDR)
    {
        const mc_graft_message message = own_message(emplo, tree, MC_EMPLO_BACKUP);
        send_message(emplo, tree->backup, &message);
    }
}

void
mc_emplo_check_primary(mc_emplo* emplo, mc_emplo_tree* tree)
{
    if (tree->primary.leader != MC_NO_ADDR)
    {
        tree->checking = true;
        const mc_graft_message message = own_message(emplo, tree, MC_EMPLO_BACKUP_CHECK);
        send_message(emplo, tree->primary.leader, &message);
        mc_timer_set(&emplo->graft.node,
                     &tree->primary_silence,
                     emplo->graft.node.now + emplo->backup_interval);
    }
}

/* The old root's neighbours on the tree graft themselves to the new one, by the way that its call
 * came. */
void
mc_emplo_take_over(mc_emplo* emplo, mc_emplo_tree* tree)
{
    const mc_standing former = tree->primary;
    mc_count(&emplo->graft.node, MC_EMPLO_TAKEOVERS);
    mc_emplo_lead(emplo, tree, former, false);
    mc_graft_invite(&emplo->graft,
                    &tree->base,
                    former.leader,
                    former,
                    (uint8_t)(emplo->zone_radius + 1),
                    0);
}

void
mc_emplo_backup_link_lost(mc_emplo* emplo, mc_emplo_tree* tree, mc_addr neighbour)
{
    if (tree->base.is_root && tree->backup == neighbour)
    {
        /* If the backup has only moved away, it must learn that this root is alive. */
        tree->backup = MC_NO_ADDR;
        mc_graft_message dismissal = own_message(emplo, tree, MC_EMPLO_BACKUP);
        dismissal.hop_limit = (uint8_t)(emplo->zone_radius + 1);
        send_message(emplo, MC_BROADCAST, &dismissal);
    }
    else if (tree->primary.leader == neighbour && tree->checking)
    {
        mc_emplo_take_over(emplo, tree);
    }
}

static void
on_appointment(mc_emplo* emplo, mc_emplo_tree* tree, const mc_graft_message* message)
{
    mc_node* node = &emplo->graft.node;
    if (tree->base.on_tree || emplo->graft.reluctant)
    {
        tree->primary.leader = MC_NO_ADDR;
        mc_graft_message refusal = own_message(emplo, tree, MC_EMPLO_BACKUP_CHECK);
        refusal.flags = FLAG_DECLINES;
        send_message(emplo, message->origin, &refusal);
        return;
    }
    tree->primary = (mc_standing){message->origin, message->standing.epoch, 0};
    tree->checking = false;
    mc_timer_set(node, &tree->primary_silence, node->now + 3 * emplo->backup_interval / 2);
}

static void
on_backup(mc_emplo* emplo, const mc_frame* frame, mc_graft_message message)
{
    mc_node* node = &emplo->graft.node;
    const bool is_appointed =
        message.subject == node->link.address && frame->from == message.origin;
    mc_emplo_tree* tree = is_appointed ? mc_graft_obtain(&emplo->graft, MC_NO_ADDR, message.group)
                                       : mc_emplo_tree_of(emplo, message.group);
    if (frame->to == MC_BROADCAST && !mc_flood_first_copy(node, message.origin, message.id))
    {
        return;
    }
    if (tree && is_appointed)
    {
        on_appointment(emplo, tree, &message);
    }
    else if (tree && tree->primary.leader == message.origin)
    {
        tree->primary.leader = MC_NO_ADDR;
    }
    else if (++message.hops < message.hop_limit)
    {
        send_message(emplo, MC_BROADCAST, &message);
    }
}

static void
on_check(mc_emplo* emplo, mc_addr sender, const mc_graft_message* check)
{
    mc_emplo_tree* tree = mc_graft_obtain(&emplo->graft, MC_NO_ADDR, check->group);
    if (tree && !(check->flags & FLAG_DECLINES))
    {
        const mc_graft_message answer = own_message(emplo, tree, MC_EMPLO_BACKUP);
        send_message(emplo, sender, &answer);
    }
    else if (tree && tree->backup == sender)
    {
        mc_emplo_location* row = mc_emplo_locate(emplo, sender);
        if (row)
        {
            row->on_tree = true;
        }
        tree->backup = MC_NO_ADDR;
    }
}

bool
mc_emplo_backup_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_graft_message message;
    mc_graft_read(node, frame, body, BACKUP_FIELDS, &message);
    if (!mc_reader_done(body))
    {
        return false;
    }
    if (message.type == MC_EMPLO_BACKUP)
    {
        on_backup((mc_emplo*)node, frame, message);
    }
    else
    {
        on_check((mc_emplo*)node, frame->from, &message);
    }
    return true;
}
