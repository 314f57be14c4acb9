/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_file.h"

#include "mc_log.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char*
mc_read_file(const char* path, size_t limit, size_t* size)
{
    FILE* file = fopen(path, "rbe");
    char* bytes = NULL;
    *size = 0;
    for (size_t room = 4096; file && !feof(file) && !ferror(file) && *size <= limit; room *= 2)
    {
        room = room > limit ? limit + 1 : room;
        char* larger = realloc(bytes, room + 1);
        if (!larger)
        {
            mc_fail("%s", path);
        }
        bytes = larger;
        *size += fread(bytes + *size, 1, room - *size, file);
    }
    if (!bytes || ferror(file))
    {
        mc_refuse("%s: %s", path, strerror(errno));
    }
    if (*size > limit)
    {
        mc_refuse("%s: this is longer than the %zu bytes allowed", path, limit);
    }
    (void)fclose(file);
    bytes[*size] = '\0';
    return bytes;
}

static bool
is_regular(const char* path, struct stat* status)
{
    return path && stat(path, status) == 0 && S_ISREG(status->st_mode);
}

bool
mc_is_same_file(const char* path, const char* other)
{
    struct stat first;
    struct stat second;
    return is_regular(path, &first) && is_regular(other, &second) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool
mc_is_database(const char* path)
{
    static const char mark[] = "SQLite format 3";
    char start[sizeof mark] = "";
    FILE* file = is_regular(path, &(struct stat){0}) ? fopen(path, "rbe") : NULL;
    if (!file)
    {
        return false;
    }
    const size_t size = fread(start, 1, sizeof start, file);
    (void)fclose(file);
    return size == sizeof mark && memcmp(start, mark, sizeof mark) == 0;
}
