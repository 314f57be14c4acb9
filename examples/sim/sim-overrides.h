/* SPDX-License-Identifier: GPL-2.0-only */

/* ns-3's own arguments, --ns3::Type::Name= and --Global=, held to manetcast-sim's rules. */

#ifndef SIM_OVERRIDES_H
#define SIM_OVERRIDES_H

#include "ns3/node-container.h"

#include <exception>
#include <map>
#include <sstream>
#include <string>

namespace ns3
{
namespace manetcast
{

using Overrides = std::map<std::string, std::string>;

/** ns-3 aborts on values that it cannot use. While this exists, that counts as bad input. */
class AbortGuard
{
  public:
    /** \param arguments are named in the message */
    explicit AbortGuard(const std::string& arguments);
    ~AbortGuard();

    AbortGuard(const AbortGuard&) = delete;
    AbortGuard& operator=(const AbortGuard&) = delete;

  private:
    [[noreturn]] static void Report();

    std::string m_arguments;
    std::stringbuf m_errors;
    std::streambuf* m_previousErrors;
    std::terminate_handler m_previousHandler;
    const AbortGuard* m_previousGuard;
};

/** \return the message as manetcast-sim prints it: one line, whatever the input that it quotes */
std::string FormatError(std::string message);

/** Sets a global value or an attribute's default, or throws ManetcastInputError. */
void ApplyOverride(const std::string& name, const std::string& value);

/** Throws ManetcastInputError if building the scenario replaced a default that the user gave. */
void CheckOverridesHold(const Overrides& overrides, const NodeContainer& nodes);

/** Refuses the attributes of the link that is not in use. */
void CheckOverridesSuitLink(const Overrides& overrides, const std::string& link);

} // namespace manetcast
} // namespace ns3

#endif /* SIM_OVERRIDES_H */
