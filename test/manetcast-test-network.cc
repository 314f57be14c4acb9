/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-test-network.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/log.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/simple-net-device.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("ManetcastTest");

namespace manetcast
{
namespace test
{
namespace
{

bool g_onFastLink = false;

class FunctionCase : public TestCase
{
  public:
    FunctionCase(const std::string& name, std::function<void()> body)
        : TestCase(name),
          m_body(std::move(body))
    {
    }

    using TestCase::ReportTestFailure;

    static inline FunctionCase* running = nullptr;

  private:
    void DoRun() override
    {
        running = this;
        m_body();
        Simulator::Destroy();
        Config::Reset();
    }

    std::function<void()> m_body;
};

} // namespace

void
ExpectBetween(const char* what,
              long double actual,
              long double low,
              long double high,
              const char* file,
              int line)
{
    std::ostringstream value;
    std::ostringstream range;
    value.precision(12);
    range.precision(12);
    value << actual;
    range << low << " to " << high;
    NS_LOG_INFO(FunctionCase::running->GetName() << ": " << what << " = " << value.str());
    if (!(actual >= low && actual <= high))
    {
        FunctionCase::running->ReportTestFailure(what, value.str(), range.str(), "", file, line);
    }
}

void
ExpectCounts(const std::vector<uint32_t>& actual,
             const std::vector<uint32_t>& expected,
             const char* file,
             int line)
{
    ExpectBetween("nodes", actual.size(), expected.size(), expected.size(), file, line);
    for (size_t node = 0; node < std::min(actual.size(), expected.size()); node++)
    {
        const std::string what = "count at node " + std::to_string(node);
        ExpectBetween(what.c_str(), actual[node], expected[node], expected[node], file, line);
    }
}

void
ExpectRefusal(const std::string& cause,
              const std::function<void()>& action,
              const char* file,
              int line)
{
    std::string message;
    try
    {
        action();
    }
    catch (const ManetcastInputError& error)
    {
        message = error.what();
    }
    const std::string what = "'" + message + "' has '" + cause + "'";
    ExpectBetween(what.c_str(), message.find(cause) != std::string::npos, 1, 1, file, line);
}

std::string
CatchWarnings(const std::function<void()>& action)
{
    std::stringbuf printed;
    const auto restore = [](std::streambuf* earlier) { std::cerr.rdbuf(earlier); };
    const std::unique_ptr<std::streambuf, decltype(restore)> guard(std::cerr.rdbuf(&printed),
                                                                   restore);
    action();
    return printed.str();
}

Suite::Suite(const std::string& name, void (*fill)(Suite&))
    : TestSuite(name, Type::UNIT)
{
    fill(*this);
}

void
Suite::Add(const std::string& name, std::function<void()> body)
{
    AddTestCase(new FunctionCase(name, std::move(body)));
}

void
Suite::AddPerLink(const std::string& name, std::function<void()> body)
{
    Add(name + ", Wi-Fi", body);
    Add(name + ", fast link", [body] {
        g_onFastLink = true;
        body();
        g_onFastLink = false;
    });
}

std::vector<std::string>
ListProtocolNames()
{
    std::vector<std::string> names(mc_protocol_count());
    for (size_t i = 0; i < names.size(); i++)
    {
        names[i] = mc_protocol_describe(mc_protocol_at(i))->name;
    }
    return names;
}

bool
IsMulticast(const std::string& protocol)
{
    return mc_protocol_describe(mc_protocol_named(protocol.c_str()))->multicast;
}

void
Suite::AddPerProtocol(const std::string& name, std::function<void(const std::string&)> body)
{
    for (const std::string& protocol : ListProtocolNames())
    {
        Add(std::string(name).append(", ").append(protocol), [=] { body(protocol); });
    }
}

void
Suite::AddPerMulticastProtocol(const std::string& name,
                               std::function<void(const std::string&)> body)
{
    for (const std::string& protocol : ListProtocolNames())
    {
        if (IsMulticast(protocol))
        {
            Add(std::string(name).append(", ").append(protocol), [=] { body(protocol); });
        }
    }
}

ManetcastRadioHelper
FastRadio()
{
    ManetcastRadioHelper radio;
    radio.SetLink(ManetcastRadioHelper::FAST);
    return radio;
}

Layout
Chain(uint32_t count)
{
    Layout layout;
    for (uint32_t i = 0; i < count; i++)
    {
        layout.emplace_back(200.0 * i, 0, 0);
    }
    return layout;
}

Layout
ChainWithSpare(uint32_t count)
{
    Layout layout = Chain(count);
    layout.emplace_back(0, -5000, 0);
    return layout;
}

Layout
Diamond()
{
    return {{0, 0, 0}, {180, 150, 0}, {180, -150, 0}, {360, 0, 0}, {560, 0, 0}};
}

void
ReplaceRelay(Network& network)
{
    network.Move(2, FAR_AWAY);
    network.Move(network.nodes.GetN() - 1, {400, 0, 0});
}

Network::Network(const Layout& layout)
    : Network(layout.size())
{
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        nodes.Get(i)->AggregateObject(CreateObject<ConstantVelocityMobilityModel>());
        Move(i, layout[i]);
    }
}

Network::Network(uint32_t count)
    : nodes(count),
      received(count),
      heard(count)
{
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        nodes.Get(i)->RegisterProtocolHandler(
            compat::ToCallback<Ptr<NetDevice>,
                               Ptr<const Packet>,
                               uint16_t,
                               const Address&,
                               const Address&,
                               NetDevice::PacketType>([this, i](auto&&...) { heard[i]++; }),
            RAW_PROTOCOL,
            nullptr);
    }
}

