// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::mcaloha::station {

/// What became of one slot on one channel. The numbers appear in messages.
enum class outcome : std::uint8_t {
    unknown = 0, ///< samples were lost, or the slot was the downlink's
    idle = 1,
    busy = 2,
    decoded = 3,
};

} // namespace gr::mcaloha::station
