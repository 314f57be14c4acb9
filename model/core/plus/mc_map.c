/* SPDX-License-Identifier: GPL-2.0-only */

#include "plus/mc_map.h"

#include "graph/mc_lasting_path.h"

#include <math.h>

#define FAILED_LINK_LIFETIME (3 * MC_SECOND)

/* A link inside the margin counts for this share of at most this many seconds. */
#define MARGINAL_SHARE 0.001
#define MARGINAL_SECONDS 100

const mc_param mc_map_params[] = {
    MC_DURATION_PARAM(
        mc_map,
        vector_lifetime,
        "VectorLifetime",
        120,
        1,
        600,
        "How long a vector is believed. Nodes near a flow renew theirs after half of it."),
    MC_REAL_PARAM(
        mc_map,
        margin,
        "Margin",
        "m",
        2,
        0,
        1e6,
        "How far inside the range a link must lie to count as safe. Noisy positions add to this."),
    MC_DURATION_PARAM(mc_map,
                      horizon,
                      "Horizon",
                      4,
                      0,
                      3600,
                      "A path that should last this long is good enough."),
    MC_COUNT_PARAM(mc_map,
                   extra_hops,
                   "ExtraHops",
                   1,
                   0,
                   MC_MAX_PATH,
                   "How many hops a path may have beyond the fewest, so as to last longer."),
    {0},
};

typedef struct mapped_node
{
    mc_entry entry;
    mc_vector vector;
    mc_fix fix;
} mapped_node;

/* One vertex of the graph is this node. */
static const mc_table_kind vector_kind = {.entry_size = sizeof(mapped_node),
                                          .limit = MC_MAX_VERTICES - 1};
static const mc_table_kind link_kind = {.entry_size = sizeof(mc_entry), .limit = 256};

typedef struct vertex
{
    mc_addr address;
    mc_motion motion;
} vertex;

/** The network as it should be now. */
typedef struct snapshot
{
    const mc_node* node;
    const mc_map* map;
    double margin;
    const vertex* vertices;
} snapshot;

static uint64_t
link_key(mc_addr a, mc_addr b)
{
    return a < b ? mc_key(a, b) : mc_key(b, a);
}

void
mc_map_learn(mc_node* node, mc_map* map, const mc_vectors* vectors)
{
    for (size_t i = 0; i < vectors->count; i++)
    {
        const mc_vector* vector = &vectors->items[i];
        const mc_vector* known = mc_map_find(node, map, vector->node);
        const mc_time left = map->vector_lifetime - (node->now - vector->at);
        if (vector->node == node->link.address || left <= 0 || (known && known->at >= vector->at))
        {
            continue;
        }
        mapped_node* mapped =
            mc_table_obtain(node, &map->vectors, &vector_kind, vector->node, left);
        if (mapped)
        {
            mapped->vector = *vector;
            mapped->fix = mc_fix_of(&vector->course, vector->at);
        }
    }
}

const mc_vector*
mc_map_find(const mc_node* node, const mc_map* map, mc_addr address)
{
    const mapped_node* mapped = mc_table_find(node, &map->vectors, address);
    return mapped ? &mapped->vector : NULL;
}

void
mc_map_forget(const mc_node* node, mc_map* map, mc_addr address)
{
    mc_entry* entry = mc_table_find(node, &map->vectors, address);
    if (entry)
    {
        mc_table_remove(node, entry);
    }
}

void
mc_map_link_failed(mc_node* node, mc_map* map, mc_addr a, mc_addr b)
{
    mc_table_obtain(node, &map->failed_links, &link_kind, link_key(a, b), FAILED_LINK_LIFETIME);
}

