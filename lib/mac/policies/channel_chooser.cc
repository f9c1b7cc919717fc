// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/channel_chooser.h"

#include "mac/policies/policies.h"

#include <algorithm>
#include <cmath>

namespace gr::mcaloha::mac {
namespace {

/// A turn's evidence is about half the logarithm of the gain. A window of 100 slots adds
/// noise of about 0.09 to it.
constexpr double least_threshold = 0.5;
constexpr double threshold_spread = 0.35;

constexpr double margin_growth = 1.5;
constexpr double least_grown_margin = 0.03;
constexpr double margin_decay = 0.995; ///< in each turn, of what it has grown by

/// Gains below this are rounding errors.
constexpr double least_exact_gain = 1e-9;

} // namespace

channel_chooser::channel_chooser(double margin, rng random)
    : d_first_margin(margin),
      d_margin(margin),
      d_random(random),
      d_patience(d_random.uniform())
{
}

int channel_chooser::best_response(const observation& seen)
{
    return choose(seen, [&](int k) { return seen.utility_bps[k] * seen.others_idle[k]; });
}

int channel_chooser::choose_among(const observation& seen, std::span<const double> rates)
{
    const int own = seen.current.channel;
    if (std::isinf(d_margin)) {
        return own;
    }
    if (seen.exact) {
        const int best = greedy_channel(rates, d_random);
        return rates[best] > rates[own] * (1 + d_margin + least_exact_gain) ? best : own;
    }
    const int chosen = weigh_evidence(seen, rates);
    if (chosen == own) {
        d_margin = d_first_margin + margin_decay * (d_margin - d_first_margin);
    } else {
        d_margin = std::max(margin_growth * d_margin, least_grown_margin);
        d_patience = d_random.uniform();
        std::ranges::fill(d_evidence, 0.0);
    }
    return chosen;
}

int channel_chooser::weigh_evidence(const observation& seen,
                                    std::span<const double> rates)
{
    const int own = seen.current.channel;
    const double to_beat =
        rates[own] * (1 + d_margin) + std::numeric_limits<double>::min();
    d_evidence.resize(rates.size());
    double strongest = 0;
    for (int k = 0; k < std::ssize(rates); ++k) {
        // A user with nothing to send gains nothing by moving.
        const double gain = (rates[k] - to_beat) / (rates[k] + to_beat);
        const double weight = gain > 0 ? seen.backlog : 1.0;
        const double sum = std::max(d_evidence[k] + weight * gain, 0.0);
        d_evidence[k] = k != own && seen.utility_bps[k] > 0 ? sum : 0.0;
        strongest = std::max(strongest, d_evidence[k]);
    }
    if (strongest < least_threshold) {
        return own;
    }
    // With thresholds spread like this the number of movers starts at about one and then
    // multiplies, however large the network is. K/P stands for its size.
    const double users = rates.size() / std::max(seen.current.attempt_prob, 1e-4);
    const double threshold =
        least_threshold + threshold_spread * std::log1p(d_patience * users);
    return strongest < threshold ? own : greedy_channel(d_evidence, d_random);
}

} // namespace gr::mcaloha::mac
