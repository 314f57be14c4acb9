/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RESULTS_H
#define MANETCAST_RESULTS_H

#include <cstdint>
#include <ostream>
#include <string>
#include <variant>
#include <vector>

namespace ns3
{

/**
 * \ingroup manetcast
 * Named values in a fixed order: one JSON object, or one row of a table.
 */
class ManetcastRow
{
  public:
    /** std::monostate is null: the metric does not apply. */
    using Value = std::variant<std::monostate, bool, int64_t, double, std::string>;
    using Field = std::pair<std::string, Value>;

    /** Adds a field, or replaces its value. A number that is not finite becomes null. */
    void Set(const std::string& key, Value value);

    /** Sets a whole number. */
    void SetCount(const std::string& key, uint64_t count);

    /** Sets a quotient, which is null if the divisor is 0. */
    void SetRatio(const std::string& key, double dividend, double divisor);

    /** \return a number, or NaN for null; an unknown key throws ManetcastInputError */
    double Get(const std::string& key) const;

    /** \return the fields, in the order in which they were first set */
    const std::vector<Field>& GetFields() const;

    /** \return the row as a JSON object */
    std::string ToJson() const;

  private:
    std::vector<Field> m_fields;
};

/**
 * \ingroup manetcast
 * Everything known about one run. doc/metrics.rst defines the keys.
 */
struct ManetcastResults
{
    ManetcastRow run;                //!< protocol, seeds, versions and duration
    ManetcastRow parameters;         //!< of the scenario
    ManetcastRow protocolParameters; //!< of a manetcast protocol
    ManetcastRow metrics;
    ManetcastRow counters;
    std::vector<ManetcastRow> receivers;
    std::vector<ManetcastRow> nodes;

    /** Writes a summary for people. */
    void Print(std::ostream& os) const;

    /** Writes everything as one JSON object, with the run and the metrics at its top level. */
    void PrintJson(std::ostream& os) const;

    /**
     * Adds the run to an SQLite database, whole or not at all, creating the file if need be.
     * \return the run's id; on failure it throws ManetcastInputError
     */
    int64_t Save(const std::string& path) const;

    /** Throws ManetcastInputError now if Save() could not write to this file later. */
    static void PrepareDatabase(const std::string& path);
};

} // namespace ns3

#endif /* MANETCAST_RESULTS_H */
