// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Names and values as people type them. All text is UTF-8.
namespace gr::mcaloha::config {

/// Without the spaces around it, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// The trimmed pieces between separators; none for a blank text.
std::vector<std::string_view> split(std::string_view text, char separator);

/// Trimmed, in lower case, and with `-` for `_` and space: the form in which names match.
std::string folded(std::string_view name);

/// A user's text for a one-line message: in quotes, short, and free of control codes.
std::string in_quotes(std::string_view text);

/// "; did you mean X?" if one of `known` is a slip away from `typed`, or else nothing.
std::string suggestion(std::string_view typed, std::span<const std::string> known);

} // namespace gr::mcaloha::config
