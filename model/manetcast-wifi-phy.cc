/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-phy.h"

#include "manetcast-node-senses.h"

#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(SparingWifiPhy);

/** A channel's radios and models, looked up once and aggregated to it. */
class SparingWifiPhy::Audience : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::manetcast::SparingWifiPhy::Audience")
                                .SetParent<Object>()
                                .SetGroupName("Manetcast");
        return tid;
    }

    struct Listener
    {
        YansWifiPhy* phy;
        uint32_t node;
    };

    /** Catches up with radios that have joined the channel. */
    void Refresh(const Channel& channel)
    {
        for (size_t i = listeners.size(); i < channel.GetNDevices(); i++)
        {
            const Ptr<WifiNetDevice> device = DynamicCast<WifiNetDevice>(channel.GetDevice(i));
            listeners.push_back({PeekPointer(DynamicCast<YansWifiPhy>(device->GetPhy())),
                                 device->GetNode()->GetId()});
        }
    }

    /** Reads a model through its attribute each time, as the user may replace it in mid-run. */
    template <typename Model>
    static Ptr<Model> Read(const Channel& channel, const Ptr<const AttributeAccessor>& accessor)
    {
        PointerValue value;
        accessor->Get(&channel, value);
        return StaticCast<Model>(value.GetObject());
    }

    static Ptr<const AttributeAccessor> FindAccessor(const std::string& name)
    {
        TypeId::AttributeInformation attribute;
        YansWifiChannel::GetTypeId().LookupAttributeByName(name, &attribute);
        return attribute.accessor;
    }

    std::vector<Listener> listeners;
    const Ptr<const AttributeAccessor> loss{FindAccessor("PropagationLossModel")};
    const Ptr<const AttributeAccessor> delay{FindAccessor("PropagationDelayModel")};
};

TypeId
SparingWifiPhy::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::SparingWifiPhy")
                            .SetParent<YansWifiPhy>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<SparingWifiPhy>();
    return tid;
}

void
SparingWifiPhy::DoInitialize()
{
    RequireMobility(GetDevice()->GetNode());
    YansWifiPhy::DoInitialize();
}

void
SparingWifiPhy::DoDispose()
{
    m_audience = nullptr;
    YansWifiPhy::DoDispose();
}

void
SparingWifiPhy::Radiate(Ptr<const WifiPpdu> ppdu)
{
    const Ptr<Channel> channel = GetChannel();
    if (!m_audience)
    {
        if (!channel->GetObject<Audience>())
        {
            channel->AggregateObject(CreateObject<Audience>());
        }
        m_audience = channel->GetObject<Audience>();
    }
    auto& audience = static_cast<Audience&>(*m_audience);
    audience.Refresh(*channel);
    const auto loss = Audience::Read<PropagationLossModel>(*channel, audience.loss);
    const auto delay = Audience::Read<PropagationDelayModel>(*channel, audience.delay);

    const Ptr<MobilityModel> here = GetMobility();
    const double sentDbm = GetTxPowerForTransmission(ppdu) + GetTxGain();
    const double widthDb = GetWidthMargin(*ppdu);
    for (const auto& [phy, node] : audience.listeners)
    {
        if (phy == this || phy->GetChannelNumber() != GetChannelNumber())
        {
            continue;
        }
        const Ptr<MobilityModel> there = phy->GetMobility();
        const double dbm = loss->CalcRxPower(sentDbm, here, there) + phy->GetRxGain();
        if (dbm >= phy->GetRxSensitivity() + widthDb)
        {
            Simulator::ScheduleWithContext(node,
                                           delay->GetDelay(here, there),
                                           &Arrive<RxPowerWattPerChannelBand, WifiPpdu>,
                                           phy,
                                           ppdu,
                                           dbm);
        }
    }
}

} // namespace manetcast
} // namespace ns3
