/* SPDX-License-Identifier: GPL-2.0-only */

/* cmocka, with the headers that it needs first. */

#ifndef TESTING_H
#define TESTING_H

// clang-format off
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>
// clang-format on

/** Begins a test that needs no fixture. */
#define TEST(name) static void name(void** state __attribute__((unused)))

#define MS(count) ((count)*MC_MILLISECOND)
#define SECONDS(count) ((count)*MC_SECOND)

#endif /* TESTING_H */
