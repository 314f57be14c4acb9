/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_TEST_LINKS_H
#define MANETCAST_TEST_LINKS_H

#include "manetcast-test-network.h"

#include "ns3/ipv4-static-routing-helper.h"

namespace ns3
{
namespace manetcast
{
namespace test
{

/** Node 0 and two neighbours, which do not hear each other. */
inline const Layout STAR = {{0, 0, 0}, {200, 0, 0}, {0, 200, 0}};

/** Nodes that run no protocol, each with a Link that the test drives. */
class LinkedNodes : public Network
{
  public:
    /**
     * \param layout where the nodes are
     * \param installDevices gives them their devices
     * \param fillArpCaches false leaves their addresses to ARP
     */
    LinkedNodes(const Layout& layout,
                const std::function<void(Network&)>& installDevices,
                bool fillArpCaches = true)
        : Network(layout),
          overheard(layout.size()),
          failedTo(layout.size())
    {
        installDevices(*this);
        Route(Ipv4StaticRoutingHelper());
        if (fillArpCaches)
        {
            ManetcastRadioHelper::FillArpCaches(interfaces);
        }
        const mc_protocol_info senses{"test", "", 0, false, true, true};
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            links.push_back(Create<Link>(
                nodes.Get(i)->GetObject<Ipv4L3Protocol>(),
                1,
                senses,
                compat::ToCallback<Ptr<const Packet>>(
                    [this](Ptr<const Packet> packet) { NoteFailure(packet); }),
                compat::ToCallback<Ptr<const Packet>>([this, i](auto&&) { overheard[i]++; })));
            OpenSocket(i, Ipv4Address::GetAny(), MC_UDP_PORT)
                ->SetRecvCallback(compat::ToCallback<Ptr<Socket>>(
                    [this, i](Ptr<Socket> socket) { NoteArrival(i, socket->Recv()); }));
        }
        Run(1);
    }

    /** Sends a frame from node 0. It may carry a datagram, header included. */
    void Send(Ipv4Address to, double range = 0, Ptr<Packet> datagram = nullptr) const
    {
        const uint8_t ack[] = {MC_WIRE_VERSION, 1, 0, 0, 9, 0, 0, 0, 0};
        links[0]->Send(
            {AddressOf(0).Get(), to.Get(), ack, sizeof ack, AsDatagram(datagram), range, NAN, NAN});
    }

    std::vector<Ptr<Link>> links;
    std::vector<uint32_t> overheard;
    std::vector<uint32_t> failedTo;
    std::function<void(Ptr<const Packet>)> onFailure;

  private:
    void NoteArrival(uint32_t node, Ptr<const Packet> packet)
    {
        received[node]++;
        if (onReceive)
        {
            onReceive(node, packet);
        }
    }

    void NoteFailure(Ptr<const Packet> packet)
    {
        Ipv4Header header;
        packet->PeekHeader(header);
        failedTo.at(header.GetDestination().Get() - AddressOf(0).Get())++;
        if (onFailure)
        {
            onFailure(packet);
        }
    }
};

} // namespace test
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TEST_LINKS_H */
