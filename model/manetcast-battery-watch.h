/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_BATTERY_WATCH_H
#define MANETCAST_BATTERY_WATCH_H

#include "manetcast-compat.h"
#include "manetcast-power-switch.h"

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/event-id.h"

namespace ns3
{
namespace manetcast
{

/**
 * Switches a node off when a source that ns-3's WifiRadioEnergyModel drains runs out. It is a
 * device that draws no current, because a source tells only its devices.
 *
 * A source notices that it is empty when it is next read, which is mostly from inside the PHY as a
 * frame begins. Turning the PHY off there aborts the run. So a BasicEnergySource is read ever more
 * often as its end nears, and finds out in an event of its own, on time.
 */
class BatteryWatch : public energy::DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();

    /** Once the run is under way, watches each such source of the node that is not watched yet. */
    static void Install(Ptr<Node> node);

    void SetEnergySource(Ptr<energy::EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  private:
    static void InstallNow(Ptr<Node> node);
    void DoDispose() override;
    void Read();

    Ptr<energy::EnergySource> m_source;
    Ptr<PowerSwitch> m_switch;
    std::optional<double> m_threshold; //!< the joules at which a BasicEnergySource is empty
    bool m_empty{false};
    bool m_reading{false}; //!< whether a Read() is scheduled or under way
    EventId m_nextRead;
    double m_lastMargin{INFINITY}; //!< joules above the threshold at the last Read()
    Time m_lastRead;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_BATTERY_WATCH_H */
