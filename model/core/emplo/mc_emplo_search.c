/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A node's own search for the tree. Each stage is tried when the one before has brought no offer:
 * the zone's trees, its request tables, the location servers, and the zones beyond the border. A
 * hint from the second or third is followed by directional forwarding.
 */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

static mc_emplo_request
new_request(mc_emplo* emplo, mc_emplo_tree* tree, uint8_t flags, unsigned hop_limit)
{
    const bool joins = tree->search.purpose != MC_EMPLO_TO_SEND;
    mc_emplo_request request = {.base = mc_graft_new_request(&emplo->graft,
                                                             &tree->base,
                                                             flags | (joins ? MC_GRAFT_JOIN : 0),
                                                             (uint8_t)hop_limit),
                                .origin_course = mc_emplo_here(emplo),
                                .target = tree->search.hint};

    /* A replacement must not hang below the node that it replaces. */
    if (tree->search.purpose == MC_EMPLO_TO_REPLACE)
    {
        request.base.flags |= MC_GRAFT_LIMITED;
        request.base.limit = tree->replaced_standing;
    }
    return request;
}

static void
enter(mc_emplo* emplo, mc_emplo_tree* tree, mc_emplo_stage stage, mc_time wait)
{
    mc_node* node = &emplo->graft.node;
    tree->search.stage = stage;
    tree->search.asked_at = node->now;
    mc_timer_set(node, &tree->base.search, node->now + wait);
}

static void
broadcast(mc_emplo* emplo, mc_emplo_tree* tree, uint8_t flags, unsigned hop_limit, unsigned how)
{
    const mc_emplo_request request = new_request(emplo, tree, flags, hop_limit);
    mc_writer writer;
    mc_emplo_write_request(emplo, &writer, &request);
    mc_flood_originate(&emplo->graft.node, request.base.group, &writer, NULL, how);
}

/* Each repeated alarm widens the search by half a zone, up to three zones. */
static void
ask_zone(mc_emplo* emplo, mc_emplo_tree* tree)
{
    const unsigned tries = tree->search.earlier_tries;
    const unsigned halves = 2 + (tries < 4 ? tries : 4);
    if (tries == 0)
    {
        mc_report_discovery(&emplo->graft.node, MC_NO_ADDR, mc_graft_group(&tree->base));
    }
    broadcast(emplo,
              tree,
              0,
              (emplo->zone_radius * halves + 1) / 2,
              MC_FLOOD_LOCAL | (tries == 0 ? MC_FLOOD_FIRST_TRY : 0));
    enter(emplo, tree, MC_EMPLO_IN_ZONE, emplo->zone_wait * halves / 2);
}

static void
ask_for_hints(mc_emplo* emplo, mc_emplo_tree* tree)
{
    const mc_graft_message own = {.group = mc_graft_group(&tree->base),
                                  .origin = emplo->graft.node.link.address,
                                  .flags = tree->base.on_tree ? MC_GRAFT_LIMITED : 0};
    tree->search.hint = mc_emplo_find_hint(emplo, &own);
    tree->search.server_count = 0;
    tree->search.newest_tried = mc_emplo_newest(emplo, own.group);
    broadcast(emplo, tree, MC_EMPLO_WANTS_HINTS, emplo->zone_radius, MC_FLOOD_LOCAL);
    enter(emplo, tree, MC_EMPLO_FOR_HINTS, emplo->zone_wait);
}

/* The hop limit allows for a way that is twice as long as the straight one, and for a detour round
 * a zone. */
static bool
follow_hint(mc_emplo* emplo, mc_emplo_tree* tree)
{
    if (tree->search.hint.node == MC_NO_ADDR)
    {
        return false;
    }
    const mc_course here = mc_emplo_here(emplo);
    const double ranges =
        mc_course_distance(&here, &tree->search.hint.course) / mc_range(&emplo->graft.node);
    const mc_emplo_request request = new_request(
        emplo,
        tree,
        0,
        (unsigned)mc_round_within(2 * ranges + 2 * emplo->zone_radius + 2, 1, MC_EMPLO_MAX_HOPS));
    tree->search.hint.node = MC_NO_ADDR;
    enter(emplo, tree, MC_EMPLO_DIRECTED, emplo->remote_wait);
    return mc_emplo_send_directed(emplo, request, MC_NO_ADDR);
}

