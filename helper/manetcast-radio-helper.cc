/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-radio-helper.h"

#include "manetcast-run-files.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/arp-cache.h"
#include "ns3/double.h"
#include "ns3/error-model.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/manetcast-fast-net-device.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-radio-tap.h"
#include "ns3/manetcast-wifi-phy.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/txop.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3
{

static constexpr double WAVELENGTH = 299792458 / 914e6;
static constexpr double ANTENNA_HEIGHT = 1.5;
static constexpr double CROSSOVER = 4 * M_PI * ANTENNA_HEIGHT * ANTENNA_HEIGHT / WAVELENGTH;
static constexpr double RECEIVE_THRESHOLD_DBM = manetcast::FastChannel::RECEIVE_THRESHOLD_DBM;

/* Keeps a node at exactly the range inside it, whatever the rounding. */
static constexpr double MARGIN_DB = 1e-9;

namespace
{

/** Bit errors in the whole frame, with its header and checksum. */
class FrameErrorModel : public RateErrorModel
{
    bool DoCorrupt(Ptr<Packet> packet) override
    {
        if (!m_random)
        {
            PointerValue random;
            GetAttribute("RanVar", random);
            m_random = random.Get<RandomVariableStream>();
        }
        const double bits = 8.0 * manetcast::compat::GetFrameSize(packet->GetSize());
        return m_random->GetValue() < 1 - std::pow(1 - GetRate(), bits);
    }

    Ptr<RandomVariableStream> m_random; //!< the base class's, which AssignStreams() reaches
};

/** Aggregated to a channel that the helper made. */
class ChannelSettings : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::manetcast::ChannelSettings").SetParent<Object>().SetGroupName("Manetcast");
        return tid;
    }

    std::string description;
};

void
AddArpEntries(ArpCache& cache, const Ipv4InterfaceContainer& interfaces)
{
    for (auto other = interfaces.Begin(); other != interfaces.End(); ++other)
    {
        const Ipv4Address address = other->first->GetAddress(other->second, 0).GetLocal();
        if (!cache.Lookup(address))
        {
            ArpCache::Entry* entry = cache.Add(address);
            entry->SetMacAddress(other->first->GetNetDevice(other->second)->GetAddress());
            entry->MarkPermanent();
        }
    }
}

Ptr<Ipv4Interface>
InterfaceOf(const std::pair<Ptr<Ipv4>, uint32_t>& interface)
{
    return interface.first->GetObject<Ipv4L3Protocol>()->GetInterface(interface.second);
}

} // namespace

ManetcastRadioHelper::ManetcastRadioHelper(double range)
    : m_range(range),
      m_carrierSenseRange(2.2 * range)
{
    if (!(range >= 2 && range <= 3000))
    {
        throw ManetcastInputError("the radio's range must be from 2 to 3000 m, not ", range);
    }
}

void
ManetcastRadioHelper::SetLink(LinkType link)
{
    m_link = link;
}

void
ManetcastRadioHelper::SetPropagation(Propagation propagation)
{
    m_propagation = propagation;
}

void
ManetcastRadioHelper::SetCarrierSenseRange(double range)
{
    if (!(range >= m_range && range <= 5 * m_range))
    {
        throw ManetcastInputError(
            "the carrier-sense range must be from 1 to 5 times the range, not ",
            range,
            " m");
    }
    m_carrierSenseRange = range;
}

void
ManetcastRadioHelper::SetBitErrorRate(double rate)
{
    if (!(rate >= 0 && rate <= 1))
    {
        throw ManetcastInputError("the bit error rate must be from 0 to 1, not ", rate);
    }
    m_bitErrorRate = rate;
}

void
ManetcastRadioHelper::SetQueueTimeout(Time timeout)
{
    if (!timeout.IsStrictlyPositive())
    {
        throw ManetcastInputError("the queue's time-out must be positive, not ",
                                  timeout.GetSeconds(),
                                  " s");
    }
    m_queueTimeout = timeout;
}

double
ManetcastRadioHelper::GetLoss(double distance) const
{
    const double beyond = m_propagation == TWO_RAY ? std::max(distance / CROSSOVER, 1.0) : 1;
    return 20 * std::log10(4 * M_PI * distance / WAVELENGTH * beyond);
}

