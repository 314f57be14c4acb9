/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-results.h"

#include "ns3/manetcast-input-error.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3
{

void
ManetcastRow::Set(const std::string& key, Value value)
{
    if (std::holds_alternative<double>(value) && !std::isfinite(std::get<double>(value)))
    {
        value = std::monostate();
    }
    auto field = std::find_if(m_fields.begin(), m_fields.end(), [&](const Field& f) {
        return f.first == key;
    });
    if (field == m_fields.end())
    {
        m_fields.emplace_back(key, std::move(value));
    }
    else
    {
        field->second = std::move(value);
    }
}

void
ManetcastRow::SetCount(const std::string& key, uint64_t count)
{
    Set(key, static_cast<int64_t>(count));
}

void
ManetcastRow::SetRatio(const std::string& key, double dividend, double divisor)
{
    Set(key, divisor != 0 ? dividend / divisor : NAN);
}

double
ManetcastRow::Get(const std::string& key) const
{
    auto field = std::find_if(m_fields.begin(), m_fields.end(), [&](const Field& f) {
        return f.first == key;
    });
    manetcast::Require(field != m_fields.end(), "the results have no '", key, "'");
    if (const auto* count = std::get_if<int64_t>(&field->second))
    {
        return static_cast<double>(*count);
    }
    const auto* real = std::get_if<double>(&field->second);
    return real ? *real : NAN;
}

const std::vector<ManetcastRow::Field>&
ManetcastRow::GetFields() const
{
    return m_fields;
}

/** \return the length of the UTF-8 character that begins at `at`, or 0 if none does */
static size_t
MeasureCharacter(const std::string& text, size_t at)
{
    const auto byte = [&](size_t i) { return static_cast<unsigned char>(text[at + i]); };
    const unsigned lead = byte(0);
    const size_t length = lead < 0x80   ? 1
                          : lead < 0xc2 ? 0
                          : lead < 0xe0 ? 2
                          : lead < 0xf0 ? 3
                          : lead < 0xf5 ? 4
                                        : 0;
    for (size_t i = 1; i < length; i++)
    {
        if ((byte(i) & 0xc0) != 0x80) // the final NUL ends it too
        {
            return 0;
        }
    }
    return length;
}

/* JSON must be UTF-8, and a file's name need not be. Stray bytes are taken as Latin-1. */
static std::string
Quote(const std::string& text)
{
    std::ostringstream json;
    json << '"' << std::hex << std::setfill('0');
    for (size_t at = 0, length = 0; at < text.size(); at += std::max<size_t>(length, 1))
    {
        const auto c = static_cast<unsigned char>(text[at]);
        length = MeasureCharacter(text, at);
        if (c < 0x20 || length == 0)
        {
            json << "\\u" << std::setw(4) << static_cast<int>(c);
        }
        else
        {
            json << (c == '"' || c == '\\' ? "\\" : "") << text.substr(at, length);
        }
    }
    return json.str() + '"';
}

static std::string
Format(const ManetcastRow::Value& value, int digits)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::setprecision(digits) << std::boolalpha;
    if (const auto* flag = std::get_if<bool>(&value))
    {
        text << *flag;
    }
    else if (const auto* count = std::get_if<int64_t>(&value))
    {
        text << *count;
    }
    else if (const auto* real = std::get_if<double>(&value))
    {
        text << *real;
    }
    else if (const auto* string = std::get_if<std::string>(&value))
    {
        text << Quote(*string);
    }
    else
    {
        text << "null";
    }
    return text.str();
}

static std::string
JsonMembers(const ManetcastRow& row, const char* separator)
{
    std::string members;
    for (const auto& [key, value] : row.GetFields())
    {
        members += (members.empty() ? "" : separator) + Quote(key) + ": " + Format(value, 15);
    }
    return members;
}

std::string
ManetcastRow::ToJson() const
{
    return '{' + JsonMembers(*this, ", ") + '}';
}

static std::string
JsonArray(const std::vector<ManetcastRow>& rows)
{
    std::string items;
    for (const ManetcastRow& row : rows)
    {
        items += (items.empty() ? "\n    " : ",\n    ") + row.ToJson();
    }
    return '[' + items + "\n  ]";
}

void
ManetcastResults::PrintJson(std::ostream& os) const
{
    os << "{\n  " << JsonMembers(run, ",\n  ") << ",\n  " << JsonMembers(metrics, ",\n  ")
       << ",\n  \"counters\": " << counters.ToJson()
       << ",\n  \"parameters\": " << parameters.ToJson()
       << ",\n  \"protocol_parameters\": " << protocolParameters.ToJson()
       << ",\n  \"per_receiver\": " << JsonArray(receivers)
       << ",\n  \"per_node\": " << JsonArray(nodes) << "\n}\n";
}

static void
PrintLines(std::ostream& os, const ManetcastRow& row, bool skipZeros)
{
    for (const auto& [key, value] : row.GetFields())
    {
        const auto* string = std::get_if<std::string>(&value);
        const std::string text = string ? *string : Format(value, 5);
        if (text != "null" && !(skipZeros && text == "0"))
        {
            os << key << std::string(key.size() < 30 ? 30 - key.size() : 1, ' ') << text << '\n';
        }
    }
}

void
ManetcastResults::Print(std::ostream& os) const
{
    PrintLines(os, run, false);
    os << '\n';
    PrintLines(os, metrics, false);
    std::ostringstream lines;
    PrintLines(lines, counters, true);
    os << (lines.str().empty() ? "" : "\n") << lines.str();
}

} // namespace ns3
