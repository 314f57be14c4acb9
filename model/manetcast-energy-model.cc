/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-energy-model.h"

#include "manetcast-input-error.h"

#include "ns3/basic-energy-source.h"
#include "ns3/double.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(EnergyModel);
NS_OBJECT_ENSURE_REGISTERED(StateEnergyModel);
NS_OBJECT_ENSURE_REGISTERED(FirstOrderEnergyModel);

/* Sources round each update to a nanojoule, and assert that they never go below zero. */
static constexpr double EMPTY_JOULES = 1e-8;

/* The last of a battery is drawn frame by frame, so that it runs out at the right instant. */
static constexpr double UNBATCHED_JOULES = 1;

/* Time::GetSeconds() divides 128-bit numbers, which is too slow for every frame. */
static double
ToSeconds(const Time& time)
{
    return static_cast<double>(time.GetNanoSeconds()) * 1e-9;
}

TypeId
EnergyModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::EnergyModel")
            .SetParent<energy::DeviceEnergyModel>()
            .SetGroupName("Manetcast")
            .AddAttribute("IdlePower",
                          "Watts drawn while the medium is idle.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&EnergyModel::m_idlePower),
                          MakeDoubleChecker<double>(0, 1e3))
            .AddAttribute("BusyPower",
                          "Watts drawn while the medium is busy with a frame that the radio has "
                          "not locked on to; never less than IdlePower.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&EnergyModel::m_busyPower),
                          MakeDoubleChecker<double>(0, 1e3))
            .AddTraceSource("TotalEnergyConsumption",
                            "Joules drawn so far.",
                            MakeTraceSourceAccessor(&EnergyModel::m_total),
                            "ns3::TracedValueCallback::Double");
    return tid;
}

void
EnergyModel::Attach(Ptr<NetDevice> device, Ptr<energy::EnergySource> source)
{
    m_tap = RadioTap::Of(device);
    m_switch = PowerSwitch::Of(device->GetNode());
    Require(m_tap->WatchActivity(*this),
            "manetcast's energy models cannot measure a ",
            device->GetInstanceTypeId().GetName());
    m_switch->TraceConnectWithoutContext("On", MakeCallback(&EnergyModel::PowerChanged, this));
    SetEnergySource(source);
    source->AppendDeviceEnergyModel(this);
    Simulator::ScheduleWithContext(device->GetNode()->GetId(), Time(0), &EnergyModel::Start, this);
}

void
EnergyModel::Start()
{
    if (m_busyPower > m_idlePower)
    {
        m_tap->WatchBusyMedium(MakeCallback(&EnergyModel::MediumBusy, this));
    }

    /* Other sources are not linear in the current, or do not say when they have been updated. */
    if (DynamicCast<energy::BasicEnergySource>(m_source) && m_idlePower == 0 && m_busyPower == 0)
    {
        DoubleValue threshold;
        m_source->GetAttribute("BasicEnergyLowBatteryThreshold", threshold);
        m_batchFloor = threshold.Get() * m_source->GetInitialEnergy() + UNBATCHED_JOULES;
    }
    Update();
}

void
EnergyModel::SetEnergySource(Ptr<energy::EnergySource> source)
{
    m_source = source;
}

void
EnergyModel::DoDispose()
{
    m_nextChange.Cancel();
    m_source = nullptr;
    m_tap = nullptr;
    m_switch = nullptr;
    DeviceEnergyModel::DoDispose();
}

double
EnergyModel::GetUnbooked() const
{
    return m_power > 0 ? m_power * (Simulator::Now() - m_bookedAt).GetSeconds() : 0;
}

void
EnergyModel::Book()
{
    const double joules = GetUnbooked();
    m_bookedAt = Simulator::Now();
    *m_account += joules;
    m_total += joules;
}

double
EnergyModel::GetConsumption(mc_traffic traffic, bool sending) const
{
    const double& account = m_accounts.at(traffic)[sending];
    return account + (&account == m_account ? GetUnbooked() : 0);
}

double
EnergyModel::GetIdleConsumption() const
{
    return m_idleAccount + (&m_idleAccount == m_account ? GetUnbooked() : 0);
}

double
EnergyModel::GetTotalEnergyConsumption() const
{
    return m_total + GetUnbooked();
}

double
EnergyModel::DoGetCurrentA() const
{
    const Time owedFor = Simulator::Now() - m_owedSince;
    const double watts =
        m_power + (m_owed > 0 && !owedFor.IsZero() ? m_owed / ToSeconds(owedFor) : 0);
    return watts > 0 ? watts / m_source->GetSupplyVoltage() : 0;
}

double
EnergyModel::GetBackgroundPower() const
{
    return m_busyEnd >= Simulator::Now() ? std::max(m_busyPower, m_idlePower) : m_idlePower;
}

bool
EnergyModel::ChargeInBatch(double joules, double& account)
{
    if (m_owed == 0 && m_batchFloor < INFINITY)
    {
        /* With nothing owed, an update changes nothing and goes unannounced. Force one to know its
         * time. */
        m_batchRoom = m_power == 0 ? m_source->GetRemainingEnergy() - m_batchFloor : 0;
        m_owedSince = Simulator::Now();
    }
    if (joules > m_batchRoom || m_idlePower > 0)
    {
        m_batchRoom = 0;
        return false;
    }
    m_batchRoom -= joules;
    m_owed += joules;
    account += joules;
    m_total += joules;
    return true;
}

