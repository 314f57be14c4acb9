/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_ATTACHMENTS_H
#define MANETCAST_ATTACHMENTS_H

#include "ns3/channel.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/manetcast-radio-tap.h"
#include "ns3/node.h"

#include <vector>

namespace ns3
{

class WifiPhy;

namespace manetcast
{

/** One device of a node, as the ground truth sees it. */
class Attachment
{
  public:
    /** \return those of a node's devices that can carry its packets; at least one */
    static std::vector<Attachment> FindAll(Ptr<Node> node);

    /** Reads what can change in a run. \return whether anything has */
    bool Refresh();

    /** \return whether the interface is up, with an address */
    bool IsUp() const
    {
        return m_isUp;
    }

    /** \return whether it is up, and a protocol of the node routes such packets on it */
    bool Carries(bool multicast) const
    {
        return m_isUp && (multicast ? m_routesMulticast : m_routesUnicast);
    }

    /** \return whether the two would hear each other at no distance */
    bool SharesChannelWith(const Attachment& other) const
    {
        return m_channel == other.m_channel &&
               std::abs(m_frequency - other.m_frequency) <= std::abs(m_width - other.m_width) / 2;
    }

    /** \return the channel of a wire, on which distance does not count; null for a radio */
    const Channel* GetWire() const
    {
        return m_isWire ? m_channel : nullptr;
    }

    /** \return the channel, which may be null */
    const Channel* GetChannel() const
    {
        return m_channel;
    }

    /** Says that the channel is a wire, which may show only at another node. */
    void MarkAsWire()
    {
        m_isWire = true;
    }

    /** \return the range in metres, or 0 if nobody has said */
    double GetRange() const
    {
        return m_range;
    }

    /** Warns if the range matters, and nobody has said what it is. */
    void WarnIfRangeIsAssumed() const;

  private:
    const Channel* m_channel{nullptr};
    Ptr<Ipv4Interface> m_interface;
    Ptr<RadioTap> m_tap;
    Ptr<Ipv4StaticRouting> m_table; //!< set where only its routes take multicast out
    uint32_t m_index{0};
    const WifiPhy* m_phy{nullptr};
    bool m_isWire{false};
    bool m_hasSubchannels{false};
    bool m_routesMulticast{true};
    bool m_routesUnicast{true};

    bool m_isUp{true};
    double m_range{0};
    double m_frequency{0}; //!< in MHz
    double m_width{0};     //!< in MHz, where a narrower channel can be heard inside this one
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_ATTACHMENTS_H */
