/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_TRAIL_TAG_H
#define MANETCAST_TRAIL_TAG_H

#include "ns3/tag.h"

#include <vector>

namespace ns3
{
namespace manetcast
{

/**
 * The recorder's mark on one copy of an application packet: which packet, and where it has been.
 */
class TrailTag : public Tag
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

    uint64_t recorder{0};       //!< tells recorders of different nodes apart
    uint64_t number{0};         //!< in that recorder's log
    std::vector<uint32_t> path; //!< ids of the nodes that received this copy, in order
};

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TRAIL_TAG_H */
