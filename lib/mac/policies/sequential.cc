// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/channel_chooser.h"
#include "mac/policies/policies.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace gr::mcaloha::mac {
namespace {

/// The paper's first table, made to work on estimates. docs/policies.md gives the reason
/// for each difference from literal_sequential.cc.
class sequential_policy : public policy
{
public:
    sequential_policy(const policy_config& config, rng random)
        : d_limit(std::min(config.attempt_prob.value_or(1), 1 - full_idle)),
          d_window_slots(config.window_slots),
          d_chooser(config.switch_margin.value_or(sequential_margin), random)
    {
    }

    strategy start(const observation& seen) override
    {
        d_known_utility_bps = seen.utility_bps[seen.current.channel];
        return { seen.current.channel, std::min(first_prob, d_limit) };
    }

    strategy update(const observation& seen) override
    {
        const int own = seen.current.channel;
        const int chosen = d_chooser.choose(seen, [&](int k) {
            const double prob =
                k == own ? seen.current.attempt_prob : prob_after_move(seen, k);
            return prob * seen.utility_bps[k] * seen.others_idle[k];
        });
        if (chosen != own) {
            d_known_utility_bps = seen.utility_bps[chosen];
            d_windows = 1;
            return { chosen, seen.current.attempt_prob };
        }
        const double prob = stepped_prob(seen) * yield_if_improved(seen.utility_bps[own]);
        return { own, std::min(std::max(prob, least_prob), d_limit) };
    }

    int windows_to_next_turn() const override { return d_windows; }

private:
    /// p̃(k): what fits on k before it is full, but no more than the user brings along.
    /// A full channel still gives way a little, or nobody could flee an interferer.
    static double prob_after_move(const observation& seen, int k)
    {
        const double prob = seen.current.attempt_prob;
        const double room = 1 - full_idle / seen.others_idle[k];
        return std::clamp(room, squeezed_share * prob, prob);
    }

    /// A step toward b = 1/e, in proportion to P and to the distance. Those who send more
    /// than their neighbours aim a little higher, so unequal shares even out.
    double stepped_prob(const observation& seen)
    {
        const double prob = seen.current.attempt_prob;
        const double target =
            full_idle + tilt * std::log(std::max(prob, least_prob) / untilted_prob);
        const double error = seen.idle[seen.current.channel] - target;
        const double turn =
            std::min(1.0 * seen.slots / (d_windows * d_window_slots), 1.5);

        // Near the target there is no news until the user has sent a few more times.
        const double quiet_windows = attempts_in_quiet_turn / (prob * d_window_slots);
        d_windows = std::abs(error) < near_target
                        ? std::clamp(quiet_windows, 1.0, most_windows)
                        : 1;
        return prob * (1 + turn * std::min(error, most_rise));
    }

    /// A full channel draws nobody, however good it has become. So when an interferer
    /// leaves, those who stayed keep their old rate for now, and leave room.
    double yield_if_improved(double utility_bps)
    {
        const double share = d_known_utility_bps / utility_bps;
        if (share > improved_share) {
            d_known_utility_bps += utility_tracking * (utility_bps - d_known_utility_bps);
            return 1;
        }
        d_known_utility_bps = utility_bps;
        d_chooser.reset_margin();
        return share;
    }

    static constexpr double full_idle = 1 / std::numbers::e;
    static constexpr double first_prob = 0.01; ///< p0
    static constexpr double least_prob = 1e-5; ///< ε_p
    static constexpr double most_rise =
        0.06; ///< slow, so that movers fill a channel first
    static constexpr double tilt = 0.011;
    static constexpr double untilted_prob = 0.05;
    static constexpr double squeezed_share = 0.4;
    static constexpr double near_target = 0.08;
    static constexpr double attempts_in_quiet_turn = 8;
    static constexpr double most_windows = 8;
    static constexpr double improved_share = 0.55;
    static constexpr double utility_tracking = 0.2;

    double d_limit;
    int d_window_slots;
    channel_chooser d_chooser;
    double d_known_utility_bps = 0; ///< u on its own channel, of late
    int d_windows = 1;
};

} // namespace

std::shared_ptr<policy> make_sequential(const policy_config& config, rng random)
{
    return std::make_shared<sequential_policy>(config, random);
}

} // namespace gr::mcaloha::mac
