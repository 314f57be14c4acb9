/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Control packets that their bytes alone do not give away: those on a UDP port that the user has
 * named, and the later fragments of any. The radios' energy accounts and the recorder must agree on
 * them, so what is known here holds for the whole simulation, until Simulator::Destroy().
 */

#ifndef MANETCAST_CONTROL_TRAFFIC_H
#define MANETCAST_CONTROL_TRAFFIC_H

#include "ns3/mc_observe.h"

#include <cstdint>

namespace ns3
{
namespace manetcast
{

/** Makes every UDP datagram from or to this port a control packet. */
void AddControlPort(uint16_t port);

/** \return whether AddControlPort() was given this port */
bool IsControlPort(uint16_t port);

/** \return whether AddControlPort() was given any port */
bool HasControlPorts();

/**
 * As mc_observe(), but it also knows the named ports. A datagram's first fragment must be observed
 * before its others, which hold no port.
 */
mc_observation ObserveBytes(const uint8_t* bytes, size_t size);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_CONTROL_TRAFFIC_H */