void
EnergyModel::FrameBegan(const RadioActivity& activity)
{
    if (ChargeInBatch(GetFrameEnergy(activity), m_accounts[activity.traffic][activity.sending]))
    {
        return;
    }
    Book();

    /* A reception is known only after its preamble, so the rest of the frame pays for that too. */
    const double paid = GetBackgroundPower() * (activity.airtime - activity.remaining).GetSeconds();
    const double joules = std::max(GetFrameEnergy(activity) - paid, 0.0);
    m_framePower = joules / activity.remaining.GetSeconds();
    m_frameEnd = Simulator::Now() + activity.remaining;
    m_account = &m_accounts[activity.traffic][activity.sending];
    Update();

    /* A frame that the battery cannot finish must not be heard. */
    if (m_empty || m_nextChange.GetTs() < static_cast<uint64_t>(m_frameEnd.GetTimeStep()))
    {
        m_silencedFrame = true;
        m_tap->SetSilenced(true);
    }
}

void
EnergyModel::MediumBusy(Time duration)
{
    m_busyEnd = Simulator::Now() + duration;
    Update();
}

void
EnergyModel::PowerChanged(bool, bool)
{
    Book();
    m_frameEnd = m_busyEnd = Time(0);
    Update();
}

void
EnergyModel::Update()
{
    /* Reading the source makes it charge for the old power until now. */
    const double remaining = m_source->GetRemainingEnergy();
    const double usable = remaining - m_owed - EMPTY_JOULES;
    Book();
    m_nextChange.Cancel();
    const Time now = Simulator::Now();
    const bool inFrame = m_frameEnd > now;
    const bool busy = m_busyEnd > now;
    m_account = inFrame ? m_account : &m_idleAccount;
    m_power = inFrame ? m_framePower : busy ? GetBackgroundPower() : m_idlePower;
    if (m_empty || !m_switch->IsOn())
    {
        m_power = 0;
        return;
    }

    if (!inFrame && std::exchange(m_silencedFrame, false))
    {
        /* A harvester carried the node through a frame that its battery alone could not finish. */
        m_tap->SetSilenced(false);
    }

    /* Looking no more than a second ahead keeps cancelled events from piling up. */
    const Time steady = inFrame ? m_frameEnd - now : busy ? m_busyEnd - now : Seconds(1);
    const bool lasts = usable >= m_power * steady.GetSeconds();
    const Time next =
        lasts ? steady : NanoSeconds(static_cast<int64_t>(usable > 0 ? usable / m_power * 1e9 : 0));
    if (!next.IsStrictlyPositive())
    {
        HandleEnergyDepletion();
    }
    else if (inFrame || m_power > 0)
    {
        m_nextChange = Simulator::Schedule(next, &EnergyModel::Update, this);
    }
}

void
EnergyModel::HandleEnergyDepletion()
{
    Book();
    m_power = m_owed = m_batchRoom = 0;
    m_empty = true;

    /* This can be called from deep inside the radio or a protocol. */
    Simulator::ScheduleNow(&PowerSwitch::SetBatteryEmpty, m_switch, true);
}

void
EnergyModel::HandleEnergyRecharged()
{
    m_owed = 0;
    m_empty = false;
    Simulator::ScheduleNow(&EnergyModel::ConfirmRecharge, this);
}

/* With its low threshold above its high one, a source is drained and recharged by turns. */
void
EnergyModel::ConfirmRecharge()
{
    m_source->UpdateEnergySource();
    m_switch->SetBatteryEmpty(m_empty);
}

void
EnergyModel::HandleEnergyChanged()
{
    m_owed = 0;
}

void
EnergyModel::ChangeState(int)
{
}

TypeId
StateEnergyModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::manetcast::StateEnergyModel")
            .SetParent<EnergyModel>()
            .SetGroupName("Manetcast")
            .AddConstructor<StateEnergyModel>()
            .AddAttribute("TxPower",
                          "Watts drawn while sending at full power.",
                          DoubleValue(1.4),
                          MakeDoubleAccessor(&StateEnergyModel::m_txPower),
                          MakeDoubleChecker<double>(0, 1e3))
            .AddAttribute("TxCircuitPower",
                          "The part of TxPower that does not fall with the radiated power.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&StateEnergyModel::m_txCircuitPower),
                          MakeDoubleChecker<double>(0, 1e3))
            .AddAttribute("RxPower",
                          "Watts drawn while receiving.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&StateEnergyModel::m_rxPower),
                          MakeDoubleChecker<double>(0, 1e3));
    return tid;
}

double
StateEnergyModel::GetFrameEnergy(const RadioActivity& activity) const
{
    const double circuit = std::min(m_txCircuitPower, m_txPower);
    const double watts =
        activity.sending ? circuit + (m_txPower - circuit) * activity.power : m_rxPower;
    return watts * ToSeconds(activity.airtime);
}

TypeId
FirstOrderEnergyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::FirstOrderEnergyModel")
                            .SetParent<EnergyModel>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<FirstOrderEnergyModel>()
                            .AddAttribute("Electronics",
                                          "Joules per bit sent or received.",
                                          DoubleValue(50e-9),
                                          MakeDoubleAccessor(&FirstOrderEnergyModel::m_electronics),
                                          MakeDoubleChecker<double>(0, 1))
                            .AddAttribute("Amplifier",
                                          "Joules per bit sent and square metre of transmit range.",
                                          DoubleValue(100e-12),
                                          MakeDoubleAccessor(&FirstOrderEnergyModel::m_amplifier),
                                          MakeDoubleChecker<double>(0, 1));
    return tid;
}

double
FirstOrderEnergyModel::GetFrameEnergy(const RadioActivity& activity) const
{
    const double amplifier = activity.sending ? m_amplifier * activity.range * activity.range : 0;
    return 8.0 * activity.bytes * (m_electronics + amplifier);
}

} // namespace manetcast
} // namespace ns3
