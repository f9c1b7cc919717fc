// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <volk/volk_alloc.hh>

#include <functional>
#include <optional>

namespace gr::mcaloha::station {

/// One transmission, whole, with its tail of zeros.
struct burst {
    burst(std::int64_t at, int length, std::optional<int> on = {})
        : start(at), channel(on), samples(length + burst_tail_samples)
    {
    }

    std::int64_t start;           ///< a device sample
    std::optional<int> channel;   ///< if it is a node's
    volk::vector<sample> samples; ///< aligned, for the modulator's vector stores
};

using burst_handler = std::function<void(burst)>;

} // namespace gr::mcaloha::station
