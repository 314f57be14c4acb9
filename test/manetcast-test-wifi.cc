/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-test-wifi.h"

#include "manetcast-test-compat.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/spectrum-wifi-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

#ifdef MANETCAST_HAVE_WAVE
#include "ns3/wave-mac-helper.h"
#include "ns3/wifi-80211p-helper.h"
#endif

#include <algorithm>
#include <map>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** A standard, and the modes that the constant rate manager uses on it. */
struct Standard
{
    WifiStandard id;
    const char* dataMode;
    const char* controlMode;
};

Standard
FindStandard(const std::string& name)
{
    const Standard vehicular{WIFI_STANDARD_80211p, "OfdmRate6MbpsBW10MHz", "OfdmRate6MbpsBW10MHz"};
    const std::map<std::string, Standard> standards = {
        {"b", {WIFI_STANDARD_80211b, "DsssRate2Mbps", "DsssRate1Mbps"}},
        {"a", {WIFI_STANDARD_80211a, "OfdmRate6Mbps", "OfdmRate6Mbps"}},
        {"g", {WIFI_STANDARD_80211g, "ErpOfdmRate6Mbps", "ErpOfdmRate6Mbps"}},
        {"p", vehicular},
        {"ocb", vehicular},
        {"n", {compat::WIFI_STANDARD_N, "HtMcs1", "ErpOfdmRate6Mbps"}},
        {"ac", {WIFI_STANDARD_80211ac, "VhtMcs1", "OfdmRate6Mbps"}},
        {"ax", {compat::WIFI_STANDARD_AX, "HeMcs1", "OfdmRate6Mbps"}}};
    return standards.at(name);
}

void
Configure(WifiHelper& wifi, const WifiSetup& setup)
{
    const Standard standard = FindStandard(setup.standard);
    wifi.SetStandard(standard.id);
    const UintegerValue rtsThreshold(setup.rts ? 0 : 65535);
    if (setup.manager == "constant")
    {
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "DataMode",
                                     StringValue(standard.dataMode),
                                     "ControlMode",
                                     StringValue(standard.controlMode),
                                     "RtsCtsThreshold",
                                     rtsThreshold);
        return;
    }

    /* ARF, which is the default in 3.35, refuses 802.11n and later. */
    const bool ideal = compat::DEFAULT_MANAGER_IS_IDEAL || setup.IsHt();
    const std::map<std::string, std::string> managers = {
        {"default", ideal ? "ns3::IdealWifiManager" : "ns3::ArfWifiManager"},
        {"minstrel", setup.IsHt() ? "ns3::MinstrelHtWifiManager" : "ns3::MinstrelWifiManager"}};
    wifi.SetRemoteStationManager(managers.at(setup.manager), "RtsCtsThreshold", rtsThreshold);
}

NetDeviceContainer
InstallOn(const WifiPhyHelper& phy, const WifiSetup& setup, const NodeContainer& nodes)
{
#ifdef MANETCAST_HAVE_WAVE
    if (setup.standard == "ocb")
    {
        Wifi80211pHelper wifi;
        Configure(wifi, setup);
        return setup.qos ? wifi.Install(phy, QosWaveMacHelper::Default(), nodes)
                         : wifi.Install(phy, NqosWaveMacHelper::Default(), nodes);
    }
#endif
    WifiHelper wifi;
    Configure(wifi, setup);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(setup.qos || setup.IsHt()));
    return wifi.Install(phy, mac, nodes);
}

template <typename PhyHelper, typename Channel>
PhyHelper
MakePhyHelper(Ptr<Channel> channel)
{
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    PhyHelper phy;
    phy.SetChannel(channel);
    return phy;
}

void
SetAggregation(WifiMac& mac, WifiSetup::Aggregation aggregation)
{
    for (const std::string category : {"BE", "BK", "VI", "VO"})
    {
        if (aggregation == WifiSetup::NONE)
        {
            mac.SetAttribute(category + "_MaxAmpduSize", UintegerValue(0));
        }
        else if (aggregation == WifiSetup::AMPDU_AND_AMSDU)
        {
            mac.SetAttribute(category + "_MaxAmsduSize", UintegerValue(3839));
        }
    }
}

} // namespace

bool
WifiSetup::IsHt() const
{
    return standard == "n" || standard == "ac" || standard == "ax";
}

bool
WifiSetup::WorksInNs3() const
{
    const bool narrow = standard == "p" || standard == "ocb";
    const bool ideal = manager == "default" && compat::DEFAULT_MANAGER_IS_IDEAL;
    const bool wideRts = ideal && rts && compat::IDEAL_RTS_IS_20_MHZ_WIDE;
    const bool dsssOn20Mhz = standard == "g" && manager == "minstrel";
    return !(narrow && wideRts) && !(spectrum && (narrow || standard == "b" || dsssOn20Mhz));
}

std::string
WifiSetup::GetName() const
{
    const char* const aggregations[] = {"", "-ampdu", "-ampdu-amsdu"};
    return standard + "-" + manager + (qos || IsHt() ? "-qos" : "") + (rts ? "-rts" : "") +
           aggregations[aggregation] + (spectrum ? "-spectrum" : "");
}

NetDeviceContainer
WifiSetup::Install(const NodeContainer& nodes, Ptr<PropagationLossModel> loss) const
{
    Config::SetDefault("ns3::manetcast::RadioTap::Range", DoubleValue(250));
    if (!loss)
    {
        loss = CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(250));
    }
    NetDeviceContainer devices;
    if (spectrum)
    {
        const auto channel = CreateObject<MultiModelSpectrumChannel>();
        channel->AddPropagationLossModel(loss);
        devices = InstallOn(MakePhyHelper<SpectrumWifiPhyHelper>(channel), *this, nodes);
    }
    else
    {
        const auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(loss);
        devices = InstallOn(MakePhyHelper<YansWifiPhyHelper>(channel), *this, nodes);
    }
    for (uint32_t i = 0; IsHt() && i < devices.GetN(); i++)
    {
        SetAggregation(*DynamicCast<WifiNetDevice>(devices.Get(i))->GetMac(), aggregation);
    }
    WifiHelper().AssignStreams(devices, 1000);
    return devices;
}

std::vector<WifiSetup>
ListWifiSetups()
{
    std::vector<std::string> standards = {"b", "a", "g", "p", "n", "ac", "ax"};
#ifdef MANETCAST_HAVE_WAVE
    standards.emplace_back("ocb");
#endif
    std::vector<WifiSetup> setups;
    for (const std::string& standard : standards)
    {
        for (const char* manager : {"constant", "minstrel", "default"})
        {
            for (const bool rts : {false, true})
            {
                setups.push_back({standard, manager, true, rts});
                if (setups.back().IsHt())
                {
                    setups.push_back({standard, manager, true, rts, WifiSetup::AMPDU});
                    setups.push_back({standard, manager, true, rts, WifiSetup::AMPDU_AND_AMSDU});
                }
                else
                {
                    setups.push_back({standard, manager, false, rts});
                }
            }
        }
    }
    const auto fails = [](const WifiSetup& setup) { return !setup.WorksInNs3(); };
    setups.erase(std::remove_if(setups.begin(), setups.end(), fails), setups.end());
    return setups;
}

} // namespace test
} // namespace manetcast
} // namespace ns3
