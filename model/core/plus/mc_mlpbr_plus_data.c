/* SPDX-License-Identifier: GPL-2.0-only */

/* Forwarding, and fetching a missed packet from the parent. */

#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "plus/mc_mlpbr_plus.h"

#define ADVERT_INTERVAL MC_SECOND

/* A packet that was sent this recently may still be on its way, and a request as long. */
#define IN_FLIGHT (100 * MC_MILLISECOND)

/* How late a packet may be before the parent is probed. */
#define PATIENCE (300 * MC_MILLISECOND)

enum
{
    MAX_PROBES = 3,
    MAX_ASKS = 3,
    MAX_BURST = 8
};

/* `data` comes with its packet, its number and whether it ends a pause. */
static void
broadcast(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_plus_data data, double range)
{
    mc_node* node = &plus->node;
    const mc_fix own = mc_own_fix(node, &plus->reckoning);
    data.held = mc_window_held(&tree->window, data.number);
    data.gap_ms = tree->gap_ms;
    data.last = tree->ended && data.number + 1 == tree->window.wants.next;
    data.has_advert =
        tree->has_label && (node->now - tree->advertised.at >= ADVERT_INTERVAL ||
                            mc_fix_misleads(&plus->reckoning, &tree->advertised, &own));
    if (data.has_advert)
    {
        data.advert = mc_plus_own_advert(plus, tree);
    }
    mc_writer writer;
    mc_plus_data_write(node, &writer, &data);
    const bool reduced = plus->power_control && !data.resumes && range < mc_range(node);
    mc_broadcast(node, &writer, data.packet.datagram, reduced ? range : 0, 0);
    mc_kept_packet* kept = mc_window_find(&tree->window, data.number);
    if (kept)
    {
        kept->sent = true;
        kept->sent_at = node->now;
    }
}

static bool
keep(mc_mlpbr_plus* plus, mc_plus_tree* tree, const mc_packet* packet, uint32_t number)
{
    mc_node* node = &plus->node;

    /* The tree must outlast its packets, for their timer to release them. */
    tree->entry.expires =
        mc_later(tree->entry.expires, node->now + plus->recovery_time + MC_SECOND);
    return packet->hops < packet->hop_limit &&
           mc_window_keep(node, &tree->window, number, packet, plus->recovery_time);
}

static bool
forward(mc_mlpbr_plus* plus, mc_plus_tree* tree, const mc_plus_data* data)
{
    const double range = mc_plus_children_range(plus, tree);
    const bool goes = range > 0 && mc_packet_may_travel(&plus->node, &data->packet);
    if (goes)
    {
        broadcast(plus, tree, *data, range);
    }
    return goes;
}

static mc_time
patience(const mc_plus_tree* tree)
{
    return tree->gap_ms * MC_MILLISECOND + PATIENCE;
}

void
mc_plus_send(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_tree* tree = mc_plus_obtain_tree(plus, mc_key(packet->origin, packet->destination));
    if (!tree)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_MEMORY);
        return;
    }

    /* By now the children have all but given up probing, and one may have strayed unnoticed. */
    const bool resumes =
        tree->pace.begun && (tree->ended || node->now - tree->pace.last_offer > 3 * patience(tree));
    mc_pace_note(node, &tree->pace, next_in);
    tree->gap_ms = mc_pace_gap_ms(&tree->pace);
    tree->ended = next_in == MC_NEVER;
    const uint32_t number =
        tree->window.wants.following ? tree->window.wants.next : packet->sequence;
    mc_window_note(&tree->window, number);
    const bool kept = keep(plus, tree, packet, number);
    if (!forward(plus, tree, &(mc_plus_data){*packet, number, .resumes = resumes}) && !kept)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_ROUTE);
    }
    mc_plus_keep_rounds(plus, tree);
}

void
mc_plus_resend(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_plus_child* child, const mc_wants* wants)
{
    mc_node* node = &plus->node;
    unsigned count = 0;
    for (uint32_t age = MC_WINDOW; age > 0 && count < MAX_BURST; age--)
    {
        const mc_kept_packet* kept = mc_window_find(&tree->window, tree->window.wants.next - age);
        if (!kept || !mc_wants_include(wants, kept->number) ||
            (kept->sent && node->now - kept->sent_at < IN_FLIGHT))
        {
            continue;
        }
        if (count++ == 0 && kept->sent && kept->sent_at > child->since)
        {
            mc_plus_child_missed(plus, child);
        }
        mc_count_many(node, MC_MLPBR_PLUS_PACKETS_RESENT, kept->sent);
        broadcast(plus,
                  tree,
                  (mc_plus_data){.packet = kept->packet, .number = kept->number},
                  mc_plus_child_range(plus, child));
    }
}

