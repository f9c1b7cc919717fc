// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"
#include "base/random.h"

#include <gnuradio/mcaloha/policy.h>

#include <vector>

namespace gr::mcaloha::mac {

/// Decides when a better channel is worth the move.
///
/// On exact values that is at once. Estimates are noisy, and all users see the same ones,
/// so the gain of each channel beyond the margin is summed from turn to turn (Page's
/// CUSUM), and the user moves when a sum passes its own random threshold. Noise cancels,
/// those who gain most go first, and the others see that before they follow.
class channel_chooser
{
public:
    channel_chooser(double margin, rng random);

    /// The channel to use next. `rate_on(k)` is the rate to expect on k, in any unit.
    template <typename Rate>
    int choose(const observation& seen, Rate rate_on)
    {
        std::array<double, max_channels> rates;
        for (int k = 0; k < std::ssize(seen.utility_bps); ++k) {
            rates[k] = rate_on(k);
        }
        return choose_among(seen, std::span(rates).first(seen.utility_bps.size()));
    }

    /// By the highest u·v.
    int best_response(const observation& seen);

    /// Takes back what the margin has grown by.
    void reset_margin() { d_margin = d_first_margin; }

private:
    int choose_among(const observation& seen, std::span<const double> rates);
    int weigh_evidence(const observation& seen, std::span<const double> rates);

    double d_first_margin;
    double d_margin; ///< δ_R
    rng d_random;
    double d_patience; ///< uniform in [0, 1), drawn anew after each move
    std::vector<double> d_evidence;
};

} // namespace gr::mcaloha::mac
