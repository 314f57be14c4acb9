/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-stock.h"

#include "sim-routing.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-routing-protocol.h"
#include "ns3/config.h"
#include "ns3/dsdv-helper.h"
#include "ns3/dsdv-routing-protocol.h"
#include "ns3/dsr-helper.h"
#include "ns3/dsr-main-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

namespace ns3
{
namespace manetcast
{

template <typename Protocol>
static void
AssignStreams(const NodeContainer& nodes)
{
    int64_t stream = ROUTING_STREAMS;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        stream += (*node)->GetObject<Protocol>()->AssignStreams(stream);
    }
}

template <typename Helper, typename Protocol>
static void
Install(const NodeContainer& nodes)
{
    const Helper helper;
    InstallStack(nodes, &helper);
    AssignStreams<Protocol>(nodes);
}

static void
InstallDsr(const NodeContainer& nodes)
{
    InstallStack(nodes, nullptr);
    DsrHelper helper;

    /* If DSR's check of its buffer at 100 s finds a packet to send, the next check can abort. */
    TypeId::AttributeInformation interval;
    dsr::DsrRouting::GetTypeId().LookupAttributeByName("SendBuffInterval", &interval);
    if (interval.initialValue == interval.originalInitialValue)
    {
        helper.Set("SendBuffInterval", TimeValue(Seconds(1e8)));
    }
    DsrMainHelper().Install(helper, nodes);
    AssignStreams<dsr::DsrRouting>(nodes);
}

const std::vector<StockProtocol>&
GetStockProtocols()
{
    /* DSR numbers nodes in one byte, and keeps the last number for broadcasts. */
    static const std::vector<StockProtocol> protocols = {
        {"aodv",
         "ns-3's AODV",
         aodv::RoutingProtocol::GetTypeId(),
         UINT32_MAX,
         Install<AodvHelper, aodv::RoutingProtocol>},
        {"olsr",
         "ns-3's OLSR",
         olsr::RoutingProtocol::GetTypeId(),
         UINT32_MAX,
         Install<OlsrHelper, olsr::RoutingProtocol>},
        {"dsdv",
         "ns-3's DSDV",
         dsdv::RoutingProtocol::GetTypeId(),
         UINT32_MAX,
         Install<DsdvHelper, dsdv::RoutingProtocol>},
        {"dsr", "ns-3's DSR", dsr::DsrRouting::GetTypeId(), 255, InstallDsr},
    };
    return protocols;
}

const StockProtocol*
FindStock(const Flags& flags)
{
    for (const StockProtocol& stock : GetStockProtocols())
    {
        if (flags.GetText("protocol") == stock.name)
        {
            return &stock;
        }
    }
    return nullptr;
}

static std::vector<TypeId::AttributeInformation>
ListPlainAttributes(TypeId type)
{
    std::vector<TypeId::AttributeInformation> plain;
    for (size_t i = 0; i < type.GetAttributeN(); i++)
    {
        if (!DynamicCast<const PointerChecker>(type.GetAttribute(i).checker))
        {
            plain.push_back(type.GetAttribute(i));
        }
    }
    return plain;
}

void
InstallStock(const StockProtocol& stock,
             const Flags& flags,
             const NodeContainer& nodes,
             ManetcastRow& parameters)
{
    if (flags.GetReal("positionError", 0, 1e6) > 0)
    {
        flags.Refuse("positionError", stock.name + std::string(" uses no positions"));
    }
    parameters.Set("positionError", 0.0);
    if (nodes.GetN() > stock.maxNodes)
    {
        flags.Refuse("protocol",
                     "it cannot run on more than " + std::to_string(stock.maxNodes) + " nodes");
    }
    for (const std::string& item : flags.GetList("set"))
    {
        const auto [name, value] = flags.Split("set", item, '=', "Name=Value");
        std::string names;
        std::optional<TypeId::AttributeInformation> found;
        for (const auto& attribute : ListPlainAttributes(stock.type))
        {
            names += (names.empty() ? "" : ", ") + attribute.name;
            found = attribute.name == name ? attribute : found;
        }
        if (!found)
        {
            flags.Refuse("set",
                         stock.name + (" has no parameter '" + name + "'; it has ").append(names));
        }
        const AbortGuard guard("--set=" + item);
        if (!Config::SetDefaultFailSafe(stock.type.GetName() + "::" + name, StringValue(value)))
        {
            flags.Refuse("set", name + " takes " + found->checker->GetUnderlyingTypeInformation());
        }
    }
    stock.install(nodes);
}

ManetcastRow
ReadStockParameters(const StockProtocol& stock, Ptr<Node> node)
{
    ManetcastRow row;
    for (const auto& attribute : ListPlainAttributes(stock.type))
    {
        StringValue text;
        if (node->GetObject<Object>(stock.type)->GetAttributeFailSafe(attribute.name, text))
        {
            row.Set(attribute.name, text.Get());
        }
    }
    return row;
}

} // namespace manetcast
} // namespace ns3
