// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/energy_detector.h"

#include "phy/kernels.h"

#include <boost/math/distributions/fisher_f.hpp>

#include <algorithm>

namespace gr::mcaloha::phy {
namespace {

/// Stands in for the floor of a stream with no noise: above the rounding error of an FFT.
constexpr float least_floor = 1e-12F;

/// Two quiet periods of one floor differ by 8% (one standard deviation); this is a
/// change.
constexpr float step_ratio = 1.5F;

/// A rise that lasts this long is no passing burst.
constexpr int steady_frames = 4;

constexpr int most_averaged = 16;

} // namespace

float channel_power(const grid& layout, std::span<const sample> cells, int channel)
{
    const int symbols = static_cast<int>(cells.size()) / layout.subcarriers();
    return channel_energy(&cells[channel * used_bins], layout.subcarriers(), symbols) /
           static_cast<float>(symbols * used_bins);
}

void noise_floor::measure(float quiet_power)
{
    if (!std::isfinite(quiet_power)) {
        return;
    }
    const float newest = std::max(quiet_power, least_floor);
    if (known() && newest > step_ratio * d_reference && ++d_high_frames < steady_frames) {
        return;
    }
    d_high_frames = 0;
    d_reference = newest;

    if (d_reference > step_ratio * d_mean || d_mean > step_ratio * d_reference) {
        d_averaged = 0;
    }
    d_averaged = std::min(d_averaged + 1, most_averaged);
    d_mean = std::lerp(d_mean, d_reference, 1.0F / static_cast<float>(d_averaged));
}

float busy_ratio(double false_alarm)
{
    const boost::math::fisher_f ratio(2 * burst_symbols * used_bins,
                                      2 * quiet_symbols * used_bins);
    return static_cast<float>(quantile(complement(ratio, false_alarm)));
}

} // namespace gr::mcaloha::phy
