/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-watcher.h"

#include "manetcast-offer-probe.h"

#include "ns3/manetcast-battery-watch.h"
#include "ns3/manetcast-control-traffic.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-warning.h"

namespace ns3
{
namespace manetcast
{

void
Watcher::Watch(Ptr<Node> node)
{
    Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
    if (!ipv4 || ipv4->GetNInterfaces() < 2)
    {
        throw ManetcastInputError(
            "node ",
            node->GetId(),
            " has no IPv4 address yet; create the recorder after assigning addresses");
    }
    const uint32_t index = stations.size();
    Station& station = stations.emplace_back();
    station.node = node;
    station.ipv4 = node->GetObject<Ipv4L3Protocol>();
    station.id = node->GetId();
    station.isOn = PowerSwitch::Of(node)->IsOn();
    station.protocols = RoutingProtocol::FindAll(node);
    station.stock = FindStockProtocol(node);
    station.unknown = FindUnknownProtocol(node);
    station.name =
        !station.protocols.empty() ? mc_protocol_describe(station.protocols[0]->GetProtocol())->name
        : !station.stock.empty()   ? station.stock
                                   : ipv4->GetRoutingProtocol()->GetInstanceTypeId().GetName();
    station.costs.knowsRepairs = !station.protocols.empty();
    station.costs.knowsSearches = !station.protocols.empty() || !station.stock.empty();
    NoteAddresses(index);
    BatteryWatch::Install(node);

    const Ptr<Watcher> self(this);
    PowerSwitch::Of(node)->TraceConnectWithoutContext(
        "On",
        MakeCallback(&Watcher::Switched, self).Bind(index));
    WatchOffers(node, MakeCallback(&Watcher::Offered, self).Bind(index));
    ipv4->TraceConnectWithoutContext("Tx", MakeCallback(&Watcher::Sent, self).Bind(index));
    ipv4->TraceConnectWithoutContext("Rx", MakeCallback(&Watcher::Received, self).Bind(index));
    ipv4->TraceConnectWithoutContext("LocalDeliver",
                                     MakeCallback(&Watcher::Delivered, self).Bind(index));
    for (const auto& protocol : station.protocols)
    {
        protocol->TraceConnectWithoutContext("Event",
                                             MakeCallback(&Watcher::Happened, self).Bind(index));
        if (mc_protocol_describe(protocol->GetProtocol())->overhears)
        {
            protocol->TraceConnectWithoutContext("Rx",
                                                 MakeCallback(&Watcher::Heard, self).Bind(index));
        }
    }
}

void
Watcher::WarnOfUnwatchedNodes() const
{
    std::set<uint32_t> watched;
    std::set<Ptr<Channel>> channels;
    for (const Station& station : stations)
    {
        watched.insert(station.id);
        const Ptr<NetDevice> radio = RadioTap::FindRadio(station.node);
        if (RadioTap::IsRadio(radio) && radio->GetChannel())
        {
            channels.insert(radio->GetChannel());
        }
    }
    for (const Ptr<Channel>& channel : channels)
    {
        for (size_t i = 0; i < channel->GetNDevices(); i++)
        {
            const Ptr<Node> node = channel->GetDevice(i)->GetNode();
            const Ptr<Ipv4> ipv4 = node->GetObject<Ipv4>();
            if (watched.count(node->GetId()) == 0 && ipv4 &&
                ipv4->GetInterfaceForDevice(channel->GetDevice(i)) >= 0)
            {
                WarnOnce(
                    JoinMessage(
                        "node ",
                        node->GetId(),
                        " shares a channel with recorded nodes, but the recorder was not given it. "
                        "If it relays, then hops, costs and 'reachable' are too low"),
                    "unwatched node");
            }
        }
    }
}

void
Watcher::NoteAddresses(uint32_t index)
{
    const Ptr<Ipv4> ipv4 = stations[index].ipv4;
    for (uint32_t interface = 1; interface < ipv4->GetNInterfaces(); interface++)
    {
        for (uint32_t i = 0; i < ipv4->GetNAddresses(interface); i++)
        {
            m_owners[ipv4->GetAddress(interface, i).GetLocal()] = index;
        }
    }
}

/* A node may have got this address since the run began. One that was given up keeps its owner. */
void
Watcher::FollowAddress(uint32_t source, Ipv4Address address)
{
    const auto owner = m_owners.find(address);
    const bool isStale =
        owner == m_owners.end()
            ? mc_is_node(address.Get()) && stations[source].ipv4->IsUnicast(address)
            : stations[owner->second].ipv4->GetInterfaceForAddress(address) < 0;
    for (uint32_t index = 0; isStale && index < stations.size(); index++)
    {
        NoteAddresses(index);
    }
}

std::vector<uint32_t>
Watcher::FindReceivers(uint32_t source, Ipv4Address destination) const
{
    std::vector<uint32_t> receivers;
    const auto owner = m_owners.find(destination);
    if (owner != m_owners.end() && owner->second != source)
    {
        receivers.push_back(owner->second);
    }
    for (uint32_t i = 0; i < stations.size() && destination.IsMulticast(); i++)
    {
        const auto& protocols = stations[i].protocols;
        if (i != source &&
            std::any_of(protocols.begin(), protocols.end(), [&](const auto& protocol) {
                return protocol->IsMember(destination);
            }))
        {
            receivers.push_back(i);
        }
    }
    return receivers;
}

std::vector<DeliveryLog::Receiver>
Watcher::DescribeReceivers(uint32_t source, const std::vector<uint32_t>& targets, bool multicast)
{
    const std::vector<int> hops = knowsReachability
                                      ? truth.FindFewestHops(source, targets, range, multicast)
                                      : std::vector<int>(targets.size(), GroundTruth::UNREACHABLE);
    std::vector<DeliveryLog::Receiver> receivers(targets.size());
    for (size_t i = 0; i < targets.size(); i++)
    {
        receivers[i] = {stations[targets[i]].id, hops[i]};
        if (knowsReachability && truth.AreOnSeparateChannels(source, targets[i]))
        {
            WarnOnce(JoinMessage("nodes ",
                                 stations[source].id,
                                 " and ",
                                 receivers[i].node,
                                 " are on separate channels, so no packet can pass between them. "
                                 "ManetcastRadioHelper::Install can add nodes to a channel"),
                     "separate channels");
        }
    }
    std::sort(receivers.begin(), receivers.end(), [](const auto& a, const auto& b) {
        return a.node < b.node;
    });
    return receivers;
}

static mc_observation
Observe(Ipv4Header header, Packet payload)
{
    header.SetPayloadSize(payload.GetSize());
    payload.AddHeader(header);
    return Observe(payload);
}

static uint32_t
CountApplicationBytes(const Ipv4Header& header, const Packet& payload)
{
    uint8_t start[13] = {};
    payload.CopyData(start, sizeof start);
    const uint32_t transport =
        header.GetProtocol() == compat::TCP_PROTOCOL ? start[12] / 16 * 4 : 8;
    return payload.GetSize() - std::min(transport, payload.GetSize());
}

void
Watcher::Offered(uint32_t index, const Ipv4Header& header, Ptr<const Packet> payload)
{
    if (isAbandoned)
    {
        return;
    }

    /* An application may send on a packet that it received. */
    const bool hadTrail = ConstCast<Packet>(payload)->RemovePacketTag(m_trail);
    if (hadTrail && m_trail.recorder != GetMark() && m_trail.path.empty())
    {
        Warn("two recorders watch one node, and only the older can follow its packets");
    }
    if (hadTrail && HasControlPorts() && !Observe(header, *payload).carries_data)
    {
        Warn("packets on a control port carry applications' packets. The recorder cannot follow "
             "those, and counts them as control traffic and as lost");
    }
    const Ipv4Address destination = header.GetDestination();
    FollowAddress(index, destination);
    const std::vector<uint32_t> targets = FindReceivers(index, destination);
    if ((targets.empty() && !mc_is_group(destination.Get())) ||
        Observe(header, *payload).traffic != MC_TRAFFIC_DATA)
    {
        return;
    }

    const auto& protocols = stations[index].protocols;
    knowsDiscoveries &= !stations[index].stock.empty() ||
                        std::any_of(protocols.begin(), protocols.end(), [&](const auto& protocol) {
                            return mc_protocol_describe(protocol->GetProtocol())->multicast ==
                                   destination.IsMulticast();
                        });

    Ptr<Node> source = stations[index].node;
    m_trail.recorder = GetMark();
    m_trail.number = log.NoteSent(Simulator::Now(),
                                  source->GetId(),
                                  destination,
                                  CountApplicationBytes(header, *payload),
                                  DescribeReceivers(index, targets, destination.IsMulticast()));
    if (replay)
    {
        std::vector<uint32_t> ids(targets.size());
        std::transform(targets.begin(), targets.end(), ids.begin(), [&](uint32_t target) {
            return stations[target].id;
        });
        replay->NoteSent(m_trail.number, source->GetId(), ids);
    }
    m_trail.path.clear();
    payload->AddPacketTag(m_trail);
}

void
Watcher::Sent(uint32_t index, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    Station& station = stations[index];
    if (interface != 0 && station.isOn)
    {
        const mc_observation observation = Observe(*packet);
        station.costs.NoteSent(observation);
        station.costs.discoveries +=
            !station.stock.empty() && station.searches.NoteSent(observation, Simulator::Now());
        if (!station.unknown.empty() && observation.overhead == 0)
        {
            m_spotter.NoteSent(station.unknown, station.node, *packet, interface);
        }
    }
}

void
Watcher::Received(uint32_t index, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if (interface == 0 || !stations[index].isOn)
    {
        return;
    }
    const mc_observation observation = Observe(*packet);
    stations[index].costs.NoteReceived(observation);
    if (observation.carries_data)
    {
        ExtendTrail(index, *ConstCast<Packet>(packet));
    }
}

/* An overheard frame does not pass the IP layer. */
void
Watcher::Heard(uint32_t index, const mc_frame& frame)
{
    if (frame.datagram && frame.to != MC_BROADCAST &&
        stations[index].ipv4->GetInterfaceForAddress(Ipv4Address(frame.to)) < 0)
    {
        ExtendTrail(index, *AsPacket(frame.datagram));
    }
}

/* This is the very copy that goes on to the protocol, so each copy keeps its own trail. */
void
Watcher::ExtendTrail(uint32_t index, Packet& packet)
{
    if (packet.RemovePacketTag(m_trail))
    {
        if (m_trail.recorder == GetMark())
        {
            m_trail.path.push_back(stations[index].id);
        }
        packet.AddPacketTag(m_trail);
    }
}

void
Watcher::Delivered(uint32_t index, const Ipv4Header& header, Ptr<const Packet> payload, uint32_t)
{
    /* An empty trail is a sending member's own copy. */
    if (!stations[index].isOn || !payload->PeekPacketTag(m_trail) ||
        m_trail.recorder != GetMark() || m_trail.path.empty())
    {
        return;
    }

    /* A second radio, or a node under another protocol, hands up a whole frame with its datagram.
     */
    if (header.GetTtl() == 1 && ReceivedFrame().Unpack(header, *payload))
    {
        return;
    }

    /* DSR's packets are delivered to DSR itself at every hop. */
    if (stations[index].stock == "dsr")
    {
        const mc_observation observation = Observe(header, *payload);
        if (!observation.carries_data || observation.in_transit)
        {
            return;
        }
    }
    if (log.NoteDelivered(Simulator::Now(), m_trail.number, m_trail.path) && replay)
    {
        replay->NoteDelivered(m_trail.number, m_trail.path);
    }
}

void
Watcher::Sample()
{
    std::vector<Replay::NodeState> states;
    states.reserve(stations.size());
    for (const Station& station : stations)
    {
        states.push_back({station.node, station.costs.floods, station.costs.localRepairs});
    }
    replay->Sample(states);
}

void
Watcher::SampleEachStep()
{
    Sample();
    Simulator::Schedule(replay->GetStep(), &Watcher::SampleEachStep, Ptr<Watcher>(this));
}

void
Watcher::Switched(uint32_t index, bool, bool isOn)
{
    stations[index].isOn = isOn;
}

void
Watcher::Happened(uint32_t index, const mc_event& event)
{
    stations[index].costs.NoteEvent(event.kind);
}

} // namespace manetcast
} // namespace ns3
