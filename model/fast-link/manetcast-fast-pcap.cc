/* SPDX-License-Identifier: GPL-2.0-only */

/* FastNetDevice: its frames as 802.11 bytes, which exist only for capture files. */

#include "manetcast-fast-net-device.h"

#include "ns3/llc-snap-header.h"
#include "ns3/manetcast-compat.h"
#include "ns3/radiotap-header.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"
#include "ns3/wifi-mac-header.h"

namespace ns3
{
namespace manetcast
{

void
FastNetDevice::EnablePcap(const std::string& path)
{
    m_pcap = PcapHelper().CreateFile(path, std::ios::out, compat::RADIOTAP_LINK_TYPE);
    m_channel->SetFlags(m_station, MC_DCF_CAPTURES, true);
}

void
FastNetDevice::Capture(const mc_dcf_frame& frame, SignalAndNoise levels)
{
    const auto addressOf = [&](uint32_t station) {
        return Mac48Address::ConvertFrom(m_channel->GetDevice(station)->GetAddress());
    };
    Mac48Address to;
    to.CopyFrom(frame.packet.address);
    const WifiMacType types[] = {WIFI_MAC_CTL_RTS,
                                 WIFI_MAC_CTL_CTS,
                                 WIFI_MAC_DATA,
                                 WIFI_MAC_CTL_ACK};
    WifiMacHeader mac;
    mac.SetType(types[frame.kind]);
    mac.SetNoMoreFragments();
    frame.retry ? mac.SetRetry() : mac.SetNoRetry();
    mac.SetDuration(NanoSeconds(frame.reservation));
    mac.SetAddr1(frame.kind == MC_DCF_CTS || frame.kind == MC_DCF_ACK ? addressOf(frame.to) : to);
    mac.SetAddr2(addressOf(frame.from));
    mac.SetAddr3(addressOf(frame.from));
    mac.SetSequenceNumber(frame.sequence % 4096);
    mac.SetFragmentNumber(0);

    const bool isData = frame.kind == MC_DCF_DATA;
    Ptr<Packet> bytes =
        isData ? static_cast<const Packet*>(frame.packet.payload)->Copy() : Create<Packet>();
    if (isData)
    {
        LlcSnapHeader llc;
        llc.SetType(frame.packet.protocol);
        bytes->AddHeader(llc);
    }
    bytes->AddHeader(mac);

    RadiotapHeader radiotap;
    radiotap.SetRate(2 * frame.megabits);
    if (!std::isnan(levels.signal))
    {
        radiotap.SetAntennaSignalPower(levels.signal);
        radiotap.SetAntennaNoisePower(levels.noise);
    }
    m_pcap->Write(Simulator::Now(), radiotap, bytes);
}

} // namespace manetcast
} // namespace ns3
