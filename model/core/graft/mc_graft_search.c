/* SPDX-License-Identifier: GPL-2.0-only */

/* Requests, replies and invitations, and the activation of the way that they found. */

#include "graft/mc_graft.h"

#define SEARCH_LIFE (30 * MC_SECOND)

static const mc_table_kind search_kind = {.entry_size = sizeof(mc_graft_search), .limit = 1024};

mc_graft_search*
mc_graft_find_search(const mc_graft* graft, mc_addr origin, uint32_t id)
{
    return mc_table_find(&graft->node, &graft->searches, mc_key(origin, id));
}

static mc_graft_search*
add_search(mc_graft* graft, mc_addr sender, const mc_graft_message* request)
{
    mc_graft_search* search = mc_table_obtain(&graft->node,
                                              &graft->searches,
                                              &search_kind,
                                              mc_key(request->origin, request->id),
                                              SEARCH_LIFE);
    if (search)
    {
        search->request = *request;
        search->back = sender;
    }
    return search;
}

mc_graft_search*
mc_graft_note_request(mc_graft* graft, mc_addr sender, const mc_graft_message* request)
{
    if (mc_flood_first_copy(&graft->node, request->origin, request->id))
    {
        return add_search(graft, sender, request);
    }
    mc_graft_search* search = mc_graft_find_search(graft, request->origin, request->id);
    if (search && request->hops < search->request.hops)
    {
        search->request.hops = request->hops;
        search->back = sender;
    }
    return NULL;
}

mc_graft_message
mc_graft_new_request(mc_graft* graft, mc_graft_tree* tree, uint8_t flags, uint8_t hop_limit)
{
    mc_graft_message request = mc_graft_own_message(graft, tree, MC_GRAFT_REQUEST);
    tree->search_id = request.id;
    request.flags = flags | (tree->on_tree ? MC_GRAFT_LIMITED : 0);
    request.hop_limit = hop_limit;
    request.limit = tree->standing;
    add_search(graft, MC_NO_ADDR, &request);
    return request;
}

void
mc_graft_flood(mc_graft* graft, const mc_graft_message* request, unsigned how)
{
    mc_writer writer;
    mc_graft_write(&graft->node, &writer, mc_graft_fields(request->type), request);
    mc_flood_originate(&graft->node, request->group, &writer, NULL, how);
}

static void
relay(mc_graft* graft, mc_graft_message message)
{
    if (++message.hops < message.hop_limit)
    {
        mc_writer writer;
        mc_graft_write(&graft->node, &writer, mc_graft_fields(message.type), &message);
        mc_flood_relay(&graft->node, message.origin, message.id, &writer, NULL, 0);
    }
}

static mc_graft_tree*
tree_of(const mc_graft* graft, const mc_graft_message* message)
{
    return mc_graft_find(graft, message->source, message->group);
}

static bool
can_feed(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_message* request)
{
    return mc_graft_is_attached(tree) && graft->rules->may_feed(graft, tree, request);
}

/* A node that seeks an upstream stops what it would have answered: its own branch might answer. */
static bool
bars_way(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_message* request)
{
    return request->flags & MC_GRAFT_JOIN && tree && tree->on_tree && !mc_graft_is_attached(tree) &&
           graft->rules->may_feed(graft, tree, request);
}

static void
send_offer(mc_graft* graft, const mc_graft_search* search, const mc_graft_offer* offer)
{
    mc_graft_message reply = search->request;
    reply.type = MC_GRAFT_REPLY;
    reply.hops = offer->hops;
    reply.standing = offer->standing;
    mc_graft_send(graft, search->back, &reply);
}

/* A sender that only wants a way in can share another's, unless that leads back to it. */
static bool
reply_now(mc_graft* graft, const mc_graft_search* search)
{
    const mc_graft_tree* tree = tree_of(graft, &search->request);
    if (can_feed(graft, tree, &search->request))
    {
        send_offer(graft, search, &(mc_graft_offer){.standing = tree->standing});
        return true;
    }
    if (!(search->request.flags & MC_GRAFT_JOIN) && mc_graft_has_way_in(graft, tree) &&
        tree->way_in.neighbour != search->back && tree->way_in.neighbour != search->request.origin)
    {
        send_offer(graft, search, &tree->way_in);
        return true;
    }
    return false;
}

bool
mc_graft_answer(mc_graft* graft, mc_graft_search* search)
{
    if (graft->per_source && can_feed(graft, tree_of(graft, &search->request), &search->request))
    {
        mc_timer_set(&graft->node, &search->answer, graft->node.now + graft->answer_wait);
        return true;
    }
    return reply_now(graft, search) ||
           bars_way(graft, tree_of(graft, &search->request), &search->request);
}

void
mc_graft_expire_searches(mc_graft* graft)
{
    mc_graft_search* search = NULL;
    MC_TABLE_EACH (&graft->node, &graft->searches, search)
    {
        if (mc_timer_due(&graft->node, &search->answer))
        {
            reply_now(graft, search);
        }
    }
}

void
mc_graft_on_request(mc_graft* graft, mc_addr sender, const mc_graft_message* request)
{
    mc_graft_search* search = mc_graft_note_request(graft, sender, request);
    if (search && !mc_graft_answer(graft, search))
    {
        relay(graft, *request);
    }
}

