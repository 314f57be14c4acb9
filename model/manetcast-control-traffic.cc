/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-control-traffic.h"

#include "ns3/simulator.h"

#include <map>
#include <set>
#include <tuple>

namespace ns3
{
namespace manetcast
{
namespace
{

constexpr size_t IP_HEADER_SIZE = 20;
constexpr uint8_t PLAIN_IPV4 = 0x45; //!< the first byte of a header without options
constexpr uint8_t PROTOCOL_UDP = 17;
constexpr uint16_t MORE_FRAGMENTS = 0x2000;
constexpr uint16_t FRAGMENT_OFFSET = 0x1fff;

/** RFC 791: fragments belong together if source, destination, protocol and identification agree. */
using DatagramId = std::tuple<uint32_t, uint32_t, uint8_t, uint16_t>;

std::set<uint16_t> g_ports;
std::map<DatagramId, mc_traffic> g_fragmentedControl;

void
Forget()
{
    g_ports.clear();
    g_fragmentedControl.clear();
}

void
ForgetAtDestroy()
{
    if (g_ports.empty() && g_fragmentedControl.empty())
    {
        Simulator::ScheduleDestroy(&Forget);
    }
}

uint16_t
ReadU16(const uint8_t* bytes)
{
    return bytes[0] << 8 | bytes[1];
}

uint32_t
ReadU32(const uint8_t* bytes)
{
    return uint32_t{ReadU16(bytes)} << 16 | ReadU16(bytes + 2);
}

DatagramId
IdOf(const uint8_t* ip)
{
    return {ReadU32(ip + 12), ReadU32(ip + 16), ip[9], ReadU16(ip + 4)};
}

mc_observation
AsControl(const uint8_t* ip, mc_traffic traffic)
{
    mc_observation control{};
    control.traffic = traffic;
    control.overhead = ReadU16(ip + 2);
    return control;
}

bool
IsOnControlPort(const uint8_t* ip, size_t size)
{
    return HasControlPorts() && ip[9] == PROTOCOL_UDP && size >= IP_HEADER_SIZE + 4 &&
           (IsControlPort(ReadU16(ip + IP_HEADER_SIZE)) ||
            IsControlPort(ReadU16(ip + IP_HEADER_SIZE + 2)));
}

mc_observation
ObserveDatagram(const uint8_t* bytes, size_t size)
{
    mc_observation seen = mc_observe(bytes, size);
    if (size < IP_HEADER_SIZE)
    {
        return seen;
    }
    const uint16_t fragment = ReadU16(bytes + 6);
    if (fragment & FRAGMENT_OFFSET)
    {
        const auto first = g_fragmentedControl.find(IdOf(bytes));
        return first == g_fragmentedControl.end() ? seen : AsControl(bytes, first->second);
    }

    /* A packet with overhead is a known protocol's, and its bytes tell more than its port. */
    if (seen.overhead == 0 && IsOnControlPort(bytes, size))
    {
        seen = AsControl(bytes, MC_TRAFFIC_CONTROL);
    }
    if ((fragment & MORE_FRAGMENTS) && seen.carries_data)
    {
        /* The identification may have wrapped round since a control packet had it. */
        g_fragmentedControl.erase(IdOf(bytes));
    }
    else if (fragment & MORE_FRAGMENTS)
    {
        ForgetAtDestroy();
        g_fragmentedControl[IdOf(bytes)] = seen.traffic;
    }
    return seen;
}

} // namespace

void
AddControlPort(uint16_t port)
{
    ForgetAtDestroy();
    g_ports.insert(port);
}

bool
IsControlPort(uint16_t port)
{
    return g_ports.count(port) != 0;
}

bool
HasControlPorts()
{
    return !g_ports.empty();
}

mc_observation
ObserveBytes(const uint8_t* bytes, size_t size)
{
    mc_observation seen = ObserveDatagram(bytes, size);
    if (!HasControlPorts() || !seen.carries_data || seen.overhead == 0 || bytes[9] != PROTOCOL_UDP)
    {
        return seen;
    }

    /* This is a frame of manetcast's, and the datagram in it may be on a control port. */
    if (size < seen.overhead + IP_HEADER_SIZE + 4)
    {
        seen.needs_rest = size < ReadU16(bytes + 2);
        return seen;
    }
    const uint8_t* inner = bytes + seen.overhead;
    if (inner[0] == PLAIN_IPV4 && !ObserveDatagram(inner, size - seen.overhead).carries_data)
    {
        return AsControl(bytes,
                         seen.traffic == MC_TRAFFIC_DATA ? MC_TRAFFIC_CONTROL : seen.traffic);
    }
    return seen;
}

} // namespace manetcast
} // namespace ns3
