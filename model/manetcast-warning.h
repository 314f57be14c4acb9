/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MANETCAST_WARNING_H
#define MANETCAST_WARNING_H

#include "manetcast-input-error.h"

#include <string>

namespace ns3
{
namespace manetcast
{

/** Prints the text as a warning, unless it was already printed in this simulation. */
void WarnOnce(const std::string& text);

/** The same, unless any warning on this topic was printed. The text may then name an example. */
void WarnOnce(const std::string& text, const std::string& topic);

/**
 * Tells the user, on standard error, of something that may make the results wrong. Each distinct
 * text is printed once until Simulator::Destroy(), so leave out what varies, such as the time.
 * \param parts are streamed together to make the text
 */
template <typename... Parts>
void
Warn(const Parts&... parts)
{
    WarnOnce(JoinMessage(parts...));
}

} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_WARNING_H */
