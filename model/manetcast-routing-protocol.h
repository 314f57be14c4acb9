/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_ROUTING_PROTOCOL_H
#define MANETCAST_ROUTING_PROTOCOL_H

#include "manetcast-compat.h"
#include "manetcast-core-node.h"
#include "manetcast-link.h"
#include "manetcast-motion-sensor.h"
#include "manetcast-power-switch.h"
#include "manetcast-raw-sockets.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/random-variable-stream.h"

#include <map>
#include <memory>
#include <set>

/**
 * \defgroup manetcast Manetcast
 * Multicast and unicast routing for mobile ad hoc networks.
 */

namespace ns3
{
namespace manetcast
{

/**
 * \ingroup manetcast
 * Runs one protocol of the core on a node. Each protocol has its own TypeId below this one.
 *
 * Applications' packets are routed to the loopback device, taken from there whole, and given to
 * the core. What the protocol does not route goes to the one protocol in the inherited list, where
 * ns-3's helpers also find it. This must be the node's top-level protocol, because an ordinary
 * list would deliver every multicast copy before asking.
 */
class RoutingProtocol : public Ipv4ListRouting, private CoreNode::Host
{
  public:
    static TypeId GetTypeId();
    RoutingProtocol();

    /** \return the manetcast protocols on a node, top-level first */
    static std::vector<Ptr<RoutingProtocol>> FindAll(Ptr<Node> node);

    /** \return the core's description of this protocol */
    const mc_protocol* GetProtocol() const;

    /** \return the device that the protocol routes on, or would; null if there is none */
    Ptr<NetDevice> GetDevice() const;

    /**
     * \return whether the node only has wires, which lead to an ad hoc network. The protocol does
     * not run on such a host, but it still sends to groups and joins them.
     */
    bool IsWiredHost() const;

    /** Makes this node a member of a group, now or as soon as the protocol starts. */
    void Join(Ipv4Address group);

    /** Ends a membership. */
    void Leave(Ipv4Address group);

    /** \return whether this node is a member, even if it is switched off */
    bool IsMember(Ipv4Address group) const;

    /** Declares that this node will send to a group. */
    void AddSource(Ipv4Address group);

    /** \return the protocol's counters by name, over all its restarts */
    std::map<std::string, uint64_t> GetCounters() const;

    /** Sets a parameter by its index in the core's table. Prefer the attributes. */
    void SetParameter(size_t index, double value);

    /** \return a parameter by its index in the core's table */
    double GetParameter(size_t index) const;

    /**
     * \param stream the first stream index to use
     * \return the number of stream indices assigned
     */
    int64_t AssignStreams(int64_t stream);

    /** Lists the delegate, and then all below it, because ns-3's helpers look only one deep. */
    uint32_t GetNRoutingProtocols() const override;
    Ptr<Ipv4RoutingProtocol> GetRoutingProtocol(uint32_t index, int16_t& priority) const override;

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> p,
                               const Ipv4Header& header,
                               Ptr<NetDevice> oif,
                               Socket::SocketErrno& sockerr) override;
    bool RouteInput(Ptr<const Packet> p,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> idev,
                    compat::Passed<UnicastForwardCallback> ucb,
                    compat::Passed<MulticastForwardCallback> mcb,
                    compat::Passed<LocalDeliverCallback> lcb,
                    compat::Passed<ErrorCallback> ecb) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

    /** Signature of the Tx and Rx traces. mc_message_peek() names the frame's message. */
    typedef void (*FrameTracedCallback)(const mc_frame& frame);

    /** Signature of the Drop trace. The datagram has its IP header. */
    typedef void (*DropTracedCallback)(Ptr<const Packet> datagram, mc_drop_reason reason);

    /** Signature of the NoRoute trace. */
    typedef void (*NoRouteTracedCallback)(const Ipv4Header& header, Ptr<const Packet> payload);

    /** Signature of the Event trace. */
    typedef void (*EventTracedCallback)(const mc_event& event);

  protected:
    void DoInitialize() override;
    void DoDispose() override;

  private:
    /* Starting and stopping: manetcast-routing-protocol.cc */
    void FindLink();
    void Reconsider();
    void Start();
    void PowerChanged(bool wasOn, bool isOn);
    void Stop();
    void SyncGroup(Ipv4Address group);

