/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_CORE_NODE_H
#define MANETCAST_CORE_NODE_H

#include "ns3/event-id.h"
#include "ns3/mc_node.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <vector>

namespace ns3
{
namespace manetcast
{

/** Owns a running mc_node: its memory, its clock and its one pending event. */
class CoreNode
{
  public:
    /** The part of mc_host that differs from one ns-3 node to the next. */
    class Host
    {
      public:
        virtual ~Host() = default;
        virtual uint32_t DrawRandom() = 0;
        virtual mc_motion SenseMotion() = 0;
        virtual double SenseBattery() = 0;
        virtual void SendFrame(const mc_frame& frame) = 0;
        virtual void DeliverDatagram(const Packet& datagram, unsigned hops) = 0;
        virtual void DropDatagram(const Packet& datagram, mc_drop_reason reason) = 0;
        virtual void ReportEvent(const mc_event& event) = 0;

        /** The node has put a datagram together from the fragments of a frame. */
        virtual void NoteReassembled(mc_datagram*)
        {
        }

        /** The node is about to send a datagram in fragments. */
        virtual void NoteFragmented(mc_datagram*)
        {
        }
    };

    /** Throws ManetcastInputError if the link is unusable. */
    CoreNode(const mc_protocol* protocol,
             Host& host,
             const mc_link& link,
             const std::vector<double>& parameters);
    ~CoreNode();
    CoreNode(const CoreNode&) = delete;
    CoreNode& operator=(const CoreNode&) = delete;

    /** Calls an mc_node function that takes the node and the time, then keeps the next deadline. */
    template <typename Function, typename... Arguments>
    void Call(Function function, Arguments... arguments)
    {
        NS_ASSERT_MSG(!m_busy, "the core was entered from one of its own callbacks");
        m_busy = true;
        function(m_node, Simulator::Now().GetNanoSeconds(), arguments...);
        m_busy = false;
        KeepDeadline();
    }

    /** \return whether a call is under way, so that another must wait */
    bool IsBusy() const;

    /** \return the node, for the functions that take no time */
    mc_node* Get() const;

  private:
    void KeepDeadline();
    void Expire();

    mc_node* m_node;
    bool m_busy{false};
    mc_time m_scheduledFor{MC_NEVER};
    EventId m_event;
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_CORE_NODE_H */
