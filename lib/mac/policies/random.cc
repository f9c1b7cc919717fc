// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/given_prob.h"

namespace gr::mcaloha::mac {
namespace {

/// A new uniform channel for each attempt.
class random_policy : public given_prob_policy
{
public:
    using given_prob_policy::given_prob_policy;

    strategy start(const observation& seen) override { return update(seen); }

    strategy update(const observation& seen) override
    {
        strategy next = on(seen.current.channel, seen);
        next.hops = true;
        return next;
    }
};

} // namespace

std::shared_ptr<policy> make_random(const policy_config& config)
{
    return std::make_shared<random_policy>(config);
}

} // namespace gr::mcaloha::mac