static double
link_lifetime(const void* context, size_t first, size_t second)
{
    const snapshot* s = context;
    const vertex* a = &s->vertices[first];
    const vertex* b = &s->vertices[second];
    const double range = mc_range(s->node);
    const double distance = mc_motion_distance(&a->motion, &b->motion);
    if (distance > range ||
        mc_table_find(s->node, &s->map->failed_links, link_key(a->address, b->address)))
    {
        return 0;
    }
    const double marginal =
        MARGINAL_SHARE * fmin(mc_link_lifetime(&a->motion, &b->motion, range), MARGINAL_SECONDS);
    const double safe_range = range - s->margin;
    return distance > safe_range
               ? marginal
               : fmax(mc_link_lifetime(&a->motion, &b->motion, safe_range), marginal);
}

double
mc_map_path_lifetime(const mc_node* node, const mc_map* map, mc_reckoning* own, const mc_path* path)
{
    vertex ends[2];
    const mc_fix here = mc_own_fix(node, own);
    const snapshot s = {node, map, map->margin + mc_reckoning_doubt(own), ends};
    double lifetime = path->count > 0 ? INFINITY : 0;
    for (size_t i = 0; i < path->count; i++)
    {
        const mapped_node* mapped = mc_table_find(node, &map->vectors, path->nodes[i]);
        if (!mapped && path->nodes[i] != node->link.address)
        {
            return 0;
        }
        ends[i % 2] =
            (vertex){path->nodes[i], mc_fix_motion(mapped ? &mapped->fix : &here, node->now)};
        lifetime = i > 0 ? fmin(lifetime, link_lifetime(&s, 0, 1)) : lifetime;
    }
    return lifetime;
}

static double
choose_path(const mc_map* map,
            const mc_timed_graph* graph,
            size_t source,
            double lead,
            mc_graph_path* path)
{
    double lifetime = mc_lasting_path(graph, source, 0, lead, path);
    if (lifetime == 0)
    {
        lifetime = mc_lasting_path(graph, source, 0, MARGINAL_SHARE * MARGINAL_SECONDS, path);
    }
    if (lifetime == 0)
    {
        return mc_lasting_path(graph, source, 0, 0, path);
    }
    for (mc_time wanted = map->horizon; (double)wanted / MC_SECOND > lifetime; wanted /= 2)
    {
        mc_graph_path longer;
        const double longer_lifetime =
            mc_lasting_path(graph, source, 0, (double)wanted / MC_SECOND, &longer);
        if (longer_lifetime > 0 && longer.count <= path->count + map->extra_hops)
        {
            *path = longer;
            return longer_lifetime;
        }
    }
    return lifetime;
}

double
mc_map_plan(mc_node* node,
            const mc_map* map,
            mc_reckoning* own,
            mc_addr source,
            double lead,
            mc_path* path)
{
    vertex* vertices = mc_map_find(node, map, source)
                           ? mc_allocate(node, (map->vectors.used + 1) * sizeof *vertices)
                           : NULL;
    if (!vertices)
    {
        return 0;
    }
    const snapshot s = {node, map, map->margin + mc_reckoning_doubt(own), vertices};
    mc_timed_graph graph = {1, &s, link_lifetime};
    vertices[0] = (vertex){node->link.address, mc_own_fix(node, own).motion};
    size_t start = 0;
    const mapped_node* mapped = NULL;
    MC_TABLE_EACH (node, &map->vectors, mapped)
    {
        start = mapped->vector.node == source ? graph.count : start;
        vertices[graph.count++] =
            (vertex){mapped->vector.node, mc_fix_motion(&mapped->fix, node->now)};
    }
    mc_graph_path found;
    double lifetime = choose_path(map, &graph, start, lead, &found);
    path->count = 0;
    for (size_t i = 0; lifetime > 0 && i < found.count; i++)
    {
        lifetime = mc_path_append(path, vertices[found.vertices[i]].address) ? lifetime : 0;
    }
    mc_free(node, vertices);
    return lifetime;
}

void
mc_map_clear(mc_node* node, mc_map* map)
{
    mc_table_clear(node, &map->vectors);
    mc_table_clear(node, &map->failed_links);
}
