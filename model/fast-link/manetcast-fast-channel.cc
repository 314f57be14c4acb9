/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-fast-channel.h"

#include "manetcast-fast-net-device.h"

#include "ns3/double.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-node-senses.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(FastChannel);

/* Thermal noise over 22 MHz with a noise figure of 7 dB, as in WifiPhy. */
static constexpr double NOISE_DBM = -93.55;

TypeId
FastChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::FastChannel")
            .SetParent<Channel>()
            .SetGroupName("Manetcast")
            .AddConstructor<FastChannel>()
            .AddAttribute("Range",
                          "Metres within which a frame can be received.",
                          DoubleValue(250),
                          MakeDoubleAccessor(&FastChannel::m_range),
                          MakeDoubleChecker<double>(1, 1e6))
            .AddAttribute(
                "CarrierSenseRange",
                "Metres within which a frame makes the medium busy; never less than Range.",
                DoubleValue(550),
                MakeDoubleAccessor(&FastChannel::m_senseRange),
                MakeDoubleChecker<double>(1, 1e7))
            .AddAttribute("Crossover",
                          "Metres beyond which the signal falls with the fourth power of distance, "
                          "not the second.",
                          DoubleValue(86.2),
                          MakeDoubleAccessor(&FastChannel::m_crossover),
                          MakeDoubleChecker<double>(1, 1e9))
            .AddAttribute(
                "BitErrorRate",
                "The chance that a received bit is corrupt, on top of noise and collisions.",
                DoubleValue(0),
                MakeDoubleAccessor(&FastChannel::m_bitErrorRate),
                MakeDoubleChecker<double>(0, 1))
            .AddAttribute("RtsCtsThreshold",
                          "Unicast frames of more bytes than this follow an RTS.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&FastChannel::m_rtsThreshold),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("QueueSize",
                          "Frames that a device's queue holds.",
                          UintegerValue(100),
                          MakeUintegerAccessor(&FastChannel::m_queueLimit),
                          MakeUintegerChecker<uint32_t>(1, 1000000))
            .AddAttribute("QueueTimeout",
                          "How long a frame may stay in the queue.",
                          TimeValue(Seconds(30)),
                          MakeTimeAccessor(&FastChannel::m_queueTimeout),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("PositionRefresh",
                          "How often positions are read again, for mobility models that turn "
                          "without a CourseChange.",
                          TimeValue(Seconds(0.25)),
                          MakeTimeAccessor(&FastChannel::m_positionRefresh),
                          MakeTimeChecker(Time(0)));
    return tid;
}

FastChannel::FastChannel()
    : m_random(CreateObject<UniformRandomVariable>()),
      m_alarm(MakeEvent(&FastChannel::Expire, this), false)
{
}

FastChannel::~FastChannel() = default;

void
FastChannel::DoDispose()
{
    m_alarm->Cancel();
    if (m_dcf)
    {
        mc_dcf_destroy(std::exchange(m_dcf, nullptr));
    }
    m_devices.clear();
    m_mobility.clear();
    Channel::DoDispose();
}

static void
CheckUsable(Ptr<FastNetDevice> device)
{
    Require(Time::GetResolution() >= Time::NS,
            "the fast link needs a time resolution of nanoseconds or finer");
    Require(device->GetNode(), "a FastNetDevice was not added to a node");
    RequireMobility(device->GetNode());
}

uint32_t
FastChannel::Attach(Ptr<FastNetDevice> device)
{
    Require(!m_dcf, "a FastNetDevice cannot join a channel that has already carried frames");
    m_devices.push_back(device);
    m_flags.push_back(0);

    /* Start() runs inside a protocol's call, which no exception may leave. */
    Simulator::ScheduleNow(&CheckUsable, device);
    return m_devices.size() - 1;
}

std::size_t
FastChannel::GetNDevices() const
{
    return m_devices.size();
}

Ptr<NetDevice>
FastChannel::GetDevice(std::size_t i) const
{
    return m_devices.at(i);
}

int64_t
FastChannel::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

void
FastChannel::SetFlags(uint32_t station, unsigned flags, bool set)
{
    m_flags[station] = set ? m_flags[station] | flags : m_flags[station] & ~flags;
    if (m_dcf)
    {
        mc_dcf_set_flags(m_dcf, station, flags, set);
    }
}