std::string
ManetcastRadioHelper::Describe() const
{
    return manetcast::JoinMessage(m_link == FAST ? "the fast link" : "Wi-Fi",
                                  m_propagation == TWO_RAY ? ", two-ray" : ", free space",
                                  ", range ",
                                  m_range,
                                  " m, carrier sense ",
                                  m_carrierSenseRange,
                                  " m, bit error rate ",
                                  m_bitErrorRate,
                                  ", queue time-out ",
                                  m_queueTimeout.value_or(Seconds(30)).GetSeconds(),
                                  " s");
}

NetDeviceContainer
ManetcastRadioHelper::Install(NodeContainer nodes) const
{
    const Ptr<Channel> channel = m_link == FAST ? MakeFastChannel() : MakeWifiChannel();
    const auto settings = CreateObject<ChannelSettings>();
    settings->description = Describe();
    channel->AggregateObject(settings);
    return Install(nodes, channel);
}

NetDeviceContainer
ManetcastRadioHelper::Install(NodeContainer nodes, Ptr<Channel> channel) const
{
    const Ptr<ChannelSettings> settings = channel ? channel->GetObject<ChannelSettings>() : nullptr;
    manetcast::Require(settings,
                       "ManetcastRadioHelper can add nodes only to a channel that it made");
    manetcast::Require(settings->description == Describe(),
                       "radios on one channel need the same settings. The channel has ",
                       settings->description,
                       "; this helper has ",
                       Describe());
    NetDeviceContainer devices =
        m_link == FAST ? InstallFast(nodes, channel) : InstallWifi(nodes, channel);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Ptr<manetcast::RadioTap> tap = manetcast::RadioTap::Of(*device);
        tap->SetAttribute("Range", DoubleValue(m_range));
        tap->SetAttribute("LossExponent", DoubleValue(m_propagation == TWO_RAY ? 4 : 2));
        tap->SetAttribute("Crossover", DoubleValue(CROSSOVER));
    }
    return devices;
}

Ptr<Channel>
ManetcastRadioHelper::MakeFastChannel() const
{
    const auto channel = CreateObjectWithAttributes<manetcast::FastChannel>(
        "Range",
        DoubleValue(m_range),
        "CarrierSenseRange",
        DoubleValue(m_carrierSenseRange),
        "Crossover",
        DoubleValue(m_propagation == TWO_RAY ? CROSSOVER : 1e9),
        "BitErrorRate",
        DoubleValue(m_bitErrorRate));
    if (m_queueTimeout)
    {
        channel->SetAttribute("QueueTimeout", TimeValue(*m_queueTimeout));
    }
    return channel;
}

NetDeviceContainer
ManetcastRadioHelper::InstallFast(const NodeContainer& nodes, Ptr<Channel> channel) const
{
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto device = CreateObject<manetcast::FastNetDevice>();
        device->Attach(DynamicCast<manetcast::FastChannel>(channel));
        (*node)->AddDevice(device);
        devices.Add(device);
    }
    return devices;
}

Ptr<Channel>
ManetcastRadioHelper::MakeWifiChannel() const
{
    /* This is two-ray ground for fixed antennas. ns-3's own would let a node's altitude change its
     * range. */
    const double exponent = m_propagation == TWO_RAY ? 4 : 2;
    constexpr double nearest = 0.1;
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::ThreeLogDistancePropagationLossModel",
                               "Distance0",
                               DoubleValue(nearest),
                               "ReferenceLoss",
                               DoubleValue(GetLoss(nearest)),
                               "Exponent0",
                               DoubleValue(2),
                               "Distance1",
                               DoubleValue(CROSSOVER),
                               "Exponent1",
                               DoubleValue(exponent),
                               "Exponent2",
                               DoubleValue(exponent));
    return channel.Create();
}

