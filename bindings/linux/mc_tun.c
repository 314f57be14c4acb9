/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_tun.h"

#include "mc_device.h"
#include "mc_log.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/route.h>
#include <stdio.h>
#include <sys/ioctl.h>

enum
{
    QUEUE_PACKETS = 2000,

    /* A multicast daemon carries no unicast, so any other route to its subnet must win. */
    LAST_RESORT = 30000
};

static const mc_subnet all_groups = {0xe0000000, 0xf0000000};

/* Among routes of one metric the kernel puts a new one first, ahead of the link's own. */
static bool
change_route(unsigned long command, char* name, mc_subnet subnet, short metric)
{
    struct rtentry route = {.rt_dst = mc_socket_address(subnet.address & subnet.mask),
                            .rt_genmask = mc_socket_address(subnet.mask),
                            .rt_flags = RTF_UP,
                            .rt_metric = (short)(metric + 1),
                            .rt_dev = name};
    return mc_device_control(command, &route) || errno == EEXIST;
}

static bool
set_address(const char* name, unsigned long command, mc_addr address)
{
    struct ifreq request = mc_device_request(name);
    request.ifr_addr = mc_socket_address(address);
    return mc_device_control(command, &request);
}

static bool
configure(const char* name, mc_subnet subnet, size_t mtu)
{
    struct ifreq size = mc_device_request(name);
    struct ifreq queue = size;
    struct ifreq state = size;
    size.ifr_mtu = (int)mtu;
    queue.ifr_qlen = QUEUE_PACKETS;
    state.ifr_flags = IFF_UP | IFF_MULTICAST | IFF_NOARP;

    /* A user namespace may not lengthen the queue, and can do without. */
    mc_device_control(SIOCSIFTXQLEN, &queue);
    return mc_device_control(SIOCSIFMTU, &size) && set_address(name, SIOCSIFADDR, subnet.address) &&
           set_address(name, SIOCSIFNETMASK, subnet.mask) &&
           mc_device_control(SIOCSIFFLAGS, &state);
}

/* A strict filter drops a group's packets if the route to their sender is another device's. */
static void
loosen_reverse_path_filter(const char* name)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/sys/net/ipv4/conf/%s/rp_filter", name);
    FILE* setting = fopen(path, "we");
    if (setting)
    {
        (void)fputs("2\n", setting);
        (void)fclose(setting);
    }
}

int
mc_tun_open(const char* name, mc_subnet subnet, size_t mtu, bool multicast)
{
    struct ifreq request = mc_device_request(name);
    request.ifr_flags = IFF_TUN | IFF_NO_PI;
    const int tun = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (tun < 0)
    {
        mc_fail("cannot open /dev/net/tun");
    }
    if (ioctl(tun, TUNSETIFF, &request) != 0)
    {
        if (errno == EBUSY || errno == EINVAL)
        {
            mc_refuse("--tun: %s is in use, or is no TUN device; give another name", name);
        }
        mc_fail("cannot create %s, which needs root or CAP_NET_ADMIN", name);
    }
    if (!configure(name, subnet, mtu))
    {
        mc_fail("cannot set %s up", name);
    }
    change_route(SIOCDELRT, request.ifr_name, subnet, 0);
    if (!change_route(SIOCADDRT, request.ifr_name, subnet, multicast ? LAST_RESORT : 0) ||
        (multicast && !change_route(SIOCADDRT, request.ifr_name, all_groups, 0)))
    {
        mc_fail("cannot add a route through %s", name);
    }
    if (multicast)
    {
        loosen_reverse_path_filter(name);
    }
    return tun;
}
