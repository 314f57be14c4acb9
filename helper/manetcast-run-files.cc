/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-run-files.h"

#include "ns3/manetcast-input-error.h"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <climits>
#include <cstring>
#include <fstream>
#include <sys/stat.h>
#include <unistd.h>

namespace ns3
{
namespace manetcast
{
namespace
{

/** SQLite keeps unfinished transactions beside a database, under its name with these endings. */
const char* const JOURNAL_SUFFIXES[] = {"-journal", "-wal", "-shm"};

/** Linux gives up on a path after this many symbolic links. */
constexpr int MAX_LINKS = 40;

/** \return the path up to its last slash, inclusive */
std::string
GetFolder(const std::string& path)
{
    const size_t slash = path.rfind('/');
    return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

/* Unlike realpath(), this also follows a link whose target does not exist yet. */
std::string
FollowLinks(std::string path)
{
    char target[PATH_MAX];
    for (int i = 0; i < MAX_LINKS; i++)
    {
        const ssize_t size = readlink(path.c_str(), target, sizeof target);
        if (size <= 0)
        {
            break;
        }
        path = (target[0] == '/' ? "" : GetFolder(path)) + std::string(target, size);
    }
    return path;
}

/** \return a regular file's first bytes; none of anything else, as reading a pipe would block */
std::string
ReadHead(const std::string& path)
{
    struct stat status = {};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode))
    {
        return "";
    }
    char head[16];
    std::ifstream file(path, std::ios::binary);
    file.read(head, sizeof head);
    return {head, static_cast<size_t>(file.gcount())};
}

bool
IsDatabase(const std::string& path)
{
    return ReadHead(path).rfind("SQLite format 3", 0) == 0;
}

bool
EndsWith(const std::string& text, const std::string& end)
{
    return text.size() >= end.size() &&
           text.compare(text.size() - end.size(), end.size(), end) == 0;
}

std::string
ToLower(std::string text)
{
    std::transform(text.begin(), text.end(), text.begin(), [](unsigned char c) {
        return std::tolower(c);
    });
    return text;
}

} // namespace

std::optional<RunFiles::Identity>
RunFiles::Identify(const std::string& path)
{
    struct stat status = {};
    if (stat(path.c_str(), &status) == 0)
    {
        if (!S_ISREG(status.st_mode))
        {
            return std::nullopt;
        }
        return Identity(status.st_dev, status.st_ino, "");
    }
    const std::string target = FollowLinks(path);
    if (stat(GetFolder(target).c_str(), &status) != 0)
    {
        return std::nullopt;
    }
    return Identity(status.st_dev, status.st_ino, target.substr(target.rfind('/') + 1));
}

void
RunFiles::AddInput(const std::string& path, const std::string& role)
{
    if (const auto identity = Identify(path))
    {
        m_roles.emplace(*identity, role);
    }
}

void
RunFiles::AddOpen(int descriptor, const std::string& role)
{
    struct stat status = {};
    if (fstat(descriptor, &status) == 0)
    {
        m_roles.emplace(Identity(status.st_dev, status.st_ino, ""), role);
    }
}

void
RunFiles::Claim(const std::string& path, const std::string& role)
{
    if (const auto identity = Identify(path))
    {
        const auto [known, isNew] = m_roles.emplace(*identity, role);
        Require(isNew, path, " is also ", known->second, ", and is not overwritten");
    }
}

void
RunFiles::AddDatabase(const std::string& path, const std::string& role)
{
    Claim(path, role);
    for (const char* suffix : JOURNAL_SUFFIXES)
    {
        Claim(FollowLinks(path) + suffix, "the journal of " + role);
    }
}

void
RunFiles::AddOutput(const std::string& path, const std::string& role)
{
    Claim(path, role);
    CheckNotDatabase(path);
}

void
CheckNotDatabase(const std::string& path)
{
    Require(!IsDatabase(path), path, " is a database, and is not overwritten");
    const std::string target = FollowLinks(path);
    for (const std::string suffix : JOURNAL_SUFFIXES)
    {
        Require(!EndsWith(target, suffix) ||
                    !IsDatabase(target.substr(0, target.size() - suffix.size())),
                path,
                " is the journal of a database, and is not overwritten");
    }
}

void
CheckPageMayReplace(const std::string& path)
{
    CheckNotDatabase(path);
    const std::string head = ToLower(ReadHead(path));
    const std::string name = ToLower(FollowLinks(path));
    Require(head.empty() || head.find("<!doctype html") != std::string::npos ||
                EndsWith(name, ".html") || EndsWith(name, ".htm"),
            path,
            " holds something other than an HTML page, and is not overwritten");
}

void
CheckWritable(const std::string& path)
{
    struct stat status = {};
    int error = stat(path.c_str(), &status) == 0 ? 0 : errno;
    if (error == 0 && S_ISDIR(status.st_mode))
    {
        error = EISDIR;
    }
    else if (error == 0 || error == ENOENT)
    {
        const std::string changed = error == 0 ? path : GetFolder(FollowLinks(path));
        error = access(changed.c_str(), W_OK) == 0 ? 0 : errno;
    }
    Require(error == 0, "cannot write ", path, ": ", std::strerror(error));
}

} // namespace manetcast
} // namespace ns3
