/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_TAGS_H
#define MANETCAST_TAGS_H

#include "ns3/mc_message.h"
#include "ns3/nstime.h"
#include "ns3/tag.h"

#include <ostream>

namespace ns3
{
namespace manetcast
{

/** A packet tag that holds one plain value. `Self` supplies GetTypeId(). */
template <typename Self, typename Value>
class ValueTag : public Tag
{
  public:
    /** \param value what the tag holds */
    explicit ValueTag(Value value = Value())
        : m_value(value)
    {
    }

    /** \return what the tag holds */
    Value Get() const
    {
        return m_value;
    }

    TypeId GetInstanceTypeId() const override
    {
        return Self::GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(Value);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.Write(reinterpret_cast<const uint8_t*>(&m_value), sizeof(Value));
    }

    void Deserialize(TagBuffer buffer) override
    {
        buffer.Read(reinterpret_cast<uint8_t*>(&m_value), sizeof(Value));
    }

    void Print(std::ostream& os) const override
    {
        os << m_value;
    }

  private:
    Value m_value;
};

/**
 * Lets an application say when its next packet to the same destination will follow.
 * Without it, protocols that need to know estimate the gap.
 */
class NextPacketTag : public ValueTag<NextPacketTag, mc_time>
{
  public:
    using ValueTag::ValueTag;
    static TypeId GetTypeId();

    /** \return a tag for a packet whose successor follows after `gap` */
    static NextPacketTag After(Time gap);

    /** \return a tag for the last packet of a stream */
    static NextPacketTag Last();
};

/** Asks the radio for just the power that carries a frame this many metres. */
class RangeTag : public ValueTag<RangeTag, double>
{
  public:
    using ValueTag::ValueTag;
    static TypeId GetTypeId();
};

/** Tells the radios that hear a frame what kind of traffic it serves, for their energy accounts. */
class TrafficTag : public ValueTag<TrafficTag, mc_traffic>
{
  public:
    using ValueTag::ValueTag;
    static TypeId GetTypeId();
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TAGS_H */
