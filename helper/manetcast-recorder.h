/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RECORDER_H
#define MANETCAST_RECORDER_H

#include "manetcast-results.h"

#include "ns3/node-container.h"
#include "ns3/nstime.h"
#include "ns3/ptr.h"

namespace ns3
{
namespace manetcast
{
class Watcher;
} // namespace manetcast

/**
 * \ingroup manetcast
 * Measures a run from outside the routing protocol, by watching the nodes' IP layers, positions
 * and batteries. It follows every UDP and TCP packet from one of its nodes to others of them.
 *
 * \code
 * ManetcastRecorder recorder(nodes);   // once the nodes have stacks, addresses and positions
 * Simulator::Run();
 * recorder.GetResults().Save("runs.db");   // before Simulator::Destroy()
 * \endcode
 */
class ManetcastRecorder
{
  public:
    /** \param nodes the whole network; one without an IPv4 stack throws ManetcastInputError */
    explicit ManetcastRecorder(const NodeContainer& nodes);
    ~ManetcastRecorder();
    ManetcastRecorder(const ManetcastRecorder&) = delete;
    ManetcastRecorder& operator=(const ManetcastRecorder&) = delete;

    /**
     * Sets the range that decides who is reachable. By default it is each radio's own.
     */
    void SetRange(double range);

    /** Sets how long after its sending a packet still counts as delivered; 120 s by default. */
    void SetPacketTimeout(Time timeout);

    /**
     * Names a UDP port of your own routing protocol. Datagrams from or to it then count as control
     * packets, in the energy split too, and not as data. Call it for each port before the run. It
     * holds for all recorders until Simulator::Destroy().
     */
    void AddControlPort(uint16_t port);

    /** Stores one of the scenario's parameters with the results. */
    void SetParameter(const std::string& name, const ManetcastRow::Value& value);

    /** \return the results so far; it may be called at any time before Simulator::Destroy() */
    ManetcastResults GetResults() const;

    /** Also keeps a picture of the network for each step of time. Call it before a run that
     * Simulator::Stop() ends. */
    void EnableReplay(Time step = Seconds(0.25));

    /** Writes those pictures as an HTML page that plays them back, before Simulator::Destroy(). */
    void SaveReplay(const std::string& path) const;

  private:
    Ptr<manetcast::Watcher>
        m_watcher; //!< the nodes' traces share it, so it may outlive the recorder
    ManetcastRow m_parameters;
};

} // namespace ns3

#endif /* MANETCAST_RECORDER_H */
