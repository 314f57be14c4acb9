/* SPDX-License-Identifier: GPL-2.0-only */

/* What every protocol must do. */

#ifndef PROPERTIES_H
#define PROPERTIES_H

#include "steps.h"

typedef struct property
{
    const char* name;
    void (*check)(net* n); /**< gets a started, connected network of NODES */
    bool multicast_only;
} property;

enum
{
    PROPERTY_COUNT = 21
};

extern const property properties[PROPERTY_COUNT];

#endif /* PROPERTIES_H */
