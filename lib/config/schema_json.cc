// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/schema.h"
#include "config/values.h"
#include "config/words.h"

#include <nlohmann/json.hpp>

#include <array>
#include <cmath>

namespace gr::mcaloha::config {

namespace {

using json = nlohmann::ordered_json;

json json_value(kind type, std::string_view text)
{
    const auto array_of = [&](kind element, char separator) {
        json values = json::array();
        for (const auto piece : split(text, separator)) {
            values.push_back(json_value(element, piece));
        }
        return values;
    };
    switch (type) {
    case kind::boolean:
    case kind::integer:
        return text.empty() ? json() : json::parse(text);
    case kind::number:
        if (const auto value = to_number(text); value && std::isfinite(*value)) {
            return *value;
        }
        return text.empty() ? json() : json(text);
    case kind::integers:
        return array_of(kind::integer, ',');
    case kind::numbers:
        return array_of(kind::number, ',');
    case kind::matrix:
        return array_of(kind::numbers, ';');
    default:
        return text;
    }
}

json json_value(const setting& entry)
{
    if (entry.type != kind::list) {
        return json_value(entry.type, entry.text());
    }
    json items = json::array();
    for (const schema& item : entry.items()) {
        items.push_back(to_json(item));
    }
    return items;
}

/// Null where there is no limit.
json json_limit(double limit)
{
    return std::abs(limit) < std::numeric_limits<double>::max() ? json(limit) : json();
}

} // namespace

json to_json(const schema& settings)
{
    json values = json::object();
    for (const setting& entry : settings.settings()) {
        values[entry.about.name] = json_value(entry);
    }
    return values;
}

json listing(const schema& settings)
{
    static constexpr std::array kind_names{ "boolean", "integer", "number", "integers",
                                            "numbers", "matrix",  "text",   "path",
                                            "choice",  "list" };
    json entries = json::array();
    for (const setting& entry : settings.settings()) {
        json& item = entries.emplace_back();
        item["name"] = entry.about.name;
        item["type"] = kind_names.at(static_cast<std::size_t>(entry.type));
        item["optional"] = entry.optional;
        item["unit"] = entry.about.unit;
        item["help"] = entry.about.help;
        item["description"] = describe(entry);
        item["min"] = json_limit(entry.about.min);
        item["max"] = json_limit(entry.about.max);
        item["choices"] = entry.choices;
        item["default"] = json_value(entry);
    }
    return entries;
}

} // namespace gr::mcaloha::config
