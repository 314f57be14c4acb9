/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Everything that differs between ns-3's releases, from 3.35 on. The rest of the module is written
 * as for the newest. What concerns Wi-Fi is in templates, so that its headers are not needed here.
 */

#ifndef MANETCAST_COMPAT_H
#define MANETCAST_COMPAT_H

#include "ns3/callback.h"
#include "ns3/mac48-address.h"
#include "ns3/manetcast-config.h"
#include "ns3/nstime.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"
#include "ns3/wifi-phy-listener.h"
#include "ns3/wifi-standards.h"

#include <cmath>
#include <list>
#include <memory>
#include <optional>

#if MANETCAST_NS3_MINOR < 35
#error "manetcast needs ns-3.35 or later"
#elif MANETCAST_NS3_MINOR < 36
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"
#endif

namespace ns3
{

class MobilityModel;
class Packet;
class WifiPpdu;
class WifiPsdu;
class WifiTxVector;
struct WifiRemoteStation;

#if MANETCAST_NS3_MINOR < 36
class RegularWifiMac;
#else
class WifiMac;
#endif

#if MANETCAST_NS3_MINOR < 37
class WifiMacQueueItem;
#else
class WifiMpdu;
#endif

#if MANETCAST_NS3_MINOR < 42
class BasicEnergySource;
class DeviceEnergyModel;
class DeviceEnergyModelContainer;
class EnergySource;
class EnergySourceContainer;
#else
namespace energy
{
}
#endif

namespace manetcast
{

#if MANETCAST_NS3_MINOR < 42
namespace energy
{
using ns3::BasicEnergySource;
using ns3::DeviceEnergyModel;
using ns3::DeviceEnergyModelContainer;
using ns3::EnergySource;
using ns3::EnergySourceContainer;
} // namespace energy
#else
namespace energy = ns3::energy;
#endif

#if MANETCAST_NS3_MINOR < 37
using WifiMpdu = WifiMacQueueItem;
#endif

namespace compat
{

/* Numbers from IANA's registries. After 3.48, each class's PROT_NUMBER is deprecated. */
inline constexpr uint16_t IPV4_ETHERTYPE = 0x0800;
inline constexpr uint8_t ICMP_PROTOCOL = 1;
inline constexpr uint8_t TCP_PROTOCOL = 6;
inline constexpr uint8_t UDP_PROTOCOL = 17;

/** The link type of capture files. After 3.48, PcapHelper takes its number. */
#if MANETCAST_NS3_MINOR <= 48
inline constexpr auto RADIOTAP_LINK_TYPE = PcapHelper::DLT_IEEE802_11_RADIO;
#else
inline constexpr uint16_t RADIOTAP_LINK_TYPE = 127;
#endif

/** How Ipv4RoutingProtocol::RouteInput() takes its callbacks. */
#if MANETCAST_NS3_MINOR < 39
template <typename Callback>
using Passed = Callback;
#else
template <typename Callback>
using Passed = const Callback&;
#endif

/** How CommandLine hands a value to a callback. */
#if MANETCAST_NS3_MINOR < 38
using OptionText = std::string;
#else
using OptionText = const std::string&;
#endif

/** Converts a lambda to a Callback that returns nothing. */
template <typename... Arguments, typename Function>
Callback<void, Arguments...>
ToCallback(Function function)
{
#if MANETCAST_NS3_MINOR < 37
    struct Comparable : Function
    {
        bool operator!=(const Comparable& other) const
        {
            return this != &other;
        }
    };

    return Callback<void, Arguments...>(Comparable{function}, true, true);
#else
    return Callback<void, Arguments...>(function);
#endif
}

/** A MobilityModel that can be copied, as newer releases demand. */
template <typename Model, typename Base = MobilityModel>
class CopyableMobility : public Base
{
#if MANETCAST_NS3_MINOR >= 46
  public:
    Ptr<Base> Copy() const override
    {
        return CopyObject(Ptr<const Model>(static_cast<const Model*>(this)));
    }
#endif
};

/* The Wi-Fi MAC */

#if MANETCAST_NS3_MINOR < 36
inline constexpr WifiStandard WIFI_STANDARD_N = WIFI_STANDARD_80211n_2_4GHZ;
#else
inline constexpr WifiStandard WIFI_STANDARD_N = WIFI_STANDARD_80211n;
#endif

#if MANETCAST_NS3_MINOR < 36
using Mac = RegularWifiMac;
#else
using Mac = WifiMac;
#endif

/** \return the first frame in a QoS queue for this receiver, or null */
template <typename Queue>
Ptr<const WifiMpdu>
PeekByTidAndAddress(const Queue& queue, uint8_t tid, Mac48Address receiver)
{
    const auto found = queue.PeekByTidAndAddress(tid, receiver);
#if MANETCAST_NS3_MINOR < 36
    return found == queue.end() ? nullptr : *found;
#else
    return found;
#endif
}

/** \return the frame that a queue without QoS would send next, or null */
template <typename Queue>
Ptr<const WifiMpdu>
PeekHead(const Queue& queue)
{
#if MANETCAST_NS3_MINOR < 37
    return queue.Peek();
#else
    return queue.Peek(uint8_t{0});
#endif
}

/** Takes a frame that is not in flight off its queue, as if it had reached the retry limit. */
template <typename Txop, typename Mpdu>
void
Abandon(Txop& txop, Ptr<const Mpdu> mpdu)
{
#if MANETCAST_NS3_MINOR < 36
    txop.GetWifiMacQueue()->Remove(mpdu->GetPacket());
#else
    txop.GetWifiMacQueue()->Remove(mpdu);
#endif
#if MANETCAST_NS3_MINOR < 37
    txop.ResetCw();
#else
    txop.ResetCw(0);
#endif
}

/** Whether the MAC applies its retry limit to a frame under a block ack agreement. */
inline constexpr bool LIMITS_RETRIES_UNDER_BLOCK_ACK = MANETCAST_NS3_MINOR < 44;

/** Whether the MAC has one retry count for all the frames of an access category. */
inline constexpr bool SHARES_RETRY_COUNT = MANETCAST_NS3_MINOR < 44;

/** Whether the MAC may crash if its PHY is turned off while it sends a broadcast. */
inline constexpr bool OFF_WHILE_SENDING_CRASHES = MANETCAST_NS3_MINOR > 42;

/** Whether the IP layer answers a packet that has no route with ICMP's Net Unreachable. */
inline constexpr bool NO_ROUTE_SENDS_ICMP = MANETCAST_NS3_MINOR > 48;

/** \return whether a QoS station has set up block acknowledgements for its frames to a receiver */
template <typename QosMac>
bool
HasBlockAckAgreement(const QosMac& mac, Mac48Address receiver, uint8_t tid)
{
#if MANETCAST_NS3_MINOR < 38
    return mac.GetQosTxop(tid)->GetBaAgreementEstablished(receiver, tid);
#else
    return mac.GetBaAgreementEstablishedAsOriginator(receiver, tid).has_value();
#endif
}

/** Lets the frames go that wait for a receiver's ADDBA Response. */
template <typename QosTxop>
void
StopAwaitingAddBaResponse(QosTxop& txop, Mac48Address receiver, uint8_t tid)
{
#if MANETCAST_NS3_MINOR < 44
    txop.AddBaResponseTimeout(receiver, tid);
#else
    txop.AddBaResponseTimeout(receiver, tid, std::nullopt);
#endif
}

/** Has a BlockAckReq sent ahead of the next frame to a receiver. Before 3.38 none is ever queued.
 */
template <typename QosTxop>
void
PostponeBlockAckReq([[maybe_unused]] QosTxop& txop,
                    [[maybe_unused]] Mac48Address receiver,
                    [[maybe_unused]] uint8_t tid)
{
#if MANETCAST_NS3_MINOR >= 38
    txop.GetBaManager()->AddToSendBarIfDataQueuedList(receiver, tid);
#endif
}

/** Whether IdealWifiManager's RTS is 20 MHz wide even on a narrower channel. */
inline constexpr bool IDEAL_RTS_IS_20_MHZ_WIDE = MANETCAST_NS3_MINOR < 38;

/** \return whether that holds, and the manager would send an RTS ahead of a frame of this size */
template <typename Manager, typename Header>
bool
SendsRtsOf20Mhz([[maybe_unused]] Manager& manager,
                [[maybe_unused]] const Header& header,
                [[maybe_unused]] uint32_t bytes)
{
    if constexpr (IDEAL_RTS_IS_20_MHZ_WIDE)
    {
        return manager.GetInstanceTypeId().GetName() == "ns3::IdealWifiManager" &&
               manager.NeedRts(header, bytes);
    }
    return false;
}

/** Whether a recipient's agreement is pending until its ADDBA Response is acknowledged. */
inline constexpr bool AGREEMENT_AWAITS_ACK = MANETCAST_NS3_MINOR == 37;

/**
 * The block ack agreements of which a MAC is the recipient. Before 3.38 they are protected members
 * of its HtFrameExchangeManager, which only a subclass can name.
 */
template <typename Exchanges>
struct RecipientAgreements : Exchanges
{
    /** Does what a BlockAckReq would, if there is such an agreement. */
    template <typename HtMac>
    static void MoveWindow(HtMac& mac, Mac48Address originator, uint8_t tid, uint16_t start)
    {
#if MANETCAST_NS3_MINOR < 38
        auto& agreements = Of(mac).*&RecipientAgreements::m_agreements;
        if (const auto found = agreements.find({originator, tid}); found != agreements.end())
        {
            found->second.NotifyReceivedBar(start);
        }
#else
        mac.GetQosTxop(tid)->GetBaManager()->NotifyGotBlockAckRequest(originator, tid, start);
#endif
    }

