/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-tags.h"

namespace ns3
{
namespace manetcast
{

NS_OBJECT_ENSURE_REGISTERED(NextPacketTag);
NS_OBJECT_ENSURE_REGISTERED(RangeTag);
NS_OBJECT_ENSURE_REGISTERED(TrafficTag);

template <typename T>
static TypeId
TagTypeId(const char* name)
{
    static TypeId tid = TypeId(name).SetParent<Tag>().SetGroupName("Manetcast").AddConstructor<T>();
    return tid;
}

TypeId
NextPacketTag::GetTypeId()
{
    return TagTypeId<NextPacketTag>("ns3::manetcast::NextPacketTag");
}

NextPacketTag
NextPacketTag::After(Time gap)
{
    return NextPacketTag(gap.GetNanoSeconds());
}

NextPacketTag
NextPacketTag::Last()
{
    return NextPacketTag(MC_NEVER);
}

TypeId
RangeTag::GetTypeId()
{
    return TagTypeId<RangeTag>("ns3::manetcast::RangeTag");
}

TypeId
TrafficTag::GetTypeId()
{
    return TagTypeId<TrafficTag>("ns3::manetcast::TrafficTag");
}

} // namespace manetcast
} // namespace ns3
