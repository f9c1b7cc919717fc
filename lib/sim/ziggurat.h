// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/random.h"

#include <cmath>

namespace gr::mcaloha::sim {

/// Exponential variables of mean 1 by Marsaglia and Tsang's ziggurat: exact, and 98 times
/// in 100 without a logarithm. The simulator draws one for each attempt.
class exponential_ziggurat
{
public:
    exponential_ziggurat() noexcept
    {
        const double layer_area = (tail_start + 1) * std::exp(-tail_start);
        d_width[0] = tail_start + 1;
        d_width[1] = tail_start;
        for (int i = 2; i < layers; ++i) {
            d_width[i] =
                -std::log(std::exp(-d_width[i - 1]) + layer_area / d_width[i - 1]);
        }
    }

    double operator()(rng& random) const
    {
        while (true) {
            const std::uint64_t bits = random.bits();
            const auto layer = bits % layers;
            const double x = static_cast<double>(bits >> 11) * 0x1p-53 * d_width[layer];
            if (x < d_width[layer + 1]) {
                return x;
            }
            if (layer == 0) {
                return tail_start + random.exponential();
            }
            const double y =
                random.uniform(std::exp(-d_width[layer]), std::exp(-d_width[layer + 1]));
            if (y < std::exp(-x)) {
                return x;
            }
        }
    }

private:
    static constexpr int layers = 256;
    /// Makes the layers close at 0.
    static constexpr double tail_start = 7.69711747013105;

    std::array<double, layers + 1> d_width{};
};

inline const exponential_ziggurat draw_exponential;

} // namespace gr::mcaloha::sim
