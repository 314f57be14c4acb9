/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_INPUT_ERROR_H
#define MANETCAST_INPUT_ERROR_H

#include <sstream>
#include <stdexcept>
#include <string>

namespace ns3
{
namespace manetcast
{

/** \return the parts streamed together, with enough digits to show a number as it was given */
template <typename... Parts>
std::string
JoinMessage(const Parts&... parts)
{
    std::ostringstream message;
    message.precision(12);
    (message << ... << parts);
    return message.str();
}

} // namespace manetcast

/**
 * \ingroup manetcast
 * A bad file or setting, with a message for the user. It can also come out of Simulator::Run().
 * Uncaught, it prints the message and ends the program with status 2.
 */
class ManetcastInputError : public std::runtime_error
{
  public:
    /** \param parts are streamed together to make the message */
    template <typename... Parts>
    explicit ManetcastInputError(const Parts&... parts)
        : std::runtime_error(manetcast::JoinMessage(parts...))
    {
        PrepareExit();
    }

  private:
    static void PrepareExit();
};

namespace manetcast
{

/** Throws a ManetcastInputError of these parts, unless the condition holds. */
template <typename Condition, typename... Parts>
void
Require(const Condition& holds, const Parts&... parts)
{
    if (!holds)
    {
        throw ManetcastInputError(parts...);
    }
}

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_INPUT_ERROR_H */
