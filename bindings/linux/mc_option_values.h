/* SPDX-License-Identifier: GPL-2.0-only */

/* Turning a setting's text into a value. Each exits if the text is not one. */

#ifndef MC_OPTION_VALUES_H
#define MC_OPTION_VALUES_H

#include "mc_groups.h"
#include "mc_ipv4.h"
#include "mc_settings.h"

double mc_parse_number(const mc_setting* setting, double min, double max, bool whole);

/** Two numbers and a comma, each within its limit either side of 0. */
void mc_parse_pair(const mc_setting* setting,
                   double first_limit,
                   double second_limit,
                   double* pair);

/** A.B.C.D/N. */
mc_subnet mc_parse_subnet(const mc_setting* setting);

/** Adds one group, or several with commas between them. */
void mc_parse_groups(const mc_setting* setting, mc_groups* groups);

const char* mc_parse_device_name(const mc_setting* setting);
const mc_protocol* mc_parse_protocol(const mc_setting* setting);

/** Takes Name=Value, or several with commas between them, into the protocol's `values`. */
void mc_parse_parameters(const mc_setting* setting, const mc_protocol* protocol, double* values);

#endif /* MC_OPTION_VALUES_H */
