/* SPDX-License-Identifier: GPL-2.0-only */

/* What a well-behaved service owes its system. */

#ifndef MC_SERVICE_H
#define MC_SERVICE_H

#include <sys/types.h>

typedef struct mc_user
{
    uid_t uid;
    gid_t gid;
} mc_user;

/** Exits if there is no such user. */
mc_user mc_find_user(const char* name);

/** Gives up every capability for good, and becomes this user if the process is root. Exits on
 * failure. */
void mc_drop_privileges(mc_user user);

/** Tells systemd of a state, such as READY=1, if it is listening. */
void mc_notify(const char* state);

#endif /* MC_SERVICE_H */
