// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/policies.h"

#include <algorithm>
#include <numbers>

namespace gr::mcaloha::mac {
namespace {

/// The paper's first table, line by line.
class literal_sequential_policy : public policy
{
public:
    explicit literal_sequential_policy(const policy_config& config)
        : d_limit(config.attempt_prob.value_or(1)),
          d_margin(config.switch_margin.value_or(sequential_margin))
    {
    }

    strategy start(const observation& seen) override
    {
        return { seen.current.channel, std::min(first_prob, d_limit) };
    }

    strategy update(const observation& seen) override
    {
        const auto potential_rate = [&](int k) {
            const double v = seen.others_idle[k];
            return std::max(1 - target_idle / v, 0.0) * seen.utility_bps[k] * v;
        };
        int own = seen.current.channel;
        int best = own;
        for (int k = 0; k < std::ssize(seen.utility_bps); ++k) {
            best = potential_rate(k) > potential_rate(best) ? k : best;
        }
        if (potential_rate(best) > potential_rate(own) * (1 + d_margin)) {
            own = best;
        }

        const double prob = seen.current.attempt_prob;
        const double idle = (1 - prob) * seen.others_idle[own];
        const double stepped = idle > target_idle ? prob + step : prob - step;
        return { own, std::min(std::max(stepped, least_prob), d_limit) };
    }

private:
    static constexpr double target_idle = 1 / std::numbers::e;
    static constexpr double first_prob = 0.01;  ///< p0
    static constexpr double step = 0.002;       ///< ε
    static constexpr double least_prob = 0.001; ///< ε_p

    double d_limit;
    double d_margin; ///< δ_R
};

} // namespace

std::shared_ptr<policy> make_literal_sequential(const policy_config& config)
{
    return std::make_shared<literal_sequential_policy>(config);
}

} // namespace gr::mcaloha::mac
