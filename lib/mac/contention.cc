// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/contention.h"

#include <algorithm>
#include <cmath>

namespace gr::mcaloha::mac {

void spread_over_channels(const strategy& own,
                          std::span<const double> utility_bps,
                          std::span<double> probs)
{
    const auto takes = [&](int k) {
        return own.hops ? utility_bps[k] > 0 : k == own.channel;
    };
    int taken = 0;
    for (int k = 0; k < std::ssize(probs); ++k) {
        taken += takes(k);
    }
    for (int k = 0; k < std::ssize(probs); ++k) {
        probs[k] = takes(k) ? own.attempt_prob / taken : 0.0;
    }
}

void contention::change(std::span<const double> probs, int count)
{
    for (int k = 0; k < std::ssize(probs); ++k) {
        auto& state = d_channels[k];
        if (probs[k] == 0) {
            continue;
        }
        state.users += count;
        if (probs[k] == 1) {
            state.certain += count;
        } else {
            state.load -= count * std::log1p(-probs[k]);
        }
    }
}

void contention::set_foreign(std::span<const double> shares)
{
    for (int k = 0; k < std::ssize(shares); ++k) {
        d_channels[k].foreign = shares[k];
    }
}

double contention::others_idle(int channel, double own_prob) const
{
    const auto& state = d_channels[channel];
    if (state.certain > (own_prob == 1 ? 1 : 0)) {
        return 0;
    }
    const double own_load = own_prob < 1 ? -std::log1p(-own_prob) : 0.0;
    return (1 - state.foreign) * std::min(std::exp(own_load - state.load), 1.0);
}

} // namespace gr::mcaloha::mac
