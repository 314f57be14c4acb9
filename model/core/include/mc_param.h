/* SPDX-License-Identifier: GPL-2.0-only */

/* A protocol's parameters, described so that any host can offer them. */

#ifndef MC_PARAM_H
#define MC_PARAM_H

#include "mc_types.h"

#ifdef __cplusplus
extern "C"
{
#endif

/** Hosts pass every value as a double. */
typedef enum mc_param_type
{
    MC_PARAM_BOOL,     /**< 0 or 1 */
    MC_PARAM_COUNT,    /**< a whole number */
    MC_PARAM_REAL,     /**< in the parameter's unit */
    MC_PARAM_DURATION, /**< seconds */
    MC_PARAM_CHOICE    /**< an index into choices */
} mc_param_type;

typedef struct mc_param
{
    const char* name;
    mc_param_type type;
    const char* unit; /**< empty if there is none */
    double initial;
    double min;
    double max;
    const char* const* choices; /**< max + 1 names for a choice, else NULL */
    const char* help;
    size_t offset; /**< private to the core */
} mc_param;

/** Whether a value has the parameter's type and lies within its bounds. */
bool mc_param_accepts(const mc_param* param, double value);

/**
 * Reads a value as people write it: true or false, a choice's name, a number, or a duration
 * in s, ms, us or ns (seconds if bare). Returns false if the parameter does not accept it.
 */
bool mc_param_parse(const mc_param* param, const char* text, double* value);

#ifdef __cplusplus
}
#endif

#endif /* MC_PARAM_H */
