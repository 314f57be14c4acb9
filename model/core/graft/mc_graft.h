/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Trees that grow by grafting, as MAODV's, BEMRP's and EMPLO's do: a node asks for the tree, some
 * nodes on it reply, and it activates the best way. This part keeps the links, carries the data and
 * notices breaks. A protocol decides when and how far to ask, who may answer, and which way is
 * best.
 *
 * Links are hard state. A node that misses data confirms its link to the upstream: the radio then
 * tells whether that is still there, and the upstream whether it still has the link.
 */

#ifndef MC_GRAFT_H
#define MC_GRAFT_H

#include "base/mc_flooding.h"
#include "base/mc_pace.h"
#include "base/mc_send_buffer.h"
#include "base/mc_tree_forwarding.h"
#include "graft/mc_graft_message.h"

/** A protocol's own counters follow these. */
enum
{
    MC_GRAFT_LINK_BREAKS,
    MC_GRAFT_PROBES,
    MC_GRAFT_LOOPS_BROKEN,
    MC_GRAFT_FIRST_OWN_COUNTER
};

#define MC_GRAFT_COUNTERS                                                                          \
    [MC_GRAFT_LINK_BREAKS] = "link_breaks", [MC_GRAFT_PROBES] = "probes",                          \
    [MC_GRAFT_LOOPS_BROKEN] = "loops_broken"

/** A way to the tree, and the standing that it would give. */
typedef struct mc_graft_offer
{
    mc_addr neighbour; /**< MC_NO_ADDR if there is none */
    mc_standing standing;
    uint8_t hops; /**< to the tree */
} mc_graft_offer;

/** What a node remembers of a request or an invitation. */
typedef struct mc_graft_search
{
    mc_entry entry; /**< the key is the origin and the id */
    mc_graft_message request;
    mc_addr back; /**< the neighbour that is fewest hops from the origin */
    mc_graft_offer best;
    mc_timer answer;
    mc_timer retry;  /**< for a protocol that repeats an invitation */
    bool has_spread; /**< for a protocol that passes something on once for each search */
    bool over;       /**< its origin has what it wanted */
} mc_graft_search;

typedef enum mc_graft_way
{
    MC_GRAFT_WAY_OPEN,
    MC_GRAFT_WAY_ENDING,     /**< it still carries packets, but their senders must find another */
    MC_GRAFT_WAY_LAST_RESORT /**< this node was reluctant already, and nobody else would do */
} mc_graft_way;

/** The first member of a protocol's state for one tree. */
typedef struct mc_graft_tree
{
    mc_entry entry; /**< the key is the source, or MC_NO_ADDR, and the group */
    bool on_tree;   /**< also while it seeks a new upstream */
    bool is_root;
    bool closed; /**< takes no new branch unless it has offered one */
    mc_standing standing;
    mc_addr upstream;
    mc_addr lost_upstream;
    mc_table downstream;
    mc_timer prune;

    /* The upstream before a switch, which is kept until the new one has had time to deliver. */
    mc_graft_offer former;
    bool may_return; /**< to it, should the new one fail */
    mc_timer linger;

    /* The way to the tree for the packets of senders that are not on it. */
    mc_graft_offer way_in;
    mc_time way_in_until;
    mc_addr way_in_user;
    mc_graft_way way_in_state;

    mc_time active_at; /**< of the last data */
    mc_time packet_gap;
    mc_timer silence;
    mc_time silence_wait;

    uint32_t search_id; /**< of this node's own latest request */
    mc_timer search;
    mc_pace pace;
    bool awaits_members; /**< a source has called for them, and none has come yet */
    mc_timer gathering;
} mc_graft_tree;

/** In place of a message: the radio, or the silence, tells that a link is gone. */
#define MC_GRAFT_LOST MC_GRAFT_DATA

