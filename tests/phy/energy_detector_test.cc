// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/energy_detector.h"
#include "phy/packet_modulator.h"
#include "phy/signals.h"

#include <gtest/gtest.h>

namespace gr::mcaloha::phy {

TEST(energy_detector, holds_its_false_alarm_rate_at_any_gain)
{
    // 200 alarms are expected, with a standard error of 14; four of those are allowed.
    const grid layout(1);
    const float ratio = busy_ratio(0.01);
    rng random(1, "alarms");
    for (const double power : { 1e-9, 1e-2 }) {
        noise_floor floor;
        int alarms = 0;
        for (int frame = 0; frame < 20'000; ++frame) {
            const auto measure = [&](int symbols) {
                return channel_power(layout,
                                     white_noise(symbols * used_bins, power, random), 0);
            };
            floor.measure(measure(quiet_symbols));
            alarms += measure(burst_symbols) > ratio * floor.reference() ? 1 : 0;
        }
        EXPECT_NEAR(alarms, 200, 56);
        EXPECT_NEAR(floor.mean() / power, 1, 0.04);
    }
}

TEST(energy_detector, finds_a_sender_at_minus_3_db)
{
    const grid layout(1);
    const float ratio = busy_ratio(0.001);
    rng random(1, "faint");
    std::vector<sample> burst(burst_symbols * used_bins);
    packet_modulator().run({ .rung = 1 }, {}, burst.data(), used_bins);
    noise_floor floor;
    int found = 0;
    for (int frame = 0; frame < 2'000; ++frame) {
        floor.measure(channel_power(
            layout, white_noise(quiet_symbols * used_bins, from_db(3), random), 0));
        auto cells = burst;
        add_noise(cells, from_db(3), random);
        found += channel_power(layout, cells, 0) > ratio * floor.reference() ? 1 : 0;
    }
    RecordProperty("found_of_2000", found);
    EXPECT_GE(found, 1'980);
}

TEST(noise_floor, skips_a_burst_and_follows_a_step)
{
    noise_floor floor;
    floor.measure(NAN);
    EXPECT_FALSE(floor.known());
    const auto after = [&](float quiet_power) {
        floor.measure(quiet_power);
        EXPECT_FLOAT_EQ(floor.mean(), floor.reference());
        return floor.reference();
    };
    EXPECT_EQ(after(1), 1);
    EXPECT_EQ(after(100), 1);
    EXPECT_EQ(after(1), 1);
    for (int frame = 0; frame < 3; ++frame) {
        EXPECT_EQ(after(100), 1);
    }
    EXPECT_EQ(after(100), 100);
    EXPECT_EQ(after(INFINITY), 100);
    EXPECT_EQ(after(1), 1);
    EXPECT_GT(after(0), 0);
}

} // namespace gr::mcaloha::phy