NetDeviceContainer
ManetcastRadioHelper::InstallWifi(const NodeContainer& nodes, Ptr<Channel> channel) const
{
    /* The power sets the range, so that the noise floor is equally far below the threshold at any
     * range. */
    const double power = RECEIVE_THRESHOLD_DBM + GetLoss(m_range) + MARGIN_DB;
    const double senseThreshold = power - GetLoss(m_carrierSenseRange) - MARGIN_DB;
    manetcast::compat::PhyHelperOf<YansWifiPhyHelper> phy(manetcast::SparingWifiPhy::GetTypeId());
    phy.SetChannel(DynamicCast<YansWifiChannel>(channel));
    phy.Set("TxPowerStart", DoubleValue(power));
    phy.Set("TxPowerEnd", DoubleValue(power));
    phy.Set("CcaEdThreshold", DoubleValue(senseThreshold));
    phy.Set("RxSensitivity", DoubleValue(senseThreshold));
    if (manetcast::compat::THRESHOLDS_ARE_PER_20_MHZ)
    {
        phy.Set("CcaSensitivity", DoubleValue(senseThreshold));
        phy.Set("RxSensitivity", DoubleValue(senseThreshold - 10 * std::log10(22.0 / 20)));
    }
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(RECEIVE_THRESHOLD_DBM));

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::manetcast::WifiManager",
                                 "DataMode",
                                 StringValue("DsssRate2Mbps"),
                                 "NonUnicastMode",
                                 StringValue("DsssRate2Mbps"),
                                 "ControlMode",
                                 StringValue("DsssRate1Mbps"),
                                 "RtsCtsThreshold",
                                 UintegerValue(0));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");

    /* Otherwise a fair-queueing discipline would sit above the papers' FIFO. */
    NetDeviceContainer devices =
        manetcast::compat::InstallWithoutFlowControl(wifi, phy, mac, nodes);
    for (auto it = devices.Begin(); it != devices.End(); ++it)
    {
        Ptr<WifiNetDevice> device = DynamicCast<WifiNetDevice>(*it);
        Ptr<WifiMacQueue> queue =
            DynamicCast<AdhocWifiMac>(device->GetMac())->GetTxop()->GetWifiMacQueue();
        queue->SetMaxSize(QueueSize("100p"));
        queue->SetMaxDelay(m_queueTimeout.value_or(Seconds(30)));
        if (m_bitErrorRate > 0)
        {
            const auto errors = CreateObject<FrameErrorModel>();
            errors->SetUnit(RateErrorModel::ERROR_UNIT_BIT);
            errors->SetRate(m_bitErrorRate);
            device->GetPhy()->SetPostReceptionErrorModel(errors);
        }
    }
    return devices;
}

void
ManetcastRadioHelper::FillArpCaches(const Ipv4InterfaceContainer& interfaces)
{
    for (auto own = interfaces.Begin(); own != interfaces.End(); ++own)
    {
        if (const Ptr<ArpCache> cache = InterfaceOf(*own)->GetArpCache())
        {
            AddArpEntries(*cache, interfaces);
        }
    }
}

void
ManetcastRadioHelper::ShareArpCache(const Ipv4InterfaceContainer& interfaces)
{
    const Ptr<ArpCache> cache = CreateObject<ArpCache>();
    AddArpEntries(*cache, interfaces);
    for (auto own = interfaces.Begin(); own != interfaces.End(); ++own)
    {
        InterfaceOf(*own)->SetArpCache(cache);
        manetcast::RadioTap::Of(InterfaceOf(*own)->GetDevice())->SetAddressesKnown();
    }
    Simulator::ScheduleDestroy(&ArpCache::Dispose, cache);
}

void
ManetcastRadioHelper::EnablePcap(const std::string& prefix, const NetDeviceContainer& devices)
{
    YansWifiPhyHelper phy;
    phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const std::string file = PcapHelper().GetFilenameFromDevice(prefix, *device);
        manetcast::CheckNotDatabase(file);
        if (const auto fast = DynamicCast<manetcast::FastNetDevice>(*device))
        {
            fast->EnablePcap(file);
        }
        else
        {
            phy.EnablePcap(prefix, *device);
        }
    }
}

int64_t
ManetcastRadioHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    int64_t assigned = WifiHelper().AssignStreams(devices, stream);
    Ptr<Channel> previous;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        PointerValue errors;
        if (const auto wifi = DynamicCast<WifiNetDevice>(*device))
        {
            wifi->GetPhy()->GetAttribute("PostReceptionErrorModel", errors);
        }
        if (errors.Get<RateErrorModel>())
        {
            assigned += errors.Get<RateErrorModel>()->AssignStreams(stream + assigned);
        }
        const auto fast = DynamicCast<manetcast::FastChannel>((*device)->GetChannel());
        if (fast && fast != previous)
        {
            assigned += fast->AssignStreams(stream + assigned);
        }
        previous = fast;
    }
    return assigned;
}

} // namespace ns3
