/* SPDX-License-Identifier: GPL-2.0-only */

/* Stock Wi-Fi devices, set up with ns-3's own helpers as a user's script would. */

#ifndef MANETCAST_TEST_WIFI_H
#define MANETCAST_TEST_WIFI_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

#include <string>
#include <vector>

namespace ns3
{
namespace manetcast
{
namespace test
{

/** One way to set up Wi-Fi. */
struct WifiSetup
{
    enum Aggregation
    {
        NONE,
        AMPDU, //!< the default from 802.11n on
        AMPDU_AND_AMSDU
    };

    /** "b", "a", "g", "p", "n", "ac", "ax", or "ocb" for 802.11p with the wave module's MAC. */
    std::string standard;

    /** "constant", "minstrel" or "default". */
    std::string manager{"constant"};

    bool qos{false}; //!< always on from 802.11n
    bool rts{false};
    Aggregation aggregation{NONE};
    bool spectrum{false}; //!< a SpectrumWifiPhy, and not a YansWifiPhy

    /** \return whether the standard is 802.11n or later */
    bool IsHt() const;

    /** \return false where ns-3 itself fails on this, whatever the routing; see doc/own-wifi.rst */
    bool WorksInNs3() const;

    /** \return a name such as "n-minstrel-qos-rts-ampdu" */
    std::string GetName() const;

    /** \return a device for each node, on one channel that has this loss, or else reaches 250 m */
    NetDeviceContainer Install(const NodeContainer& nodes,
                               Ptr<PropagationLossModel> loss = nullptr) const;
};

/** \return each standard in each way that works in ns-3, on a YansWifiPhy */
std::vector<WifiSetup> ListWifiSetups();

} // namespace test
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TEST_WIFI_H */