static bool
ask_next_server(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_emplo_search* search = &tree->search;
    const mc_addr server = search->server_count < emplo->max_servers
                               ? mc_emplo_best_server(emplo, search->servers, search->server_count)
                               : MC_NO_ADDR;
    if (server == MC_NO_ADDR)
    {
        return false;
    }
    mc_count(&emplo->graft.node, MC_EMPLO_SERVERS_ASKED);
    search->servers[search->server_count++] = server;
    search->server_answered = false;
    const mc_emplo_location* row = mc_emplo_locate(emplo, server);
    mc_emplo_request request = new_request(emplo, tree, 0, MC_EMPLO_MAX_HOPS);
    request.base.type = MC_EMPLO_MGREQ_SERVER;
    request.waypoint = (mc_emplo_sighting){server, row->course, row->placed_at};
    mc_emplo_route_request(emplo, &request, MC_NO_ADDR);
    enter(emplo, tree, MC_EMPLO_AT_SERVER, emplo->remote_wait);
    return true;
}

/* If it is the root that was lost, its backup may yet take over. */
static void
cross_borders(mc_emplo* emplo, mc_emplo_tree* tree)
{
    const mc_time for_takeover =
        tree->search.began_at + 2 * emplo->backup_interval - emplo->graft.node.now;
    if (tree->base.lost_upstream != MC_NO_ADDR && tree->base.standing.depth == 1 &&
        for_takeover > 0)
    {
        enter(emplo, tree, MC_EMPLO_FOR_TAKEOVER, for_takeover);
        return;
    }
    broadcast(emplo, tree, MC_EMPLO_CROSSES_BORDERS, MC_EMPLO_MAX_HOPS, 0);

    /* A root, or a sender that tries again, allows for the pauses of the longest way. */
    const bool is_patient = tree->base.is_root || tree->search.has_crossed_borders;
    tree->search.has_crossed_borders = true;
    enter(emplo,
          tree,
          MC_EMPLO_PAST_BORDER,
          emplo->search_timeout +
              (is_patient ? MC_EMPLO_MAX_HOPS / emplo->zone_radius * emplo->zone_wait : 0));
}

static bool
has_heard_of_newer_tree(const mc_emplo* emplo, const mc_emplo_tree* tree)
{
    const mc_standing newest = mc_emplo_newest(emplo, mc_graft_group(&tree->base));
    return newest.leader != MC_NO_ADDR && (tree->search.newest_tried.leader == MC_NO_ADDR ||
                                           mc_emplo_is_newer(newest, tree->search.newest_tried));
}

static void
give_up(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_graft* graft = &emplo->graft;
    if (tree->search.purpose == MC_EMPLO_TO_JOIN)
    {
        if (!tree->base.is_root)
        {
            mc_count(&graft->node, MC_EMPLO_TREES_FOUNDED);
        }
        mc_emplo_lead(emplo, tree, tree->base.standing, true);
    }
    else if (mc_send_buffer_holds(&graft->buffer, mc_graft_group(&tree->base)))
    {
        const mc_time age = graft->node.now - tree->search.began_at;
        enter(emplo, tree, MC_EMPLO_FOR_RETRY, mc_flood_backoff(&emplo->flooding, age));
    }
}

static void
note_server_answer(mc_emplo* emplo, mc_emplo_tree* tree, mc_time age)
{
    mc_emplo_search* search = &tree->search;
    if (search->stage == MC_EMPLO_AT_SERVER && !search->server_answered)
    {
        search->server_answered = true;
        mc_count(&emplo->graft.node, MC_EMPLO_SERVERS_ANSWERED);
        mc_emplo_score_answer(emplo,
                              search->servers[search->server_count - 1],
                              emplo->graft.node.now - search->asked_at,
                              age);
    }
}

