/* SPDX-License-Identifier: GPL-2.0-only */

#include "sim-outputs.h"

#include "ns3/manetcast-input-error.h"
#include "ns3/manetcast-run-files.h"

#include <functional>
#include <sys/resource.h>
#include <unistd.h>

namespace ns3
{
namespace manetcast
{

/** Calls `check` with each file that the flag makes the run write. Its error names the flag. */
static void
CheckEach(const Flags& flags,
          const std::string& name,
          uint32_t nodes,
          const std::function<void(const std::string&)>& check)
{
    if (!flags.Has(name))
    {
        return;
    }
    try
    {
        const bool isPrefix = name == "pcap";
        for (uint32_t i = 0; i < (isPrefix ? nodes : 1); i++)
        {
            check(flags.GetText(name) + (isPrefix ? "-" + std::to_string(i) + "-0.pcap" : ""));
        }
    }
    catch (const ManetcastInputError& error)
    {
        flags.Refuse(name, error.what());
    }
}

/** The flags whose files are replaced, whereas that of --db is added to. */
static const char* const REPLACING_FLAGS[] = {"pcap", "anim", "replay"};

void
CheckOutputsSafe(const Flags& flags, uint32_t nodes)
{
    RunFiles files;
    if (flags.Has("mobility"))
    {
        files.AddInput(flags.GetText("mobility"), "the --mobility file");
    }
    files.AddOpen(STDOUT_FILENO, "standard output");
    files.AddOpen(STDERR_FILENO, "standard error");
    CheckEach(flags, "db", nodes, [&](const std::string& path) {
        files.AddDatabase(path, "the --db file");
    });
    for (const std::string name : REPLACING_FLAGS)
    {
        CheckEach(flags, name, nodes, [&](const std::string& path) {
            files.AddOutput(path, "written by --" + name);
        });
    }
    CheckEach(flags, "replay", nodes, &CheckPageMayReplace);
}

void
CheckOutputsWritable(const Flags& flags, uint32_t nodes)
{
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    if (flags.Has("pcap") && files.rlim_cur < nodes + 16)
    {
        flags.Refuse("pcap", "a capture per node needs more open files than ulimit -n allows");
    }
    for (const char* name : REPLACING_FLAGS)
    {
        CheckEach(flags, name, nodes, &CheckWritable);
    }
}

} // namespace manetcast
} // namespace ns3
