/* SPDX-License-Identifier: GPL-2.0-only */

/* The messages of mlpbr-plus. Each reader returns false if its message is malformed. */

#ifndef MC_MLPBR_PLUS_MESSAGES_H
#define MC_MLPBR_PLUS_MESSAGES_H

#include "base/mc_course.h"
#include "plus/mc_window.h"

enum
{
    MC_MLPBR_PLUS_DATA = 1,
    MC_MLPBR_PLUS_QUERY,
    MC_MLPBR_PLUS_JOIN,
    MC_MLPBR_PLUS_REFUSAL,
    MC_MLPBR_PLUS_ALARM,
    MC_MLPBR_PLUS_REFRESH,
    MC_MLPBR_PLUS_CALL
};

/** A node may take as its parent only one whose label comes before its own, so no loop forms. */
typedef struct mc_label
{
    uint32_t round; /**< a later one comes first */
    uint16_t rank;  /**< then the lower */
} mc_label;

/** What a node tells those that might choose it. Lengths are shares of the radio's range. */
typedef struct mc_advert
{
    mc_label label;
    mc_course course;
    bool stranded; /**< it has no lasting way to the source */
    double price;  /**< of the branch that would feed it for one child alone */
    double reach;  /**< its longest link to a child; 0 if it has none */
    double second; /**< the next longest */
} mc_advert;

typedef struct mc_plus_data
{
    mc_packet packet;
    uint32_t number; /**< counts the source's packets to this group */
    uint32_t held;   /**< as from mc_window_held() */
    uint16_t gap_ms; /**< between packets; 0 if unknown */
    bool last;
    bool resumes; /**< it ends a pause, so it goes at full power */
    bool has_advert;
    mc_advert advert;
} mc_plus_data;

/** The packets that the source kept as a round began, and that a member may still ask for. */
typedef struct mc_backlog
{
    uint32_t next;
    uint8_t count;
    mc_time since;
} mc_backlog;

typedef struct mc_plus_query
{
    uint64_t tree;
    mc_advert advert;
    mc_addr parent; /**< MC_NO_ADDR off the tree */
    mc_backlog backlog;
} mc_plus_query;

typedef struct mc_plus_join
{
    uint64_t tree;
    mc_addr parent; /**< any other node lets the sender go; MC_NO_ADDR leaves the tree */
    mc_course course;
    mc_wants wants;
} mc_plus_join;

/** Begins any message but data. A tree's key is its source and its group. */
void mc_plus_begin(const mc_node* node, mc_writer* writer, uint8_t type, uint64_t tree);
uint64_t mc_plus_read_tree(mc_reader* body);

void mc_plus_data_write(const mc_node* node, mc_writer* writer, const mc_plus_data* data);
bool mc_plus_data_read(const mc_node* node,
                       const mc_frame* frame,
                       mc_reader* body,
                       mc_plus_data* data);

void mc_plus_query_write(const mc_node* node, mc_writer* writer, const mc_plus_query* query);
bool mc_plus_query_read(const mc_node* node, mc_reader* body, mc_plus_query* query);

void mc_plus_join_write(const mc_node* node, mc_writer* writer, const mc_plus_join* join);
bool mc_plus_join_read(mc_reader* body, mc_plus_join* join);

#endif /* MC_MLPBR_PLUS_MESSAGES_H */
