// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/sender_census.h"

#include "base/air_format.h"

#include <algorithm>

namespace gr::mcaloha::mac {
namespace {

/// At P = 1/m a sender is decoded in one clear slot of 2m - 1.
constexpr int horizon_for_each_sender = 16;
constexpr int least_horizon = 128;

constexpr int jam_slots = 64;
/// At the right load, 0.74 of the slots are clear.
constexpr double jam_clear_share = 0.15;
constexpr double jam_decay = 0.9;
constexpr double most_jam_count = 4096;

} // namespace

sender_census::sender_census(int channels) : d_channels(channels), d_senders(channels) {}

void sender_census::heard(int address, int channel)
{
    if (address < 0 || address > max_address) {
        return;
    }
    if (address >= std::ssize(d_by_address)) {
        d_by_address.resize(address + 1);
    }
    auto& entry = d_by_address[address];
    entry.heard_at = d_channels[channel].clock;
    if (entry.channel == channel) {
        return;
    }
    if (entry.channel < 0) {
        d_counted.push_back(address);
    } else {
        --d_channels[entry.channel].heard;
        publish(entry.channel);
    }
    entry.channel = channel;
    ++d_channels[channel].heard;
    publish(channel);
}

void sender_census::count_slots(int channel, int slots, int clear)
{
    auto& state = d_channels[channel];
    state.clock += clear;
    state.recent_slots += slots;
    state.recent_clear += clear;
    if (state.recent_slots >= jam_slots) {
        judge_jam(state);
        publish(channel);
    }
    // A sweep visits every sender, so a large network gets fewer: the cost for each slot
    // and channel stays the same.
    d_slots_since_sweep += slots;
    if (d_slots_since_sweep >=
        frame_slots * std::ssize(d_channels) + 2 * std::ssize(d_counted)) {
        d_slots_since_sweep = 0;
        forget_the_silent();
    }
}

void sender_census::judge_jam(channel_state& channel)
{
    if (channel.recent_clear < jam_clear_share * channel.recent_slots) {
        const double count = std::max({ channel.jam_count, 1.0 * channel.heard, 1.0 });
        channel.jam_count = std::min(2 * count, most_jam_count);
    } else {
        channel.jam_count *= jam_decay;
    }
    channel.recent_slots = channel.recent_clear = 0;
}

void sender_census::forget_the_silent()
{
    const int mean_crowd = std::ssize(d_counted) / std::ssize(d_channels);
    std::erase_if(d_counted, [&](int address) {
        auto& entry = d_by_address[address];
        auto& state = d_channels[entry.channel];
        const int crowd = std::max(d_senders[entry.channel], mean_crowd);
        if (state.clock - entry.heard_at <=
            least_horizon + horizon_for_each_sender * crowd) {
            return false;
        }
        --state.heard;
        entry.channel = -1;
        return true;
    });
    for (int k = 0; k < std::ssize(d_channels); ++k) {
        publish(k);
    }
}

void sender_census::publish(int channel)
{
    const auto& state = d_channels[channel];
    d_senders[channel] = std::max(state.heard, static_cast<int>(state.jam_count));
}

} // namespace gr::mcaloha::mac
