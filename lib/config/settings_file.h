// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "config/schema.h"

namespace gr::mcaloha::config {

/// The newest value of a settings file's or a result's `format` key that can be read.
inline constexpr int settings_format = 1;

/// Sets what a YAML or JSON file gives; from a result file, what its `config` gives.
/// Refuses with the file, the line and the cause. See docs/files.md.
void read_settings(schema& settings, const std::string& path);

} // namespace gr::mcaloha::config
