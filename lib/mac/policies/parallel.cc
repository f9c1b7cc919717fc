// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/policies/channel_chooser.h"
#include "mac/policies/policies.h"
#include "mac/policies/prob_ceiling.h"

#include <algorithm>
#include <cmath>

namespace gr::mcaloha::mac {
namespace {

/// The paper's second table: all send at p0 and count each other by the idle slots, set
/// P = K/N̂, and go on with best response.
///
/// That count holds only while everybody sends at p0, which a latecomer cannot bring
/// about. So once the beacon's count of senders disagrees with it, the beacon's is taken.
class parallel_policy : public policy
{
public:
    parallel_policy(const policy_config& config, rng random)
        : d_ceiling(config),
          d_count_slots(count_windows * config.window_slots),
          d_wait_slots(d_count_slots + wait_windows * config.window_slots +
                       2 * frame_slots),
          d_chooser(config.switch_margin.value_or(0), random)
    {
    }

    strategy start(const observation& seen) override
    {
        d_idle_slots.resize(seen.idle.size());
        return { seen.current.channel, std::min(first_prob, d_ceiling.limit()) };
    }

    strategy update(const observation& seen) override
    {
        if (d_slots < d_wait_slots && !is_jammed(seen)) {
            count(seen);
            return seen.current;
        }
        d_slots = d_wait_slots;
        const int counted = counted_users(seen.other_senders);
        if (std::abs(counted - d_users) > tolerance * counted) {
            d_users = counted;
        }
        const double prob = channels_in_use(seen) / d_users;
        return { d_chooser.best_response(seen), std::min(prob, d_ceiling.next(seen)) };
    }

private:
    /// N̂ = Σ log b(k) / log(1 - p0), with b pooled over several windows.
    void count(const observation& seen)
    {
        const bool counting = d_slots < d_count_slots;
        d_slots += seen.slots;
        if (!counting || seen.slots == 0) {
            return;
        }
        d_users = 0;
        for (int k = 0; k < std::ssize(seen.idle); ++k) {
            d_idle_slots[k] += seen.idle[k] * seen.slots;
            d_users += std::log(d_idle_slots[k] / d_slots) / std::log(1 - first_prob);
        }
    }

    /// So many users that p0 leaves next to no slot idle cannot be counted this way.
    static bool is_jammed(const observation& seen)
    {
        return seen.slots > frame_slots && std::ranges::max(seen.idle) < least_idle;
    }

    /// K, without the empty channels that an interferer has made worthless.
    static double channels_in_use(const observation& seen)
    {
        const double least_bps = worthless_share * seen.utility_bps[seen.current.channel];
        int channels = 0;
        for (int k = 0; k < std::ssize(seen.utility_bps); ++k) {
            channels += seen.utility_bps[k] > least_bps || seen.other_senders[k] > 0;
        }
        return channels;
    }

    static constexpr double first_prob = 0.05; ///< p0
    static constexpr int count_windows = 10;
    /// Until the slowest clock has ended its count.
    static constexpr int wait_windows = 2;
    static constexpr double least_idle = 0.02;
    static constexpr double worthless_share = 0.25;
    static constexpr double tolerance = 0.05;

    prob_ceiling d_ceiling;
    int d_count_slots;
    int d_wait_slots;
    channel_chooser d_chooser;
    int d_slots = 0;
    std::vector<double> d_idle_slots;
    double d_users = 0; ///< N̂
};

} // namespace

std::shared_ptr<policy> make_parallel(const policy_config& config, rng random)
{
    return std::make_shared<parallel_policy>(config, random);
}

} // namespace gr::mcaloha::mac
