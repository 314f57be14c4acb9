/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_ENERGY_HELPER_H
#define MANETCAST_ENERGY_HELPER_H

#include "ns3/device-energy-model-container.h"
#include "ns3/energy-source-container.h"
#include "ns3/manetcast-compat.h"
#include "ns3/net-device-container.h"
#include "ns3/object-factory.h"

namespace ns3
{

/**
 * \ingroup manetcast
 * Gives radios one of the papers' energy models, and batteries for it to drain.
 */
class ManetcastEnergyHelper
{
  public:
    /** Joules in a battery that is not meant to run out. A larger one would lose small charges to
     * rounding. */
    static constexpr double UNLIMITED = 1e7;

    /** \param model "state" or "first-order"; another throws ManetcastInputError */
    explicit ManetcastEnergyHelper(const std::string& model = "state");

    /** Sets an attribute of the models to be created. */
    void Set(const std::string& name, const AttributeValue& value);

    /** Gives each device's node a new BasicEnergySource, which is empty at 0 J. */
    manetcast::energy::DeviceEnergyModelContainer Install(const NetDeviceContainer& devices,
                                                          double joules = UNLIMITED) const;

    /** Drains the user's own sources instead, one per device and in the same order. */
    manetcast::energy::DeviceEnergyModelContainer Install(
        const NetDeviceContainer& devices,
        const manetcast::energy::EnergySourceContainer& sources) const;

  private:
    ObjectFactory m_factory;
};

} // namespace ns3

#endif /* MANETCAST_ENERGY_HELPER_H */