typedef enum mc_graft_loss
{
    MC_GRAFT_BROKEN,   /**< the node keeps its branch, and is to mend it */
    MC_GRAFT_RELEASED, /**< the upstream pruned the link */
    MC_GRAFT_CUT_OFF   /**< the branch is gone, and this member is off the tree */
} mc_graft_loss;

typedef struct mc_graft mc_graft;

/**
 * Those after search_due may be NULL, but invitations need `accepts`, and overheard data needs
 * `data_heard`. None may add a tree, and only `attached` a search while another is being handled.
 */
typedef struct mc_graft_rules
{
    const mc_table_kind* tree_kind;

    /** Whether a node that is attached to the tree may answer this request. */
    bool (*may_feed)(const mc_graft* graft,
                     const mc_graft_tree* tree,
                     const mc_graft_message* request);
    bool (*is_better)(const mc_graft* graft, const mc_graft_offer* a, const mc_graft_offer* b);

    /**
     * How long the upstream may be silent, if the packets are `gap` apart; 0 if that is unknown.
     */
    mc_time (*patience)(const mc_graft* graft, mc_time gap);

    /** Before each of this node's own packets. */
    void (*will_send)(mc_graft* graft, mc_graft_tree* tree);
    void (*upstream_lost)(mc_graft* graft, mc_graft_tree* tree, mc_graft_loss loss);
    void (*search_due)(mc_graft* graft, mc_graft_tree* tree);

    void (*neighbour_lost)(mc_graft* graft, mc_addr neighbour);
    void (*downstream_broke)(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour);
    void (*offered)(mc_graft* graft, mc_graft_tree* tree);
    void (*attached)(mc_graft* graft, mc_graft_tree* tree);
    bool (*accepts)(mc_graft* graft, mc_graft_tree* tree, const mc_graft_message* invitation);

    /** Before any copy of a packet is handled. This one alone may add a tree. */
    void (*data_heard)(mc_graft* graft, mc_addr sender, const mc_packet* packet);
} mc_graft_rules;

/** The first member of such a protocol's state. */
struct mc_graft
{
    mc_node node;
    const mc_graft_rules* rules;
    bool per_source;   /**< each source has a tree; else the group shares one, both ways */
    bool reluctant;    /**< passes on no invitation, and ends the ways in that it carries */
    bool keeps_way_in; /**< a node that prunes itself still passes packets to its old upstream */
    mc_time source_tree_life; /**< without data */
    mc_time link_life;        /**< of a downstream link that is not confirmed; 0 is for ever */
    mc_time prune_timeout;
    mc_time active_time; /**< after data, for which links are watched and a way in is kept */
    mc_time answer_wait; /**< on a source's tree, for more copies of a request */
    mc_time gather_time; /**< for which such a source keeps its packets after the first branch */

    mc_tree_forwarding forwarding;
    mc_send_buffer buffer;
    mc_table trees;
    mc_table searches;
};

static inline mc_addr
mc_graft_group(const mc_graft_tree* tree)
{
    return mc_key_low(&tree->entry);
}

static inline bool
mc_graft_is_attached(const mc_graft_tree* tree)
{
    return tree && (tree->is_root || tree->upstream != MC_NO_ADDR);
}

static inline bool
mc_graft_is_member(const mc_graft* graft, const mc_graft_tree* tree)
{
    return mc_is_member(&graft->node, mc_graft_group(tree));
}

static inline bool
mc_graft_can_pass_in(const mc_graft* graft, const mc_graft_tree* tree)
{
    return tree && tree->way_in.neighbour != MC_NO_ADDR && graft->node.now < tree->way_in_until;
}

static inline bool
mc_graft_has_way_in(const mc_graft* graft, const mc_graft_tree* tree)
{
    return mc_graft_can_pass_in(graft, tree) && tree->way_in_state != MC_GRAFT_WAY_ENDING;
}

/* mc_graft.c: the table of trees, and the protocol functions that need no change. */

mc_graft_tree* mc_graft_find(const mc_graft* graft, mc_addr source, mc_addr group);

