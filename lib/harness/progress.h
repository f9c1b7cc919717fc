// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>

namespace gr::mcaloha::harness {

/// Hears every so often how much of a run is done, and gives false to end it early.
using progress_function = std::function<bool(std::int64_t done, std::int64_t total)>;

} // namespace gr::mcaloha::harness
