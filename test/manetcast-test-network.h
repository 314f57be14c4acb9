/* SPDX-License-Identifier: GPL-2.0-only */

/* What the ns-3 suites share: checks, small networks and traffic. */

#ifndef MANETCAST_TEST_NETWORK_H
#define MANETCAST_TEST_NETWORK_H

#include "ns3/manetcast-helper.h"
#include "ns3/manetcast-radio-helper.h"
#include "ns3/manetcast-recorder.h"
#include "ns3/manetcast-routing-protocol.h"
#include "ns3/simple-channel.h"
#include "ns3/socket.h"
#include "ns3/test.h"
#include "ns3/vector.h"
#include "ns3/wifi-helper.h"

#include <functional>

/*
 * Unlike ns-3's own checks with a tolerance, these fail on NaN, which is how a null metric reads.
 */
#define EXPECT_BETWEEN(actual, low, high)                                                          \
    ns3::manetcast::test::ExpectBetween(#actual, actual, low, high, __FILE__, __LINE__)
#define EXPECT_NEAR(actual, expected, tolerance)                                                   \
    EXPECT_BETWEEN(actual, (expected) - (tolerance), (expected) + (tolerance))
#define EXPECT_EQ(actual, expected) EXPECT_BETWEEN(actual, expected, expected)
#define EXPECT_TRUE(condition) EXPECT_EQ(static_cast<bool>(condition), true)

namespace ns3
{
namespace manetcast
{
namespace test
{

/** Fails the running case unless the value is in range. NS_LOG=ManetcastTest shows every value. */
void ExpectBetween(const char* what,
                   long double actual,
                   long double low,
                   long double high,
                   const char* file,
                   int line);

/** Fails the running case unless the action throws a ManetcastInputError that has this text. */
void ExpectRefusal(const std::string& cause,
                   const std::function<void()>& action,
                   const char* file = __builtin_FILE(),
                   int line = __builtin_LINE());

/** \return what the action printed on std::cerr, where warnings go */
std::string CatchWarnings(const std::function<void()>& action);

/** \return whether the part is in the text */
inline bool
Holds(const std::string& text, const std::string& part)
{
    return text.find(part) != std::string::npos;
}

/** A suite of plain functions. The simulator and the attribute defaults are reset after each. */
class Suite : public TestSuite
{
  public:
    /** \param fill adds the cases */
    Suite(const std::string& name, void (*fill)(Suite&));

    /** Adds one case. */
    void Add(const std::string& name, std::function<void()> body);

    /** Adds a case for each of the two links; Network::UseRadio() installs that one. */
    void AddPerLink(const std::string& name, std::function<void()> body);

    /** Adds a case for each protocol in the registry. */
    void AddPerProtocol(const std::string& name, std::function<void(const std::string&)> body);

    /** Adds a case for each multicast protocol in the registry. */
    void AddPerMulticastProtocol(const std::string& name,
                                 std::function<void(const std::string&)> body);
};

/** Connects a lambda to a trace source whose arguments are given. */
template <typename... Arguments, typename Function>
void
Trace(Ptr<Object> object, const std::string& source, Function function)
{
    EXPECT_TRUE(
        object->TraceConnectWithoutContext(source, compat::ToCallback<Arguments...>(function)));
}

/** \return the names of the protocols in the registry */
std::vector<std::string> ListProtocolNames();

bool IsMulticast(const std::string& protocol);

using Layout = std::vector<Vector>;

/** \return the papers' radio on the fast link */
ManetcastRadioHelper FastRadio();

/** \return nodes 200 m apart in a line */
Layout Chain(uint32_t count);

/** \return 0 and 3 joined by the relays 1 and 2, which are 300 m apart, and 4 behind 3 */
Layout Diamond();

inline const Ipv4Address GROUP("225.1.2.4");
inline const Vector FAR_AWAY(0, 5000, 0);
constexpr uint16_t SINK_PORT = 9;

/** An EtherType that no protocol stack takes. */
constexpr uint16_t RAW_PROTOCOL = 0x88b5;

/** Static nodes. Choose a link, then the routing, then the traffic. */
class Network
{
  public:
    explicit Network(const Layout& layout);

    /** Makes nodes without mobility models. */
    explicit Network(uint32_t count);
    Network(const Network&) = delete;
    Network& operator=(const Network&) = delete;

    /** Links the nodes that are within 250 m by SimpleNetDevice. */
    Network& UseSimpleLink();

    /** Gives the nodes the papers' radio. */
    Network& UseRadio(ManetcastRadioHelper radio = ManetcastRadioHelper());

    /** Gives the nodes ad hoc Wi-Fi that reaches 250 m, as a user might set it up. */
    Network& UseOwnWifi(WifiHelper& wifi, bool qos);

    /** Installs IP, a UDP PacketSink on each node, and the recorder. */
    void Route(const Ipv4RoutingHelper& routing);

    /** As above, with one of manetcast's protocols as it comes. */
    void Route(const std::string& protocol);

    /** Makes nodes members of GROUP. */
    void Join(const std::vector<uint32_t>& members) const;

    /** Declares node 0 a source, and runs for as long as beacons need to build a tree. */
    void DeclareSource() const;

    /** Starts an OnOffApplication that sends its first packet after one interval. */
    void Stream(uint32_t from,
                Ipv4Address to,
                uint32_t packets,
                uint32_t bytes = 512,
                uint32_t perSecond = 4) const;

    /** \return a UDP socket bound to this address and port */
    Ptr<Socket> OpenSocket(uint32_t node,
                           Ipv4Address address = Ipv4Address::GetAny(),
                           uint16_t port = 0) const;

    /** Hands a device 100 bytes of RAW_PROTOCOL, which `heard` counts on arrival. */
    void SendRaw(uint32_t from, const Address& to = Mac48Address::GetBroadcast()) const;

    /** Has node 0 broadcast raw frames, running for 10 ms before each and after the last. */
    void Broadcast(uint32_t frames) const;

    /** Moves a node at once. */
    void Move(uint32_t node, const Vector& position);

    /** Runs the simulation on for a while. */
    static void Run(double seconds);

    /** Streams to GROUP from node 0, and runs until the last packet has had time to arrive. */
    void Multicast(uint32_t packets, uint32_t bytes = 512) const;

    /** \return the packets that each sink got since the last call */
    std::vector<uint32_t> TakeReceived();

    Ipv4Address AddressOf(uint32_t node) const;
    Ptr<RoutingProtocol> ProtocolOf(uint32_t node) const;
    double Metric(const std::string& key) const;

    NodeContainer nodes;
    NetDeviceContainer devices;
    Ipv4InterfaceContainer interfaces;
    std::unique_ptr<ManetcastRecorder> recorder;
    std::vector<uint32_t> received; //!< packets at each node's sink
    std::vector<uint32_t> heard;    //!< raw frames at each node
    std::function<void(uint32_t node, Ptr<const Packet>)> onReceive;
    std::function<void()> beforeAddresses; //!< called once IP is installed

  private:
    void CutLongLinks();

    Ptr<SimpleChannel> m_channel;
};

/** Checks one count for each node. */
void ExpectCounts(const std::vector<uint32_t>& actual,
                  const std::vector<uint32_t>& expected,
                  const char* file = __builtin_FILE(),
                  int line = __builtin_LINE());

/** Breaks a chain at node 2, and puts the last node, which must be a spare, in its place. */
void ReplaceRelay(Network& network);

/** \return a chain and a spare node far away */
Layout ChainWithSpare(uint32_t count);

} // namespace test
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TEST_NETWORK_H */
