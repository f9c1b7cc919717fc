// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/words.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::mcaloha::config {

namespace {

constexpr std::size_t longest_quote = 60;

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view from, std::string_view to)
{
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (letter != to[j - 1] ? 1 : 0);
            diagonal = row[j];
            row[j] = std::min({ replaced, row[j] + 1, row[j - 1] + 1 });
        }
    }
    return row.back();
}

} // namespace

std::string_view trimmed(std::string_view text)
{
    static constexpr std::array<std::string_view, 5> spaces{ " ", "\t", "\r", "\n",
                                                             "\u00a0" };
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const auto space : spaces) {
            text.remove_prefix(text.starts_with(space) ? space.size() : 0);
            text.remove_suffix(text.ends_with(space) ? space.size() : 0);
        }
    }
    return text;
}

std::vector<std::string_view> split(std::string_view text, char separator)
{
    std::vector<std::string_view> pieces;
    if (trimmed(text).empty()) {
        return pieces;
    }
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        pieces.push_back(trimmed(text.substr(start, end - start)));
        start = end + 1;
    }
    return pieces;
}

std::string folded(std::string_view name)
{
    std::string result(trimmed(name));
    for (char& letter : result) {
        if (letter >= 'A' && letter <= 'Z') {
            letter = static_cast<char>(letter - 'A' + 'a');
        } else if (letter == '_' || letter == ' ') {
            letter = '-';
        }
    }
    return result;
}

std::string in_quotes(std::string_view text)
{
    std::string result = "'";
    for (const char letter : text) {
        const auto code = static_cast<unsigned char>(letter);
        const bool inside_character = (code & 0xc0) == 0x80;
        if (result.size() > longest_quote && !inside_character) {
            result += "...";
            break;
        }
        result += code < 0x20 || code == 0x7f ? fmt::format("\\x{:02x}", code)
                                              : std::string(1, letter);
    }
    return result + "'";
}

std::string suggestion(std::string_view typed, std::span<const std::string> known)
{
    const std::string wanted = folded(typed.substr(0, longest_quote));
    std::size_t least = std::max<std::size_t>(2, wanted.size() / 3) + 1;
    std::string hint;
    for (const std::string& name : known) {
        const std::string candidate = folded(name);
        const bool shortened = wanted.size() >= 3 && candidate.starts_with(wanted);
        const std::size_t distance = shortened ? 1 : edit_distance(wanted, candidate);
        if (distance < std::min(least, candidate.size())) {
            least = distance;
            hint = fmt::format("; did you mean {}?", name);
        }
    }
    return hint;
}

} // namespace gr::mcaloha::config
