// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mcaloha/policy.h>

#include <vector>

namespace gr::mcaloha::mac {

/// Fills `probs` with p(k), a user's chance of sending on each channel.
void spread_over_channels(const strategy& own,
                          std::span<const double> utility_bps,
                          std::span<double> probs);

/// The true state of the channels, kept up to date as users come, go and move.
class contention
{
public:
    explicit contention(int channels) : d_channels(channels) {}

    /// One user, by its p(k).
    void add(std::span<const double> probs) { change(probs, 1); }
    void remove(std::span<const double> probs) { change(probs, -1); }

    /// The share of each channel's slots that an interferer fills.
    void set_foreign(std::span<const double> shares);

    /// v(k) of a user that was added with p(k) = `own_prob`.
    double others_idle(int channel, double own_prob = 0) const;
    /// L(k) = Σ log(1/(1 - p)), of the users with p below 1.
    double load(int channel) const { return d_channels[channel].load; }
    int users(int channel) const { return d_channels[channel].users; }

private:
    struct channel_state {
        double load = 0;
        double foreign = 0;
        int users = 0;
        int certain = 0; ///< users with p = 1, whose load would be infinite
    };

    void change(std::span<const double> probs, int count);

    std::vector<channel_state> d_channels;
};

} // namespace gr::mcaloha::mac