static void
await_data(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_timer_stop(&tree->silence);
    if (tree->parent != MC_NO_ADDR && !tree->ended && tree->probes < MAX_PROBES)
    {
        mc_timer_set(&plus->node,
                     &tree->silence,
                     plus->node.now + (patience(tree) << tree->probes));
    }
}

void
mc_plus_expect_data(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    tree->probes = 0;
    await_data(plus, tree);
}

/* It asks only for what the parent has, so a loss upstream sets off no requests below it. */
static bool
has_reason_to_ask(const mc_plus_tree* tree)
{
    return mc_wants_any_of(&tree->window.wants, tree->parent_number, tree->parent_held);
}

static void
hear_parent(mc_mlpbr_plus* plus, mc_plus_tree* tree, const mc_plus_data* data, bool recovered)
{
    mc_node* node = &plus->node;
    if (tree->lost_parent != MC_NO_ADDR && tree->lost_parent != tree->parent)
    {
        mc_plus_report(plus, tree, MC_EVENT_LOCAL_REPAIR, node->link.address);
    }
    tree->lost_parent = MC_NO_ADDR;
    tree->parent_heard = true;
    if (!tree->ask.running || mc_serial_after(data->number, tree->parent_number))
    {
        tree->parent_number = data->number;
        tree->parent_held = data->held;
    }
    tree->asks = 0;
    if (!has_reason_to_ask(tree))
    {
        mc_timer_stop(&tree->ask);
    }
    else if (!tree->ask.running || recovered)
    {
        /* The wait lets overtaken packets arrive, and a burst of resent ones end. */
        const mc_time soon = node->now + 2 * node->jitter + mc_random_time(node, 2 * node->jitter);
        mc_timer_set(node, &tree->ask, mc_later(soon, tree->told.at + IN_FLIGHT));
    }
    mc_plus_expect_data(plus, tree);
}

static void
take(mc_mlpbr_plus* plus, mc_plus_tree* tree, mc_addr from, const mc_plus_data* data)
{
    const mc_arrival_kind kind = mc_window_note(&tree->window, data->number);
    if (kind == MC_ARRIVAL_NEWEST)
    {
        tree->gap_ms = data->gap_ms;
        tree->ended = data->last;
        mc_plus_watch_parent(plus, tree);
    }
    if (kind != MC_ARRIVAL_UNWANTED)
    {
        keep(plus, tree, &data->packet, data->number);

        /* A node passes a packet on unasked only once, whatever number it bears. */
        if (mc_packet_accept(&plus->node, &data->packet))
        {
            forward(plus, tree, data);
        }
    }
    if (from == tree->parent)
    {
        hear_parent(plus, tree, data, kind == MC_ARRIVAL_MISSING);
    }
}

bool
mc_plus_data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_mlpbr_plus* plus = (mc_mlpbr_plus*)node;
    mc_plus_data data;
    if (!mc_plus_data_read(node, frame, body, &data))
    {
        return false;
    }
    if (data.packet.origin == node->link.address)
    {
        return true;
    }
    const uint64_t key = mc_key(data.packet.origin, data.packet.destination);
    mc_plus_tree* tree = mc_table_find(node, &plus->trees, key);
    tree = tree ? tree : mc_plus_obtain_tree(plus, key);
    if (tree && data.has_advert)
    {
        mc_plus_note_advert(plus, tree, frame->from, &data.advert);
    }
    if (tree && (tree->parent != MC_NO_ADDR || mc_plus_is_needed(plus, tree)))
    {
        take(plus, tree, frame->from, &data);
    }
    return true;
}

void
mc_plus_data_expire(mc_mlpbr_plus* plus, mc_plus_tree* tree)
{
    mc_node* node = &plus->node;
    mc_window_expire(node, &tree->window);
    if (mc_timer_due(node, &tree->ask) && has_reason_to_ask(tree))
    {
        mc_plus_send_join(plus, tree);
        if (++tree->asks < MAX_ASKS)
        {
            mc_timer_set(node, &tree->ask, node->now + (IN_FLIGHT << tree->asks));
        }
    }
    if (mc_timer_due(node, &tree->silence))
    {
        mc_count(node, MC_MLPBR_PLUS_PROBES);
        mc_plus_send_join(plus, tree);
        tree->probes++;
        await_data(plus, tree);
    }
}
