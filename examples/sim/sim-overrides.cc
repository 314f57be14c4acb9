/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-overrides.h"

#include "ns3/config.h"
#include "ns3/energy-source-container.h"
#include "ns3/global-value.h"
#include "ns3/manetcast-compat.h"
#include "ns3/manetcast-input-error.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/scheduler.h"
#include "ns3/simulator-impl.h"
#include "ns3/string.h"

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <set>
#include <utility>

namespace ns3
{
namespace manetcast
{

static const AbortGuard* g_guard = nullptr;

AbortGuard::AbortGuard(const std::string& arguments)
    : m_arguments(arguments),
      m_previousErrors(std::cerr.rdbuf(&m_errors)),
      m_previousHandler(std::set_terminate(&Report)),
      m_previousGuard(std::exchange(g_guard, this))
{
}

AbortGuard::~AbortGuard()
{
    g_guard = m_previousGuard;
    std::set_terminate(m_previousHandler);
    std::cerr.rdbuf(m_previousErrors);
    std::cerr << m_errors.str();
}

void
AbortGuard::Report()
{
    std::string reason = g_guard->m_errors.str();
    try
    {
        if (std::current_exception())
        {
            std::rethrow_exception(std::current_exception());
        }
    }
    catch (const std::exception& error)
    {
        reason = error.what();
    }
    reason.erase(std::min(reason.find('\n'), reason.size()));
    const std::string message = g_guard->m_arguments + ": ns-3 does not accept this" +
                                (reason.empty() ? "" : ": " + reason);
    std::fputs(FormatError(message).c_str(), stderr);
    std::_Exit(2);
}

std::string
FormatError(std::string message)
{
    std::replace_if(
        message.begin(),
        message.end(),
        [](unsigned char c) { return c < ' '; },
        '?');
    return "manetcast-sim: " + message + '\n';
}

/* ns-3 takes any name for these two, and crashes when it creates the object. */
static bool
NamesWrongType(const std::string& name, const std::string& value)
{
    if (name != "SchedulerType" && name != "SimulatorImplementationType")
    {
        return false;
    }
    const TypeId base =
        name == "SchedulerType" ? Scheduler::GetTypeId() : SimulatorImpl::GetTypeId();
    TypeId type;
    return !TypeId::LookupByNameFailSafe(value, &type) || !type.IsChildOf(base) ||
           !type.HasConstructor();
}

void
ApplyOverride(const std::string& name, const std::string& value)
{
    const std::string argument = "--" + name + "=" + value;
    if (name == "SchedulerType" && value == "ns3::HeapScheduler")
    {
        throw ManetcastInputError(argument, ": it runs events out of order after one is removed");
    }
    const AbortGuard guard(argument);

    /* Some parsers list every valid value there before they abort. */
    std::streambuf* log = std::clog.rdbuf(nullptr);
    const bool applied =
        !NamesWrongType(name, value) && (Config::SetGlobalFailSafe(name, StringValue(value)) ||
                                         Config::SetDefaultFailSafe(name, StringValue(value)));
    std::clog.rdbuf(log);
    if (applied)
    {
        return;
    }
    StringValue current;
    if (name.find("::") != std::string::npos)
    {
        throw ManetcastInputError(
            argument,
            ": no such attribute, or a value that it does not take; see --PrintAttributes=",
            name.substr(0, name.rfind("::")));
    }
    if (GlobalValue::GetValueByNameFailSafe(name, current))
    {
        throw ManetcastInputError(argument, ": ", name, " does not take this value");
    }
    throw ManetcastInputError("--", name, ": no such option; see --help");
}

[[noreturn]] static void
RefuseReplaced(const Overrides& overrides, const std::string& name, const std::string& actual)
{
    throw ManetcastInputError("--",
                              name,
                              "=",
                              overrides.at(name),
                              ": this would have no effect, because the scenario sets it to ",
                              actual);
}

/** Compares one attribute with the user's value, or adds the objects that it holds to `pending`. */
static void
Inspect(const Object& object,
        const std::string& name,
        const TypeId::AttributeInformation& attribute,
        const Overrides& overrides,
        std::vector<Ptr<const Object>>& pending)
{
    const Ptr<AttributeValue> value = attribute.checker->Create();
    const auto* pointer = dynamic_cast<const PointerValue*>(PeekPointer(value));
    const auto* container = dynamic_cast<const ObjectPtrContainerValue*>(PeekPointer(value));
    if ((!pointer && !container && overrides.count(name) == 0) ||
        attribute.supportLevel != TypeId::SupportLevel::SUPPORTED ||
        !attribute.accessor->HasGetter() || !attribute.accessor->Get(&object, *value))
    {
        return;
    }
    if (pointer)
    {
        pending.emplace_back(pointer->GetObject());
    }
    else if (container)
    {
        for (auto item = container->Begin(); item != container->End(); ++item)
        {
            pending.emplace_back(item->second);
        }
    }
    else if (const std::string actual = value->SerializeToString(attribute.checker);
             actual != attribute.initialValue->SerializeToString(attribute.checker))
    {
        RefuseReplaced(overrides, name, actual);
    }
}

void
CheckOverridesHold(const Overrides& overrides, const NodeContainer& nodes)
{
    /* The radio helper sets this too, but ns-3 offers no way to read it back. */
    const auto threshold = overrides.find("ns3::WifiRemoteStationManager::RtsCtsThreshold");
    if (threshold != overrides.end() && threshold->second != "0")
    {
        RefuseReplaced(overrides, threshold->first, "0");
    }

    std::vector<Ptr<const Object>> pending(nodes.Begin(), nodes.End());
    std::set<Ptr<const Object>> seen;
    while (!overrides.empty() && !pending.empty())
    {
        const Ptr<const Object> object = pending.back();
        pending.pop_back();
        if (!object || !seen.insert(object).second)
        {
            continue;
        }
        for (auto others = object->GetAggregateIterator(); others.HasNext();)
        {
            pending.push_back(others.Next());
        }
        if (const auto* batteries =
                dynamic_cast<const energy::EnergySourceContainer*>(PeekPointer(object)))
        {
            pending.insert(pending.end(), batteries->Begin(), batteries->End());
        }
        for (TypeId type = object->GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
        {
            for (size_t i = 0; i < type.GetAttributeN(); i++)
            {
                Inspect(*object,
                        type.GetAttributeFullName(i),
                        type.GetAttribute(i),
                        overrides,
                        pending);
            }
        }
    }
}

void
CheckOverridesSuitLink(const Overrides& overrides, const std::string& link)
{
    for (const auto& [name, value] : overrides)
    {
        TypeId type;
        const bool ofWifi = TypeId::LookupByNameFailSafe(name.substr(0, name.rfind("::")), &type) &&
                            type.GetGroupName() == "Wifi";
        const bool ofFastLink = name.rfind("ns3::manetcast::Fast", 0) == 0;
        if (link == "fast" ? ofWifi : ofFastLink)
        {
            throw ManetcastInputError("--",
                                      name,
                                      "=",
                                      value,
                                      ": this would have no effect with --link=",
                                      link);
        }
    }
}

} // namespace manetcast
} // namespace ns3
