/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WATCHER_H
#define MANETCAST_WATCHER_H

#include "manetcast-control-spotter.h"
#include "manetcast-delivery-log.h"
#include "manetcast-ground-truth.h"
#include "manetcast-node-costs.h"
#include "manetcast-replay.h"
#include "manetcast-stock-probe.h"
#include "manetcast-trail-tag.h"

#include "ns3/manetcast-routing-protocol.h"

#include <optional>

namespace ns3
{
namespace manetcast
{

/** The recorder's eyes: it follows each packet through the nodes' traces. */
class Watcher : public SimpleRefCount<Watcher>
{
  public:
    /** One recorded node. */
    struct Station
    {
        uint32_t id;
        bool isOn;
        NodeCosts costs;
        Ptr<Node> node;
        Ptr<Ipv4L3Protocol> ipv4;
        std::vector<Ptr<RoutingProtocol>> protocols;
        std::string stock;   //!< the stock protocol that it runs, if any
        std::string name;    //!< of its top-level protocol
        std::string unknown; //!< a protocol of the user's own that it runs, if any
        SearchTracker searches;
    };

    explicit Watcher(const NodeContainer& nodes)
        : truth(nodes),
          knowsReachability(truth.IsKnown())
    {
    }

    void Watch(Ptr<Node> node);
    void WarnOfUnwatchedNodes() const;
    void Sample();
    void SampleEachStep();

    /** Breaks the cycle through the nodes' traces. */
    void Release()
    {
        stations.clear();
        truth = GroundTruth(NodeContainer());
    }

    const Time start{Simulator::Now()};
    std::vector<Station> stations;
    DeliveryLog log;
    GroundTruth truth;
    bool knowsReachability;
    bool knowsDiscoveries{true}; //!< false once an unknown protocol has routed a session
    bool isAbandoned{false};     //!< its recorder is gone, and another may have taken over
    double range{0};
    std::optional<Replay> replay;

  private:
    void NoteAddresses(uint32_t index);
    void FollowAddress(uint32_t source, Ipv4Address address);
    std::vector<uint32_t> FindReceivers(uint32_t source, Ipv4Address destination) const;
    std::vector<DeliveryLog::Receiver> DescribeReceivers(uint32_t source,
                                                         const std::vector<uint32_t>& targets,
                                                         bool multicast);
    void Offered(uint32_t index, const Ipv4Header& header, Ptr<const Packet> payload);
    void Sent(uint32_t index, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface);
    void Received(uint32_t index, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface);
    void Heard(uint32_t index, const mc_frame& frame);
    void ExtendTrail(uint32_t index, Packet& packet);
    void Delivered(uint32_t index, const Ipv4Header& header, Ptr<const Packet> payload, uint32_t);
    void Switched(uint32_t index, bool wasOn, bool isOn);
    void Happened(uint32_t index, const mc_event& event);

    uint64_t GetMark() const
    {
        return reinterpret_cast<uintptr_t>(this);
    }

    std::map<Ipv4Address, uint32_t> m_owners;
    ControlSpotter m_spotter;
    TrailTag m_trail; //!< reused, to keep its memory
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WATCHER_H */
