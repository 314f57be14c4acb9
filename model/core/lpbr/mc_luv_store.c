/* SPDX-License-Identifier: GPL-2.0-only */

#include "lpbr/mc_luv_store.h"

#include "graph/mc_graph.h"

static size_t
index_of(const mc_luv_store* store, mc_addr address)
{
    size_t index = 0;
    while (index < store->count && store->luvs[index].luv.node != address)
    {
        index++;
    }
    return index;
}

static void
learn(mc_node* node, mc_luv_store* store, const mc_luv* luv)
{
    /* One vertex of the predicted graph is kept for this node. */
    if (luv->node == node->link.address || store->count == MC_MAX_VERTICES - 1 ||
        index_of(store, luv->node) < store->count)
    {
        return;
    }
    mc_dated_luv* luvs = mc_grow(node, store->luvs, store->count, &store->capacity, sizeof *luvs);
    if (luvs)
    {
        store->luvs = luvs;
        luvs[store->count++] = (mc_dated_luv){*luv, node->now};
    }
}

bool
mc_luv_store_collect(mc_node* node, mc_luv_store* store, const mc_luv_request* request)
{
    const bool is_new = !store->has_request || mc_serial_after(request->id, store->request_id);
    if (!is_new && request->id != store->request_id)
    {
        return false;
    }
    mc_path path = request->route;
    const bool usable = mc_path_append_self(node, &path);
    if (is_new && !usable)
    {
        return false;
    }
    if (is_new)
    {
        store->has_request = true;
        store->request_id = request->id;
        store->count = 0;
    }
    if (is_new || (usable && path.count < store->shortest.count))
    {
        store->shortest = path;
    }
    for (size_t i = 0; i < request->luv_count; i++)
    {
        learn(node, store, &request->luvs[i]);
    }
    return is_new;
}

static mc_point
predict(const mc_lpbr_config* config, const mc_motion* motion, mc_time age)
{
    return mc_predict_location(motion,
                               (double)(age + config->look_ahead) / MC_SECOND,
                               &config->bounds);
}

/* The vertices are the store's nodes, and then this one. Returns the source's, or the last. */
static size_t
predict_graph(const mc_node* node,
              const mc_luv_store* store,
              const mc_lpbr_config* config,
              mc_graph* graph)
{
    mc_point points[MC_MAX_VERTICES];
    for (size_t i = 0; i < store->count; i++)
    {
        const mc_motion motion = mc_course_motion(&store->luvs[i].luv.course);
        points[i] = predict(config, &motion, node->now - store->luvs[i].learnt_at);
    }
    const mc_motion own = mc_own_motion(node);
    points[store->count] = predict(config, &own, 0);
    mc_graph_from_points(graph, points, store->count + 1, mc_range(node));
    return index_of(store, store->shortest.nodes[0]);
}

static bool
name_vertices(const mc_node* node,
              const mc_luv_store* store,
              const mc_graph_path* found,
              mc_path* path)
{
    if (found->count > MC_MAX_PATH)
    {
        return false;
    }
    path->count = found->count;
    for (size_t i = 0; i < found->count; i++)
    {
        path->nodes[i] = found->vertices[i] == store->count
                             ? node->link.address
                             : store->luvs[found->vertices[i]].luv.node;
    }
    return true;
}

size_t
mc_luv_store_predict_disjoint(const mc_node* node,
                              const mc_luv_store* store,
                              const mc_lpbr_config* config,
                              mc_path* paths,
                              size_t most)
{
    mc_graph graph;
    mc_graph_path found;
    const size_t source = predict_graph(node, store, config, &graph);
    size_t count = 0;
    while (source < store->count && count < most &&
           mc_graph_take_disjoint_path(&graph, source, store->count, &found) &&
           name_vertices(node, store, &found, &paths[count]))
    {
        count++;
    }
    return count;
}

bool
mc_luv_store_predict(const mc_node* node,
                     const mc_luv_store* store,
                     const mc_lpbr_config* config,
                     mc_path_choice choice,
                     mc_path* path)
{
    if (choice == MC_FEWEST_HOPS)
    {
        return mc_luv_store_predict_disjoint(node, store, config, path, 1) > 0;
    }
    bool receivers[MC_MAX_VERTICES] = {false};
    for (size_t i = 0; i < store->count; i++)
    {
        receivers[i] = store->luvs[i].luv.is_receiver;
    }
    mc_graph graph;
    mc_graph_path found;
    const size_t source = predict_graph(node, store, config, &graph);
    return source < store->count &&
           mc_graph_most_favoured_path(&graph, source, store->count, receivers, &found) &&
           name_vertices(node, store, &found, path);
}

void
mc_luv_store_discard(mc_node* node, mc_luv_store* store)
{
    mc_free(node, store->luvs);
    store->luvs = NULL;
    store->count = 0;
    store->capacity = 0;
}
