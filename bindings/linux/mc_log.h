/* SPDX-License-Identifier: GPL-2.0-only */

/* The daemon's messages, one line each, on standard error. */

#ifndef MC_LOG_H
#define MC_LOG_H

#include <stdnoreturn.h>

__attribute__((format(printf, 1, 2))) void mc_log(const char* format, ...);

/** For bad input: exits with status 2. */
__attribute__((format(printf, 1, 2))) noreturn void mc_refuse(const char* format, ...);

/** For a failed system call: adds errno's text, and exits with status 1. */
__attribute__((format(printf, 1, 2))) noreturn void mc_fail(const char* format, ...);

#endif /* MC_LOG_H */
