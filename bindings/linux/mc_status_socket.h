/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * How --status reaches a running daemon. The sockets are abstract, so each network namespace has
 * its own, and they need no cleaning up.
 */

#ifndef MC_STATUS_SOCKET_H
#define MC_STATUS_SOCKET_H

#include "mc_router.h"

typedef struct mc_status_server
{
    int listeners[2]; /**< for text, and for JSON */
    int client;       /**< the one that is being written to, or -1 */
    char* answer;
    size_t size;
    size_t sent;
} mc_status_server;

/** If it cannot listen it says so, and the daemon runs without. */
mc_status_server mc_status_listen(const char* tun);

/** Takes a client. One that has still not read its answer is dropped for it. */
void mc_status_accept(mc_status_server* server, bool json, mc_router* router);

/** Call this when the client can be written to. */
void mc_status_continue(mc_status_server* server);

/** Prints the status of the daemon on this TUN device. Exits on failure. */
void mc_status_ask(const char* tun, bool json);

#endif /* MC_STATUS_SOCKET_H */
