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
        const int own = seen.current.channel;
        const double reluctance = next_reluctance();
        const int chosen = d_chooser.choose(seen, [&](int k) {
            return seen.utility_bps[k] * std::exp(seat_value(seen.other_senders[k] + 1) +
                                                  (k == own ? reluctance : 0));
        });
        const double ceiling = d_ceiling.next(seen);
        return on(chosen, seen, chosen == own ? ceiling : std::min(ceiling, mover_prob));
    }

private:
    /// Users never swap, so a seat should go to whoever gains most from it. A newcomer
    /// therefore asks for a large gain in log rate at first, and for less in each turn.
    double next_reluctance()
    {
        d_turns = std::min(d_turns + 1, opening_turns);
        const double left = 1 - static_cast<double>(d_turns) / opening_turns;
        return first_reluctance * left * left;
    }

    static strategy on(int channel, const observation& seen, double highest_prob)
    {
        return { channel,
                 std::min(1.0 / (seen.other_senders[channel] + 1), highest_prob) };
    }

    static constexpr double first_prob = 0.1; ///< before anybody has been counted
    /// Two that take an empty channel together must both be decoded, to be counted.
    static constexpr double mover_prob = 0.5;
    static constexpr double first_reluctance = 3;
    static constexpr int opening_turns = 25;

    prob_ceiling d_ceiling;
    channel_chooser d_chooser;
    int d_turns = 0;
};

} // namespace

std::shared_ptr<policy> make_fair(const policy_config& config, rng random)
{
    return std::make_shared<fair_policy>(config, random);
}

} // namespace gr::mcaloha::mac
