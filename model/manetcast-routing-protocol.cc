/* SPDX-License-Identifier: GPL-2.0-only */

/* RoutingProtocol: its attributes, groups, and when its core runs. */

#include "manetcast-routing-protocol.h"

#include "manetcast-battery-watch.h"
#include "manetcast-input-error.h"
#include "manetcast-protocol-types.h"
#include "manetcast-unjoined-groups.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/uinteger.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

TypeId
RoutingProtocol::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::RoutingProtocol")
            .SetParent<Ipv4ListRouting>()
            .SetGroupName("Manetcast")
            .AddAttribute("Interface",
                          "The IPv4 interface to route on; 0 picks the node's radio.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&RoutingProtocol::m_interface),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("PositionError",
                          "The standard deviation, in metres on each axis, of the error in each "
                          "reading of the node's own position.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&RoutingProtocol::m_positionError),
                          MakeDoubleChecker<double>(0, 1e6))
            .AddTraceSource("Tx",
                            "A frame is handed to the link.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_txTrace),
                            "ns3::manetcast::RoutingProtocol::FrameTracedCallback")
            .AddTraceSource("Rx",
                            "A frame is received or overheard.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_rxTrace),
                            "ns3::manetcast::RoutingProtocol::FrameTracedCallback")
            .AddTraceSource("Drop",
                            "The protocol gives up on a datagram.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_dropTrace),
                            "ns3::manetcast::RoutingProtocol::DropTracedCallback")
            .AddTraceSource(
                "NoRoute",
                "A packet is refused: neither this protocol nor its delegate routes it.",
                MakeTraceSourceAccessor(&RoutingProtocol::m_noRouteTrace),
                "ns3::manetcast::RoutingProtocol::NoRouteTracedCallback")
            .AddTraceSource("Event",
                            "A discovery, a flood, a local repair or a change of parent.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_eventTrace),
                            "ns3::manetcast::RoutingProtocol::EventTracedCallback");
    return tid;
}

RoutingProtocol::RoutingProtocol()
    : m_random(CreateObject<UniformRandomVariable>()),
      m_positionNoise(CreateObject<NormalRandomVariable>())
{
}

std::vector<Ptr<RoutingProtocol>>
RoutingProtocol::FindAll(Ptr<Node> node)
{
    std::vector<Ptr<RoutingProtocol>> found;
    Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
    Ptr<RoutingProtocol> next =
        ipv4 ? DynamicCast<RoutingProtocol>(ipv4->GetRoutingProtocol()) : nullptr;
    for (; next; next = DynamicCast<RoutingProtocol>(next->GetDelegate()))
    {
        found.push_back(next);
    }
    return found;
}

const mc_protocol*
RoutingProtocol::GetProtocol() const
{
    /* The TypeId is not set until after the constructor. */
    if (!m_protocol)
    {
        m_protocol = GetProtocolOf(GetInstanceTypeId());
        Require(m_protocol, "create manetcast's protocols with ManetcastHelper");
    }
    return m_protocol;
}

Ptr<NetDevice>
RoutingProtocol::GetDevice() const
{
    if (m_link)
    {
        return m_link->GetInterface()->GetDevice();
    }
    if (m_interface == 0)
    {
        return RadioTap::FindRadio(m_ipv4->GetObject<Node>());
    }
    return m_interface < m_ipv4->GetNInterfaces() ? m_ipv4->GetNetDevice(m_interface) : nullptr;
}

void
RoutingProtocol::SetParameter(size_t index, double value)
{
    const mc_param* param = mc_param_at(GetProtocol(), index);
    Require(param && mc_param_accepts(param, value), "parameter ", index, " cannot be ", value);
    m_parameters.resize(std::max(m_parameters.size(), index + 1));
    m_parameters[index] = value;
    if (m_core)
    {
        mc_node_set_param(m_core->Get(), index, value);
    }
}

double
RoutingProtocol::GetParameter(size_t index) const
{
    return m_parameters.at(index);
}

int64_t
RoutingProtocol::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    m_positionNoise->SetStream(stream + 1);
    return 2;
}

