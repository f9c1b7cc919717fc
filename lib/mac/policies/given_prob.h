// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/policies/policies.h"

namespace gr::mcaloha::mac {

/// A policy that is given its attempt probability, and picks only the channel.
class given_prob_policy : public policy
{
public:
    explicit given_prob_policy(const policy_config& config) : d_given(config.attempt_prob)
    {
    }

protected:
    strategy on(int channel, const observation& seen) const
    {
        return { channel, d_given ? *d_given : default_prob(seen.other_senders) };
    }

private:
    std::optional<double> d_given;
};

} // namespace gr::mcaloha::mac
