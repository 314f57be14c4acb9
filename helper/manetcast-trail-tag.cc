/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-trail-tag.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(TrailTag);

TypeId
TrailTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::manetcast::TrailTag")
                            .SetParent<Tag>()
                            .SetGroupName("Manetcast")
                            .AddConstructor<TrailTag>();
    return tid;
}

TypeId
TrailTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
TrailTag::GetSerializedSize() const
{
    return 8 + 8 + 4 + 4 * path.size();
}

void
TrailTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU64(recorder);
    buffer.WriteU64(number);
    buffer.WriteU32(path.size());
    buffer.Write(reinterpret_cast<const uint8_t*>(path.data()), 4 * path.size());
}

void
TrailTag::Deserialize(TagBuffer buffer)
{
    recorder = buffer.ReadU64();
    number = buffer.ReadU64();
    path.resize(buffer.ReadU32());
    buffer.Read(reinterpret_cast<uint8_t*>(path.data()), 4 * path.size());
}

void
TrailTag::Print(std::ostream& os) const
{
    os << "packet " << number << " after " << path.size() << " hops";
}

} // namespace manetcast
} // namespace ns3
