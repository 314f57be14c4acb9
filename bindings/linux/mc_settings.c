/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_settings.h"

#include "mc_file.h"
#include "mc_log.h"
#include "mobility-file/mc_mobility_text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"

enum
{
    LONGEST_FILE = 1 << 20
};

static void*
allocated(void* memory)
{
    if (!memory)
    {
        mc_fail("cannot read the settings");
    }
    return memory;
}

static mc_setting**
append(mc_setting** end, mc_setting setting)
{
    *end = memcpy(allocated(malloc(sizeof setting)), &setting, sizeof setting);
    return &(*end)->next;
}

mc_setting*
mc_settings_from_flags(int argc, char** argv, bool (*takes_value)(const char* name))
{
    mc_setting* first = NULL;
    mc_setting** end = &first;
    for (int i = 1; i < argc; i++)
    {
        const char* argument = strcmp(argv[i], "-h") == 0 ? "--help" : argv[i];
        if (strncmp(argument, "--", 2) != 0)
        {
            mc_refuse("'%s' is not an option; see --help", argument);
        }
        const char* equals = strchr(argument, '=');
        const char* name = allocated(strndup(argument + 2, strcspn(argument + 2, "=")));
        const bool follows =
            !equals && takes_value(name) && i + 1 < argc && strncmp(argv[i + 1], "--", 2) != 0;
        end = append(end,
                     (mc_setting){.name = name,
                                  .value = equals    ? equals + 1
                                           : follows ? argv[++i]
                                                     : NULL});
    }
    return first;
}

/* Cuts a value's quotes, or the comment and the blanks after it. Returns NULL for a stray quote. */
static char*
trim_value(char* value)
{
    if (*value == '"' || *value == '\'')
    {
        char* close = strchr(value + 1, *value);
        if (!close || !strchr("#", close[1 + strspn(close + 1, BLANKS)]))
        {
            return NULL;
        }
        *close = '\0';
        return value + 1;
    }
    char* end = value;
    while (*end && !(*end == '#' && (end == value || strchr(BLANKS, end[-1]))))
    {
        end++;
    }
    while (end > value && strchr(BLANKS, end[-1]))
    {
        end--;
    }
    *end = '\0';
    return value;
}

static mc_setting
read_line(char* line, const char* path, size_t number)
{
    char* name = line + (strncmp(line, "--", 2) == 0 ? 2 : 0);
    char* after_name = name + strcspn(name, BLANKS "=");
    char* value = after_name + strspn(after_name, BLANKS);
    value += *value == '=' ? 1 + strspn(value + 1, BLANKS) : 0;
    const mc_setting setting = {NULL, name, trim_value(value), path, number};
    *after_name = '\0';
    if (!setting.value)
    {
        mc_setting_refuse(&setting, "the quotes must hold the whole value");
    }
    return setting;
}

mc_setting*
mc_settings_from_file(const char* path)
{
    /* The settings point into it. */
    static mc_text text;
    size_t size = 0;
    char* bytes = mc_read_file(path, LONGEST_FILE, &size);
    mc_mobility_error error;
    if (!mc_text_open(&text, bytes, size, &error))
    {
        mc_refuse("%s: %s", path, error.message);
    }
    free(bytes);
    mc_setting* first = NULL;
    mc_setting** end = &first;
    for (char* line = NULL; (line = mc_text_next_line(&text));)
    {
        line += strspn(line, BLANKS);
        if (*line && *line != '#')
        {
            end = append(end, read_line(line, path, text.line));
        }
    }
    return first;
}

const char*
mc_setting_path(const mc_setting* setting)
{
    const char* slash = setting->file ? strrchr(setting->file, '/') : NULL;
    if (!slash || setting->value[0] == '/')
    {
        return setting->value;
    }
    char* path = NULL;
    const int folder = (int)(slash - setting->file);
    return allocated(asprintf(&path, "%.*s/%s", folder, setting->file, setting->value) < 0 ? NULL
                                                                                           : path);
}

void
mc_setting_refuse(const mc_setting* setting, const char* format, ...)
{
    char reason[900];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (setting->file)
    {
        mc_refuse("%s:%zu: %s: %s", setting->file, setting->line, setting->name, reason);
    }
    mc_refuse("--%s: %s", setting->name, reason);
}
