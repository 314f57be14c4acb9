/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_gpsd.h"

#include "mc_log.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COASTING_SECONDS 5.0
#define FASTEST 655.0

/* A gpsd on another host can vanish without a word. */
#define MOST_IDLE_TICKS 30

static mc_place
place_of(double latitude, double longitude)
{
    return (mc_place){MC_RADIANS_PER_DEGREE * longitude, MC_RADIANS_PER_DEGREE * latitude};
}

void
mc_gpsd_prepare(mc_gpsd* gpsd, const char* name, const double* origin)
{
    *gpsd = (mc_gpsd){.name = name,
                      .socket = -1,
                      .has_origin = !isnan(origin[0]),
                      .origin = place_of(origin[0], origin[1])};
    const char* colon = strrchr(name, ':');
    char* end = NULL;
    const long port = colon ? strtol(colon + 1, &end, 10) : 0;
    if (port < 1 || port > UINT16_MAX || *end != '\0' || colon == name)
    {
        mc_refuse("--gpsd: write '%s' as HOST:PORT, such as localhost:2947", name);
    }
    const int bracket = name[0] == '[' && colon[-1] == ']';
    char host[256];
    (void)snprintf(host, sizeof host, "%.*s", (int)(colon - name) - 2 * bracket, name + bracket);
    const int error = getaddrinfo(host,
                                  colon + 1,
                                  &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                                  &gpsd->addresses);
    if (error != 0)
    {
        mc_refuse("--gpsd: %s: %s", host, gai_strerror(error));
    }
}

static void
disconnect(mc_gpsd* gpsd, const char* reason)
{
    if (!gpsd->complained && (gpsd->watching || !gpsd->trying->ai_next))
    {
        mc_log("warning: gpsd at %s: %s; trying again each second", gpsd->name, reason);
        gpsd->complained = true;
    }
    if (gpsd->socket >= 0)
    {
        close(gpsd->socket);
    }
    gpsd->socket = -1;
    gpsd->watching = false;
}

void
mc_gpsd_tick(mc_gpsd* gpsd)
{
    if (gpsd->socket >= 0 && ++gpsd->idle_ticks > MOST_IDLE_TICKS)
    {
        disconnect(gpsd, "it has fallen silent");
    }
    if (gpsd->socket >= 0)
    {
        return;
    }
    const struct addrinfo* next =
        gpsd->trying && gpsd->trying->ai_next ? gpsd->trying->ai_next : gpsd->addresses;
    gpsd->trying = next;
    gpsd->buffered = 0;
    gpsd->idle_ticks = 0;
    gpsd->socket = socket(next->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (gpsd->socket < 0 ||
        (connect(gpsd->socket, next->ai_addr, next->ai_addrlen) != 0 && errno != EINPROGRESS))
    {
        disconnect(gpsd, strerror(errno));
    }
}

short
mc_gpsd_events(const mc_gpsd* gpsd)
{
    return gpsd->watching ? POLLIN : POLLOUT;
}

/* A position report is one flat object, so its keys can be searched for. */
static const char*
value_of(const char* report, const char* quoted_key)
{
    const char* key = strstr(report, quoted_key);
    const char* after = key ? key + strlen(quoted_key) : "";
    return after + strspn(after, " \t:");
}

static double
number_of(const char* report, const char* quoted_key)
{
    const char* text = value_of(report, quoted_key);
    char* end = NULL;
    const double number = strtod(text, &end);
    return end > text ? number : NAN;
}

static void
take_report(mc_gpsd* gpsd, const char* report, mc_time now)
{
    const double latitude = number_of(report, "\"lat\"");
    const double longitude = number_of(report, "\"lon\"");
    if (strncmp(value_of(report, "\"class\""), "\"TPV\"", 5) != 0 ||
        !(number_of(report, "\"mode\"") >= 2) || !(fabs(latitude) <= 90 && fabs(longitude) <= 180))
    {
        return;
    }
    if (!gpsd->has_origin)
    {
        gpsd->has_origin = true;
        gpsd->origin = place_of(round(latitude), round(longitude));
        mc_log("taking --origin %ld,%ld; every host must have the same",
               lround(latitude),
               lround(longitude));
    }
    mc_motion fix = {0};
    if (!mc_globe_flatten(gpsd->origin, place_of(latitude, longitude), &fix.x, &fix.y))
    {
        if (!gpsd->complained)
        {
            mc_log("warning: the fix at %g,%g is over 500 km from --origin, and is ignored",
                   latitude,
                   longitude);
        }
        gpsd->complained = true;
        return;
    }
    const double speed = number_of(report, "\"speed\"");
    const double bearing = MC_RADIANS_PER_DEGREE * number_of(report, "\"track\"");
    if (speed >= 0 && speed <= FASTEST && isfinite(bearing))
    {
        fix.vx = speed * sin(bearing);
        fix.vy = speed * cos(bearing);
    }
    gpsd->fix = fix;
    gpsd->fixed_at = now;
    gpsd->has_fix = true;
    gpsd->complained = false;
}

static void
take_lines(mc_gpsd* gpsd, mc_time now)
{
    char* line = gpsd->buffer;
    char* const end = gpsd->buffer + gpsd->buffered;
    for (char* newline = NULL; (newline = memchr(line, '\n', (size_t)(end - line)));
         line = newline + 1)
    {
        *newline = '\0';
        take_report(gpsd, line, now);
    }

    /* A line that fills the buffer is no position report. */
    gpsd->buffered = (size_t)(end - line) % sizeof gpsd->buffer;
    memmove(gpsd->buffer, line, gpsd->buffered);
}

void
mc_gpsd_serve(mc_gpsd* gpsd, mc_time now)
{
    static const char watch[] = "?WATCH={\"enable\":true,\"json\":true};\n";
    const ssize_t size = gpsd->watching ? read(gpsd->socket,
                                               gpsd->buffer + gpsd->buffered,
                                               sizeof gpsd->buffer - gpsd->buffered)
                                        : send(gpsd->socket, watch, strlen(watch), MSG_NOSIGNAL);
    if (size == 0 || (size < 0 && errno != EAGAIN))
    {
        disconnect(gpsd, size == 0 ? "it closed the connection" : strerror(errno));
    }
    else if (size > 0)
    {
        gpsd->buffered += gpsd->watching ? (size_t)size : 0;
        gpsd->watching = true;
        gpsd->idle_ticks = 0;
        take_lines(gpsd, now);
    }
}

mc_motion
mc_gpsd_motion(const mc_gpsd* gpsd, mc_time now)
{
    const mc_motion* fix = &gpsd->fix;
    const double age = fmax((double)(now - gpsd->fixed_at) / MC_SECOND, 0);
    const double coasted = fmin(age, COASTING_SECONDS);
    const bool moving = age < COASTING_SECONDS;
    return (mc_motion){fix->x + coasted * fix->vx,
                       fix->y + coasted * fix->vy,
                       moving ? fix->vx : 0,
                       moving ? fix->vy : 0};
}
