/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-helper.h"

#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-protocol-types.h"
#include "ns3/manetcast-routing-protocol.h"

namespace ns3
{

using manetcast::RoutingProtocol;

ManetcastHelper::ManetcastHelper(const std::string& protocol)
{
    const mc_protocol* found = mc_protocol_named(protocol.c_str());
    if (!found)
    {
        throw ManetcastInputError("there is no protocol '",
                                  protocol,
                                  "'; choose from ",
                                  manetcast::ListProtocols());
    }
    m_factory.SetTypeId(manetcast::GetProtocolTypeId(found));
}

void
ManetcastHelper::Set(const std::string& name, const AttributeValue& value)
{
    TypeId::AttributeInformation attribute;
    if (!m_factory.GetTypeId().LookupAttributeByName(name, &attribute))
    {
        throw ManetcastInputError(m_factory.GetTypeId().GetName(),
                                  " has no attribute '",
                                  name,
                                  "'");
    }
    if (!attribute.checker->CreateValidValue(value))
    {
        throw ManetcastInputError(name,
                                  " takes a ",
                                  attribute.checker->GetValueTypeName(),
                                  ": ",
                                  attribute.checker->GetUnderlyingTypeInformation());
    }
    m_factory.Set(name, value);
}

void
ManetcastHelper::SetUnicastRouting(const Ipv4RoutingHelper& routing)
{
    m_unicast.reset(routing.Copy());
}

ManetcastHelper*
ManetcastHelper::Copy() const
{
    return new ManetcastHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
ManetcastHelper::Create(Ptr<Node> node) const
{
    Ptr<RoutingProtocol> protocol = m_factory.Create<RoutingProtocol>();
    node->AggregateObject(protocol);
    if (m_unicast)
    {
        protocol->AddRoutingProtocol(m_unicast->Create(node), 0);
    }
    return protocol;
}

static void
ForEachMulticastProtocol(const NodeContainer& nodes,
                         void (RoutingProtocol::*action)(Ipv4Address),
                         Ipv4Address group)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto protocols = RoutingProtocol::FindAll(*node);
        const auto multicast =
            std::find_if(protocols.begin(), protocols.end(), [](const auto& protocol) {
                return mc_protocol_describe(protocol->GetProtocol())->multicast;
            });
        if (multicast == protocols.end())
        {
            throw ManetcastInputError("node ",
                                      (*node)->GetId(),
                                      " has no multicast protocol for ",
                                      group,
                                      "; install one as its top-level routing protocol first");
        }
        (PeekPointer(*multicast)->*action)(group);
    }
}

void
ManetcastHelper::Join(NodeContainer nodes, Ipv4Address group)
{
    ForEachMulticastProtocol(nodes, &RoutingProtocol::Join, group);
}

void
ManetcastHelper::Leave(NodeContainer nodes, Ipv4Address group)
{
    ForEachMulticastProtocol(nodes, &RoutingProtocol::Leave, group);
}

void
ManetcastHelper::AddSource(NodeContainer nodes, Ipv4Address group)
{
    ForEachMulticastProtocol(nodes, &RoutingProtocol::AddSource, group);
}

void
ManetcastHelper::Fail(NodeContainer nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        manetcast::PowerSwitch::Of(*node)->SetFailed(true);
    }
}

void
ManetcastHelper::Recover(NodeContainer nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        manetcast::PowerSwitch::Of(*node)->SetFailed(false);
    }
}

int64_t
ManetcastHelper::AssignStreams(NodeContainer nodes, int64_t stream)
{
    int64_t assigned = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        for (const auto& protocol : RoutingProtocol::FindAll(*node))
        {
            assigned += protocol->AssignStreams(stream + assigned);
        }
    }
    return assigned;
}

} // namespace ns3
