/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-attachments.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/manetcast-routing-protocol.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-phy.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace ns3
{
namespace manetcast
{

/* manetcast routes on one interface. Any other protocol is taken to route on all. */
static bool
IsRoutedOn(const std::vector<Ptr<RoutingProtocol>>& protocols,
           Ptr<NetDevice> device,
           bool multicast)
{
    const auto own = std::find_if(protocols.begin(), protocols.end(), [&](const auto& protocol) {
        return mc_protocol_describe(protocol->GetProtocol())->multicast == multicast;
    });
    return own == protocols.end() || (*own)->GetDevice() == device || (*own)->IsWiredHost() ||
           (!multicast && protocols.back()->GetNRoutingProtocols() > 0);
}

std::vector<Attachment>
Attachment::FindAll(Ptr<Node> node)
{
    const Ptr<Ipv4L3Protocol> ipv4 = node->GetObject<Ipv4L3Protocol>();
    const auto protocols = RoutingProtocol::FindAll(node);
    std::vector<Ptr<NetDevice>> radios = RadioTap::FindRadios(node);
    for (const auto& protocol : protocols)
    {
        radios.push_back(protocol->GetDevice());
    }
    std::vector<Attachment> attachments;
    for (uint32_t interface = 1; ipv4 && interface < ipv4->GetNInterfaces(); interface++)
    {
        const Ptr<NetDevice> device = ipv4->GetNetDevice(interface);
        const std::string type = device->GetInstanceTypeId().GetName();
        Attachment& added = attachments.emplace_back();
        added.m_channel = PeekPointer(device->GetChannel());
        added.m_interface = ipv4->GetInterface(interface);
        added.m_routesMulticast = IsRoutedOn(protocols, device, true);
        added.m_routesUnicast = IsRoutedOn(protocols, device, false);
        added.m_isWire =
            RadioTap::IsWire(device) || (std::count(radios.begin(), radios.end(), device) == 0 &&
                                         type != "ns3::MeshPointDevice");
        if (!added.m_routesMulticast)
        {
            added.m_table =
                Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(ipv4->GetRoutingProtocol());
            added.m_index = interface;
        }
        added.m_tap = added.m_isWire ? nullptr : RadioTap::Of(device);
        if (const Ptr<WifiNetDevice> wifi = DynamicCast<WifiNetDevice>(device))
        {
            added.m_phy = PeekPointer(wifi->GetPhy());
            added.m_hasSubchannels = !DynamicCast<YansWifiPhy>(wifi->GetPhy());
        }

        /* Each mesh point has a channel object of its own. */
        added.m_channel = type == "ns3::MeshPointDevice" ? nullptr : added.m_channel;
    }

    /* A node without interfaces is known by its position alone. */
    attachments.resize(std::max<size_t>(attachments.size(), 1));
    return attachments;
}

static bool
HasMulticastRouteTo(const Ipv4StaticRouting& table, uint32_t interface)
{
    for (uint32_t i = 0; i < table.GetNMulticastRoutes(); i++)
    {
        const std::vector<uint32_t> outputs = table.GetMulticastRoute(i).GetOutputInterfaces();
        if (std::count(outputs.begin(), outputs.end(), interface) > 0)
        {
            return true;
        }
    }
    return false;
}

bool
Attachment::Refresh()
{
    const auto before = std::tuple(m_isUp, m_routesMulticast, m_range, m_frequency, m_width);
    m_routesMulticast = m_table ? HasMulticastRouteTo(*m_table, m_index) : m_routesMulticast;
    m_isUp = !m_interface || (m_interface->IsUp() && m_interface->GetNAddresses() > 0);
    m_range = m_tap && m_tap->HasRange() ? m_tap->GetRange() : 0;
    m_frequency = m_phy ? m_phy->GetFrequency() : 0;
    m_width = m_hasSubchannels ? m_phy->GetChannelWidth() : 0;
    return before != std::tuple(m_isUp, m_routesMulticast, m_range, m_frequency, m_width);
}

void
Attachment::WarnIfRangeIsAssumed() const
{
    if (m_tap)
    {
        m_tap->WarnIfRangeIsAssumed();
    }
}

} // namespace manetcast
} // namespace ns3