void
RoutingProtocol::DoInitialize()
{
    Require(m_ipv4, "install manetcast through InternetStackHelper::SetRoutingHelper");
    Ptr<Node> node = m_ipv4->GetObject<Node>();
    const auto reachable = FindAll(node);
    Require(std::find(reachable.begin(), reachable.end(), this) != reachable.end(),
            "manetcast cannot run inside Ipv4ListRouting; give the other protocols to "
            "ManetcastHelper::SetUnicastRouting");
    Require(m_interface < m_ipv4->GetNInterfaces(),
            "node ",
            node->GetId(),
            " has no interface ",
            m_interface);
    if (mc_protocol_describe(GetProtocol())->multicast)
    {
        /* It would drop each packet as that comes back from the loopback device. The protocols
         * detect duplicates themselves. */
        m_ipv4->SetAttribute("EnableDuplicatePacketDetection", BooleanValue(false));
    }
    m_switch = PowerSwitch::Of(node);
    m_switch->TraceConnectWithoutContext("On", MakeCallback(&RoutingProtocol::PowerChanged, this));

    /* The list would initialise the delegate now, and so this object again: both are part of the
     * node. */
    if (GetDelegate())
    {
        Simulator::ScheduleNow(&Object::Initialize, GetDelegate());
    }
    if (const Ptr<MobilityModel> mobility = node->GetObject<MobilityModel>())
    {
        m_motion = MotionSensor::Follow(mobility);
    }
    BatteryWatch::Install(node);
    Reconsider();
    Simulator::ScheduleNow(&RoutingProtocol::CheckAddresses, this);
}

void
RoutingProtocol::DoDispose()
{
    Stop();
    m_link = nullptr;
    m_switch = nullptr;
    m_ipv4 = nullptr;
    m_rawSockets = nullptr;
    m_forward.Nullify();
    m_forwardMulticast.Nullify();
    m_deliver.Nullify();
    m_error.Nullify();
    Ipv4ListRouting::DoDispose();
}

void
RoutingProtocol::FindLink()
{
    m_isWiredHost = IsWiredHost();
    const Ptr<NetDevice> device = m_isWiredHost ? nullptr : GetDevice();
    const int32_t index = device ? m_ipv4->GetInterfaceForDevice(device) : -1;
    if (index > 0 && m_ipv4->GetNAddresses(index) > 0)
    {
        m_link = Create<Link>(m_ipv4,
                              index,
                              *mc_protocol_describe(GetProtocol()),
                              MakeCallback(&RoutingProtocol::SendFailed, this),
                              MakeCallback(&RoutingProtocol::Overheard, this));
        m_link->GetTap()->SuggestRange(GetParameter(mc_param_index(GetProtocol(), "Range")));
        m_device = PeekPointer(m_link->GetInterface()->GetDevice());
        m_usesSignal = mc_protocol_describe(GetProtocol())->uses_signal;
        m_learnsAddresses = !m_link->GetTap()->AreAddressesKnown();
        if (!m_learnsAddresses)
        {
            /* This can run inside the node's loop over its handlers. */
            Simulator::ScheduleNow(&Node::UnregisterProtocolHandler,
                                   m_ipv4->GetObject<Node>(),
                                   MakeCallback(&RoutingProtocol::NoteSender, this));
        }
    }
}

/* Runs the core exactly while the node is on and its interface is up with an address. */
void
RoutingProtocol::Reconsider()
{
    if (!m_switch)
    {
        return;
    }
    if (m_core && m_core->IsBusy())
    {
        Simulator::ScheduleNow(&RoutingProtocol::Reconsider, this);
        return;
    }
    if (!m_link)
    {
        FindLink();
    }
    const bool usable = m_switch->IsOn() && HasAddress() && m_link->GetInterface()->IsUp();
    if (!usable || m_link->Describe().address != m_runningOn.address)
    {
        Stop();
    }
    if (usable && !m_core)
    {
        Start();
    }
}

