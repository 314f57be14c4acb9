/* SPDX-License-Identifier: GPL-2.0-only */

/* Data: on its way in from a sender outside the tree, along the tree, and when it stays away. */

#include "base/mc_packet.h"
#include "base/mc_transmit.h"
#include "graft/mc_graft.h"

#define LONGEST_PROBE_GAP (8 * MC_SECOND)

enum
{
    FLAG_INBOUND = 1
};

typedef struct data
{
    mc_packet packet;
    bool inbound; /**< it has not reached the tree yet */
    uint16_t gap_ms;
} data;

static bool
read_data(const mc_node* node, const mc_frame* frame, mc_reader* body, data* read)
{
    read->packet = mc_packet_read(node, body, frame);
    read->inbound = mc_read_flags(body, FLAG_INBOUND);
    read->gap_ms = mc_read_u16(body);
    return mc_reader_done(body) && !(read->inbound && frame->to == MC_BROADCAST);
}

static void
write_data(const mc_graft* graft, mc_writer* writer, const data* sent, bool inbound)
{
    mc_begin(&graft->node, writer, MC_GRAFT_DATA);
    mc_packet_write(writer, &sent->packet);
    mc_write_u8(writer, inbound ? FLAG_INBOUND : 0);
    mc_write_u16(writer, sent->gap_ms);
}

static mc_addr
source_of(const mc_graft* graft, const mc_packet* packet)
{
    return graft->per_source ? packet->origin : MC_NO_ADDR;
}

void
mc_graft_expect_data(mc_graft* graft, mc_graft_tree* tree)
{
    if (tree->upstream != MC_NO_ADDR)
    {
        tree->silence_wait = graft->rules->patience(graft, tree->packet_gap);
        mc_timer_set(&graft->node, &tree->silence, graft->node.now + tree->silence_wait);
    }
}

void
mc_graft_on_silence(mc_graft* graft, mc_graft_tree* tree)
{
    mc_node* node = &graft->node;
    const mc_time watch = graft->active_time + graft->rules->patience(graft, tree->packet_gap);
    if (tree->upstream == MC_NO_ADDR || node->now - tree->active_at >= watch)
    {
        return;
    }
    mc_count(node, MC_GRAFT_PROBES);
    mc_graft_confirm(graft, tree);
    tree->silence_wait =
        mc_later(tree->silence_wait, mc_earlier(2 * tree->silence_wait, LONGEST_PROBE_GAP));
    mc_timer_set(node, &tree->silence, node->now + tree->silence_wait);
}

/* Returns whether there was anyone to send it to. */
static bool
spread(mc_graft* graft, mc_graft_tree* tree, mc_addr sender, const data* sent)
{
    mc_addr next_hops[MC_GRAFT_MAX_LINKS + 2];
    size_t count = 0;
    const mc_addr above[] = {tree->upstream, tree->former.neighbour};
    for (size_t i = 0; i < MC_COUNT_OF(above) && !graft->per_source; i++)
    {
        next_hops[count] = above[i];
        count += above[i] != MC_NO_ADDR && above[i] != sender;
    }

    /* A unicast to the upstream tests that link too. */
    const bool tests_upstream = count > 0 && graft->forwarding.delivery == MC_DELIVERY_UNICAST;
    const mc_entry* link = NULL;
    MC_TABLE_EACH (&graft->node, &tree->downstream, link)
    {
        next_hops[count] = mc_key_low(link);
        count += mc_key_low(link) != sender;
    }
    tree->active_at = graft->node.now;
    tree->packet_gap = sent->gap_ms * MC_MILLISECOND;
    if (tests_upstream || !tree->silence.running)
    {
        mc_graft_expect_data(graft, tree);
    }
    if (count > 0 && mc_packet_may_travel(&graft->node, &sent->packet))
    {
        mc_writer writer;
        write_data(graft, &writer, sent, false);
        mc_tree_forward(&graft->node,
                        &graft->forwarding,
                        next_hops,
                        count,
                        &writer,
                        sent->packet.datagram);
    }
    return count > 0;
}

static void
send_inbound(mc_graft* graft, mc_graft_tree* tree, const data* sent)
{
    tree->way_in_until =
        graft->node.now + mc_later(graft->active_time, 2 * MC_MILLISECOND * sent->gap_ms);
    if (mc_packet_may_travel(&graft->node, &sent->packet))
    {
        mc_writer writer;
        write_data(graft, &writer, sent, true);
        mc_transmit(&graft->node, tree->way_in.neighbour, &writer, sent->packet.datagram);
    }
}

static bool
has_way(const mc_graft* graft, const mc_graft_tree* tree)
{
    if (graft->per_source)
    {
        return tree->is_root && !tree->gathering.running &&
               mc_graft_count_downstream(graft, tree) > 0;
    }
    return tree->on_tree ? mc_graft_is_attached(tree) : mc_graft_has_way_in(graft, tree);
}

