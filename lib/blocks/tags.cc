// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"

#include <cmath>

namespace gr::mcaloha::tags {
namespace {

/// seconds * rate_hz as whole samples and a remainder. The product passes 2^53 at
/// GPS-sized times, so only the rate's fractional part is multiplied in floating point.
struct split_samples {
    split_samples(std::int64_t seconds, double rate_hz)
        : whole(seconds * static_cast<std::int64_t>(rate_hz)),
          rest(static_cast<double>(seconds) * (rate_hz - std::floor(rate_hz)))
    {
    }

    std::int64_t whole;
    double rest;
};

} // namespace

pmt::pmt_t to_time(std::int64_t device_sample, double rate_hz)
{
    const auto fraction_after = [&](std::int64_t seconds) {
        const split_samples start(seconds, rate_hz);
        return (static_cast<double>(device_sample - start.whole) - start.rest) / rate_hz;
    };
    auto seconds =
        static_cast<std::int64_t>(static_cast<double>(device_sample) / rate_hz);
    seconds += static_cast<std::int64_t>(std::floor(fraction_after(seconds)));
    return pmt::make_tuple(pmt::from_uint64(seconds),
                           pmt::from_double(fraction_after(seconds)));
}

std::int64_t from_time(const pmt::pmt_t& time, double rate_hz)
{
    const auto seconds =
        static_cast<std::int64_t>(pmt::to_uint64(pmt::tuple_ref(time, 0)));
    const double fraction = pmt::to_double(pmt::tuple_ref(time, 1));
    const split_samples start(seconds, rate_hz);
    return start.whole + std::llround(start.rest + fraction * rate_hz);
}

} // namespace gr::mcaloha::tags
