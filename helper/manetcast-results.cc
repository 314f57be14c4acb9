/* SPDX-License-Identifier: GPL-2.0-only */

#include "manetcast-results.h"

#include "ns3/abort.h"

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
    NS_ABORT_MSG_IF(field == m_fields.end(), "the results have no '" << key << "'");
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

static std::string
Quote(const std::string& text)
{
    std::ostringstream json;
    json << '"' << std::hex << std::setfill('0');
    for (const char c : text)
    {
        if (static_cast<unsigned char>(c) < 0x20)
        {
            json << "\\u" << std::setw(4) << static_cast<int>(c);
        }
        else
        {
            json << (c == '"' || c == '\\' ? "\\" : "") << c;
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