static void
send_own(mc_node* node, void* session, const mc_packet* packet)
{
    mc_graft_tree* tree = session;
    const data sent = {.packet = *packet, .gap_ms = mc_pace_gap_ms(&tree->pace)};
    if (!tree->on_tree)
    {
        send_inbound((mc_graft*)node, tree, &sent);
    }
    else if (!spread((mc_graft*)node, tree, MC_NO_ADDR, &sent))
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_ROUTE);
    }
}

void
mc_graft_flush(mc_graft* graft, mc_graft_tree* tree)
{
    if (has_way(graft, tree))
    {
        mc_send_buffer_flush(&graft->node, &graft->buffer, mc_graft_group(tree), send_own, tree);
    }
}

static void
send_or_keep(mc_graft* graft, mc_graft_tree* tree, const mc_packet* packet)
{
    graft->rules->will_send(graft, tree);
    if (has_way(graft, tree))
    {
        mc_graft_flush(graft, tree);
        send_own(&graft->node, tree, packet);
    }
    else
    {
        mc_send_buffer_add(&graft->node, &graft->buffer, packet);
    }
}

void
mc_graft_send_packet(mc_node* node, const mc_packet* packet, mc_time next_in)
{
    mc_graft* graft = (mc_graft*)node;
    mc_graft_tree* tree = mc_graft_obtain(graft, source_of(graft, packet), packet->destination);
    if (!tree)
    {
        mc_drop(node, packet->datagram, MC_DROP_NO_MEMORY);
        return;
    }
    mc_pace_note(node, &tree->pace, next_in);
    send_or_keep(graft, tree, packet);
}

static void
refuse(mc_graft* graft, mc_addr sender, const mc_packet* packet)
{
    mc_graft_refuse(graft, sender, source_of(graft, packet), packet->destination);
}

/* A packet that comes a second time has gone round a loop of ways in. */
static void
pass_inbound(mc_graft* graft,
             mc_graft_tree* tree,
             mc_addr sender,
             const data* received,
             bool is_new)
{
    if (is_new && mc_graft_can_pass_in(graft, tree))
    {
        tree->way_in_user = sender;
        send_inbound(graft, tree, received);
        if (graft->reluctant && tree->way_in_state == MC_GRAFT_WAY_OPEN)
        {
            tree->way_in_state = MC_GRAFT_WAY_ENDING;
        }
        if (tree->way_in_state == MC_GRAFT_WAY_ENDING)
        {
            mc_graft_tell(graft, tree, MC_GRAFT_PRUNE, sender);
        }
        return;
    }
    mc_drop(&graft->node, received->packet.datagram, MC_DROP_NO_ROUTE);
    refuse(graft, sender, &received->packet);
}

bool
mc_graft_data_received(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_graft* graft = (mc_graft*)node;
    data received;
    if (!read_data(node, frame, body, &received))
    {
        return false;
    }
    const mc_packet* packet = &received.packet;
    if (graft->rules->data_heard)
    {
        graft->rules->data_heard(graft, frame->from, packet);
    }
    mc_graft_tree* tree = mc_graft_find(graft, source_of(graft, packet), packet->destination);

    /* Taking every copy that the radio hears would turn the tree into a mesh. */
    if (frame->to == MC_BROADCAST && !mc_graft_is_link(graft, tree, frame->from))
    {
        return true;
    }
    const bool is_new = mc_packet_accept(node, packet);
    if (tree && (tree->on_tree || received.inbound))
    {
        mc_graft_obtain(graft, source_of(graft, packet), packet->destination);
    }
    if (tree && tree->on_tree && is_new)
    {
        spread(graft, tree, frame->from, &received);
    }
    if (tree && frame->from == tree->upstream)
    {
        mc_graft_expect_data(graft, tree);
    }
    if (received.inbound && !(tree && tree->on_tree))
    {
        pass_inbound(graft, tree, frame->from, &received, is_new);
    }
    else if (!received.inbound && frame->to != MC_BROADCAST &&
             !mc_graft_is_link(graft, tree, frame->from))
    {
        refuse(graft, frame->from, packet);
    }
    return true;
}

bool
mc_graft_data_failed(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_graft* graft = (mc_graft*)node;
    data failed;
    if (!read_data(node, frame, body, &failed))
    {
        return false;
    }
    mc_graft_neighbour_lost(node, frame->to);

    /* A sender outside the tree has lost nothing yet, and can try another way. Each try
     * starts the packet's wait afresh, so they must end with the stream. */
    mc_graft_tree* tree = mc_graft_find(graft, MC_NO_ADDR, failed.packet.destination);
    if (tree && failed.inbound && failed.packet.origin == node->link.address &&
        node->now - tree->pace.last_offer < graft->buffer.timeout)
    {
        failed.packet.hops = 0;
        send_or_keep(graft, tree, &failed.packet);
    }
    else
    {
        mc_drop(node, frame->datagram, MC_DROP_LINK_FAILED);
    }
    return true;
}

bool
mc_graft_data_overheard(mc_node* node, const mc_frame* frame, mc_reader* body)
{
    mc_graft* graft = (mc_graft*)node;
    data heard;
    if (!read_data(node, frame, body, &heard))
    {
        return false;
    }
    if (!heard.inbound)
    {
        graft->rules->data_heard(graft, frame->from, &heard.packet);
    }
    return true;
}
