// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <span>

namespace gr::mcaloha::phy {

/// The mean power of one channel's cells; not finite if samples were lost or broken.
float channel_power(const grid& layout, std::span<const sample> cells, int channel);

/// One channel's noise and steady interference, from the quiet period of each frame.
class noise_floor
{
public:
    /// Ignores a power that is not finite.
    void measure(float quiet_power);

    bool known() const { return d_averaged > 0; }

    /// What this frame's slots are compared with: its own quiet period, which follows any
    /// drift, unless that is far above the last one, as under a passing burst.
    float reference() const { return d_reference; }

    /// Averaged for as long as the floor holds still; for SNRs and rates.
    float mean() const { return d_mean; }

private:
    int d_high_frames = 0;
    int d_averaged = 0;
    float d_reference = 0;
    float d_mean = 0;
};

/// The multiple of a floor's reference that noise alone passes with this probability.
/// Both powers are measured, so their ratio has an F distribution whatever the gain.
float busy_ratio(double false_alarm);

} // namespace gr::mcaloha::phy
