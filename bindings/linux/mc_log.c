/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void
write_line(const char* format, va_list arguments, const char* cause)
{
    char text[1024];
    (void)vsnprintf(text, sizeof text, format, arguments);
    for (char* c = text; *c; c++)
    {
        if ((unsigned char)*c < ' ')
        {
            *c = '?';
        }
    }
    (void)fprintf(stderr, "manetcastd: %s%s%s\n", text, *cause ? ": " : "", cause);
}

#define WRITE_LINE(format, cause)                                                                  \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    write_line(format, arguments, cause);                                                          \
    va_end(arguments)

void
mc_log(const char* format, ...)
{
    WRITE_LINE(format, "");
}

void
mc_refuse(const char* format, ...)
{
    WRITE_LINE(format, "");
    exit(2);
}

void
mc_fail(const char* format, ...)
{
    WRITE_LINE(format, strerror(errno));
    exit(1);
}
