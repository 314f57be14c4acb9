/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-input-error.h"

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <iostream>

namespace ns3
{

static std::terminate_handler g_earlierHandler = nullptr;

[[noreturn]] static void
ExitIfRefused()
{
    try
    {
        if (std::current_exception())
        {
            std::rethrow_exception(std::current_exception());
        }
    }
    catch (const ManetcastInputError& error)
    {
        std::cout.flush();
        std::fprintf(stderr, "manetcast: %s\n", error.what());
        std::fflush(nullptr);
        std::_Exit(2);
    }
    catch (...)
    {
    }
    g_earlierHandler();
    std::abort();
}

void
ManetcastInputError::PrepareExit()
{
    if (std::get_terminate() != &ExitIfRefused)
    {
        g_earlierHandler = std::set_terminate(&ExitIfRefused);
    }
}

} // namespace ns3
