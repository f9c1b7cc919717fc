// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdio>
#include <cstdlib>

namespace gr::mcaloha {

/// Unlike assert(), this also holds in an optimised build.
inline void require(bool holds, const char* claim)
{
    if (!holds) {
        std::fprintf(stderr, "It is not true that %s.\n", claim);
        std::abort();
    }
}

} // namespace gr::mcaloha
