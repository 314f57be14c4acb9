/* SPDX-License-Identifier: GPL-2.0-only */

/* Prints doc/parameters.rst from the core's parameter tables. */

#include "ns3/manetcast-protocol-types.h"

#include <algorithm>
#include <iostream>
#include <vector>

using namespace ns3::manetcast;

static void
PrintRow(const mc_param& param)
{
    std::cout << "   * - ``" << param.name << "``\n     - ";
    if (param.type == MC_PARAM_BOOL)
    {
        std::cout << (param.initial != 0 ? "true" : "false");
    }
    else if (param.type == MC_PARAM_CHOICE)
    {
        std::cout << param.choices[static_cast<size_t>(param.initial)];
    }
    else
    {
        std::cout << param.initial << (*param.unit ? " " : "") << param.unit;
    }
    std::cout << "\n     - " << DescribeParameterRange(param) << "\n     - " << param.help << '\n';
}

int
main()
{
    /* Protocols that share a table share its rows, so each row is printed once, under all that have
     * it. */
    std::vector<std::pair<const mc_param*, std::string>> rows;
    for (size_t p = 0; p < mc_protocol_count(); p++)
    {
        const mc_protocol* protocol = mc_protocol_at(p);
        for (size_t i = 0; i < mc_param_count(protocol); i++)
        {
            const mc_param* param = mc_param_at(protocol, i);
            auto row = std::find_if(rows.begin(), rows.end(), [&](const auto& r) {
                return r.first == param;
            });
            std::string& owners =
                row == rows.end() ? rows.emplace_back(param, "").second : row->second;
            owners +=
                (owners.empty() ? "" : ", ") + std::string(mc_protocol_describe(protocol)->name);
        }
    }

    std::cout << ".. Generated from the parameter tables by \"make docs\".\n\n"
                 "Protocol parameters\n===================\n\n"
                 "Each is an ns-3 attribute of its protocol, and a name for ``--set``.\n";
    std::vector<std::string> printed;
    for (const auto& first : rows)
    {
        if (std::find(printed.begin(), printed.end(), first.second) != printed.end())
        {
            continue;
        }
        printed.push_back(first.second);
        const std::string title = first.second == ListProtocols() ? "Every protocol" : first.second;
        std::cout << '\n'
                  << title << '\n'
                  << std::string(title.size(), '-')
                  << "\n\n.. list-table::\n   :header-rows: 1\n\n   * - Name\n     - Default\n     "
                     "- Values\n     - Meaning\n";
        for (const auto& [param, owners] : rows)
        {
            if (owners == first.second)
            {
                PrintRow(*param);
            }
        }
    }
    return 0;
}
