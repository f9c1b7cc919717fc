// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/given_prob.h"

namespace gr::mcaloha::mac {
namespace {

/// The paper's totally greedy scheme: the channel with the highest u, whatever its load.
class greedy_policy : public given_prob_policy
{
public:
    greedy_policy(const policy_config& config, rng random)
        : given_prob_policy(config),
          d_margin(config.switch_margin.value_or(0)),
          d_random(random)
    {
    }

    strategy update(const observation& seen) override
    {
        const auto u = seen.utility_bps;
        const int own = seen.current.channel;
        const int best = greedy_channel(u, d_random);
        return on(u[best] > u[own] * (1 + d_margin) ? best : own, seen);
    }

private:
    double d_margin; ///< δ_R
    rng d_random;
};

} // namespace

std::shared_ptr<policy> make_greedy(const policy_config& config, rng random)
{
    return std::make_shared<greedy_policy>(config, random);
}

} // namespace gr::mcaloha::mac
