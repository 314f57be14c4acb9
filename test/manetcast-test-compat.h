/* SPDX-License-Identifier: GPL-2.0-only */

/* What differs between ns-3's releases and concerns only the tests. */

#ifndef MANETCAST_TEST_COMPAT_H
#define MANETCAST_TEST_COMPAT_H

#include "ns3/manetcast-compat.h"

namespace ns3
{
namespace manetcast
{
namespace compat
{

#if MANETCAST_NS3_MINOR < 36
inline constexpr WifiStandard WIFI_STANDARD_AX = WIFI_STANDARD_80211ax_5GHZ;
#else
inline constexpr WifiStandard WIFI_STANDARD_AX = WIFI_STANDARD_80211ax;
#endif

/** Whether WifiHelper's default station manager is the ideal one, and not ARF. */
inline constexpr bool DEFAULT_MANAGER_IS_IDEAL = MANETCAST_NS3_MINOR >= 36;

/** Whether an assert fails when a broadcast loses the medium to another access category. */
inline constexpr bool INTERNAL_COLLISIONS_ABORT = MANETCAST_NS3_MINOR < 36;

/** Whether Minstrel-HT can miss the Acks of frames that arrive, and so drop them as failed. */
inline constexpr bool MINSTREL_HT_MISSES_ACKS = MANETCAST_NS3_MINOR < 36;

} // namespace compat
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TEST_COMPAT_H */