/** Finds or adds a tree's state, and renews it. Returns NULL if memory is short. */
void* mc_graft_obtain(mc_graft* graft, mc_addr source, mc_addr group);

/** For a protocol's table kind. */
void mc_graft_release_tree(mc_node* node, void* entry);

/** A message about the tree, with this node's standing. */
mc_graft_message mc_graft_about(const mc_graft_tree* tree, uint8_t type);

/** The same, from this node and with a new id. */
mc_graft_message mc_graft_own_message(mc_graft* graft, const mc_graft_tree* tree, uint8_t type);

void mc_graft_send_fields(mc_graft* graft,
                          mc_addr to,
                          unsigned fields,
                          const mc_graft_message* message);

/** Sends a message that has only the fields of its shared type, or none. */
void mc_graft_send(mc_graft* graft, mc_addr to, const mc_graft_message* message);
void mc_graft_tell(mc_graft* graft, const mc_graft_tree* tree, uint8_t type, mc_addr to);

/** Tells a neighbour that it has no link to this node. */
void mc_graft_refuse(mc_graft* graft, mc_addr to, mc_addr source, mc_addr group);

/**
 * Handles the shared control messages. A request is answered, or passed on within its hop limit.
 */
bool mc_graft_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/** For any unicast: the link is broken. */
bool mc_graft_failed(mc_node* node, const mc_frame* frame, mc_reader* body);

void mc_graft_expire(mc_node* node);
void mc_graft_routes(mc_node* node, mc_route_visitor visit, void* context);
void mc_graft_stop(mc_node* node);

/** The rows of the shared types but the request and the invitation. */
#define MC_GRAFT_MESSAGES(reply, activate, prune, refuse, update)                                  \
    [MC_GRAFT_REPLY] = {reply,                                                                     \
                        MC_TRAFFIC_REPLY,                                                          \
                        .received = mc_graft_received,                                             \
                        .failed = mc_graft_failed},                                                \
    [MC_GRAFT_ACTIVATE] = MC_GRAFT_CONTROL(activate, mc_graft_received),                           \
    [MC_GRAFT_PRUNE] = MC_GRAFT_CONTROL(prune, mc_graft_received),                                 \
    [MC_GRAFT_REFUSE] = MC_GRAFT_CONTROL(refuse, mc_graft_received),                               \
    [MC_GRAFT_UPDATE] = MC_GRAFT_CONTROL(update, mc_graft_received)
#define MC_GRAFT_CONTROL(name, handler)                                                            \
    {                                                                                              \
        name, MC_TRAFFIC_CONTROL, .received = (handler), .failed = mc_graft_failed                 \
    }
#define MC_GRAFT_DATA_MESSAGE(overhearer)                                                          \
    [MC_GRAFT_DATA] = {"DATA",                                                                     \
                       MC_TRAFFIC_DATA,                                                            \
                       .carries_datagram = true,                                                   \
                       .received = mc_graft_data_received,                                         \
                       .failed = mc_graft_data_failed,                                             \
                       .overheard = (overhearer)}

/* mc_graft_links.c */

size_t mc_graft_count_downstream(const mc_graft* graft, const mc_graft_tree* tree);

/** Any downstream neighbour other than `except`, or MC_NO_ADDR. */
mc_addr mc_graft_any_downstream(const mc_graft* graft, const mc_graft_tree* tree, mc_addr except);

bool mc_graft_is_link(const mc_graft* graft, const mc_graft_tree* tree, mc_addr neighbour);
void mc_graft_add_downstream(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour);

/** Takes a new upstream, without telling it. The old one is pruned after a while. */
void mc_graft_attach(mc_graft* graft, mc_graft_tree* tree, const mc_graft_offer* offer);

/** Makes the upstream a downstream. The node is then an orphan, and must attach or become root. */
void mc_graft_turn_link(mc_graft* graft, mc_graft_tree* tree);

void mc_graft_become_root(mc_graft* graft, mc_graft_tree* tree, uint32_t epoch);

