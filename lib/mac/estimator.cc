// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/estimator.h"

#include <algorithm>

namespace gr::mcaloha::mac {
namespace {

/// Policies divide by these values and take their logarithms, so none may be zero.
constexpr double least_estimate = 1e-3;
constexpr double least_true_value = 1e-300;

double floored_share(int part, int whole)
{
    return std::max(static_cast<double>(part) / whole, least_estimate);
}

} // namespace

void slot_counts::add(const slot_report& slot)
{
    ++slots;
    had_data += slot.had_data;
    for (int k = 0; k < std::ssize(channels); ++k) {
        auto& counts = channels[k];
        if (k == slot.sent_on) {
            ++counts.sent;
            counts.judged += slot.delivered.has_value();
            counts.delivered += slot.delivered.value_or(false);
        } else if (slot.known >> k & 1) {
            ++counts.known;
            counts.idle += static_cast<int>(slot.idle >> k & 1);
        }
    }
}

void slot_counts::clear()
{
    std::ranges::fill(channels, channel_counts{});
    slots = had_data = 0;
}

estimator::estimator(int channels) : d_others_idle(channels, 1.0), d_idle(channels, 1.0)
{
}

void estimator::update(const slot_counts& counts)
{
    for (int k = 0; k < std::ssize(d_idle); ++k) {
        const auto& seen = counts.channels[k];
        // A delivered packet shows that the others were silent. It is all that a user
        // who sends in every slot can learn of its own channel.
        if (const int samples = seen.known + seen.judged; samples > 0) {
            d_others_idle[k] = floored_share(seen.idle + seen.delivered, samples);
        }
        if (const int samples = seen.known + seen.sent; samples > 0) {
            d_idle[k] = floored_share(seen.idle, samples);
        }
    }
}

void estimator::set(std::span<const double> others_idle, const strategy& own)
{
    for (int k = 0; k < std::ssize(d_idle); ++k) {
        const double silent = k == own.channel ? 1.0 - own.attempt_prob : 1.0;
        d_others_idle[k] = std::max(others_idle[k], least_true_value);
        d_idle[k] = std::max(others_idle[k] * silent, least_true_value);
    }
}

} // namespace gr::mcaloha::mac
