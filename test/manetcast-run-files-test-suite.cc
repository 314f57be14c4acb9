/* SPDX-License-Identifier: GPL-2.0-only */

/* What a user's own script may overwrite. test/python/test_overwriting.py has the programs' cases.
 */

#include "manetcast-test-network.h"

#include <cstdio>
#include <fstream>
#include <sstream>
#include <unistd.h>

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** A temporary file, which is removed with this object. */
class ScratchFile
{
  public:
    explicit ScratchFile(const std::string& content)
    {
        close(mkstemp(path.data()));
        std::ofstream(path) << content;
    }

    ~ScratchFile()
    {
        std::remove(path.c_str());
    }

    ScratchFile(const ScratchFile&) = delete;
    ScratchFile& operator=(const ScratchFile&) = delete;

    std::string Read() const
    {
        std::ostringstream content;
        content << std::ifstream(path).rdbuf();
        return content.str();
    }

    std::string path{P_tmpdir "/manetcast-XXXXXX"};
};

void
SaveReplay(const std::string& path)
{
    Network network(Chain(2));
    network.UseRadio(FastRadio()).Route("flood");
    network.recorder->EnableReplay();
    network.Run(1);
    network.recorder->SaveReplay(path);
}

void
ReplayKeeps(const std::string& content, const std::string& cause)
{
    const ScratchFile file(content);
    ExpectRefusal(cause, [&] { SaveReplay(file.path); });
    EXPECT_TRUE(file.Read() == content);
}

void
ReplayReplaces(const std::string& content)
{
    const ScratchFile file(content);
    SaveReplay(file.path);
    EXPECT_TRUE(file.Read().find("\"steps\":[") != std::string::npos);
}

void
Fill(Suite& suite)
{
    suite.Add("a replay keeps a database", [] { ReplayKeeps("SQLite format 3", "is a database"); });
    suite.Add("a replay keeps a mobility file",
              [] { ReplayKeeps("$node_(0) set X_ 5\n", "other than an HTML page"); });
    suite.Add("a replay replaces a page", [] { ReplayReplaces("<!DOCTYPE html>\n<p>old"); });
    suite.Add("a replay fills an empty file", [] { ReplayReplaces(""); });
}

Suite g_suite("manetcast-run-files", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
