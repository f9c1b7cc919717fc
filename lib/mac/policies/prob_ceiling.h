// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mcaloha/policy.h>

#include <algorithm>

namespace gr::mcaloha::mac {

/// Users with one packet each and P near 1 would collide again after every beacon.
inline double ceiling_for_backlog(const observation& seen)
{
    return seen.backlog < 0.9 ? 0.5 : 1.0;
}

/// The most that a user may send under the policies that follow the beacon's count. The
/// count holds only those who have been decoded, so P = 1 would keep all others out of
/// it.
class prob_ceiling
{
public:
    explicit prob_ceiling(const policy_config& config)
        : d_limit(config.attempt_prob.value_or(1))
    {
    }

    double limit() const { return d_limit; }

    /// Call once in each turn.
    double next(const observation& seen)
    {
        const double alone = should_listen(seen) ? 0.5 : seen.exact ? 1.0 : 0.99;
        return std::min({ d_limit, ceiling_for_backlog(seen), alone });
    }

private:
    /// Lost packets may mean that somebody wants in, so a lone user makes way for a turn.
    /// If nobody comes it was the link, and the next time it waits twice as long.
    bool should_listen(const observation& seen)
    {
        const int own = seen.current.channel;
        if (seen.other_senders[own] > 0) {
            d_patience = 1;
            d_lossy_turns = 0;
            return false;
        }
        if (seen.others_idle[own] > 0.985 || ++d_lossy_turns < d_patience) {
            return false;
        }
        d_patience = std::min(2 * d_patience, most_patience);
        d_lossy_turns = 0;
        return true;
    }

    static constexpr int most_patience = 16;

    double d_limit;
    int d_patience = 1;
    int d_lossy_turns = 0;
};

} // namespace gr::mcaloha::mac
