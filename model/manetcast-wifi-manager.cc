/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-wifi-manager.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(WifiManager);

TypeId
WifiManager::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::WifiManager")
                            .SetParent<ConstantRateWifiManager>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<WifiManager>();
    return tid;
}

void
WifiManager::DoReportRtsFailed(WifiRemoteStation*)
{
    m_rtsFailures++;
}

void
WifiManager::DoReportRtsOk(WifiRemoteStation*, double, WifiMode, double)
{
    m_rtsFailures = 0;
}

void
WifiManager::DoReportFinalRtsFailed(WifiRemoteStation*)
{
    m_rtsFailures = 0;
}

unsigned
WifiManager::GetRtsFailures() const
{
    return m_rtsFailures;
}

} // namespace manetcast
} // namespace ns3
