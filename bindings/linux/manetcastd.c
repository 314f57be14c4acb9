/* SPDX-License-Identifier: GPL-2.0-only */

/* manetcast's protocols on a Linux host. doc/daemon.rst describes it. */

#include "base/mc_protocol.h"
#include "mc_log.h"
#include "mc_service.h"
#include "mc_status.h"
#include "mc_status_socket.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Time for a member's farewells to wait out their jitter and be acknowledged. */
#define LINGER (150 * MC_MILLISECOND)

typedef struct daemon_state
{
    mc_options options;
    mc_router router;
    mc_status_server status;
    int signals;
    mc_time ticked_at;
    mc_time stopping_since; /**< MC_NEVER until a signal comes */
} daemon_state;

enum
{
    SIGNALS,
    LINK,
    TUN,
    GPSD,
    STATUS_CLIENT,
    STATUS_TEXT,
    STATUS_JSON,
    SOURCE_COUNT
};

static int
catch_signals(void)
{
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGTERM);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGUSR1);

    /* Under nohup, a hang-up is to stay ignored. */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
    {
        sigaddset(&caught, SIGHUP);
    }
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    sigprocmask(SIG_BLOCK, &caught, NULL);
    const int signals = signalfd(-1, &caught, SFD_NONBLOCK | SFD_CLOEXEC);
    if (signals < 0)
    {
        mc_fail("cannot catch signals");
    }
    return signals;
}

static void
take_signal(daemon_state* d)
{
    struct signalfd_siginfo caught;
    if (read(d->signals, &caught, sizeof caught) != sizeof caught)
    {
        return;
    }
    if (caught.ssi_signo == SIGUSR1)
    {
        mc_router_tick(&d->router);
        mc_status_write(&d->router, false, stdout);
        (void)fflush(stdout);
    }
    else if (d->stopping_since == MC_NEVER)
    {
        mc_notify("STOPPING=1");
        d->stopping_since = d->router.now;
        mc_router_leave(&d->router);
    }
}

/* Whether this long has passed, or the clock has gone back. */
static bool
has_passed(mc_time now, mc_time since, mc_time span)
{
    return since != MC_NEVER && (now < since || now - since >= span);
}

static void
wait_for_events(daemon_state* d, struct pollfd* sources)
{
    const mc_router* router = &d->router;
    const mc_time own =
        d->stopping_since == MC_NEVER ? d->ticked_at + MC_SECOND : d->stopping_since + LINGER;
    const mc_time wait =
        mc_later(mc_earlier(own, mc_router_next_deadline(router)) - router->now, 0);
    sources[SIGNALS] = (struct pollfd){d->signals, POLLIN, 0};
    sources[LINK] = (struct pollfd){router->radio.interface.socket, POLLIN, 0};
    sources[TUN] = (struct pollfd){router->tun, POLLIN, 0};
    sources[GPSD] =
        (struct pollfd){router->position.gpsd.socket, mc_gpsd_events(&router->position.gpsd), 0};
    sources[STATUS_CLIENT] = (struct pollfd){d->status.client, POLLOUT, 0};
    sources[STATUS_TEXT] = (struct pollfd){d->status.listeners[0], POLLIN, 0};
    sources[STATUS_JSON] = (struct pollfd){d->status.listeners[1], POLLIN, 0};
    const struct timespec timeout = {wait / MC_SECOND, wait % MC_SECOND};
    if (ppoll(sources, SOURCE_COUNT, &timeout, NULL) < 0 && errno != EINTR)
    {
        mc_fail("cannot wait for packets");
    }
}

static void
serve(daemon_state* d, const struct pollfd* sources)
{
    mc_router* router = &d->router;
    if (sources[SIGNALS].revents)
    {
        take_signal(d);
    }
    if (sources[LINK].revents)
    {
        mc_router_read_link(router);
    }
    if (sources[TUN].revents)
    {
        mc_router_read_tun(router);
    }
    if (sources[GPSD].revents)
    {
        mc_gpsd_serve(&router->position.gpsd, router->now);
    }
    if (sources[STATUS_CLIENT].revents)
    {
        mc_status_continue(&d->status);
    }
    for (int json = 0; json < 2; json++)
    {
        if (sources[STATUS_TEXT + json].revents)
        {
            mc_status_accept(&d->status, json, router);
        }
    }
}

static void
run(daemon_state* d)
{
    mc_router* router = &d->router;
    d->stopping_since = MC_NEVER;
    while (!has_passed(router->now, d->stopping_since, LINGER))
    {
        if (has_passed(router->now, d->ticked_at, MC_SECOND))
        {
            d->ticked_at = router->now;
            mc_router_tick(router);
            if (d->options.gpsd)
            {
                mc_gpsd_tick(&router->position.gpsd);
            }
        }
        struct pollfd sources[SOURCE_COUNT];
        wait_for_events(d, sources);
        mc_router_advance(router);
        serve(d, sources);
        mc_router_expire(router);
    }
}

int
main(int argc, char** argv)
{
    static daemon_state d;
    const mc_options* options = &d.options;
    mc_options_read(&d.options, argc, argv);
    if (options->status)
    {
        mc_status_ask(options->tun, options->json);
        return 0;
    }
    const mc_user user = mc_find_user(options->user);
    mc_router_prepare(&d.router, options);
    if (options->check)
    {
        return 0;
    }
    d.signals = catch_signals();
    mc_router_open(&d.router);
    d.status = mc_status_listen(options->tun);
    mc_drop_privileges(user);
    mc_router_advance(&d.router);
    mc_log("%s is routing as %s on %s, through %s%s",
           mc_protocol_describe(options->protocol)->name,
           mc_text_of(d.router.radio.subnet.address).text,
           options->interface,
           options->tun,
           options->key_file ? "" : "; without --key-file, any neighbour is trusted");
    mc_notify("READY=1");
    run(&d);
    mc_router_close(&d.router);
    mc_log("stopped");
    return 0;
}
