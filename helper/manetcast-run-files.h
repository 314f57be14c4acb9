/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_RUN_FILES_H
#define MANETCAST_RUN_FILES_H

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>

namespace ns3
{
namespace manetcast
{

/**
 * The files of one run, listed before any is written, so that no output overwrites another of them.
 * A file is recognised by any path or link. Devices and pipes, such as /dev/null, may be shared.
 *
 * A `role` names a file in messages, as in "the mobility file". Nothing here writes to a file.
 */
class RunFiles
{
  public:
    /** Adds a file that the run reads. Add these before the outputs. */
    void AddInput(const std::string& path, const std::string& role);

    /** Adds a file that is already open, such as a redirected standard output. */
    void AddOpen(int descriptor, const std::string& role);

    /** Adds a database and its journals. Throws ManetcastInputError if one has another role. */
    void AddDatabase(const std::string& path, const std::string& role);

    /** Adds a file to replace. Throws ManetcastInputError if it has a role or is a database. */
    void AddOutput(const std::string& path, const std::string& role);

  private:
    /** A file's device and inode; or, until it exists, those of its folder and its name there. */
    using Identity = std::tuple<uint64_t, uint64_t, std::string>;

    /** \return nothing if this is no regular file, and writing to it would not create one */
    static std::optional<Identity> Identify(const std::string& path);

    void Claim(const std::string& path, const std::string& role);

    std::map<Identity, std::string> m_roles;
};

/** Throws ManetcastInputError if the file is an SQLite database, or the journal of one. */
void CheckNotDatabase(const std::string& path);

/** Throws ManetcastInputError if the file has content, and is no HTML page by that or by name. */
void CheckPageMayReplace(const std::string& path);

/** Throws ManetcastInputError if the file could not be opened for writing. It creates nothing. */
void CheckWritable(const std::string& path);

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_RUN_FILES_H */
