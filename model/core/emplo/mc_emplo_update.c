/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Tree updates. Each leaf sends its path up the tree, which also renews the links on it. The backup
 * root looks the paths over, and tells the root of those that have changed or could be shorter. The
 * root sends such a path back down, and a node on it moves up to the highest node within its reach.
 */

#include "base/mc_transmit.h"
#include "emplo/mc_emplo.h"

enum
{
    MAX_STEPS = 64,
    STEP_SIZE = 4 + MC_COURSE_SIZE
};

typedef struct step
{
    mc_addr node;
    mc_course course;
} step;

typedef struct path_message
{
    mc_graft_message base;
    size_t count;
    step steps[MAX_STEPS]; /**< from the leaf upwards */
} path_message;

typedef struct known_path
{
    mc_entry entry; /**< the key is the leaf */
    uint32_t digest;
} known_path;

static const mc_table_kind path_kind = {.entry_size = sizeof(known_path), .limit = 1024};

/* A path that is too long loses its lowest steps. */
static void
send_path(mc_emplo* emplo,
          const mc_emplo_tree* tree,
          uint8_t type,
          mc_addr to,
          const path_message* path)
{
    mc_node* node = &emplo->graft.node;
    const mc_graft_message base = mc_graft_about(&tree->base, type);
    mc_writer writer;
    mc_graft_write(node, &writer, MC_GRAFT_HAS_STANDING, &base);
    const size_t fitting = (mc_writer_room(&writer) - 1) / STEP_SIZE;
    const size_t count = path->count < fitting ? path->count : fitting;
    mc_write_u8(&writer, (uint8_t)count);
    for (const step* s = path->steps + path->count - count; s < path->steps + path->count; s++)
    {
        mc_write_u32(&writer, s->node);
        mc_course_write(&writer, &s->course);
    }
    mc_transmit(node, to, &writer, NULL);
}

static void
add_own_step(const mc_emplo* emplo, path_message* path)
{
    for (size_t i = 1; path->count == MAX_STEPS && i < MAX_STEPS; i++)
    {
        path->steps[i - 1] = path->steps[i];
    }
    path->count += path->count < MAX_STEPS;
    path->steps[path->count - 1] = (step){emplo->graft.node.link.address, mc_emplo_here(emplo)};
}

void
mc_emplo_send_tree_update(mc_emplo* emplo, mc_emplo_tree* tree)
{
    mc_node* node = &emplo->graft.node;
    if (!tree->base.on_tree)
    {
        return;
    }
    mc_timer_set(node, &tree->update, node->now + emplo->tree_update_interval);

    /* The nodes of a loop have no leaf below them, and pass no update on. */
    const bool has_passed_one_on =
        node->now - tree->passed_update_at < 2 * emplo->tree_update_interval;
    if (tree->base.upstream != MC_NO_ADDR &&
        (mc_graft_count_downstream(&emplo->graft, &tree->base) == 0 || !has_passed_one_on))
    {
        path_message path = {0};
        add_own_step(emplo, &path);
        send_path(emplo, tree, MC_EMPLO_TREE_UPDATE, tree->base.upstream, &path);
    }
}

/*
 * The highest step that `from` could reach directly; the one just above it if there is no higher.
 */
static size_t
highest_in_reach(const mc_emplo* emplo, const path_message* path, size_t from)
{
    size_t highest = path->count - 1;
    while (highest > from + 1 &&
           mc_course_distance(&path->steps[from].course, &path->steps[highest].course) >
               emplo->shortcut_share * mc_range(&emplo->graft.node))
    {
        highest--;
    }
    return highest;
}

static bool
is_worth_telling(mc_emplo* emplo, mc_emplo_tree* tree, const path_message* path)
{
    uint32_t digest = 0;
    bool has_shortcut = false;
    for (size_t i = 0; i < path->count; i++)
    {
        digest = 31 * digest + path->steps[i].node;
        has_shortcut |= highest_in_reach(emplo, path, i) > i + 1;
    }
    known_path* known = mc_table_obtain(&emplo->graft.node,
                                        &tree->paths,
                                        &path_kind,
                                        path->steps[0].node,
                                        3 * emplo->tree_update_interval);
    const bool has_changed = known && known->digest != digest;
    if (known)
    {
        known->digest = digest;
    }
    return has_changed || has_shortcut;
}

