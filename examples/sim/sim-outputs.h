/* SPDX-License-Identifier: GPL-2.0-only */

/* The checks of manetcast-sim's output files, all made before the first of them is written. */

#ifndef SIM_OUTPUTS_H
#define SIM_OUTPUTS_H

#include "sim-flags.h"

namespace ns3
{
namespace manetcast
{

/** Refuses an output that would overwrite the input, a database or another output. */
void CheckOutputsSafe(const Flags& flags, uint32_t nodes);

/** Refuses an output that cannot be opened, on which ns-3 would abort. */
void CheckOutputsWritable(const Flags& flags, uint32_t nodes);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_OUTPUTS_H */
