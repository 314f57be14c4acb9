/* SPDX-License-Identifier: GPL-2.0-only */

/* A TypeId for each protocol in the core's registry, with an attribute for each parameter. */

#ifndef MANETCAST_PROTOCOL_TYPES_H
#define MANETCAST_PROTOCOL_TYPES_H

#include "ns3/mc_registry.h"
#include "ns3/type-id.h"

#include <string>

namespace ns3
{
namespace manetcast
{

/** \return the protocol's TypeId; that of "r-mlpbr" is named ns3::manetcast::RMlpbr */
TypeId GetProtocolTypeId(const mc_protocol* protocol);

/** \return the protocol with this TypeId, or null */
const mc_protocol* GetProtocolOf(TypeId tid);

/** \return the protocols' names, separated by commas */
std::string ListProtocols();

/** \return a parameter's value in the form that its attribute takes */
Ptr<AttributeValue> MakeParameterValue(const mc_param& param, double value);

/** \return the values that a parameter takes, in words, such as "true or false" */
std::string DescribeParameterRange(const mc_param& param);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_PROTOCOL_TYPES_H */