    /* The IP layer's side: manetcast-routing-ip.cc */
    Ptr<Ipv4RoutingProtocol> GetDelegate() const;
    std::vector<Ptr<Ipv4RoutingProtocol>> ListDelegates() const;
    bool HasAddress() const;
    bool IsLocal(Ipv4Address address) const;
    bool IsOneHop(Ipv4Address address) const;
    bool Routes(Ipv4Address destination) const;
    Ptr<Ipv4Route> MakeRoute(Ipv4Address destination, Ptr<NetDevice> device) const;
    Ptr<Ipv4Route> MakeLoopbackRoute(Ipv4Address destination) const;
    Ptr<Ipv4Route> FindConnectedRoute(Ipv4Address destination, Ptr<NetDevice> device) const;
    Ptr<Ipv4Route> RouteElsewhere(Ptr<Packet> p,
                                  const Ipv4Header& header,
                                  Ptr<NetDevice> oif,
                                  Socket::SocketErrno& sockerr);
    bool IsForDelegate(const ReceivedFrame& received) const;
    void TakeFrame(ReceivedFrame& received);
    bool RouteDatagram(Ptr<const Packet> p, const Ipv4Header& header, Ptr<const NetDevice> idev);
    void DeliverOneHop(Ptr<const Packet> p, const Ipv4Header& header, Ptr<const NetDevice> idev);
    void Originate(Ptr<const Packet> payload, const Ipv4Header& header, Ipv4Address target);
    void ReportRouteError(Ptr<const Packet> payload, const Ipv4Header& header);
    void NoteSender(Ptr<NetDevice>,
                    Ptr<const Packet>,
                    uint16_t,
                    const Address& from,
                    const Address&,
                    NetDevice::PacketType);

    /* To and from other networks: manetcast-routing-gateway.cc */
    Ipv4Address FindTarget(Ipv4Address destination) const;
    bool ForwardIn(Ptr<const Packet> payload,
                   Ipv4Header header,
                   uint32_t interface,
                   Ipv4Address target);
    void ForwardOut(Ptr<const Packet> payload, const Ipv4Header& header);
    void ForwardByMulticastRoutes(Ptr<const Packet> payload,
                                  const Ipv4Header& header,
                                  Ptr<const NetDevice> idev);
    Ptr<Ipv4Route> RouteGroupToWire(Ipv4Address group, Ptr<NetDevice> oif) const;

    /* Set-ups that would deliver nothing in silence: manetcast-routing-checks.cc */
    void CheckAddresses() const;
    void CheckRoute(Ipv4Address destination, Ptr<Ipv4Route> route) const;
    void CheckLoss(Ipv4Address destination) const;

    /* Showing routes: manetcast-routing-table.cc */
    std::vector<mc_route> ListRoutes() const;
    Ptr<Ipv4Route> AnswerRouteQuery(Ipv4Address destination) const;

    /* The core's side: manetcast-routing-host.cc */
    void FollowMtu();
    void AnnounceForwarding(mc_datagram* datagram);
    void Receive(ReceivedFrame& received);
    void Overheard(Ptr<const Packet> packet);
    void SendFailed(Ptr<const Packet> packet);
    uint32_t DrawRandom() override;
    mc_motion SenseMotion() override;
    double SenseBattery() override;
    void SendFrame(const mc_frame& frame) override;
    void DeliverDatagram(const Packet& datagram, unsigned hops) override;
    void DropDatagram(const Packet& datagram, mc_drop_reason reason) override;
    void ReportEvent(const mc_event& event) override;
    void NoteReassembled(mc_datagram* datagram) override;
    void NoteFragmented(mc_datagram* datagram) override;

    mutable const mc_protocol* m_protocol{nullptr};
    std::vector<double> m_parameters;
    uint32_t m_interface;
    double m_positionError;
    Ptr<UniformRandomVariable> m_random;
    Ptr<NormalRandomVariable> m_positionNoise;

    Ptr<Ipv4L3Protocol> m_ipv4;
    Ptr<PowerSwitch> m_switch; //!< null until the node is initialised
    Ptr<Link> m_link;
    const NetDevice* m_device{
        nullptr}; //!< the link's; this and the next two spare each frame a look-up
    bool m_isWiredHost{false};
    bool m_learnsAddresses{true};
    bool m_usesSignal{false};
    std::unique_ptr<CoreNode> m_core; //!< null while stopped
    mc_link m_runningOn{};
    std::set<Ipv4Address> m_formerAddresses;
    Ptr<MotionSensor> m_motion;
    bool m_hasSensedMotion{false};
    Ptr<RawSockets> m_rawSockets;
    std::set<Ipv4Address> m_groups;
    std::set<Ipv4Address> m_sourceOf;
    std::map<std::string, uint64_t> m_pastCounters;

    UnicastForwardCallback m_forward;
    MulticastForwardCallback m_forwardMulticast;
    LocalDeliverCallback m_deliver;
    ErrorCallback m_error;
    bool m_reportingError{false};
    Address m_lastSender;                   //!< of the packet that the IP layer is handling
    const mc_datagram* m_incoming{nullptr}; //!< the datagram that the core is receiving

    TracedCallback<const mc_frame&> m_txTrace;
    TracedCallback<const mc_frame&> m_rxTrace;
    TracedCallback<Ptr<const Packet>, mc_drop_reason> m_dropTrace;
    TracedCallback<const Ipv4Header&, Ptr<const Packet>> m_noRouteTrace;
    TracedCallback<const mc_event&> m_eventTrace;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_ROUTING_PROTOCOL_H */
