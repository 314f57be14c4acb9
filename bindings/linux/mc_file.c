/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_file.h"

#include "mc_log.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
