// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm.h"
#include "phy/packet_modulator.h"

namespace gr::mcaloha::phy {

/// The samples of a burst in one slot, without its tail.
inline int burst_samples(const grid& layout)
{
    return burst_symbols * layout.symbol_samples();
}

/// A node's whole transmit path: one payload to the samples of one channel.
class burst_modulator
{
public:
    explicit burst_modulator(const grid& layout)
        : d_gain(burst_gain(layout, 1)),
          d_synthesizer(layout, burst_limit),
          d_cells(burst_symbols * used_bins)
    {
    }

    /// Writes burst_samples(), shifted by `frequency` cycles for each sample.
    void run(packet_header header,
             std::span<const std::uint8_t> payload,
             int channel,
             double frequency,
             sample* out)
    {
        d_modulator.run(header, payload, d_cells.data(), used_bins);
        d_synthesizer.tune(frequency);
        d_synthesizer.run(d_cells, channel, 1, d_gain, out);
    }

private:
    float d_gain;
    packet_modulator d_modulator;
    synthesizer d_synthesizer;
    std::vector<sample> d_cells;
};

} // namespace gr::mcaloha::phy