Network&
Network::UseSimpleLink()
{
    m_channel = CreateObjectWithAttributes<SimpleChannel>("Delay", TimeValue(MilliSeconds(1)));
    devices = SimpleNetDeviceHelper().Install(nodes, m_channel);
    CutLongLinks();
    return *this;
}

Network&
Network::UseRadio(ManetcastRadioHelper radio)
{
    if (g_onFastLink)
    {
        radio.SetLink(ManetcastRadioHelper::FAST);
    }
    devices = radio.Install(nodes);
    ManetcastRadioHelper::AssignStreams(devices, 1000);
    return *this;
}

Network&
Network::UseOwnWifi(WifiHelper& wifi, bool qos)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(250));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(qos));
    devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, 1000);
    return *this;
}

void
Network::CutLongLinks()
{
    for (uint32_t from = 0; m_channel && from < nodes.GetN(); from++)
    {
        for (uint32_t to = 0; to < nodes.GetN(); to++)
        {
            const auto sender = DynamicCast<SimpleNetDevice>(devices.Get(from));
            const auto receiver = DynamicCast<SimpleNetDevice>(devices.Get(to));
            m_channel->UnBlackList(sender, receiver);
            if (nodes.Get(from)->GetObject<MobilityModel>()->GetDistanceFrom(
                    nodes.Get(to)->GetObject<MobilityModel>()) > 250)
            {
                m_channel->BlackList(sender, receiver);
            }
        }
    }
}

void
Network::Route(const Ipv4RoutingHelper& routing)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    stack.AssignStreams(nodes, 2000);
    ManetcastHelper::AssignStreams(nodes, 3000);
    if (beforeAddresses)
    {
        beforeAddresses();
    }
    interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);

    PacketSinkHelper sinks("ns3::UdpSocketFactory", InetSocketAddress(SINK_PORT));
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        Trace<Ptr<const Packet>, const Address&>(sinks.Install(nodes.Get(i)).Get(0),
                                                 "Rx",
                                                 [this, i](Ptr<const Packet> packet, auto&&) {
                                                     received[i]++;
                                                     if (onReceive)
                                                     {
                                                         onReceive(i, packet);
                                                     }
                                                 });
    }
    recorder = std::make_unique<ManetcastRecorder>(nodes);
}

void
Network::Route(const std::string& protocol)
{
    Route(ManetcastHelper(protocol));
}

void
Network::Join(const std::vector<uint32_t>& members) const
{
    for (const uint32_t member : members)
    {
        ManetcastHelper::Join(nodes.Get(member), GROUP);
    }
}

void
Network::DeclareSource() const
{
    ManetcastHelper::AddSource(nodes.Get(0), GROUP);
    Run(20);
}

void
Network::Stream(uint32_t from, Ipv4Address to, uint32_t packets, uint32_t bytes, uint32_t perSecond)
    const
{
    OnOffHelper source("ns3::UdpSocketFactory", InetSocketAddress(to, SINK_PORT));
    source.SetConstantRate(DataRate(uint64_t{bytes} * 8 * perSecond), bytes);
    source.SetAttribute("MaxBytes", UintegerValue(uint64_t{bytes} * packets));
    source.Install(nodes.Get(from));
}

void
Network::Multicast(uint32_t packets, uint32_t bytes) const
{
    Stream(0, GROUP, packets, bytes);
    Run(packets / 4.0 + 2);
}

Ptr<Socket>
Network::OpenSocket(uint32_t node, Ipv4Address address, uint16_t port) const
{
    Ptr<Socket> socket = Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(address, port));
    return socket;
}

void
Network::SendRaw(uint32_t from, const Address& to) const
{
    devices.Get(from)->Send(Create<Packet>(100), to, RAW_PROTOCOL);
}

void
Network::Broadcast(uint32_t frames) const
{
    for (uint32_t i = 0; i < frames; i++)
    {
        Run(0.01);
        SendRaw(0);
    }
    Run(0.01);
}

void
Network::Move(uint32_t node, const Vector& position)
{
    nodes.Get(node)->GetObject<MobilityModel>()->SetPosition(position);
    CutLongLinks();
}

void
Network::Run(double seconds)
{
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
}

std::vector<uint32_t>
Network::TakeReceived()
{
    return std::exchange(received, std::vector<uint32_t>(received.size()));
}

Ipv4Address
Network::AddressOf(uint32_t node) const
{
    return interfaces.GetAddress(node);
}

Ptr<RoutingProtocol>
Network::ProtocolOf(uint32_t node) const
{
    return RoutingProtocol::FindAll(nodes.Get(node)).at(0);
}

double
Network::Metric(const std::string& key) const
{
    return recorder->GetResults().metrics.Get(key);
}

} // namespace test
} // namespace manetcast
} // namespace ns3
