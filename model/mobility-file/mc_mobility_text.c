/* SPDX-License-Identifier: GPL-2.0-only */

#include "mobility-file/mc_mobility_text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool
mc_mobility_fail(mc_mobility_error* error, size_t line, const char* cause, const char* word)
{
    error->line = line;
    (void)snprintf(error->message, sizeof error->message, word ? "%s '%.40s'" : "%s", cause, word);
    for (char* c = error->message; *c; c++)
    {
        *c = isprint((unsigned char)*c) ? *c : '?';
    }
    return false;
}

/* Only ASCII means anything in these files, so other characters need not survive. */
static size_t
narrow_utf16(const unsigned char* bytes, size_t size, bool big_endian, char* out)
{
    size_t length = 0;
    for (size_t i = 0; i + 1 < size; i += 2)
    {
        const unsigned unit =
            big_endian ? bytes[i] * 256U + bytes[i + 1] : bytes[i + 1] * 256U + bytes[i];
        if (unit != 0xfeff)
        {
            out[length++] = (char)(unit < 0x80 ? unit : unit == 0xa0 ? ' ' : '?');
        }
    }
    return length;
}

static size_t
clean_utf8(const char* bytes, size_t size, char* out)
{
    size_t length = 0;
    for (size_t i = 0; i < size; i++)
    {
        if (size - i >= 3 && memcmp(bytes + i, "\xef\xbb\xbf", 3) == 0)
        {
            i += 2;
        }
        else if (size - i >= 2 && memcmp(bytes + i, "\xc2\xa0", 2) == 0)
        {
            out[length++] = ' ';
            i++;
        }
        else if (bytes[i] != '\x1a' || i + 1 < size)
        {
            out[length++] = bytes[i];
        }
    }
    return length;
}

bool
mc_text_open(mc_text* text, const char* bytes, size_t size, mc_mobility_error* error)
{
    if (size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0)
    {
        return mc_mobility_fail(error,
                                0,
                                "this is a gzip file; only unpacked text in ns-2's format is read",
                                NULL);
    }
    *text = (mc_text){.characters = malloc(size + 1)};
    if (!text->characters)
    {
        return mc_mobility_fail(error, 0, "out of memory", NULL);
    }
    const unsigned char* start = (const unsigned char*)bytes;
    const bool big_endian =
        size >= 2 && ((start[0] == 0xfe && start[1] == 0xff) || (start[0] == 0 && start[1] != 0));
    const bool little_endian =
        size >= 2 && ((start[0] == 0xff && start[1] == 0xfe) || (start[0] != 0 && start[1] == 0));
    const size_t length = big_endian || little_endian
                              ? narrow_utf16(start, size, big_endian, text->characters)
                              : clean_utf8(bytes, size, text->characters);
    text->characters[length] = '\0';
    text->next = text->characters;
    if (strlen(text->characters) == length)
    {
        return true;
    }
    mc_text_close(text);
    return mc_mobility_fail(error, 0, "this is not a text file", NULL);
}

void
mc_text_close(mc_text* text)
{
    free(text->characters);
    *text = (mc_text){0};
}

char*
mc_text_next_line(mc_text* text)
{
    char* line = text->next;
    if (*line == '\0')
    {
        return NULL;
    }
    char* end = line + strcspn(line, "\r\n");
    text->next = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
    text->line++;
    *end = '\0';
    return line;
}

size_t
mc_text_split(char* line, const char* separators, char** words, size_t limit)
{
    size_t count = 0;
    for (line += strspn(line, separators); *line && *line != '#' && count < limit;
         line += strspn(line, separators))
    {
        words[count++] = line;
        line += strcspn(line, separators);
        if (*line)
        {
            *line++ = '\0';
        }
    }
    return count;
}

bool
mc_text_is(const char* word, const char* lower)
{
    while (*lower && tolower((unsigned char)*word) == *lower)
    {
        word++;
        lower++;
    }
    return *word == '\0' && *lower == '\0';
}

bool
mc_text_number(const char* word, double* number)
{
    char* end = NULL;
    *number = strtod(word, &end);
    return end != word && *end == '\0' && isfinite(*number) && !strpbrk(word, "xX");
}
