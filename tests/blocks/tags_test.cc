// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"

#include <gtest/gtest.h>

namespace gr::mcaloha {

TEST(time_tags, lose_no_sample_at_gps_time)
{
    constexpr std::int64_t gps_s = 1'800'000'000;
    for (const double rate_hz : { 5e6, 20e6, 200e6, 100e6 / 3 }) {
        const auto start = static_cast<std::int64_t>(gps_s * rate_hz);
        for (std::int64_t at = start - 50; at < start + 50; ++at) {
            const auto time = tags::to_time(at, rate_hz);
            EXPECT_EQ(tags::from_time(time, rate_hz), at);
            EXPECT_GE(pmt::to_double(pmt::tuple_ref(time, 1)), 0.0);
            EXPECT_LT(pmt::to_double(pmt::tuple_ref(time, 1)), 1.0);
        }
    }
    const auto time = tags::to_time(gps_s * 20'000'000 + 1, 20e6);
    EXPECT_EQ(pmt::to_uint64(pmt::tuple_ref(time, 0)), gps_s);
    EXPECT_DOUBLE_EQ(pmt::to_double(pmt::tuple_ref(time, 1)), 50e-9);
}

} // namespace gr::mcaloha
