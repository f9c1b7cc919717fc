// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/core.h>

#include <stdexcept>

namespace gr::mcaloha {

/// Rejects bad input: exit status 2 on the command line, ValueError in Python. The
/// message is one line with the value and the limit: "channels is 80; the most is 64".
template <typename... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args)
{
    throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

} // namespace gr::mcaloha
