/* SPDX-License-Identifier: GPL-2.0-only */

/* The state that EMPLO's files share. The tree itself is a grafted one (graft/mc_graft.h). */

#ifndef MC_EMPLO_H
#define MC_EMPLO_H

#include "base/mc_course.h"
#include "graft/mc_graft.h"
#include "graph/mc_location.h"

enum
{
    MC_EMPLO_HELLO = MC_GRAFT_FIRST_OWN_TYPE,
    MC_EMPLO_HELLO_ACK,
    MC_EMPLO_GLS_UPDATE,
    MC_EMPLO_GLS_QUERY,
    MC_EMPLO_MGREQ_SERVER,
    MC_EMPLO_MGREQ_DIRECTED,
    MC_EMPLO_MGRPL_HINT,
    MC_EMPLO_STOP,
    MC_EMPLO_BACKUP,
    MC_EMPLO_BACKUP_CHECK,
    MC_EMPLO_ALARM,
    MC_EMPLO_TREE_UPDATE,
    MC_EMPLO_PATH_CHANGE,
    MC_EMPLO_PATH
};

enum
{
    MC_EMPLO_FOUND_IN_ZONE = MC_GRAFT_FIRST_OWN_COUNTER,
    MC_EMPLO_FOUND_BY_DIRECTION,
    MC_EMPLO_FOUND_BY_BORDER,
    MC_EMPLO_SERVERS_ASKED,
    MC_EMPLO_SERVERS_ANSWERED,
    MC_EMPLO_TREES_FOUNDED,
    MC_EMPLO_MERGES,
    MC_EMPLO_BACKUPS_CHOSEN,
    MC_EMPLO_TAKEOVERS,
    MC_EMPLO_ALARMS,
    MC_EMPLO_SHORTCUTS
};

enum
{
    MC_EMPLO_MAX_HOPS = 48, /**< of any message that is routed */
    MC_EMPLO_MAX_SERVERS = 8,
    MC_EMPLO_MAX_ORDER = 12
};

/** Where some node was. */
typedef struct mc_emplo_sighting
{
    mc_addr node; /**< MC_NO_ADDR if nobody */
    mc_course course;
    mc_time at;
} mc_emplo_sighting;

/** A row of the location table: a node of the zone, or one that was overheard or dealt with. */
typedef struct mc_emplo_location
{
    mc_entry entry; /**< the key is the node */
    mc_addr next_hop;
    uint8_t hops;
    bool greeted; /**< has sent a HELLO or an answer to one, so the fields below are known */
    mc_course course;
    mc_time placed_at;
    double battery;
    bool on_tree;
    mc_timer ack;
} mc_emplo_location;

/**
 * The newest tree of a group that a node has heard of. Hellos spread it, so that trees can merge.
 */
typedef struct mc_emplo_view
{
    mc_entry entry; /**< the key is the group */
    uint32_t epoch;
    mc_emplo_sighting leader;
} mc_emplo_view;

typedef enum mc_emplo_purpose
{
    MC_EMPLO_TO_JOIN, /**< or to mend a branch, or to merge a tree into a newer one */
    MC_EMPLO_TO_SEND,
    MC_EMPLO_TO_AVOID,  /**< an upstream that has raised the alarm; nearby only */
    MC_EMPLO_TO_REPLACE /**< a neighbour that has; nearby only */
} mc_emplo_purpose;

typedef enum mc_emplo_stage
{
    MC_EMPLO_WAITING,
    MC_EMPLO_IN_ZONE,
    MC_EMPLO_FOR_HINTS,
    MC_EMPLO_AT_SERVER,
    MC_EMPLO_DIRECTED,
    MC_EMPLO_FOR_TAKEOVER,
    MC_EMPLO_PAST_BORDER,
    MC_EMPLO_FOR_RETRY
} mc_emplo_stage;

typedef struct mc_emplo_search
{
    mc_emplo_purpose purpose;
    mc_emplo_stage stage;
    unsigned earlier_tries; /**< after the same neighbour's alarms */
    mc_time began_at;
    mc_time asked_at;
    mc_emplo_sighting hint;
    mc_addr servers[MC_EMPLO_MAX_SERVERS];
    size_t server_count;
    bool server_answered;
    bool has_crossed_borders;
    mc_standing newest_tried; /**< the view when the search left the zone */
} mc_emplo_search;

