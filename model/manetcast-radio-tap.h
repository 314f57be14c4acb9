/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RADIO_TAP_H
#define MANETCAST_RADIO_TAP_H

#include "ns3/mc_message.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/traced-callback.h"

#include <cmath>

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

    /** \return the node's first radio, else a device with a tap, else any real one; or null */
    static Ptr<NetDevice> FindRadio(Ptr<Node> node);

    /** \return the range at full power in metres; 250 if nobody has said */
    double GetRange() const;

    /** Takes this as the range, unless the Range attribute is set. */
    void SuggestRange(double range);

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
     * \param callback hears of each frame sent or locked on to
     * \return false if this device cannot tell
     */
    virtual bool WatchActivity(Callback<void, const RadioActivity&> callback);

    /** \param callback hears for how long the medium will be busy, each time that changes */
    virtual void WatchBusyMedium(Callback<void, Time> callback);

    /** A silenced radio is not heard and hears nothing, from the frame now beginning on. */
    virtual void SetSilenced(bool silenced);

  protected:
    void DoDispose() override;

    TracedCallback<Ptr<const Packet>> m_failed;
    TracedCallback<const RadioActivity&> m_activity;
    TracedCallback<Time> m_busy;
    SignalAndNoise m_lastSignal;
    bool m_silenced{false};

  private:
    double m_range;
    double m_lossExponent;
    double m_crossover;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_RADIO_TAP_H */