/** Sends the upstream an activation, which makes the link or shows that it cannot be made. */
void mc_graft_confirm(mc_graft* graft, mc_graft_tree* tree);

/** Answers a neighbour that holds this node to be its upstream. Returns whether it now is. */
bool mc_graft_adopt(mc_graft* graft,
                    mc_graft_tree* tree,
                    mc_addr neighbour,
                    const mc_graft_message* claim);

/** Forgets all links, without a word. */
void mc_graft_leave_tree(mc_graft* graft, mc_graft_tree* tree);

/** Takes the whole branch below this node off the tree. Its members are then CUT_OFF. */
void mc_graft_dissolve(mc_graft* graft, mc_graft_tree* tree);

/** Leaves the tree, and returns true, if this node is no member and leads to none. */
bool mc_graft_prune_if_idle(mc_graft* graft, mc_graft_tree* tree);

/** `cause` is the message that ended it: a prune, a refusal, or MC_GRAFT_LOST. */
void mc_graft_drop_link(mc_graft* graft, mc_graft_tree* tree, mc_addr neighbour, uint8_t cause);
void mc_graft_neighbour_lost(mc_node* node, mc_addr neighbour);
void mc_graft_on_update(mc_graft* graft,
                        mc_graft_tree* tree,
                        mc_addr sender,
                        const mc_graft_message* update);
void mc_graft_end_linger(mc_graft* graft, mc_graft_tree* tree);

/* mc_graft_search.c */

mc_graft_search* mc_graft_find_search(const mc_graft* graft, mc_addr origin, uint32_t id);

/** Notes the way back. Returns the record if this is the first copy, and else NULL. */
mc_graft_search* mc_graft_note_request(mc_graft* graft,
                                       mc_addr sender,
                                       const mc_graft_message* request);

/** Begins a request of this node's own. It is LIMITED if the node is on the tree. */
mc_graft_message mc_graft_new_request(mc_graft* graft,
                                      mc_graft_tree* tree,
                                      uint8_t flags,
                                      uint8_t hop_limit);

/** Broadcasts one that has only the shared fields; `how` is as in mc_flood_originate(). */
void mc_graft_flood(mc_graft* graft, const mc_graft_message* request, unsigned how);

/** Replies, now or after `answer_wait`, if this node may. Returns whether the request ends here. */
bool mc_graft_answer(mc_graft* graft, mc_graft_search* search);

/** Takes the best offer for this node's latest request. Returns false if there is none. */
bool mc_graft_activate(mc_graft* graft, mc_graft_tree* tree);

/** Offers this node to those who `accept`. Nodes that may feed `limit` are not below them. */
mc_graft_search* mc_graft_invite(mc_graft* graft,
                                 mc_graft_tree* tree,
                                 mc_addr subject,
                                 mc_standing limit,
                                 uint8_t hop_limit,
                                 unsigned how);

void mc_graft_on_request(mc_graft* graft, mc_addr sender, const mc_graft_message* request);
void mc_graft_on_reply(mc_graft* graft, mc_addr sender, const mc_graft_message* reply);
void mc_graft_on_activate(mc_graft* graft, mc_addr sender, const mc_graft_message* activation);
void mc_graft_on_invite(mc_graft* graft, mc_addr sender, const mc_graft_message* invitation);
void mc_graft_expire_searches(mc_graft* graft);

/* mc_graft_data.c */

void mc_graft_send_packet(mc_node* node, const mc_packet* packet, mc_time next_in);

/** Sends the packets that have waited for a way, if there now is one. */
void mc_graft_flush(mc_graft* graft, mc_graft_tree* tree);

/** Starts the watch on the upstream anew. */
void mc_graft_expect_data(mc_graft* graft, mc_graft_tree* tree);

void mc_graft_on_silence(mc_graft* graft, mc_graft_tree* tree);
bool mc_graft_data_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_graft_data_failed(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_graft_data_overheard(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_GRAFT_H */