    /** Puts the pending agreements in force. */
    template <typename HtMac>
    static void EstablishPending([[maybe_unused]] HtMac& mac)
    {
#if MANETCAST_NS3_MINOR == 37
        auto& agreements = Of(mac).*&RecipientAgreements::m_agreements;
        auto& pending = Of(mac).*&RecipientAgreements::m_pendingAgreements;
        while (!pending.empty())
        {
            agreements.erase(pending.begin()->first);
            agreements.insert(pending.extract(pending.begin()));
        }
#endif
    }

    /** Undoes that for those whose ADDBA Response has not been acknowledged. */
    template <typename HtMac>
    static void MakeUnacknowledgedPending([[maybe_unused]] HtMac& mac)
    {
#if MANETCAST_NS3_MINOR == 37
        auto& agreements = Of(mac).*&RecipientAgreements::m_agreements;
        auto& pending = Of(mac).*&RecipientAgreements::m_pendingAgreements;
        for (const auto& response : Of(mac).*&RecipientAgreements::m_pendingAddBaResp)
        {
            pending.insert(agreements.extract(response.first));
        }
#endif
    }

  private:
    template <typename HtMac>
    static Exchanges& Of(HtMac& mac)
    {
        return static_cast<Exchanges&>(*mac.GetFrameExchangeManager());
    }
};

/**
 * A station manager that drops a frame when the subclass has had enough of its RTS frames, or after
 * four tries of the frame itself. Newer releases would allow seven tries of the two together.
 */
template <typename Manager>
class RtsLimiting : public Manager
{
  protected:
    /** \return the RTS frames that have just failed in a row */
    virtual unsigned GetRtsFailures() const = 0;

