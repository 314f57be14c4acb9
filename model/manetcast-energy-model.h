/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_ENERGY_MODEL_H
#define MANETCAST_ENERGY_MODEL_H

#include "manetcast-compat.h"
#include "manetcast-power-switch.h"
#include "manetcast-radio-tap.h"

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/event-id.h"

#include <array>

namespace ns3
{
namespace manetcast
{

/**
 * A radio that drains an ns-3 energy source, frame by frame, and keeps an account by kind of
 * traffic. When the source runs out, the node is switched off and the run goes on.
 *
 * Updating a source twice for every frame heard would cost more than simulating the frame. So while
 * a BasicEnergySource is far from empty, frames are only added up, and it takes them at its next
 * update.
 */
class EnergyModel : public energy::DeviceEnergyModel, private RadioListener
{
  public:
    static TypeId GetTypeId();

    /** Starts draining `source` for `device`, which must be a radio that reports its frames. */
    void Attach(Ptr<NetDevice> device, Ptr<energy::EnergySource> source);

    /** \return joules spent so far on sending, or on receiving, one kind of traffic */
    double GetConsumption(mc_traffic traffic, bool sending) const;

    /** \return joules spent so far between frames */
    double GetIdleConsumption() const;

    double GetTotalEnergyConsumption() const override;
    void SetEnergySource(Ptr<energy::EnergySource> source) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

    /** Does nothing: the state follows the radio. */
    void ChangeState(int newState) override;

  protected:
    /** \return the joules that a whole frame costs */
    virtual double GetFrameEnergy(const RadioActivity& activity) const = 0;

    void DoDispose() override;

  private:
    double DoGetCurrentA() const override;
    void Start();
    void FrameBegan(const RadioActivity& activity) override;
    bool ChargeInBatch(double joules, double& account);
    void MediumBusy(Time duration);
    void PowerChanged(bool wasOn, bool isOn);
    void ConfirmRecharge();

    /** Books what was drawn until now, and sets the draw until the next change. */
    void Update();

    /** \return the joules drawn since the last booking */
    double GetUnbooked() const;

    void Book();
    double GetBackgroundPower() const;

    /* What a batched frame touches comes first, to share cache lines. */
    double m_batchRoom{0}; //!< joules that may still be batched
    double m_owed{0};      //!< booked, but not yet taken from the source
    double m_idlePower;
    TracedValue<double> m_total{0};
    std::array<std::array<double, 2>, MC_TRAFFIC_COUNT> m_accounts{};
    double m_batchFloor{INFINITY}; //!< joules below which nothing is batched
    Time m_owedSince;              //!< the source's last update

    Ptr<energy::EnergySource> m_source;
    Ptr<RadioTap> m_tap;
    Ptr<PowerSwitch> m_switch;
    double m_busyPower;
    double m_framePower{0};
    Time m_frameEnd;
    Time m_busyEnd;
    bool m_empty{false};
    bool m_silencedFrame{false};
    EventId m_nextChange;

    double m_power{0}; //!< watts drawn since m_bookedAt
    Time m_bookedAt;
    double m_idleAccount{0};
    double* m_account{&m_idleAccount}; //!< where they are booked
};

/** Energy as power times airtime, as in the LPBR papers. */
class StateEnergyModel : public EnergyModel
{
  public:
    static TypeId GetTypeId();

  private:
    double GetFrameEnergy(const RadioActivity& activity) const override;

    double m_txPower;
    double m_txCircuitPower;
    double m_rxPower;
};

/** Energy per bit, rising with the square of the transmit range: the first-order radio model. */
class FirstOrderEnergyModel : public EnergyModel
{
  public:
    static TypeId GetTypeId();

  private:
    double GetFrameEnergy(const RadioActivity& activity) const override;

    double m_electronics;
    double m_amplifier;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_ENERGY_MODEL_H */
