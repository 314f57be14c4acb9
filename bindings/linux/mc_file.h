/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MC_FILE_H
#define MC_FILE_H

#include <stdbool.h>
#include <stddef.h>

/** Returns a file's bytes, with a NUL after them, to be freed. Exits if it cannot, or if there are
 * more than `limit`. */
char* mc_read_file(const char* path, size_t limit, size_t* size);

/** Whether two paths lead to one regular file. Either may be NULL. */
bool mc_is_same_file(const char* path, const char* other);

/** Whether this is a regular file that holds an SQLite database. */
bool mc_is_database(const char* path);

#endif /* MC_FILE_H */
