/* SPDX-License-Identifier: GPL-2.0-only */

/* What a host gives a node: memory, randomness, senses and a radio. */

#ifndef MC_HOST_H
#define MC_HOST_H

#include "mc_types.h"

#ifdef __cplusplus
extern "C"
{
#endif

/**
 * Every callback is required and gets the context first. None may call into the same node.
 * Pointers passed to a callback are good until it returns.
 */
typedef struct mc_host
{
    void* context;

    /** Returns memory aligned for any type, or NULL; the node survives a NULL. */
    void* (*allocate)(void* context, size_t size);
    void (*deallocate)(void* context, void* memory);

    /** Returns 32 uniform random bits. */
    uint32_t (*random)(void* context);

    /** Returns this node's own position and velocity. */
    mc_motion (*motion)(void* context);

    /** Returns the charge left, from 0 to 1; 1 if there is no battery. */
    double (*battery)(void* context);

    /** The node borrows a datagram for one call, and retains it to keep it longer. */
    void (*retain)(void* context, mc_datagram* datagram);
    void (*release)(void* context, mc_datagram* datagram);

    /** Transmits a frame. The datagram must stay unchanged: it may be sent again. */
    void (*send)(void* context, const mc_frame* frame);

    /** Hands a datagram that crossed `hops` links to this node's applications. */
    void (*deliver)(void* context, mc_datagram* datagram, unsigned hops);

    void (*drop)(void* context, mc_datagram* datagram, mc_drop_reason reason);
    void (*report)(void* context, const mc_event* event);
} mc_host;

/**
 * What lets a relay pass on a datagram that is too large for its own link, in fragments. Each
 * function gets the host's context. A datagram that one returns is retained once, for the node.
 */
typedef struct mc_datagram_ops
{
    size_t (*size)(void* context, mc_datagram* datagram);

    /** Returns `length` of the datagram's bytes from `offset` on, or NULL. */
    mc_datagram* (*slice)(void* context, mc_datagram* datagram, size_t offset, size_t length);

    /** Returns the datagram of `frame`, or NULL if the slices do not make a valid one. */
    mc_datagram* (*join)(void* context,
                         const mc_frame* frame,
                         mc_datagram* const* slices,
                         size_t count);
} mc_datagram_ops;

/** What the host knows about the one link that a node routes on. */
typedef struct mc_link
{
    mc_addr address;
    size_t mtu;   /**< most bytes of message and datagram in a frame; at least MC_MIN_MTU */
    double range; /**< metres at full power */

    /** If false, the node finds broken links with acknowledgements of its own. */
    bool reports_failures;
} mc_link;

#define MC_MIN_MTU 128

#ifdef __cplusplus
}
#endif

#endif /* MC_HOST_H */
