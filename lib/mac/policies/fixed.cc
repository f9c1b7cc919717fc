// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/given_prob.h"

namespace gr::mcaloha::mac {
namespace {

/// User n stays on channel n mod K.
class fixed_policy : public given_prob_policy
{
public:
    fixed_policy(const policy_config& config, int user)
        : given_prob_policy(config), d_user(user)
    {
    }

    strategy start(const observation& seen) override { return update(seen); }

    strategy update(const observation& seen) override
    {
        return on(d_user % std::ssize(seen.utility_bps), seen);
    }

private:
    int d_user;
};

} // namespace

std::shared_ptr<policy> make_fixed(const policy_config& config, int user)
{
    return std::make_shared<fixed_policy>(config, user);
}

} // namespace gr::mcaloha::mac
