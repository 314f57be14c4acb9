/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WIFI_RECIPIENT_H
#define MANETCAST_WIFI_RECIPIENT_H

#include "manetcast-compat.h"

#include "ns3/wifi-phy.h"

namespace ns3
{
namespace manetcast
{

/**
 * Keeps a MAC's block ack agreements, as their recipient, in step with their originators. A lost
 * frame in the ADDBA handshake otherwise leaves a link that acknowledges frames but does not hand
 * them up, and in ns-3.37 can abort the run.
 */
class WifiRecipient
{
  public:
    /** The MAC must support 802.11n, and its PHY must not receive once this is destroyed. */
    WifiRecipient(Ptr<compat::Mac> mac, WifiPhy& phy);
    WifiRecipient(const WifiRecipient&) = delete;
    WifiRecipient& operator=(const WifiRecipient&) = delete;

  private:
    void Sniffed(Ptr<const Packet> packet,
                 uint16_t,
                 WifiTxVector,
                 MpduInfo place,
                 SignalNoiseDbm,
                 uint16_t);
    void MoveWindow(Mac48Address originator, uint8_t tid, uint16_t start);
    void EstablishAgreements();

    compat::Mac* m_mac;

    /** Whether some originator sends on before it asks what has arrived. */
    bool m_acksAreDeferred{false};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WIFI_RECIPIENT_H */
