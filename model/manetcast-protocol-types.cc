/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-protocol-types.h"

#include "manetcast-routing-protocol.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cctype>
#include <sstream>

namespace ns3
{
namespace manetcast
{
namespace
{

/** \return the value as the core takes it, or NaN if it is of another type */
double
ToNumber(const mc_param& param, const AttributeValue& value)
{
    double number = NAN;
    if (const auto* flag = dynamic_cast<const BooleanValue*>(&value))
    {
        number = flag->Get();
    }
    else if (const auto* count = dynamic_cast<const UintegerValue*>(&value))
    {
        number = static_cast<double>(count->Get());
    }
    else if (const auto* real = dynamic_cast<const DoubleValue*>(&value))
    {
        number = real->Get();
    }
    else if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        number = static_cast<double>(time->Get().GetNanoSeconds()) / MC_SECOND;
    }
    else if (const auto* name = dynamic_cast<const StringValue*>(&value))
    {
        mc_param_parse(&param, name->Get().c_str(), &number);
    }
    return number;
}

/** Checks a value against the core's table, so that the bounds are stated once. */
class ParameterChecker : public AttributeChecker
{
  public:
    explicit ParameterChecker(const mc_param& param)
        : m_param(param)
    {
    }

    bool Check(const AttributeValue& value) const override
    {
        const Ptr<AttributeValue> sample = Create();
        const AttributeValue& expected = *sample;
        return typeid(value) == typeid(expected) &&
               mc_param_accepts(&m_param, ToNumber(m_param, value));
    }

    std::string GetValueTypeName() const override
    {
        const char* const names[] = {"Boolean", "Uinteger", "Double", "Time", "String"};
        return std::string("ns3::") + names[m_param.type] + "Value";
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return DescribeParameterRange(m_param);
    }

    Ptr<AttributeValue> Create() const override
    {
        return MakeParameterValue(m_param, m_param.initial);
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return Check(source) && Assign(source, destination);
    }

    /** \return whether both were of one type, so that the value could be copied */
    static bool Assign(const AttributeValue& from, AttributeValue& to)
    {
        return AssignAs<BooleanValue>(from, to) || AssignAs<UintegerValue>(from, to) ||
               AssignAs<DoubleValue>(from, to) || AssignAs<TimeValue>(from, to) ||
               AssignAs<StringValue>(from, to);
    }

  private:
    template <typename Value>
    static bool AssignAs(const AttributeValue& from, AttributeValue& to)
    {
        const auto* source = dynamic_cast<const Value*>(&from);
        auto* destination = dynamic_cast<Value*>(&to);
        if (source && destination)
        {
            destination->Set(source->Get());
        }
        return source && destination;
    }

    const mc_param& m_param;
};

class ParameterAccessor : public AttributeAccessor
{
  public:
    ParameterAccessor(const mc_param& param, size_t index)
        : m_param(param),
          m_index(index)
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        static_cast<RoutingProtocol*>(object)->SetParameter(m_index, ToNumber(m_param, value));
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        const double number = static_cast<const RoutingProtocol*>(object)->GetParameter(m_index);
        return ParameterChecker::Assign(*MakeParameterValue(m_param, number), value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    const mc_param& m_param;
    size_t m_index;
};

std::string
TypeName(const mc_protocol* protocol)
{
    std::string name = "ns3::manetcast::";
    std::istringstream words(mc_protocol_describe(protocol)->name);
    for (std::string word; std::getline(words, word, '-');)
    {
        name += static_cast<char>(std::toupper(word[0])) + word.substr(1);
    }
    return name;
}

struct Registration
{
    Registration()
    {
        for (size_t i = 0; i < mc_protocol_count(); i++)
        {
            GetProtocolTypeId(mc_protocol_at(i));
        }
    }
} g_registration;

} // namespace

TypeId
GetProtocolTypeId(const mc_protocol* protocol)
{
    TypeId tid;
    if (TypeId::LookupByNameFailSafe(TypeName(protocol), &tid))
    {
        return tid;
    }
    tid = TypeId(TypeName(protocol).c_str())
              .SetParent<RoutingProtocol>()
              .SetGroupName("Manetcast")
              .SetSize(sizeof(RoutingProtocol))
              .AddConstructor<RoutingProtocol>();
    for (size_t i = 0; i < mc_param_count(protocol); i++)
    {
        const mc_param& param = *mc_param_at(protocol, i);
        tid.AddAttribute(param.name,
                         param.help,
                         *MakeParameterValue(param, param.initial),
                         Create<ParameterAccessor>(param, i),
                         Create<ParameterChecker>(param));
    }
    return tid;
}

const mc_protocol*
GetProtocolOf(TypeId tid)
{
    size_t i = 0;
    while (mc_protocol_at(i) && TypeName(mc_protocol_at(i)) != tid.GetName())
    {
        i++;
    }
    return mc_protocol_at(i);
}

std::string
ListProtocols()
{
    std::string names;
    for (size_t i = 0; i < mc_protocol_count(); i++)
    {
        names += (i > 0 ? ", " : "") + std::string(mc_protocol_describe(mc_protocol_at(i))->name);
    }
    return names;
}

Ptr<AttributeValue>
MakeParameterValue(const mc_param& param, double value)
{
    switch (param.type)
    {
    case MC_PARAM_BOOL:
        return Create<BooleanValue>(value != 0);
    case MC_PARAM_COUNT:
        return Create<UintegerValue>(static_cast<uint64_t>(value));
    case MC_PARAM_DURATION:
        return Create<TimeValue>(NanoSeconds(std::llround(value * MC_SECOND)));
    case MC_PARAM_CHOICE:
        return Create<StringValue>(param.choices[static_cast<size_t>(value)]);
    default:
        return Create<DoubleValue>(value);
    }
}

std::string
DescribeParameterRange(const mc_param& param)
{
    std::ostringstream text;
    text.precision(12);
    if (param.type == MC_PARAM_BOOL)
    {
        text << "true or false";
    }
    else if (param.type == MC_PARAM_CHOICE)
    {
        const auto last = static_cast<size_t>(param.max);
        for (size_t i = 0; i <= last; i++)
        {
            text << (i == 0 ? "" : i == last ? " or " : ", ") << param.choices[i];
        }
    }
    else
    {
        text << (param.type == MC_PARAM_COUNT ? "a whole number from " : "") << param.min << " to "
             << param.max << (*param.unit ? " " : "") << param.unit;
    }
    return text.str();
}

} // namespace manetcast
} // namespace ns3