  public:
    static constexpr unsigned RTS_TRIES = 7; //!< 802.11's short retry limit

  private:
#if MANETCAST_NS3_MINOR < 44
    bool DoNeedRetransmission(WifiRemoteStation*, Ptr<const Packet>, bool normally) override
    {
        return normally && GetRtsFailures() < RTS_TRIES;
    }
#else
    template <typename Psdu>
    std::list<Ptr<WifiMpdu>> Judge(Psdu& psdu) const
    {
        constexpr unsigned frameTries = 4;
        if (GetRtsFailures() == 0)
        {
            psdu.IncrementRetryCount();
        }
        const bool isSpent =
            GetRtsFailures() >= RTS_TRIES || (*psdu.begin())->GetRetryCount() >= frameTries;
        return {psdu.begin(), isSpent ? psdu.end() : psdu.begin()};
    }

    void DoIncrementRetryCountOnTxFailure(WifiRemoteStation*, Ptr<WifiPsdu>) override
    {
    }

    std::list<Ptr<WifiMpdu>> DoGetMpdusToDropOnTxFailure(WifiRemoteStation*,
                                                         Ptr<WifiPsdu> psdu) override
    {
        return Judge(*psdu);
    }
#endif
};

/** Installs Wi-Fi devices that will have no queueing discipline above their own queue. */
template <typename Helper, typename... Arguments>
auto
InstallWithoutFlowControl(Helper wifi, const Arguments&... arguments)
{
#if MANETCAST_NS3_MINOR < 36
    const auto devices = wifi.Install(arguments...);
    void (*remove)(Ptr<NetDevice>) = [](Ptr<NetDevice> device) {
        const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
        if (control && control->GetRootQueueDiscOnDevice(device))
        {
            control->DeleteRootQueueDiscOnDevice(device);
        }
    };
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        Simulator::ScheduleNow(remove, *device);
    }
    return devices;
#else
    wifi.DisableFlowControl();
    return wifi.Install(arguments...);
#endif
}

/* The Wi-Fi PHY */

/** Whether the PHY has the attribute CcaSensitivity, and scales RxSensitivity from 20 MHz. */
inline constexpr bool THRESHOLDS_ARE_PER_20_MHZ = MANETCAST_NS3_MINOR >= 37;

/** Whether a SpectrumWifiPhy can sense a channel that is no multiple of 20 MHz wide. */
inline constexpr bool SPECTRUM_SENSES_ANY_WIDTH = MANETCAST_NS3_MINOR != 37;

/** \return the bytes of a frame, from those that the PHY shows to its error model */
constexpr uint32_t
GetFrameSize(uint32_t shown)
{
#if MANETCAST_NS3_MINOR < 43
    return shown;
#else
    /* Only the payload is shown. An RTS, a CTS and an acknowledgement have 16 bytes on average. */
    return shown > 0 ? shown + 28 : 16;
#endif
}

/** A PHY helper that makes another type of PHY. */
template <typename Helper>
class PhyHelperOf : public Helper
{
  public:
    explicit PhyHelperOf(TypeId type)
    {
#if MANETCAST_NS3_MINOR < 37
        this->m_phy.SetTypeId(type);
#elif MANETCAST_NS3_MINOR < 40
        this->m_phy.at(0).SetTypeId(type);
#else
        this->m_phys.at(0).SetTypeId(type);
#endif
    }
};

/** A YansWifiPhy whose subclass does the channel's work. */
template <typename Phy>
class Radiating : public Phy
{
  public:
#if MANETCAST_NS3_MINOR < 37
    void StartTx(Ptr<WifiPpdu> ppdu) override
#elif MANETCAST_NS3_MINOR == 37
    void StartTx(Ptr<const WifiPpdu> ppdu, const WifiTxVector&) override
#else
    void StartTx(Ptr<const WifiPpdu> ppdu) override
#endif
    {
        Announce(ppdu);
        Radiate(ppdu);
    }

