/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_device.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool
mc_device_control(unsigned long command, void* argument)
{
    const int control = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (control < 0)
    {
        return false;
    }
    const bool done = ioctl(control, command, argument) == 0;
    const int error = errno;
    close(control);
    errno = error;
    return done;
}

struct ifreq
mc_device_request(const char* name)
{
    struct ifreq request = {0};
    (void)snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    return request;
}

struct sockaddr
mc_socket_address(mc_addr address)
{
    struct sockaddr generic;
    memcpy(&generic,
           &(struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {htonl(address)}},
           sizeof generic);
    return generic;
}

static mc_addr
ask_address(const char* name, unsigned long command)
{
    struct ifreq request = mc_device_request(name);
    struct sockaddr_in address = {0};
    if (mc_device_control(command, &request))
    {
        memcpy(&address, &request.ifr_addr, sizeof address);
    }
    return ntohl(address.sin_addr.s_addr);
}

mc_subnet
mc_device_subnet(const char* name)
{
    return (mc_subnet){ask_address(name, SIOCGIFADDR), ask_address(name, SIOCGIFNETMASK)};
}
