/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_FAST_CHANNEL_H
#define MANETCAST_FAST_CHANNEL_H

#include "ns3/channel.h"
#include "ns3/event-impl.h"
#include "ns3/mac48-address.h"
#include "ns3/mc_dcf.h"
#include "ns3/mobility-model.h"
#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"

#include <map>
#include <vector>

namespace ns3
{
namespace manetcast
{

class FastNetDevice;
class FastTap;

/**
 * \ingroup manetcast
 * The medium of FastNetDevice. It runs the DCF of all its devices, which is written in C, from one
 * ns-3 event. Its attributes and devices are fixed once the run has begun.
 */
class FastChannel : public Channel
{
  public:
    static constexpr double RECEIVE_THRESHOLD_DBM =
        -64.375; //!< the signal at the edge of the range

    static TypeId GetTypeId();
    FastChannel();
    ~FastChannel() override;

    /** \return the new device's station number */
    uint32_t Attach(Ptr<FastNetDevice> device);

    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

    /**
     * \param stream the first stream index to use
     * \return the number of stream indices assigned
     */
    int64_t AssignStreams(int64_t stream);

    /** Queues a packet at a station, and fills in its `to`. \return false if there is no room */
    bool Send(uint32_t station, mc_dcf_packet packet);

    /** Sets or clears some of a station's MC_DCF_ flags. */
    void SetFlags(uint32_t station, unsigned flags, bool set);

    /** Notes that a device's hardware address changed. */
    void ForgetAddresses();

  private:
    void DoDispose() override;
    void Start();
    uint32_t FindStation(const uint8_t* address);
    void CourseChanged(uint32_t station, Ptr<const MobilityModel> mobility);
    void KeepDeadline();
    void Expire();

    double m_range;
    double m_senseRange;
    double m_crossover;
    double m_bitErrorRate;
    uint32_t m_rtsThreshold;
    uint32_t m_queueLimit;
    Time m_queueTimeout;
    Time m_positionRefresh;
    Ptr<UniformRandomVariable> m_random;

    std::vector<Ptr<FastNetDevice>> m_devices;
    std::vector<FastTap*> m_taps;
    std::vector<Ptr<MobilityModel>> m_mobility;
    std::vector<unsigned> m_flags;
    std::map<Mac48Address, uint32_t> m_stations;
    mc_dcf* m_dcf{nullptr};
    Ptr<EventImpl> m_alarm;        //!< scheduled again and again, to spare an allocation each time
    std::vector<int64_t> m_alarms; //!< when it is scheduled for, latest first
    int64_t m_nextRefresh{0};
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_FAST_CHANNEL_H */
