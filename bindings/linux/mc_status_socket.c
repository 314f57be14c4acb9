/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_status_socket.h"

#include "mc_log.h"
#include "mc_status.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static socklen_t
name_socket(struct sockaddr_un* address, const char* tun, bool json)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    const int length = snprintf(address->sun_path + 1,
                                sizeof address->sun_path - 1,
                                "manetcastd/%s%s",
                                tun,
                                json ? "/json" : "");
    return (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + (size_t)length);
}

mc_status_server
mc_status_listen(const char* tun)
{
    mc_status_server server = {.client = -1};
    for (int json = 0; json < 2; json++)
    {
        struct sockaddr_un address;
        const socklen_t size = name_socket(&address, tun, json);
        int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (listener < 0 || bind(listener, (struct sockaddr*)&address, size) != 0 ||
            listen(listener, 16) != 0)
        {
            mc_log("warning: --status will not work: @%s: %s",
                   address.sun_path + 1,
                   strerror(errno));
            close(listener);
            listener = -1;
        }
        server.listeners[json] = listener;
    }
    return server;
}

static void
drop_client(mc_status_server* server)
{
    if (server->client >= 0)
    {
        close(server->client);
    }
    free(server->answer);
    server->client = -1;
    server->answer = NULL;
    server->size = server->sent = 0;
}

/* An abstract socket has no permissions, and the answer holds the host's position. */
static bool
may_ask(int client)
{
    struct ucred who;
    return getsockopt(client, SOL_SOCKET, SO_PEERCRED, &who, &(socklen_t){sizeof who}) == 0 &&
           (who.uid == 0 || who.uid == getuid());
}

void
mc_status_accept(mc_status_server* server, bool json, mc_router* router)
{
    const int client = accept4(server->listeners[json], NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client < 0)
    {
        return;
    }
    if (!may_ask(client))
    {
        close(client);
        return;
    }
    drop_client(server);
    server->client = client;
    FILE* answer = open_memstream(&server->answer, &server->size);
    if (answer)
    {
        mc_router_tick(router);
        mc_status_write(router, json, answer);
        (void)fclose(answer);
    }
    mc_status_continue(server);
}

void
mc_status_continue(mc_status_server* server)
{
    const size_t left = server->size - server->sent;
    const ssize_t sent =
        left > 0 ? send(server->client, server->answer + server->sent, left, MSG_NOSIGNAL) : 0;
    server->sent += sent > 0 ? (size_t)sent : 0;
    if (server->sent == server->size || (sent < 0 && errno != EAGAIN))
    {
        drop_client(server);
    }
}

void
mc_status_ask(const char* tun, bool json)
{
    struct sockaddr_un address;
    const socklen_t size = name_socket(&address, tun, json);
    const struct timeval patience = {.tv_sec = 5};
    const int daemon = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (daemon < 0 ||
        setsockopt(daemon, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
        setsockopt(daemon, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0 ||
        connect(daemon, (struct sockaddr*)&address, size) != 0)
    {
        mc_fail("no daemon answers for %s in this network namespace", tun);
    }
    char block[4096];
    size_t total = 0;
    ssize_t got = 0;
    while ((got = read(daemon, block, sizeof block)) > 0)
    {
        total += fwrite(block, 1, (size_t)got, stdout);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
    {
        mc_fail("cannot write to standard output");
    }
    if (got < 0)
    {
        mc_fail("the daemon for %s does not answer", tun);
    }
    if (total == 0)
    {
        errno = EACCES;
        mc_fail("only root and the daemon's user may ask for its status");
    }
}
