// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>

namespace gr::mcaloha::harness {

/// GNU Radio logs to standard output, which belongs to the result. This sends its
/// warnings and errors to a function instead, and drops the rest.
void route_log(void (*warn)(std::string_view));

} // namespace gr::mcaloha::harness
