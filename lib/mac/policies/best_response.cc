// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/channel_chooser.h"
#include "mac/policies/given_prob.h"

namespace gr::mcaloha::mac {
namespace {

/// Starts greedy; on its turn a user moves to the highest u·v.
class best_response_policy : public given_prob_policy
{
public:
    best_response_policy(const policy_config& config, rng random)
        : given_prob_policy(config), d_chooser(config.switch_margin.value_or(0), random)
    {
    }

    strategy update(const observation& seen) override
    {
        return on(d_chooser.best_response(seen), seen);
    }

private:
    channel_chooser d_chooser;
};

} // namespace

std::shared_ptr<policy> make_best_response(const policy_config& config, rng random)
{
    return std::make_shared<best_response_policy>(config, random);
}

} // namespace gr::mcaloha::mac
