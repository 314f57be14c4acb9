/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * manetcast-sim's command line as text: which flags exist, what was given, and reading it strictly.
 */

#ifndef SIM_FLAGS_H
#define SIM_FLAGS_H

#include "sim-overrides.h"

#include "ns3/manetcast-results.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{
namespace manetcast
{

/** Every function throws ManetcastInputError, naming the flag. */
class Flags
{
  public:
    /** Also applies ns-3's own arguments, and exits after those that only print. */
    Flags(int argc, char** argv);

    /** A flag counts as not given if its value is empty, or is None, which SEM passes for it. */
    bool Has(const std::string& name) const;

    /** \return the flag's text, or its default */
    std::string GetText(const std::string& name) const;

    bool GetSwitch(const std::string& name) const;
    double GetReal(const std::string& name, double min, double max) const;
    uint32_t GetCount(const std::string& name, uint32_t min, uint32_t max) const;
    std::string GetChoice(const std::string& name, const std::vector<std::string>& choices) const;

    /** \return the flag's comma-separated items; none if it was not given */
    std::vector<std::string> GetList(const std::string& name) const;

    /** Reads part of a flag's text. */
    double ParseReal(const std::string& name,
                     const std::string& text,
                     double min,
                     double max) const;
    uint32_t ParseCount(const std::string& name,
                        const std::string& text,
                        uint32_t min,
                        uint32_t max) const;

    /** Cuts part of a flag's text in two; `form` shows the user what was expected. */
    std::pair<std::string, std::string> Split(const std::string& name,
                                              const std::string& text,
                                              char separator,
                                              const std::string& form) const;

    /** Refuses the first of these flags that was given. */
    void Forbid(const std::vector<std::string>& names, const std::string& reason) const;

    [[noreturn]] void Refuse(const std::string& name, const std::string& reason) const;

    /** \return the attributes and global values set with --ns3::Type::Name= or --Name= */
    const Overrides& GetOverrides() const;

  private:
    std::map<std::string, std::string> m_given;
    Overrides m_overrides;
};

} // namespace manetcast
} // namespace ns3

#endif /* SIM_FLAGS_H */