static size_t
own_index(const mc_emplo* emplo, const path_message* path)
{
    size_t index = 0;
    while (index < path->count && path->steps[index].node != emplo->graft.node.link.address)
    {
        index++;
    }
    return index;
}

static void
on_path(mc_emplo* emplo, mc_emplo_tree* tree, const path_message* path)
{
    const size_t own = own_index(emplo, path);
    if (own == path->count)
    {
        return;
    }
    if (own > 0)
    {
        send_path(emplo, tree, MC_EMPLO_PATH, path->steps[own - 1].node, path);
    }
    const size_t highest = highest_in_reach(emplo, path, own);
    const mc_emplo_location* row = mc_emplo_locate(emplo, path->steps[highest].node);
    if (highest > own + 1 && tree->base.upstream == path->steps[own + 1].node && row &&
        row->hops == 1 && row->battery > emplo->low_battery && !tree->base.search.running)
    {
        mc_graft_offer shortcut = {path->steps[highest].node, tree->base.standing, 1};
        shortcut.standing.depth = (uint8_t)(path->count - highest);
        mc_count(&emplo->graft.node, MC_EMPLO_SHORTCUTS);
        mc_graft_attach(&emplo->graft, &tree->base, &shortcut);
        mc_graft_confirm(&emplo->graft, &tree->base);
    }
}

static void
on_tree_update(mc_emplo* emplo, mc_emplo_tree* tree, mc_addr sender, path_message* path)
{
    mc_graft* graft = &emplo->graft;
    if (tree && sender == tree->primary.leader)
    {
        if (is_worth_telling(emplo, tree, path))
        {
            send_path(emplo, tree, MC_EMPLO_PATH_CHANGE, sender, path);
        }
        return;
    }

    /* What a root sends to a node that is no longer its backup is no claim to a link. */
    if (path->base.standing.depth == 0 ||
        !mc_graft_adopt(graft, (mc_graft_tree*)tree, sender, &path->base) || !tree ||
        own_index(emplo, path) < path->count)
    {
        return;
    }
    add_own_step(emplo, path);
    tree->passed_update_at = graft->node.now;
    const mc_addr next = tree->base.is_root ? tree->backup : tree->base.upstream;
    if (next != MC_NO_ADDR)
    {
        send_path(emplo, tree, MC_EMPLO_TREE_UPDATE, next, path);
    }
    else if (tree->base.is_root && is_worth_telling(emplo, tree, path))
    {
        on_path(emplo, tree, path);
    }
}

bool
mc_emplo_path_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_emplo* emplo = (mc_emplo*)node;
    path_message path;
    mc_graft_read(node, frame, body, MC_GRAFT_HAS_STANDING, &path.base);
    path.count = mc_read_count(body, MAX_STEPS);
    for (size_t i = 0; i < path.count; i++)
    {
        path.steps[i].node = mc_read_node(body);
        path.steps[i].course = mc_course_read(body);
        body->failed |= i > 0 && path.steps[i].node == path.steps[i - 1].node;
    }
    if (!mc_reader_done(body) || path.count == 0 || frame->to == MC_BROADCAST)
    {
        return false;
    }
    mc_emplo_tree* tree = mc_emplo_tree_of(emplo, path.base.group);
    if (path.base.type == MC_EMPLO_TREE_UPDATE)
    {
        on_tree_update(emplo, tree, frame->from, &path);
    }
    else if (tree && tree->base.on_tree &&
             frame->from == (path.base.type == MC_EMPLO_PATH ? tree->base.upstream : tree->backup))
    {
        on_path(emplo, tree, &path);
    }
    return true;
}
