/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_INPUT_ERROR_H
#define MANETCAST_INPUT_ERROR_H

#include <sstream>
#include <stdexcept>
#include <string>

namespace ns3
{

/**
 * \ingroup manetcast
 * A bad file or setting, with a message for the user. Uncaught, it ends the program like
 * NS_FATAL_ERROR.
 */
class ManetcastInputError : public std::runtime_error
{
  public:
    /** \param parts are streamed together to make the message */
    template <typename... Parts>
    explicit ManetcastInputError(const Parts&... parts)
        : std::runtime_error(Join(parts...))
    {
    }

  private:
    template <typename... Parts>
    static std::string Join(const Parts&... parts)
    {
        std::ostringstream message;
        message.precision(12);
        (message << ... << parts);
        return message.str();
    }
};

} // namespace ns3

#endif /* MANETCAST_INPUT_ERROR_H */
