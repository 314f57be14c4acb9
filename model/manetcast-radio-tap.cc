/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-radio-tap.h"

#include "manetcast-warning.h"
#include "manetcast-wifi-tap.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/double.h"
#include "ns3/ipv4.h"
#include "ns3/loopback-net-device.h"
#include "ns3/node.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(RadioTap);

TypeId
RadioTap::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::RadioTap")
            .SetParent<Object>()
            .SetGroupName("Manetcast")
            .AddAttribute(
                "Range",
                "How far the radio reaches at full power, in metres. This describes the radio and "
                "does not change it. 0 takes the routing protocol's Range, or else 250.",
                DoubleValue(0),
                MakeDoubleAccessor(&RadioTap::m_range),
                MakeDoubleChecker<double>(0))
            .AddAttribute("LossExponent",
                          "How fast the signal falls with distance, for choosing a reduced power. "
                          "Too low a value wastes power; too high a value loses frames.",
                          DoubleValue(2),
                          MakeDoubleAccessor(&RadioTap::m_lossExponent),
                          MakeDoubleChecker<double>(1, 10))
            .AddAttribute("Crossover",
                          "The distance in metres below which the exponent is 2.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&RadioTap::m_crossover),
                          MakeDoubleChecker<double>(0));
    return tid;
}

Ptr<RadioTap>
RadioTap::Of(Ptr<NetDevice> device)
{
    Ptr<RadioTap> tap = device->GetObject<RadioTap>();
    if (!tap)
    {
        /* A WaveNetDevice has a MAC for each of its channels, and none of its own. */
        Ptr<WifiNetDevice> wifi = DynamicCast<WifiNetDevice>(device);
        tap = wifi && wifi->GetMac() ? StaticCast<RadioTap>(CreateObject<WifiTap>(wifi))
                                     : CreateObject<RadioTap>();
        device->AggregateObject(tap);
    }
    return tap;
}

bool
RadioTap::IsRadio(Ptr<NetDevice> device)
{
    const Ptr<RadioTap> tap = device ? device->GetObject<RadioTap>() : nullptr;
    return DynamicCast<WifiNetDevice>(device) || (tap && tap->ReportsFailures());
}

bool
RadioTap::IsWire(Ptr<NetDevice> device)
{
    return device->IsPointToPoint() ||
           device->GetInstanceTypeId().GetName() == "ns3::CsmaNetDevice";
}

/* Switching a node off gives each of its devices a plain tap, so that alone proves little. */
static int
RankAsRadio(Ptr<NetDevice> device)
{
    if (RadioTap::IsRadio(device))
    {
        return 3;
    }
    return device->GetObject<RadioTap>() ? 2 : DynamicCast<LoopbackNetDevice>(device) ? 0 : 1;
}

static bool
IsAdHoc(Ptr<NetDevice> device)
{
    const Ptr<WifiNetDevice> wifi = DynamicCast<WifiNetDevice>(device);
    const Ptr<WifiMac> mac = wifi ? wifi->GetMac() : nullptr;
    return !mac || mac->GetTypeOfStation() == ADHOC_STA || mac->GetTypeOfStation() == OCB;
}

static bool
HasAddress(Ptr<NetDevice> device)
{
    const Ptr<Ipv4> ipv4 = device->GetNode()->GetObject<Ipv4>();
    const int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    return interface >= 0 && ipv4->GetNAddresses(interface) > 0;
}

std::vector<Ptr<NetDevice>>
RadioTap::FindRadios(Ptr<Node> node)
{
    std::vector<Ptr<NetDevice>> radios;
    int bestRank = 1;
    for (uint32_t i = 0; i < node->GetNDevices(); i++)
    {
        const int rank = RankAsRadio(node->GetDevice(i));
        if (rank > bestRank)
        {
            radios.clear();
            bestRank = rank;
        }
        if (rank == bestRank)
        {
            radios.push_back(node->GetDevice(i));
        }
    }
    std::stable_sort(radios.begin(), radios.end(), [](const auto& a, const auto& b) {
        return std::pair(IsAdHoc(a), HasAddress(a)) > std::pair(IsAdHoc(b), HasAddress(b));
    });
    return radios;
}

Ptr<NetDevice>
RadioTap::FindRadio(Ptr<Node> node)
{
    const auto radios = FindRadios(node);
    return radios.empty() ? nullptr : radios.front();
}

double
RadioTap::GetRange() const
{
    return m_range > 0 ? m_range : 250;
}

bool
RadioTap::HasRange() const
{
    return m_range > 0;
}

void
RadioTap::WarnIfRangeIsAssumed() const
{
    if (!HasRange() && GetObject<WifiNetDevice>())
    {
        Warn("the range of your Wi-Fi devices is taken to be 250 m, for prediction, power control "
             "and the metric 'reachable'. Give the real one as ns3::manetcast::RadioTap::Range");
    }
}

void
RadioTap::SuggestRange(double range)
{
    m_range = m_range > 0 ? m_range : range;
}

void
RadioTap::SetAddressesKnown()
{
    m_addressesKnown = true;
}

bool
RadioTap::AreAddressesKnown() const
{
    return m_addressesKnown;
}

double
RadioTap::GetPowerFor(double range) const
{
    const double full = GetRange();
    if (range >= full)
    {
        return 1;
    }
    const double knee = std::clamp(m_crossover, range, full);
    return std::pow(range / knee, 2) * std::pow(knee / full, m_lossExponent);
}

bool
RadioTap::ReportsFailures() const
{
    return false;
}

void
RadioTap::WatchFailures(Callback<void, Ptr<const Packet>> callback)
{
    m_failed.ConnectWithoutContext(callback);
}

void
RadioTap::WatchSignal()
{
}

SignalAndNoise
RadioTap::GetLastSignal() const
{
    return m_lastSignal;
}

void
RadioTap::EnablePowerControl()
{
}

bool
RadioTap::WatchActivity(RadioListener& listener)
{
    listener.m_next = std::exchange(m_listeners, &listener);
    return false;
}

void
RadioTap::WatchBusyMedium(Callback<void, Time> callback)
{
    m_busy.ConnectWithoutContext(callback);
}

void
RadioTap::SetSilenced(bool silenced)
{
    Ptr<NetDevice> device = GetObject<NetDevice>();
    Ptr<Ipv4> ipv4 = device->GetNode()->GetObject<Ipv4>();
    const int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    if (interface >= 0 && silenced != m_silenced)
    {
        silenced ? m_outage.Begin(ipv4, interface) : m_outage.End(ipv4, interface);
    }
    m_silenced = silenced;
}

void
RadioTap::DoDispose()
{
    m_failed = {};
    m_listeners = nullptr;
    m_busy = {};
    Object::DoDispose();
}

} // namespace manetcast
} // namespace ns3