/** A row of the multicast tree table. */
typedef struct mc_emplo_tree
{
    mc_graft_tree base;
    mc_emplo_search search;
    mc_timer update;
    mc_time passed_update_at;

    mc_time next_alarm_at;
    unsigned alarms_raised;
    mc_addr alarmer; /**< the neighbour whose alarm this node last acted on */
    unsigned alarms_heard;
    bool has_left;    /**< the group, and so wants to leave the tree */
    mc_addr replaced; /**< the neighbour whose place this node is taking */
    mc_standing replaced_standing;

    /* A root's. */
    mc_addr backup;
    mc_time next_choice_at;

    /* A backup's. */
    mc_standing primary; /**< no leader if this node is no backup */
    bool checking;
    mc_timer primary_silence;
    mc_table paths; /**< the key is a leaf */
} mc_emplo_tree;

typedef struct mc_emplo
{
    mc_graft graft;
    unsigned zone_radius;
    double hello_distance;
    mc_time hello_interval;
    mc_time ack_wait;
    mc_time zone_wait;
    mc_time remote_wait;
    mc_time search_timeout;
    double slope_threshold;
    unsigned allowed_data_loss;
    mc_time tree_update_interval;
    double shortcut_share;
    mc_time backup_interval;
    double backup_max_speed;
    double low_battery;
    double score_threshold;
    mc_time score_half_life;
    unsigned max_servers;
    double grid_distance;
    mc_time grid_refresh;
    mc_bounds bounds;
    mc_flooding flooding;

    mc_timer tick;
    unsigned ticks;
    mc_timer hello;
    mc_timer urgent_hello;
    mc_addr wave_group; /**< if that hello begins a wave of news, and passes none on: its group */
    mc_emplo_sighting last_hello;
    mc_emplo_sighting last_grid_update[MC_EMPLO_MAX_ORDER + 1];

    mc_table locations;
    mc_table views;
    mc_table requests; /**< the key is a group and a node */
    mc_table scorecard;
    mc_table served; /**< the nodes whose location server this one is */
} mc_emplo;

static inline mc_emplo_tree*
mc_emplo_tree_of(const mc_emplo* emplo, mc_addr group)
{
    return (mc_emplo_tree*)mc_graft_find(&emplo->graft, MC_NO_ADDR, group);
}

/** Trees are ordered by their epoch, then by their leader. The newest is the one that all join. */
static inline bool
mc_emplo_is_newer(mc_standing a, mc_standing b)
{
    return a.epoch != b.epoch ? mc_serial_after(a.epoch, b.epoch) : a.leader > b.leader;
}

/* mc_emplo_zone.c: the location table. */

mc_course mc_emplo_here(const mc_emplo* emplo);
mc_emplo_location* mc_emplo_locate(const mc_emplo* emplo, mc_addr node);

/** Notes the way to a node, and where it is unless `course` is NULL. */
mc_emplo_location* mc_emplo_note_node(mc_emplo* emplo,
                                      mc_addr node,
                                      mc_addr next_hop,
                                      unsigned hops,
                                      const mc_course* course);

/** The next hop to a node by the table or else, given its place, towards that; or MC_NO_ADDR. */
mc_addr mc_emplo_next_hop(const mc_emplo* emplo,
                          mc_addr node,
                          const mc_course* place,
                          mc_addr except);

void mc_emplo_neighbour_lost(mc_emplo* emplo, mc_addr neighbour);

/* mc_emplo_hello.c */

void mc_emplo_greet_if_moved(mc_emplo* emplo);
void mc_emplo_expire_zone(mc_emplo* emplo);
bool mc_emplo_hello_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_emplo_views.c */

mc_emplo_view* mc_emplo_view_of(const mc_emplo* emplo, mc_addr group);

/** The view as a standing; one with no leader if there is none. */
mc_standing mc_emplo_newest(const mc_emplo* emplo, mc_addr group);

/** Makes this node the root of a tree that is newer than `former` and than any it has heard of. */
void mc_emplo_lead(mc_emplo* emplo, mc_emplo_tree* tree, mc_standing former, bool founds);

/** A root keeps its own view fresh, or sets out to merge into a newer tree. */
void mc_emplo_compare_view(mc_emplo* emplo, mc_emplo_tree* tree);

void mc_emplo_write_sighting(const mc_node* node,
                             mc_writer* writer,
                             const mc_emplo_sighting* sighting);
mc_emplo_sighting mc_emplo_read_sighting(mc_time now, mc_reader* reader);
void mc_emplo_write_views(const mc_emplo* emplo, mc_writer* writer);

typedef struct mc_emplo_news
{
    bool any;
    mc_addr rival_group; /**< one that has been founded anew, or MC_NO_ADDR */
} mc_emplo_news;

/** Reads the views, and takes the newer ones if `emplo` is given. */
mc_emplo_news mc_emplo_read_views(mc_emplo* emplo, mc_reader* reader);

/* mc_emplo_scorecard.c */

