/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Preventive maintenance. A node that has left the group, or whose battery is low, names a
 * neighbour to take its place. It goes on forwarding until those below it have moved.
 */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

#include <math.h>

enum
{
    ALARM_FIELDS = MC_GRAFT_HAS_STANDING | MC_GRAFT_HAS_SUBJECT,
    PROMPT_ALARMS = 4,
    LATER_ALARM_GAP = 6 /**< in tree update intervals */
};

bool
mc_emplo_is_free_neighbour(const mc_emplo* emplo,
                           const mc_emplo_tree* tree,
                           const mc_emplo_location* row)
{
    return row->greeted && row->hops == 1 && !row->on_tree && row->battery > emplo->low_battery &&
           !mc_graft_is_link(&emplo->graft, &tree->base, mc_key_low(&row->entry));
}

static mc_addr
nearest_free_neighbour(const mc_emplo* emplo, const mc_emplo_tree* tree)
{
    const mc_course here = mc_emplo_here(emplo);
    mc_addr nearest = MC_NO_ADDR;
    double least = INFINITY;
    const mc_emplo_location* row = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->locations, row)
    {
        const double distance = mc_course_distance(&here, &row->course);
        if (mc_emplo_is_free_neighbour(emplo, tree, row) && distance < least)
        {
            nearest = mc_key_low(&row->entry);
            least = distance;
        }
    }
    return nearest;
}

void
mc_emplo_consider_handover(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_graft* graft = &emplo->graft;
    mc_node* node = &graft->node;
    tree->has_left &= tree->base.on_tree && !mc_graft_is_member(graft, &tree->base);
    tree->base.closed = tree->base.on_tree && (tree->has_left || graft->reluctant);
    tree->alarms_raised = tree->base.closed ? tree->alarms_raised : 0;
    if (!tree->base.closed || !mc_graft_is_attached(&tree->base) ||
        mc_graft_count_downstream(graft, &tree->base) == 0 || node->now < tree->next_alarm_at ||
        (tree->base.is_root && tree->backup == MC_NO_ADDR))
    {
        return;
    }
    mc_count(node, MC_EMPLO_ALARMS);
    tree->next_alarm_at =
        node->now +
        emplo->tree_update_interval * (++tree->alarms_raised < PROMPT_ALARMS ? 1 : LATER_ALARM_GAP);
    mc_graft_message alarm = mc_graft_about(&tree->base, MC_EMPLO_ALARM);
    alarm.subject = tree->base.is_root ? tree->backup : nearest_free_neighbour(emplo, tree);
    mc_graft_send_fields(&emplo->graft, MC_BROADCAST, ALARM_FIELDS, &alarm);
}

void
mc_emplo_attached(mc_graft* graft, mc_graft_tree* base)
{
    mc_emplo* emplo = (mc_emplo*)graft;
    mc_emplo_tree* tree = (mc_emplo_tree*)base;
    tree->backup = tree->alarmer = MC_NO_ADDR;
    if (tree->replaced != MC_NO_ADDR)
    {
        mc_graft_invite(graft,
                        base,
                        tree->replaced,
                        tree->replaced_standing,
                        (uint8_t)emplo->zone_radius,
                        0);
        tree->replaced = MC_NO_ADDR;
    }
    if (!tree->update.running)
    {
        mc_timer_set(&graft->node,
                     &tree->update,
                     graft->node.now + mc_random_time(&graft->node, emplo->tree_update_interval));
    }
}

bool
mc_emplo_accepts(mc_graft* graft, mc_graft_tree* tree, const mc_graft_message* invitation)
{
    const mc_addr replaced = invitation->subject;
    const bool is_old_root = replaced == graft->node.link.address && tree->is_root &&
                             mc_emplo_is_newer(invitation->standing, tree->standing);
    const bool moves =
        replaced != MC_NO_ADDR && (replaced == tree->upstream || replaced == tree->lost_upstream);
    if (moves &&
        !(tree->search.running && ((mc_emplo_tree*)tree)->search.stage != MC_EMPLO_WAITING))
    {
        mc_report(&graft->node,
                  MC_EVENT_LOCAL_REPAIR,
                  MC_NO_ADDR,
                  invitation->group,
                  graft->node.link.address);
    }
    return moves || is_old_root;
}

static void
act_on_alarm(mc_emplo* emplo,
             mc_emplo_tree* tree,
             mc_addr sender,
             mc_emplo_purpose purpose,
             mc_time after)
{
    tree->alarms_heard = tree->alarmer == sender ? tree->alarms_heard + 1 : 1;
    tree->alarmer = sender;
    mc_emplo_search_for(emplo, tree, purpose, after);
    tree->search.earlier_tries = tree->alarms_heard - 1;
}

bool
mc_emplo_alarm_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_emplo* emplo = (mc_emplo*)node;
    mc_graft_message alarm;
    mc_graft_read(node, frame, body, ALARM_FIELDS, &alarm);
    if (!mc_reader_done(body))
    {
        return false;
    }
    mc_emplo_forget_member(emplo, alarm.group, frame->from);
    mc_emplo_location* row = mc_emplo_locate(emplo, frame->from);
    if (row)
    {
        row->battery = 0;
    }
    const bool is_named = alarm.subject == node->link.address;
    mc_emplo_tree* tree = is_named ? mc_graft_obtain(&emplo->graft, MC_NO_ADDR, alarm.group)
                                   : mc_emplo_tree_of(emplo, alarm.group);
    if (!tree)
    {
        return true;
    }
    if (is_named && tree->primary.leader == frame->from)
    {
        mc_emplo_take_over(emplo, tree);
    }
    else if (tree->base.search.running)
    {
        return true;
    }
    else if (is_named && !tree->base.on_tree && !emplo->graft.reluctant && alarm.standing.depth > 0)
    {
        act_on_alarm(emplo, tree, frame->from, MC_EMPLO_TO_REPLACE, 0);
        tree->replaced = frame->from;
        tree->replaced_standing = alarm.standing;
    }
    else if (tree->base.upstream == frame->from)
    {
        /* The replacement's call comes first, if there is one. */
        act_on_alarm(emplo,
                     tree,
                     frame->from,
                     MC_EMPLO_TO_AVOID,
                     alarm.subject != MC_NO_ADDR ? 2 * emplo->zone_wait : 0);
    }
    return true;
}
