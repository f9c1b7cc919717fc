// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/air_format.h"

#include <gmock/gmock.h>

namespace gr::mcaloha {

TEST(grid, keeps_channels_in_the_middle_of_the_band_and_off_dc)
{
    for (int channels = 1; channels <= max_channels; ++channels) {
        const grid layout(channels);
        for (int k = 0; k < channels; ++k) {
            const int low = layout.first_bin(k);
            const int high = low + used_bins - 1;
            EXPECT_GE(low, -0.4 * layout.fft_size());
            EXPECT_LE(high, 0.4 * layout.fft_size());
            EXPECT_TRUE(low > 0 || high < 0);
        }
    }
}

TEST(grid, spends_little_on_guard_time_and_beacon)
{
    for (int channels = 1; channels <= max_channels; ++channels) {
        const grid layout(channels);
        const int guard = layout.slot_samples() - burst_symbols * layout.symbol_samples();
        EXPECT_LT(guard, 0.03 * layout.slot_samples());
        EXPECT_GT(guard, burst_tail_samples);
        EXPECT_LE(layout.slot_offset(0), 0.10 * layout.frame_samples());
    }
}

TEST(grid, refuses_a_channel_count_out_of_range)
{
    EXPECT_THROW(grid(0), std::invalid_argument);
    EXPECT_THAT([] { grid(80); },
                testing::ThrowsMessage<std::invalid_argument>(
                    testing::StrEq("channels is 80; the range is 1 to 64")));
}

} // namespace gr::mcaloha
