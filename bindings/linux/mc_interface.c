/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_interface.h"

#include "mc_device.h"
#include "mc_log.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

enum
{
    LEAST_MTU = 256,
    QUEUE_BYTES = 2 << 20
};

mc_interface
mc_interface_find(const char* name)
{
    struct ifreq kind = mc_device_request(name);
    struct ifreq size = kind;
    struct ifreq state = kind;
    const int index = (int)if_nametoindex(name);
    if (index == 0 || !mc_device_control(SIOCGIFHWADDR, &kind) ||
        !mc_device_control(SIOCGIFMTU, &size) || !mc_device_control(SIOCGIFFLAGS, &state))
    {
        mc_refuse("--interface: there is no interface %s", name);
    }
    if (kind.ifr_hwaddr.sa_family != ARPHRD_ETHER && kind.ifr_hwaddr.sa_family != ARPHRD_LOOPBACK)
    {
        mc_refuse("--interface: %s is not Wi-Fi, Ethernet or the like", name);
    }
    if (size.ifr_mtu < LEAST_MTU)
    {
        mc_refuse("--interface: the MTU of %s is %d, and must be at least %d",
                  name,
                  size.ifr_mtu,
                  LEAST_MTU);
    }
    if (!(state.ifr_flags & IFF_UP))
    {
        mc_log("warning: %s is down, and nothing will pass until it is up", name);
    }
    const int mtu = size.ifr_mtu < MC_MAX_IP_PACKET ? size.ifr_mtu : MC_MAX_IP_PACKET;
    return (mc_interface){name, index, (size_t)mtu, mc_device_subnet(name), -1};
}

static bool
attach_filter(int socket, struct sock_filter* steps, size_t bytes)
{
    const struct sock_fprog program = {(unsigned short)(bytes / sizeof *steps), steps};
    return setsockopt(socket, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) == 0;
}

static bool
set_option(int socket, int level, int name, int value)
{
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

/* The kernel sees the frames too. Unless the port is taken, it answers each with an ICMP error. */
static void
occupy_port(const char* name)
{
    struct sock_filter nothing[] = {BPF_STMT(BPF_RET | BPF_K, 0)};
    const struct sockaddr_in port = {.sin_family = AF_INET, .sin_port = htons(MC_UDP_PORT)};
    const int holder = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (holder < 0 || !attach_filter(holder, nothing, sizeof nothing) ||
        !set_option(holder, SOL_SOCKET, SO_REUSEADDR, 1) ||
        setsockopt(holder, SOL_SOCKET, SO_BINDTODEVICE, name, (socklen_t)strlen(name)) != 0 ||
        bind(holder, (const struct sockaddr*)&port, sizeof port) != 0)
    {
        mc_fail("cannot take UDP port %d on %s", MC_UDP_PORT, name);
    }
}

static struct sockaddr_ll
link_address_on(const mc_interface* interface)
{
    return (struct sockaddr_ll){.sll_family = AF_PACKET,
                                .sll_protocol = htons(ETH_P_IP),
                                .sll_ifindex = interface->index,
                                .sll_halen = MC_LINK_ADDRESS_SIZE};
}

void
mc_interface_open(mc_interface* interface, bool overhear)
{
    /* UDP, no fragment, and our port. */
    struct sock_filter ours[] = {BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 9),
                                 BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 6),
                                 BPF_STMT(BPF_LD | BPF_H | BPF_ABS, 6),
                                 BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 0x3fff, 4, 0),
                                 BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
                                 BPF_STMT(BPF_LD | BPF_H | BPF_IND, 2),
                                 BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, MC_UDP_PORT, 0, 1),
                                 BPF_STMT(BPF_RET | BPF_K, UINT16_MAX),
                                 BPF_STMT(BPF_RET | BPF_K, 0)};
    const struct sockaddr_ll address = link_address_on(interface);
    const struct packet_mreq everything = {.mr_ifindex = interface->index,
                                           .mr_type = PACKET_MR_PROMISC};

    /* With a protocol of 0 it receives nothing, from any interface, until it is bound. */
    const int opened = socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (opened < 0 || !attach_filter(opened, ours, sizeof ours) ||
        !set_option(opened, SOL_PACKET, PACKET_AUXDATA, 1) ||
        bind(opened, (const struct sockaddr*)&address, sizeof address) != 0 ||
        (overhear &&
         setsockopt(opened, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &everything, sizeof everything) !=
             0))
    {
        mc_fail("cannot listen on %s, which needs root or CAP_NET_RAW", interface->name);
    }
    if (!set_option(opened, SOL_SOCKET, SO_RCVBUFFORCE, QUEUE_BYTES))
    {
        set_option(opened, SOL_SOCKET, SO_RCVBUF, QUEUE_BYTES);
    }
    interface->socket = opened;
    occupy_port(interface->name);
}

ssize_t
mc_interface_receive(const mc_interface* interface,
                     uint8_t* bytes,
                     size_t room,
                     mc_arrival* arrival)
{
    struct sockaddr_ll sender = {0};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct tpacket_auxdata))];
    struct msghdr message = {.msg_name = &sender,
                             .msg_namelen = sizeof sender,
                             .msg_iov = &(struct iovec){bytes, room},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    const ssize_t size = recvmsg(interface->socket, &message, 0);
    struct tpacket_auxdata details = {0};
    if (size >= 0 && CMSG_FIRSTHDR(&message))
    {
        memcpy(&details, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof details);
    }
    memcpy(arrival->link_address, sender.sll_addr, MC_LINK_ADDRESS_SIZE);
    arrival->trust_checksum = details.tp_status & (TP_STATUS_CSUMNOTREADY | TP_STATUS_CSUM_VALID);
    return size;
}

bool
mc_interface_send(const mc_interface* interface,
                  const uint8_t* link_address,
                  const uint8_t* bytes,
                  size_t size)
{
    struct sockaddr_ll to = link_address_on(interface);
    memcpy(to.sll_addr,
           link_address ? link_address : (const uint8_t*)"\xff\xff\xff\xff\xff\xff",
           MC_LINK_ADDRESS_SIZE);
    return sendto(interface->socket, bytes, size, 0, (const struct sockaddr*)&to, sizeof to) >= 0;
}

unsigned
mc_interface_take_overruns(const mc_interface* interface)
{
    struct tpacket_stats counts = {0};
    getsockopt(interface->socket,
               SOL_PACKET,
               PACKET_STATISTICS,
               &counts,
               &(socklen_t){sizeof counts});
    return counts.tp_drops;
}

bool
mc_interface_is_gone(const mc_interface* interface)
{
    struct sockaddr_ll bound = {0};
    getsockname(interface->socket, (struct sockaddr*)&bound, &(socklen_t){sizeof bound});
    return bound.sll_ifindex != interface->index;
}
