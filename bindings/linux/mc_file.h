/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MC_FILE_H
#define MC_FILE_H

#include <stddef.h>

/** Returns a file's bytes, with a NUL after them, to be freed. Exits if it cannot, or if there are
 * more than `limit`. */
char* mc_read_file(const char* path, size_t limit, size_t* size);

#endif /* MC_FILE_H */