static bool
take_offer(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_node* node = &emplo->graft.node;
    const mc_emplo_stage stage = tree->search.stage;
    const bool was_root = tree->base.is_root;
    if (stage == MC_EMPLO_WAITING || !mc_graft_activate(&emplo->graft, &tree->base))
    {
        return false;
    }
    mc_count(node,
             stage >= MC_EMPLO_PAST_BORDER ? MC_EMPLO_FOUND_BY_BORDER
             : stage == MC_EMPLO_DIRECTED  ? MC_EMPLO_FOUND_BY_DIRECTION
                                           : MC_EMPLO_FOUND_IN_ZONE);
    if (was_root)
    {
        mc_count(node, MC_EMPLO_MERGES);
    }
    if (stage == MC_EMPLO_PAST_BORDER)
    {
        const mc_emplo_request stop = {.base = {.type = MC_EMPLO_STOP,
                                                .group = mc_graft_group(&tree->base),
                                                .origin = node->link.address,
                                                .id = tree->base.search_id}};
        mc_writer writer;
        mc_emplo_write_request(emplo, &writer, &stop);
        mc_send(node, MC_BROADCAST, &writer, NULL);
    }
    return true;
}

static void
go_on(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_emplo_search* search = &tree->search;
    const bool may_leave_zone =
        search->purpose == MC_EMPLO_TO_JOIN || search->purpose == MC_EMPLO_TO_SEND;
    if (search->stage == MC_EMPLO_AT_SERVER && !search->server_answered)
    {
        mc_emplo_score_silence(emplo, search->servers[search->server_count - 1]);
    }
    if (search->stage == MC_EMPLO_WAITING)
    {
        search->began_at = emplo->graft.node.now;
        ask_zone(emplo, tree);
    }
    else if (!may_leave_zone)
    {
        tree->replaced = MC_NO_ADDR;
    }
    else if (search->stage == MC_EMPLO_IN_ZONE || search->stage == MC_EMPLO_FOR_RETRY ||
             has_heard_of_newer_tree(emplo, tree))
    {
        ask_for_hints(emplo, tree);
    }
    else if (search->stage == MC_EMPLO_PAST_BORDER)
    {
        give_up(emplo, tree);
    }
    else if (search->stage == MC_EMPLO_FOR_TAKEOVER ||
             !(follow_hint(emplo, tree) ||
               (!search->server_answered && ask_next_server(emplo, tree))))
    {
        cross_borders(emplo, tree);
    }
}

static bool
is_still_needed(const mc_emplo* emplo, const mc_emplo_tree* tree)
{
    switch (tree->search.purpose)
    {
    case MC_EMPLO_TO_JOIN:
        return tree->base.on_tree || mc_graft_is_member(&emplo->graft, &tree->base);
    case MC_EMPLO_TO_AVOID:
        return tree->base.on_tree;
    default:
        return !tree->base.on_tree;
    }
}

void
mc_emplo_search_due(mc_graft* graft, mc_graft_tree* tree)
{
    if (is_still_needed((mc_emplo*)graft, (mc_emplo_tree*)tree) &&
        !take_offer((mc_emplo*)graft, (mc_emplo_tree*)tree))
    {
        go_on((mc_emplo*)graft, (mc_emplo_tree*)tree);
    }
}

void
mc_emplo_search_for(mc_emplo* emplo, mc_emplo_tree* tree, mc_emplo_purpose purpose, mc_time after)
{
    tree->search = (mc_emplo_search){.purpose = purpose};
    tree->replaced = MC_NO_ADDR;
    enter(emplo, tree, MC_EMPLO_WAITING, after);
}

/* Others may be on their way, but need not be waited for long. */
static void
hurry(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_node* node = &emplo->graft.node;
    mc_timer_set(node,
                 &tree->base.search,
                 mc_earlier(tree->base.search.deadline, node->now + emplo->zone_wait / 3));
}

void
mc_emplo_offered(mc_graft* graft, mc_graft_tree* tree)
{
    note_server_answer((mc_emplo*)graft, (mc_emplo_tree*)tree, 0);
    hurry((mc_emplo*)graft, (mc_emplo_tree*)tree);
}

void
mc_emplo_hinted(mc_emplo* emplo, const mc_emplo_request* hint)
{
    mc_emplo_tree* tree = mc_emplo_tree_of(emplo, hint->base.group);
    if (!tree || !tree->base.search.running || tree->base.search_id != hint->base.id)
    {
        return;
    }
    if (tree->search.hint.node == MC_NO_ADDR || hint->target.at > tree->search.hint.at)
    {
        tree->search.hint = hint->target;
    }
    if (tree->search.stage == MC_EMPLO_AT_SERVER)
    {
        note_server_answer(emplo, tree, emplo->graft.node.now - hint->target.at);
        hurry(emplo, tree);
    }
}
