/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-recipient.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/ampdu-subframe-header.h"
#include "ns3/ht-frame-exchange-manager.h"
#include "ns3/qos-txop.h"
#include "ns3/recipient-block-ack-agreement.h"

namespace ns3
{
namespace manetcast
{

using Agreements = compat::RecipientAgreements<HtFrameExchangeManager>;

WifiRecipient::WifiRecipient(Ptr<compat::Mac> mac, WifiPhy& phy)
    : m_mac(PeekPointer(mac))
{
    phy.TraceConnectWithoutContext("MonitorSnifferRx", MakeCallback(&WifiRecipient::Sniffed, this));
}

/* The PHY fires this just before the MAC answers the frame. */
void
WifiRecipient::Sniffed(Ptr<const Packet> packet,
                       uint16_t,
                       WifiTxVector,
                       MpduInfo place,
                       SignalNoiseDbm,
                       uint16_t)
{
    if (place.type == MIDDLE_MPDU_IN_AGGREGATE || place.type == LAST_MPDU_IN_AGGREGATE)
    {
        return;
    }
    Packet frame(*packet);
    if (place.type != NORMAL_MPDU)
    {
        AmpduSubframeHeader delimiter;
        frame.RemoveHeader(delimiter);
    }
    WifiMacHeader header;
    frame.PeekHeader(header);
    if (header.GetAddr1() != m_mac->GetAddress())
    {
        return;
    }

    /*
     * ns-3 sends its oldest unacknowledged frame first, so no earlier one will come. The MAC would
     * wait for those that were sent outside the agreement, and hold back the next 64 frames or
     * more.
     */
    m_acksAreDeferred = m_acksAreDeferred || (header.IsQosData() && header.IsQosBlockAck());
    if (header.IsQosData() && !m_acksAreDeferred)
    {
        Simulator::ScheduleNow(&WifiRecipient::MoveWindow,
                               this,
                               header.GetAddr2(),
                               header.GetQosTid(),
                               header.GetSequenceNumber());
    }

    /*
     * The originator uses an agreement once it has the ADDBA Response, even if its Ack is lost. So
     * the agreement is pending only for the instant in which the MAC may look for it there.
     */
    if (compat::AGREEMENT_AWAITS_ACK && (header.IsAction() || header.IsAck()))
    {
        Agreements::MakeUnacknowledgedPending(*m_mac);
        Simulator::ScheduleNow(&WifiRecipient::EstablishAgreements, this);
    }
}

void
WifiRecipient::MoveWindow(Mac48Address originator, uint8_t tid, uint16_t start)
{
    Agreements::MoveWindow(*m_mac, originator, tid, start);
}

void
WifiRecipient::EstablishAgreements()
{
    Agreements::EstablishPending(*m_mac);
}

} // namespace manetcast
} // namespace ns3