void
RoutingProtocol::Start()
{
    const Ipv4Address former(std::exchange(m_runningOn, m_link->Describe()).address);
    const Ipv4Address own(m_runningOn.address);
    m_core = std::make_unique<CoreNode>(GetProtocol(),
                                        static_cast<CoreNode::Host&>(*this),
                                        m_runningOn,
                                        m_parameters);
    if (!former.IsAny() && former != own)
    {
        m_formerAddresses.insert(former);
        m_formerAddresses.erase(own);
        if (!m_learnsAddresses)
        {
            /* All nodes share this cache, and none could ask for the new address. */
            m_link->Learn(own, m_device->GetAddress());
        }
        m_core->Call(mc_node_withdraw_address, former.Get(), MC_BROADCAST);
    }
    for (const auto* groups : {&m_groups, &m_sourceOf})
    {
        for (Ipv4Address group : *groups)
        {
            SyncGroup(group);
        }
    }
}

void
RoutingProtocol::Stop()
{
    if (m_core)
    {
        m_pastCounters = GetCounters();
        m_core.reset();
    }
}

void
RoutingProtocol::PowerChanged(bool, bool)
{
    Reconsider();
}

void
RoutingProtocol::NotifyInterfaceUp(uint32_t interface)
{
    Ipv4ListRouting::NotifyInterfaceUp(interface);
    Reconsider();
}

void
RoutingProtocol::NotifyInterfaceDown(uint32_t interface)
{
    Ipv4ListRouting::NotifyInterfaceDown(interface);
    Reconsider();
}

void
RoutingProtocol::NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address)
{
    Ipv4ListRouting::NotifyAddAddress(interface, address);
    Reconsider();
    if (m_link)
    {
        Simulator::ScheduleNow(&RoutingProtocol::CheckAddresses, this);
    }
}

void
RoutingProtocol::NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address)
{
    Ipv4ListRouting::NotifyRemoveAddress(interface, address);
    Reconsider();
}

static void
CheckGroup(const mc_protocol* protocol, Ipv4Address group)
{
    const mc_protocol_info* info = mc_protocol_describe(protocol);
    Require(info->multicast, info->name, " is a unicast protocol and has no groups");
    Require(mc_is_group(group.Get()),
            group,
            " is not a group that can be routed: use 224.0.1.0 to 239.255.255.255");
}

void
RoutingProtocol::Join(Ipv4Address group)
{
    CheckGroup(GetProtocol(), group);
    m_groups.insert(group);
    NoteGroupJoined(group);
    SyncGroup(group);
}

void
RoutingProtocol::Leave(Ipv4Address group)
{
    CheckGroup(GetProtocol(), group);
    m_groups.erase(group);
    SyncGroup(group);
}

void
RoutingProtocol::AddSource(Ipv4Address group)
{
    CheckGroup(GetProtocol(), group);
    m_sourceOf.insert(group);
    SyncGroup(group);
}

bool
RoutingProtocol::IsMember(Ipv4Address group) const
{
    return m_groups.count(group) > 0;
}

void
RoutingProtocol::SyncGroup(Ipv4Address group)
{
    if (!m_core)
    {
        return;
    }
    if (m_core->IsBusy())
    {
        /* An application may join or leave on receiving a packet. */
        Simulator::ScheduleNow(&RoutingProtocol::SyncGroup, this, group);
        return;
    }
    bool hasRoom = true;
    const auto join = [&](mc_node* node, mc_time now, mc_addr address) {
        hasRoom = mc_node_join(node, now, address);
    };
    IsMember(group) ? m_core->Call(join, group.Get()) : m_core->Call(mc_node_leave, group.Get());
    if (!hasRoom)
    {
        m_groups.erase(group);
        throw ManetcastInputError("no room to join ",
                                  group,
                                  ": a node can be in ",
                                  MC_MAX_GROUPS,
                                  " groups");
    }
    if (m_sourceOf.count(group) > 0)
    {
        m_core->Call(mc_node_add_source, group.Get());
    }
}

std::map<std::string, uint64_t>
RoutingProtocol::GetCounters() const
{
    auto counters = m_pastCounters;
    for (size_t i = 0; i < mc_counter_count(GetProtocol()); i++)
    {
        counters[mc_counter_name(GetProtocol(), i)] +=
            m_core ? mc_node_counter(m_core->Get(), i) : 0;
    }
    return counters;
}

} // namespace manetcast
} // namespace ns3
