/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-aodv-feedback.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/manetcast-compat.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-psdu.h"

namespace ns3
{
namespace manetcast
{

/*
 * AODV listens only to a WifiNetDevice, through a private method. An explicit instantiation may
 * name a private member, which is safer than the alternative: a dummy WifiNetDevice aggregated to
 * the real device would break every Config path and tool that finds it.
 */
using DropHandler = void (aodv::RoutingProtocol::*)(WifiMacDropReason, Ptr<const WifiMpdu>);

DropHandler GetAodvDropHandler();

template <DropHandler handler>
struct AodvDropHandlerAccess
{
    friend DropHandler GetAodvDropHandler()
    {
        return handler;
    }
};

template struct AodvDropHandlerAccess<&aodv::RoutingProtocol::NotifyTxError>;

void
TellAodvOfDrop(Ptr<Node> node, Ptr<const Packet> packet, Mac48Address to)
{
    if (const Ptr<aodv::RoutingProtocol> aodv = node->GetObject<aodv::RoutingProtocol>())
    {
        WifiMacHeader header;
        header.SetType(WIFI_MAC_DATA);
        header.SetAddr1(to);
        (PeekPointer(aodv)->*GetAodvDropHandler())(WIFI_MAC_DROP_REACHED_RETRY_LIMIT,
                                                   Create<WifiMpdu>(packet, header));
    }
}

} // namespace manetcast
} // namespace ns3
