/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_FAST_NET_DEVICE_H
#define MANETCAST_FAST_NET_DEVICE_H

#include "manetcast-fast-channel.h"

#include "ns3/manetcast-radio-tap.h"
#include "ns3/pcap-file-wrapper.h"

namespace ns3
{
namespace manetcast
{

/** The tap of a FastNetDevice, which feeds it directly. */
class FastTap : public RadioTap
{
  public:
    static TypeId GetTypeId();

    bool ReportsFailures() const override;
    void WatchSignal() override;
    bool WatchActivity(RadioListener& listener) override;
    void WatchBusyMedium(Callback<void, Time> callback) override;
    void SetSilenced(bool silenced) override;

  private:
    friend class FastChannel;
    friend class FastNetDevice;

    void NoteBusy(Time duration)
    {
        m_busy(duration);
    }
};

/**
 * \ingroup manetcast
 * An 802.11b ad hoc radio that behaves like ManetcastRadioHelper's WifiNetDevice in a fraction of
 * the time. Any routing protocol runs on it. doc/fast-link.rst says what it leaves out.
 */
class FastNetDevice : public NetDevice
{
  public:
    static TypeId GetTypeId();
    FastNetDevice();

    /** Joins a channel. Do it once, before anything else. */
    void Attach(Ptr<FastChannel> channel);

    /** Writes every frame that this device sends or decodes to a radiotap capture file. */
    void EnablePcap(const std::string& path);

    void SetIfIndex(const uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(const uint16_t mtu) override;
    uint16_t GetMtu() const override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& source,
                  const Address& dest,
                  uint16_t protocolNumber) override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

    /**
     * Signature of the MacTxDrop trace. `unanswered` is false if the queue was full or too slow.
     */
    typedef void (*DropTracedCallback)(Ptr<const Packet> packet, Mac48Address to, bool unanswered);

    /** Signature of the PhyTxBegin trace. */
    typedef void (*FrameTracedCallback)(const mc_dcf_frame& frame);

  private:
    friend class FastChannel;
    friend class FastTap;

    /** A data frame on its way up. There is never more than one, as frames take time. */
    struct Arrival
    {
        Ptr<const Packet> packet;
        uint16_t protocol;
        Mac48Address from;
        Mac48Address to;
    };

    static RadioActivity Describe(const mc_dcf_frame& frame, bool sending);
    static SignalAndNoise ToDbm(double signal, double noise);

    void DoDispose() override;
    void Sending(const mc_dcf_frame& frame);
    void Received(const mc_dcf_frame& frame,
                  const FastNetDevice& sender,
                  double signal,
                  double noise);
    void HandUp();
    void Finished(const mc_dcf_packet& packet, mc_dcf_outcome outcome);
    void Dropped(Ptr<const Packet> packet, Mac48Address to, uint16_t protocol, bool unanswered);
    void Capture(const mc_dcf_frame& frame, SignalAndNoise levels);

    Ptr<Node> m_node;
    Ptr<FastChannel> m_channel;
    Ptr<FastTap> m_tap;
    uint32_t m_nodeId{0};
    bool m_watchesSignal{false};
    uint32_t m_station{0};
    uint32_t m_ifIndex{0};
    uint16_t m_mtu;
    Mac48Address m_address;
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscuous;
    Arrival m_arrival;
    Ptr<EventImpl> m_handUp; //!< scheduled for every arrival, to spare an allocation each time
    Ptr<PcapFileWrapper> m_pcap;

    TracedCallback<Ptr<const Packet>> m_macTxTrace;
    TracedCallback<Ptr<const Packet>> m_macRxTrace;
    TracedCallback<Ptr<const Packet>, Mac48Address, bool> m_dropTrace;
    TracedCallback<const mc_dcf_frame&> m_phyTxTrace;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_FAST_NET_DEVICE_H */