void
FastChannel::Start()
{
    static constexpr auto device = [](void* self, uint32_t station) {
        return PeekPointer(static_cast<FastChannel*>(self)->m_devices[station]);
    };
    mc_dcf_host host{};
    host.context = this;
    host.random = [](void* self) {
        return static_cast<FastChannel*>(self)->m_random->GetValue(0, 1);
    };
    host.sending = [](void* self, const mc_dcf_frame* frame) {
        device(self, frame->from)->Sending(*frame);
    };
    host.locked_on =
        [](void* self, const mc_dcf_frame* frame, const uint32_t* stations, size_t count) {
            const RadioActivity activity = FastNetDevice::Describe(*frame, false);
            for (size_t i = 0; i < count; i++)
            {
                static_cast<FastChannel*>(self)->m_taps[stations[i]]->NoteActivity(activity);
            }
        };
    host.busy = [](void* self, uint32_t station, int64_t until) {
        device(self, station)->m_tap->NoteBusy(NanoSeconds(until) - Simulator::Now());
    };
    host.received =
        [](void* self, uint32_t station, const mc_dcf_frame* frame, double signal, double noise) {
            device(self, station)->Received(*frame, *device(self, frame->from), signal, noise);
        };
    host.captured =
        [](void* self, uint32_t station, const mc_dcf_frame* frame, double signal, double noise) {
            device(self, station)->Capture(*frame, FastNetDevice::ToDbm(signal, noise));
        };
    host.finished =
        [](void* self, uint32_t station, const mc_dcf_packet* packet, mc_dcf_outcome outcome) {
            device(self, station)->Finished(*packet, outcome);
        };

    const mc_dcf_config config{m_range,
                               std::max(m_senseRange, m_range),
                               m_crossover,
                               std::pow(10, (NOISE_DBM - RECEIVE_THRESHOLD_DBM) / 10),
                               m_bitErrorRate,
                               m_rtsThreshold,
                               m_queueLimit,
                               m_queueTimeout.GetNanoSeconds()};
    m_dcf = mc_dcf_create(&config, &host, m_devices.size());
    for (uint32_t station = 0; station < m_devices.size(); station++)
    {
        Ptr<Node> node = m_devices[station]->GetNode();
        m_taps.push_back(PeekPointer(m_devices[station]->m_tap));
        RequireMobility(node);
        m_mobility.push_back(node->GetObject<MobilityModel>());

        m_mobility.back()->TraceConnectWithoutContext(
            "CourseChange",
            MakeCallback(&FastChannel::CourseChanged, this).Bind(station));
        mc_dcf_set_flags(m_dcf, station, m_flags[station], true);
    }
}

void
FastChannel::CourseChanged(uint32_t station, Ptr<const MobilityModel> mobility)
{
    const Vector position = mobility->GetPosition();
    const Vector velocity = mobility->GetVelocity();
    const mc_dcf_motion motion{{position.x, position.y, position.z},
                               {velocity.x, velocity.y, velocity.z}};
    if (m_dcf)
    {
        mc_dcf_set_motion(m_dcf, station, Simulator::Now().GetNanoSeconds(), &motion);
    }
}

void
FastChannel::ForgetAddresses()
{
    m_stations.clear();
}

uint32_t
FastChannel::FindStation(const uint8_t* address)
{
    Mac48Address wanted;
    wanted.CopyFrom(address);
    if (wanted.IsGroup())
    {
        return MC_DCF_EVERYONE;
    }
    for (uint32_t station = m_stations.empty() ? 0 : m_devices.size(); station < m_devices.size();
         station++)
    {
        m_stations[m_devices[station]->m_address] = station;
    }
    const auto found = m_stations.find(wanted);
    return found == m_stations.end() ? MC_DCF_NOBODY : found->second;
}

bool
FastChannel::Send(uint32_t station, mc_dcf_packet packet)
{
    if (!m_dcf)
    {
        Start();
    }
    packet.to = FindStation(packet.address);
    const bool queued = mc_dcf_send(m_dcf, station, Simulator::Now().GetNanoSeconds(), &packet);
    KeepDeadline();
    return queued;
}

/* An alarm that is no longer needed is left to ring: that costs less than taking it out. */
void
FastChannel::KeepDeadline()
{
    const int64_t deadline = mc_dcf_next_deadline(m_dcf);
    if (deadline < (m_alarms.empty() ? MC_DCF_NEVER : m_alarms.back()))
    {
        m_alarms.push_back(deadline);
        Simulator::Schedule(NanoSeconds(deadline) - Simulator::Now(), m_alarm);
    }
}

void
FastChannel::Expire()
{
    const int64_t now = m_alarms.back();
    m_alarms.pop_back();
    if (now >= m_nextRefresh)
    {
        m_nextRefresh = now + m_positionRefresh.GetNanoSeconds();
        for (uint32_t station = 0; station < m_mobility.size(); station++)
        {
            CourseChanged(station, m_mobility[station]);
        }
    }
    mc_dcf_expire(m_dcf, now);
    KeepDeadline();
}

} // namespace manetcast
} // namespace ns3
