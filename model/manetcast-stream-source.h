/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_STREAM_SOURCE_H
#define MANETCAST_STREAM_SOURCE_H

#include "ns3/application.h"
#include "ns3/inet-socket-address.h"
#include "ns3/socket.h"

namespace ns3
{
namespace manetcast
{

/**
 * The papers' traffic: UDP packets at a constant rate, the first at the start time. Unlike
 * OnOffApplication it never holds a packet back, and it announces each next packet.
 */
class StreamSource : public Application
{
  public:
    static TypeId GetTypeId();

  private:
    void StartApplication() override;
    void StopApplication() override;
    void DoDispose() override;
    void Send();

    Address m_remote;
    double m_rate;
    uint32_t m_packetSize;
    Ptr<Socket> m_socket;
    Time m_began;
    uint64_t m_sent{0};
    EventId m_next;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_STREAM_SOURCE_H */
