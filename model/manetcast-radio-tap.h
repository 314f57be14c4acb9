/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RADIO_TAP_H
#define MANETCAST_RADIO_TAP_H

#include "manetcast-interface-outage.h"

#include "ns3/mc_message.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/traced-callback.h"

#include <cmath>
#include <vector>

namespace ns3
{
namespace manetcast
{

/** A frame that a radio has begun to send, or has locked on to. */
struct RadioActivity
{
    bool sending;
    Time airtime;   //!< of the whole frame
    Time remaining; //!< less than the airtime if the preamble has passed
    uint32_t bytes; //!< MAC header and checksum included
    double range;   //!< sending: how far the frame carries, in metres
    double power;   //!< sending: radiated power as a share of the full power
    mc_traffic traffic;
};

/**
 * Hears of each frame that a radio sends or locks on to. That is too often for an ns-3 Callback.
 */
class RadioListener
{
  public:
    virtual ~RadioListener() = default;

    /** The frame has just begun, or its preamble has just passed. */
    virtual void FrameBegan(const RadioActivity& activity) = 0;

  private:
    friend class RadioTap;
    RadioListener* m_next{nullptr};
};

/** Signal and noise in dBm; NaN where the radio does not say. */
struct SignalAndNoise
{
    double signal{NAN};
    double noise{NAN};
};

/**
 * What manetcast needs from a device beyond NetDevice. One is aggregated to each device in use.
 * This base class suits any device, and senses nothing.
 */
class RadioTap : public Object
{
  public:
    static TypeId GetTypeId();

    /** \return the device's tap, made on first use */
    static Ptr<RadioTap> Of(Ptr<NetDevice> device);

    /**
     * \return the node's radios, else its devices with a tap, else all its real ones. Those in ad
     * hoc mode come first, and among them those that have an IPv4 address.
     */
    static std::vector<Ptr<NetDevice>> FindRadios(Ptr<Node> node);

    /** \return whether this is Wi-Fi, or another device that reports failed frames; not for null */
    static bool IsRadio(Ptr<NetDevice> device);

    /** \return whether this is a point-to-point or CSMA device */
    static bool IsWire(Ptr<NetDevice> device);

    /** \return the first of FindRadios(), or null */
    static Ptr<NetDevice> FindRadio(Ptr<Node> node);

    /** \return the range at full power in metres; 250 if nobody has said */
    double GetRange() const;

    /** \return whether somebody has said what the range is */
    bool HasRange() const;

    /** Warns if this is a WifiNetDevice whose range nobody has said. */
    void WarnIfRangeIsAssumed() const;

    /** Takes this as the range, unless the Range attribute is set. */
    void SuggestRange(double range);

    /** Says that the device's ARP cache already holds every neighbour that it can have. */
    void SetAddressesKnown();

    /** \return whether that was said */
    bool AreAddressesKnown() const;

    /** \return the share of the full power that carries a frame this far */
    double GetPowerFor(double range) const;

    /** \return whether the device gives up on unacknowledged frames, and says so */
    virtual bool ReportsFailures() const;

    /** \param callback gets the IP packet of each unicast that the device gave up on */
    virtual void WatchFailures(Callback<void, Ptr<const Packet>> callback);

    /** Makes GetLastSignal() work. */
    virtual void WatchSignal();

    /** \return the signal of the frame that is being handed up */
    SignalAndNoise GetLastSignal() const;

    /** Makes the radio obey RangeTag. */
    virtual void EnablePowerControl();

    /**
     * \param listener must last as long as the device, and listen to no other
     * \return false if this device cannot tell
     */
    virtual bool WatchActivity(RadioListener& listener);

    /** \param callback hears for how long the medium will be busy, each time that changes */
    virtual void WatchBusyMedium(Callback<void, Time> callback);

    /** A silenced radio is not heard and hears nothing, from the frame now beginning on. */
    virtual void SetSilenced(bool silenced);

  protected:
    void DoDispose() override;

    /** Tells the listeners. */
    void NoteActivity(const RadioActivity& activity) const
    {
        for (RadioListener* listener = m_listeners; listener; listener = listener->m_next)
        {
            listener->FrameBegan(activity);
        }
    }

    TracedCallback<Ptr<const Packet>> m_failed;
    RadioListener* m_listeners{nullptr};
    TracedCallback<Time> m_busy;
    SignalAndNoise m_lastSignal;
    bool m_silenced{false};

  private:
    InterfaceOutage m_outage;
    bool m_addressesKnown{false};
    double m_range;
    double m_lossExponent;
    double m_crossover;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_RADIO_TAP_H */
