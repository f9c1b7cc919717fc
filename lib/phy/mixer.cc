// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/mixer.h"

#include "phy/kernels.h"

#include <numbers>

namespace gr::mcaloha::phy {
namespace {

std::complex<double> phasor_after(double cycles)
{
    return std::polar(1.0, 2 * std::numbers::pi * (cycles - std::floor(cycles)));
}

} // namespace

mixer::mixer(int period, float limit) : d_ramp(period, 1.0F), d_limit(limit) {}

void mixer::tune(double frequency, sample dc)
{
    d_dc = dc;
    if (frequency == d_frequency) {
        return;
    }
    d_frequency = frequency;
    const auto step = phasor_after(frequency);
    std::complex<double> phasor = 1;
    for (sample& entry : d_ramp) {
        entry = phasor;
        phasor *= step;
    }
}

void mixer::apply(std::span<const sample> in, std::int64_t position, sample* out) const
{
    while (!in.empty()) {
        const std::int64_t within = position % std::ssize(d_ramp);
        const auto count = std::min(std::ssize(in), std::ssize(d_ramp) - within);
        const sample phasor(phasor_after(d_frequency * (position - within)));
        mix(in.first(count), d_dc, &d_ramp[within], phasor, d_limit, out);
        in = in.subspan(count);
        position += count;
        out += count;
    }
}

} // namespace gr::mcaloha::phy