/* Returns whether it is the best so far. */
static bool
note_offer(const mc_graft* graft,
           mc_graft_search* search,
           mc_addr sender,
           const mc_graft_message* message)
{
    mc_graft_offer offer = {sender, message->standing, (uint8_t)(message->hops + 1)};
    if (offer.standing.depth++ >= MC_GRAFT_MAX_DEPTH ||
        (search->best.neighbour != MC_NO_ADDR &&
         !graft->rules->is_better(graft, &offer, &search->best)))
    {
        return false;
    }
    search->best = offer;
    return true;
}

void
mc_graft_on_reply(mc_graft* graft, mc_addr sender, const mc_graft_message* reply)
{
    mc_graft_search* search = mc_graft_find_search(graft, reply->origin, reply->id);
    if (!search || search->request.source != reply->source ||
        search->request.group != reply->group || !note_offer(graft, search, sender, reply))
    {
        return;
    }
    mc_graft_tree* tree = tree_of(graft, reply);
    if (search->back != MC_NO_ADDR)
    {
        send_offer(graft, search, &search->best);
    }
    else if (tree && tree->search.running && tree->search_id == reply->id && graft->rules->offered)
    {
        graft->rules->offered(graft, tree);
    }
}

/* Attaching may add a search, and so end this one. */
static void
follow_offer(mc_graft* graft, mc_graft_tree* tree, mc_graft_search* search)
{
    const mc_graft_offer offer = search->best;
    mc_graft_message activation = search->request;
    search->over = true;
    if (activation.flags & MC_GRAFT_JOIN)
    {
        mc_graft_attach(graft, tree, &offer);
    }
    else
    {
        tree->way_in = offer;
        tree->way_in_state = graft->reluctant ? MC_GRAFT_WAY_LAST_RESORT : MC_GRAFT_WAY_OPEN;
        tree->way_in_until = graft->node.now + graft->active_time;
    }
    activation.type = MC_GRAFT_ACTIVATE;
    activation.standing = offer.standing;
    mc_graft_send(graft, offer.neighbour, &activation);
    mc_graft_flush(graft, tree);
}

bool
mc_graft_activate(mc_graft* graft, mc_graft_tree* tree)
{
    mc_graft_search* search =
        mc_graft_find_search(graft, graft->node.link.address, tree->search_id);
    if (!search || search->over || search->best.neighbour == MC_NO_ADDR)
    {
        return false;
    }
    follow_offer(graft, tree, search);
    return true;
}

/*
 * A node that passed a request on may hang below its origin. Ending the new branch there would
 * close a loop, so that node moves to the new branch too.
 */
static bool
ends_branch(const mc_graft* graft, const mc_graft_tree* tree, const mc_graft_search* search)
{
    if (!(search->request.flags & MC_GRAFT_JOIN))
    {
        return tree && tree->on_tree;
    }
    const bool is_invitation = search->request.type == MC_GRAFT_INVITE;
    return search->over ||
           (can_feed(graft, tree, &search->request) &&
            (!is_invitation || tree->standing.depth <= search->best.standing.depth));
}

void
mc_graft_on_activate(mc_graft* graft, mc_addr sender, const mc_graft_message* activation)
{
    mc_graft_search* search = mc_graft_find_search(graft, activation->origin, activation->id);
    mc_graft_tree* tree = tree_of(graft, activation);
    const bool joins = activation->flags & MC_GRAFT_JOIN;
    const bool goes_on =
        search && search->best.neighbour != MC_NO_ADDR && search->best.neighbour != sender &&
        search->request.source == activation->source &&
        search->request.group == activation->group &&
        activation->source != graft->node.link.address && !ends_branch(graft, tree, search);
    if (search)
    {
        search->over = true;
    }
    if (goes_on)
    {
        tree = bars_way(graft, tree, &search->request)
                   ? NULL
                   : mc_graft_obtain(graft, activation->source, activation->group);
        if (tree)
        {
            tree->active_at = graft->per_source ? graft->node.now : tree->active_at;
            follow_offer(graft, tree, search);

            /* The former upstream may be coming to hang below this node. */
            tree->may_return = false;
        }
    }
    if (joins)
    {
        mc_graft_adopt(graft, tree, sender, activation);
    }
}

mc_graft_search*
mc_graft_invite(mc_graft* graft,
                mc_graft_tree* tree,
                mc_addr subject,
                mc_standing limit,
                uint8_t hop_limit,
                unsigned how)
{
    mc_graft_message invitation = mc_graft_own_message(graft, tree, MC_GRAFT_INVITE);
    invitation.flags = MC_GRAFT_JOIN | MC_GRAFT_LIMITED;
    invitation.hop_limit = hop_limit;
    invitation.limit = limit;
    invitation.subject = subject;
    mc_graft_flood(graft, &invitation, how | MC_FLOOD_LOCAL);
    return add_search(graft, MC_NO_ADDR, &invitation);
}

void
mc_graft_on_invite(mc_graft* graft, mc_addr sender, const mc_graft_message* invitation)
{
    mc_graft_search* search = mc_graft_note_request(graft, sender, invitation);
    if (!search || !note_offer(graft, search, sender, invitation))
    {
        return;
    }
    mc_graft_message passed_on = *invitation;
    passed_on.standing = search->best.standing;
    mc_graft_tree* tree = tree_of(graft, invitation);
    if (tree && tree->on_tree && graft->rules->accepts(graft, tree, invitation))
    {
        follow_offer(graft, tree, search);
    }
    if (!graft->reluctant && invitation->subject != graft->node.link.address)
    {
        relay(graft, passed_on);
    }
}
