/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_service.h"

#include "mc_log.h"

#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

mc_user
mc_find_user(const char* name)
{
    const struct passwd* entry = getpwnam(name);
    if (!entry)
    {
        mc_refuse("--user: there is no user %s", name);
    }
    return (mc_user){entry->pw_uid, entry->pw_gid};
}

static void
become(mc_user user)
{
    /* A change of user forgets the signal that was to end this process with its parent. */
    int with_parent = 0;
    const pid_t parent = getppid();
    prctl(PR_GET_PDEATHSIG, &with_parent);
    if (setgroups(0, NULL) != 0 || setresgid(user.gid, user.gid, user.gid) != 0 ||
        setresuid(user.uid, user.uid, user.uid) != 0)
    {
        mc_fail("cannot become user %u (where a user namespace has no other, give --user root)",
                user.uid);
    }
    prctl(PR_SET_PDEATHSIG, with_parent);
    if (with_parent != 0 && getppid() != parent)
    {
        (void)raise(with_parent);
    }
}

void
mc_drop_privileges(mc_user user)
{
    if (geteuid() == 0 && user.uid != 0)
    {
        become(user);
    }
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    const struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
    if (syscall(SYS_capset, &header, none) != 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
    {
        mc_fail("cannot give up its capabilities");
    }
}

void
mc_notify(const char* state)
{
    const char* name = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const size_t length = name ? strlen(name) : 0;
    if (length == 0 || length > sizeof address.sun_path)
    {
        return;
    }
    const size_t abstract = name[0] == '@';
    memcpy(address.sun_path + abstract, name + abstract, length - abstract);
    const int manager = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (manager >= 0)
    {
        sendto(manager,
               state,
               strlen(state),
               0,
               (struct sockaddr*)&address,
               (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length));
        close(manager);
    }
}
