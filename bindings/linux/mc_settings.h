/* SPDX-License-Identifier: GPL-2.0-only */

/* Names and values as the user wrote them, in flags or in a configuration file. */

#ifndef MC_SETTINGS_H
#define MC_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdnoreturn.h>

typedef struct mc_setting
{
    struct mc_setting* next;
    const char* name;
    const char* value; /**< NULL if there is none */
    const char* file;  /**< NULL for a flag */
    size_t line;
} mc_setting;

/** Takes "--name=value", and "--name value" where `takes_value` says so. Exits on anything else. */
mc_setting* mc_settings_from_flags(int argc, char** argv, bool (*takes_value)(const char* name));

/** Takes lines of "name value" or "name = value", and comments after a #. Exits on an error. */
mc_setting* mc_settings_from_file(const char* path);

/** The value as a path. In a file, a relative one begins at that file's folder. */
const char* mc_setting_path(const mc_setting* setting);

/** Exits with a message that names the flag, or the file and line. */
__attribute__((format(printf, 2, 3))) noreturn void mc_setting_refuse(const mc_setting* setting,
                                                                      const char* format,
                                                                      ...);

#endif /* MC_SETTINGS_H */
