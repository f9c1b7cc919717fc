// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::mcaloha::config {

inline constexpr int max_nesting = 16;
inline constexpr std::size_t max_yaml_mib = 2;
/// In a YAML file, with its aliases written out.
inline constexpr int max_yaml_values = 1'000'000;

/// A value of a YAML or JSON file, with all that is nested in it.
struct element {
    enum class shape { null, scalar, sequence, mapping };

    shape is = shape::null;
    int line = 0;    ///< 0 if unknown
    std::string key; ///< if its parent is a mapping
    std::string text;
    std::vector<element> children;
};

/// Of a JSON result file, this gives only the `format` and the `config`.
element read_document(const std::string& path);

} // namespace gr::mcaloha::config
