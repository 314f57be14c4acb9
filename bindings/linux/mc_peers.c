/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_peers.h"

#include "base/mc_protocol.h"

void
mc_peers_reset(mc_peers* peers, int64_t floor)
{
    peers->count = 0;
    peers->floor = floor;
}

mc_peer*
mc_peers_find(mc_peers* peers, mc_addr address)
{
    for (size_t i = 0; i < peers->count; i++)
    {
        if (peers->addresses[i] == address)
        {
            return &peers->items[i];
        }
    }
    return NULL;
}

/* Raising the common floor keeps the frames of a forgotten host from being accepted again. */
static size_t
forget_quietest(mc_peers* peers)
{
    size_t quietest = 0;
    for (size_t i = 1; i < peers->count; i++)
    {
        quietest = peers->items[i].heard_at < peers->items[quietest].heard_at ? i : quietest;
    }
    for (size_t i = 0; i < MC_REPLAY_WINDOW; i++)
    {
        peers->floor = mc_later(peers->floor, peers->items[quietest].counters[i]);
    }
    return quietest;
}

mc_peer*
mc_peers_obtain(mc_peers* peers, mc_addr address)
{
    mc_peer* known = mc_peers_find(peers, address);
    if (known)
    {
        return known;
    }
    const size_t at = peers->count < MC_MAX_PEERS ? peers->count++ : forget_quietest(peers);
    peers->addresses[at] = address;
    peers->items[at] = (mc_peer){.floor = peers->floor};
    return &peers->items[at];
}

bool
mc_peer_has_used(const mc_peer* peer, int64_t counter)
{
    bool used = counter <= peer->floor;
    for (size_t i = 0; i < MC_REPLAY_WINDOW; i++)
    {
        used |= peer->counters[i] == counter;
    }
    return used;
}

void
mc_peer_use(mc_peer* peer, int64_t counter)
{
    int64_t* least = peer->counters;
    for (size_t i = 1; i < MC_REPLAY_WINDOW; i++)
    {
        least = peer->counters[i] < *least ? &peer->counters[i] : least;
    }
    peer->floor = mc_later(peer->floor, mc_earlier(*least, counter));
    *least = mc_later(*least, counter);
}
