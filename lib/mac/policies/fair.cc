// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/channel_chooser.h"
#include "mac/policies/policies.h"
#include "mac/policies/prob_ceiling.h"
#include "mac/seats.h"

#include <algorithm>
#include <cmath>

namespace gr::mcaloha::mac {
namespace {

/// With m others on a channel a user sends at P = 1/(m + 1), and it moves to where
/// log u(k) + f(m + 1) - f(m) is highest. That is its effect on the network's sum of log
/// rates, so every move raises the sum.
class fair_policy : public policy
{
public:
    fair_policy(const policy_config& config, rng random)
        : d_ceiling(config), d_chooser(config.switch_margin.value_or(0), random)
    {
    }

    strategy start(const observation& seen) override
    {
        return on(seen.current.channel, seen, std::min(first_prob, d_ceiling.limit()));
    }

    strategy update(const observation& seen) override
    {
        const auto worth = [&](int k) {
            return seen.utility_bps[k] * std::exp(seat_value(seen.other_senders[k] + 1));
        };
        return on(d_chooser.choose(seen, worth), seen, d_ceiling.next(seen));
    }

private:
    static strategy on(int channel, const observation& seen, double highest_prob)
    {
        return { channel,
                 std::min(1.0 / (seen.other_senders[channel] + 1), highest_prob) };
    }

    static constexpr double first_prob = 0.1; ///< before anybody has been counted

    prob_ceiling d_ceiling;
    channel_chooser d_chooser;
};

} // namespace

std::shared_ptr<policy> make_fair(const policy_config& config, rng random)
{
    return std::make_shared<fair_policy>(config, random);
}

} // namespace gr::mcaloha::mac