  protected:
    virtual void Radiate(Ptr<const WifiPpdu> ppdu) = 0;

    /** \return the decibels by which a frame must exceed RxSensitivity */
    template <typename Ppdu>
    static double GetWidthMargin([[maybe_unused]] const Ppdu& ppdu)
    {
#if MANETCAST_NS3_MINOR < 37
        return 0;
#elif MANETCAST_NS3_MINOR < 40
        return 10 * std::log10(ppdu.GetTransmissionChannelWidth() / 20.0);
#else
        return 10 * std::log10(ppdu.GetTxChannelWidth() / 20.0);
#endif
    }

    /** Does what the channel does when a frame that is strong enough arrives. */
    template <typename Powers, typename Ppdu>
    static void Arrive(Phy* phy, Ptr<const Ppdu> ppdu, double dbm)
    {
        const double watts = std::pow(10, 0.1 * (dbm - 30));
        Powers powers;
#if MANETCAST_NS3_MINOR < 43
        powers.insert({{}, watts});
#else
        powers.insert({{{{ 0, 0 }}, { { 0, 0 } }}, watts});
#endif
#if MANETCAST_NS3_MINOR >= 42
        phy->TraceSignalArrival(ppdu, dbm, ppdu->GetTxDuration());
#endif
#if MANETCAST_NS3_MINOR < 37
        phy->StartReceivePreamble(ppdu->Copy(), powers, ppdu->GetTxDuration());
#elif MANETCAST_NS3_MINOR < 48
        phy->StartReceivePreamble(ppdu, powers, ppdu->GetTxDuration());
#else
        Simulator::ScheduleNow([phy, ppdu, powers]() mutable {
            phy->StartReceivePreamble(ppdu, powers, ppdu->GetTxDuration());
        });
#endif
    }

  private:
    template <typename Ppdu>
    void Announce([[maybe_unused]] const Ppdu& ppdu)
    {
#if MANETCAST_NS3_MINOR >= 42
        this->m_signalTransmissionCb(ppdu, ppdu->GetTxVector());
#endif
    }
};

/** Hears only for how long the primary channel is busy. */
class BusyListener : public WifiPhyListener
{
  public:
    explicit BusyListener(Callback<void, Time> busy)
        : m_busy(busy)
    {
    }

    /** \return a listener, which must be kept for as long as the PHY runs */
    template <typename Phy>
    static std::shared_ptr<WifiPhyListener> Attach(Phy& phy, Callback<void, Time> busy)
    {
        std::shared_ptr<WifiPhyListener> listener = std::make_shared<BusyListener>(busy);
#if MANETCAST_NS3_MINOR < 41
        phy.RegisterListener(listener.get());
#else
        phy.RegisterListener(listener);
#endif
        return listener;
    }

#if MANETCAST_NS3_MINOR < 37
    void NotifyMaybeCcaBusyStart(Time duration) override
    {
        m_busy(duration);
    }
#else
    void NotifyCcaBusyStart(Time duration,
                            WifiChannelListType channel,
                            const std::vector<Time>&) override
    {
        if (channel == WIFI_CHANLIST_PRIMARY)
        {
            m_busy(duration);
        }
    }
#endif

    // clang-format off
#if MANETCAST_NS3_MINOR < 45
    void NotifyRxEndError() override {}
#else
    void NotifyRxEndError(const WifiTxVector&) override {}
#endif
    void NotifyRxStart(Time) override {}
    void NotifyRxEndOk() override {}
    void NotifyTxStart(Time, double) override {}
    void NotifySwitchingStart(Time) override {}
    void NotifySleep() override {}
    void NotifyOff() override {}
    void NotifyWakeup() override {}
    void NotifyOn() override {}

    // clang-format on

  private:
    Callback<void, Time> m_busy;
};

} // namespace compat
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_COMPAT_H */
