// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <optional>
#include <vector>

namespace gr::mcaloha::station {

/// One transmission, whole, with its tail of zeros.
struct burst {
    std::int64_t start = 0;     ///< a device sample
    std::optional<int> channel; ///< if it is a node's
    std::vector<sample> samples;
};

} // namespace gr::mcaloha::station
