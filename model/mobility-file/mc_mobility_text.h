/* SPDX-License-Identifier: GPL-2.0-only */

/* Text as people save it: any common encoding and line ending, cut into lines and words. */

#ifndef MC_MOBILITY_TEXT_H
#define MC_MOBILITY_TEXT_H

#include "mobility-file/mc_mobility.h"

typedef struct mc_text
{
    char* characters; /**< UTF-8 with a final NUL; lines are cut in place */
    char* next;
    size_t line; /**< the number of the last line taken */
} mc_text;

/** Decodes UTF-8, Latin-1, or UTF-16 in either byte order. Returns false for binary data. */
bool mc_text_open(mc_text* text, const char* bytes, size_t size, mc_mobility_error* error);

void mc_text_close(mc_text* text);

/** Returns the next line without its ending, or NULL. */
char* mc_text_next_line(mc_text* text);

/**
 * Cuts a line into at most `limit` words, up to a word that begins with '#'. Returns their number.
 */
size_t mc_text_split(char* line, const char* separators, char** words, size_t limit);

/** Compares two words in any letter case. */
bool mc_text_is(const char* word, const char* other);

/** Reads a whole word as a finite decimal number. */
bool mc_text_number(const char* word, double* number);

/** Fills in an error, with at most one quoted word. Always returns false. */
bool mc_mobility_fail(mc_mobility_error* error, size_t line, const char* cause, const char* word);

#endif /* MC_MOBILITY_TEXT_H */
