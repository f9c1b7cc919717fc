// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/ladder.h"

#include "base/refuse.h"

#include <algorithm>
#include <cctype>
#include <string>

namespace gr::mcaloha {

std::optional<int> rung_for(double snr_db)
{
    const auto usable = std::ranges::count_if(
        ladder, [&](const mcs& rung) { return snr_db >= rung.min_snr_db; });
    return usable > 0 ? std::optional(static_cast<int>(usable) - 1) : std::nullopt;
}

std::optional<int> rung_named(std::string_view name)
{
    const auto is = [&](std::string_view known) {
        return std::ranges::equal(name, known, [](unsigned char typed, char lower) {
            return std::tolower(typed) == lower;
        });
    };
    std::string choices = "auto";
    if (is(choices)) {
        return std::nullopt;
    }
    for (int rung = 0; rung < std::ssize(ladder); ++rung) {
        if (is(ladder[rung].name)) {
            return rung;
        }
        choices += fmt::format(", {}", ladder[rung].name);
    }
    refuse("mcs is '{}'; the choices are {}", name, choices);
}

std::optional<int> choose_rung(double snr_db, std::optional<int> held)
{
    const auto fastest = rung_for(snr_db);
    return held && fastest ? held : fastest;
}

} // namespace gr::mcaloha
