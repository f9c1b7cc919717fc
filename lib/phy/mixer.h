// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <limits>
#include <span>
#include <vector>

namespace gr::mcaloha::phy {

/// Shifts samples in frequency. The phase follows from a sample's position alone, so the
/// result does not depend on how a stream is cut.
class mixer
{
public:
    /// `limit` bounds I and Q on the way out.
    explicit mixer(int period, float limit = std::numeric_limits<float>::infinity());

    /// In cycles for each sample. `dc` is taken off first.
    void tune(double frequency, sample dc = {});

    /// `position` is that of in[0]; the phase is 0 at position 0.
    void apply(std::span<const sample> in, std::int64_t position, sample* out) const;

private:
    std::vector<sample> d_ramp; ///< the first `period` phasors
    float d_limit;
    double d_frequency = 0;
    sample d_dc;
};

} // namespace gr::mcaloha::phy