/** Lists a node that has told its place and the size of its tables. */
void mc_emplo_score_greeting(mc_emplo* emplo,
                             mc_addr node,
                             const mc_course* course,
                             unsigned table_size);

/** 0 for a node that is not listed. */
double mc_emplo_score(const mc_emplo* emplo, mc_addr node);

/** The best server other than some, or MC_NO_ADDR. */
mc_addr mc_emplo_best_server(const mc_emplo* emplo, const mc_addr* except, size_t count);

void mc_emplo_score_answer(mc_emplo* emplo, mc_addr server, mc_time delay, mc_time age);
void mc_emplo_score_silence(mc_emplo* emplo, mc_addr server);

/* mc_emplo_grid.c: the grid location service. */

void mc_emplo_update_servers(mc_emplo* emplo);

/** Aims at the known node that is closest to `subject` by id, or at `subject` itself. Returns the
 * next hop. */
mc_addr mc_emplo_steer_query(const mc_emplo* emplo,
                             mc_addr subject,
                             mc_emplo_sighting* aim,
                             mc_addr except);

bool mc_emplo_grid_update_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_emplo_grid_update_failed(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_emplo_request.c: the messages of a search, at the nodes that they pass. */

/** Bits of a request's flags, beside the shared ones. */
enum
{
    MC_EMPLO_WANTS_HINTS = 4,
    MC_EMPLO_CROSSES_BORDERS = 8
};

typedef struct mc_emplo_request
{
    mc_graft_message base;
    mc_course origin_course;
    mc_emplo_sighting waypoint; /**< the node that it is now bound for */
    mc_emplo_sighting target;   /**< the tree member that is sought, or hinted at */
} mc_emplo_request;

void mc_emplo_write_request(const mc_emplo* emplo,
                            mc_writer* writer,
                            const mc_emplo_request* request);

/** Sends it on towards its waypoint. Returns false if there is no way. */
bool mc_emplo_route_request(mc_emplo* emplo, const mc_emplo_request* request, mc_addr except);

/** A tree member that this node knows of and that may help with the request; perhaps nobody. */
mc_emplo_sighting mc_emplo_find_hint(const mc_emplo* emplo, const mc_graft_message* request);

void mc_emplo_forget_member(mc_emplo* emplo, mc_addr group, mc_addr member);
bool mc_emplo_request_received(mc_node* node, const mc_frame* frame, mc_reader* body);
bool mc_emplo_request_failed(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_emplo_directed.c */

/** Constrained directional forwarding. Returns false if it went nowhere. */
bool mc_emplo_send_directed(mc_emplo* emplo, mc_emplo_request request, mc_addr except);

/* mc_emplo_search.c: a node's own search, stage by stage. */

void mc_emplo_search_for(mc_emplo* emplo,
                         mc_emplo_tree* tree,
                         mc_emplo_purpose purpose,
                         mc_time after);
void mc_emplo_search_due(mc_graft* graft, mc_graft_tree* tree);
void mc_emplo_offered(mc_graft* graft, mc_graft_tree* tree);
void mc_emplo_hinted(mc_emplo* emplo, const mc_emplo_request* hint);

/* mc_emplo_backup.c */

/** A root's duty at each tick: choosing a backup, and showing it that it is still there. */
void mc_emplo_keep_backup(mc_emplo* emplo, mc_emplo_tree* tree);

/** A backup asks whether its primary is still there. */
void mc_emplo_check_primary(mc_emplo* emplo, mc_emplo_tree* tree);

void mc_emplo_take_over(mc_emplo* emplo, mc_emplo_tree* tree);
void mc_emplo_backup_link_lost(mc_emplo* emplo, mc_emplo_tree* tree, mc_addr neighbour);
bool mc_emplo_backup_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_emplo_handover.c */

/** Whether a node could stand in for this one: a neighbour off the tree, with charge to spare. */
bool mc_emplo_is_free_neighbour(const mc_emplo* emplo,
                                const mc_emplo_tree* tree,
                                const mc_emplo_location* row);

/** Raises the alarm if this node wants to be rid of the branches that it carries. */
void mc_emplo_consider_handover(mc_emplo* emplo, mc_emplo_tree* tree);

void mc_emplo_attached(mc_graft* graft, mc_graft_tree* base);
bool mc_emplo_accepts(mc_graft* graft, mc_graft_tree* tree, const mc_graft_message* invitation);
bool mc_emplo_alarm_received(mc_node* node, const mc_frame* frame, mc_reader* body);

/* mc_emplo_update.c */

void mc_emplo_send_tree_update(mc_emplo* emplo, mc_emplo_tree* tree);
bool mc_emplo_path_received(mc_node* node, const mc_frame* frame, mc_reader* body);

#endif /* MC_EMPLO_H */
