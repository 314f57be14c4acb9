/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-core-node.h"

#include "manetcast-frame.h"
#include "manetcast-input-error.h"

#include <cstdlib>

namespace ns3
{
namespace manetcast
{

static CoreNode::Host&
HostOf(void* context)
{
    return *static_cast<CoreNode::Host*>(context);
}

static size_t
SizeOf(void*, mc_datagram* datagram)
{
    return AsPacket(datagram)->GetSize();
}

static mc_datagram*
Slice(void* context, mc_datagram* datagram, size_t offset, size_t length)
{
    if (offset == 0)
    {
        HostOf(context).NoteFragmented(datagram);
    }
    const Ptr<Packet> slice = AsPacket(datagram)->CreateFragment(offset, length);
    slice->Ref();
    return AsDatagram(slice);
}

static mc_datagram*
Join(void* context, const mc_frame*, mc_datagram* const* slices, size_t count)
{
    const Ptr<Packet> whole = AsPacket(slices[0])->Copy();
    for (size_t i = 1; i < count; i++)
    {
        whole->AddAtEnd(AsPacket(slices[i]));
    }
    if (!IsWholeDatagram(*whole))
    {
        return nullptr;
    }
    whole->Ref();
    HostOf(context).NoteReassembled(AsDatagram(whole));
    return AsDatagram(whole);
}

CoreNode::CoreNode(const mc_protocol* protocol,
                   Host& host,
                   const mc_link& link,
                   const std::vector<double>& parameters)
{
    mc_host table{};
    table.context = &host;
    table.allocate = [](void*, size_t size) { return std::malloc(size); };
    table.deallocate = [](void*, void* memory) { std::free(memory); };
    table.retain = [](void*, mc_datagram* datagram) { AsPacket(datagram)->Ref(); };
    table.release = [](void*, mc_datagram* datagram) { AsPacket(datagram)->Unref(); };
    table.random = [](void* context) { return HostOf(context).DrawRandom(); };
    table.motion = [](void* context) { return HostOf(context).SenseMotion(); };
    table.battery = [](void* context) { return HostOf(context).SenseBattery(); };
    table.send = [](void* context, const mc_frame* frame) { HostOf(context).SendFrame(*frame); };
    table.deliver = [](void* context, mc_datagram* datagram, unsigned hops) {
        HostOf(context).DeliverDatagram(*AsPacket(datagram), hops);
    };
    table.drop = [](void* context, mc_datagram* datagram, mc_drop_reason reason) {
        HostOf(context).DropDatagram(*AsPacket(datagram), reason);
    };
    table.report = [](void* context, const mc_event* event) {
        HostOf(context).ReportEvent(*event);
    };

    m_node = mc_node_create(protocol,
                            &table,
                            &link,
                            parameters.data(),
                            Simulator::Now().GetNanoSeconds());
    Require(m_node,
            "manetcast needs a unicast address and an MTU of at least ",
            MC_MIN_MTU + FRAME_OVERHEAD,
            " bytes; the interface has ",
            Ipv4Address(link.address),
            " and ",
            link.mtu + FRAME_OVERHEAD);
    const mc_datagram_ops fragmentation{SizeOf, Slice, Join};
    mc_node_enable_fragmentation(m_node, &fragmentation);
    KeepDeadline();
}

CoreNode::~CoreNode()
{
    m_event.Cancel();
    mc_node_destroy(m_node);
}

bool
CoreNode::IsBusy() const
{
    return m_busy;
}

mc_node*
CoreNode::Get() const
{
    return m_node;
}

void
CoreNode::KeepDeadline()
{
    const mc_time deadline = mc_node_next_deadline(m_node);
    if (deadline < m_scheduledFor)
    {
        m_scheduledFor = deadline;
        m_event.Cancel();

        /* At a resolution coarser than nanoseconds, rounding down would wake the node too early for
         * ever. */
        Time when = NanoSeconds(deadline);
        when += TimeStep(when.GetNanoSeconds() < deadline ? 1 : 0);
        m_event =
            Simulator::Schedule(Max(when - Simulator::Now(), Time(0)), &CoreNode::Expire, this);
    }
}

void
CoreNode::Expire()
{
    m_scheduledFor = MC_NEVER;
    Call(mc_node_expire);
}

} // namespace manetcast
} // namespace ns3
