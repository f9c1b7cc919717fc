// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <array>
#include <span>
#include <string_view>

namespace gr::mcaloha::phy {

/// One symbol of one channel.
using cell_row = std::array<sample, used_bins>;

/// One channel's part of the cells of a burst.
struct channel_cells {
    const sample* first;
    int stride;
    int symbols;

    const sample* row(int symbol) const { return first + symbol * stride; }
};

/// Known QPSK cells of unit power; another row for each name and index.
cell_row pilot_row(std::string_view name, int index);

/// cells * conj(known), cell by cell: what the channel did to a row of pilots.
cell_row without(const cell_row& known, const sample* cells);

/// The sum of a * conj(b).
sample correlate(const cell_row& a, const cell_row& b);

float energy_of(const cell_row& row);

/// A channel whose echoes all fall within the prefix has only this many degrees of
/// freedom.
inline constexpr int delay_modes = 10;

/// Keeps the part of a row that such a channel can explain, and so takes off 7.5 dB of
/// noise.
cell_row smooth(const cell_row& row);

/// The channel over one burst: a response for each subcarrier, turned by a phase that is
/// linear from one pilot symbol to the next.
class channel_estimate
{
public:
    static constexpr int most_pilots = 8;

    channel_estimate() = default;

    /// `rows` are pilots after without(), from the symbols `at`, which must outlive this.
    /// `turn` is a first guess at the radians from one symbol to the next.
    channel_estimate(std::span<const cell_row> rows, std::span<const int> at, float turn);

    const cell_row& response() const { return d_response; }
    /// The mean of |response|².
    float power() const { return energy_of(d_response) / used_bins; }

    /// Radians from one symbol to the next, by least squares.
    double turn() const;

    /// Writes the soft bits of every symbol but the pilots, as demap() lays them out.
    /// `typical` is the size of one from a clean cell next to a boundary. Returns the
    /// noise power for each cell that the distances from the constellation show.
    float soft_bits(const channel_cells& burst,
                    int bits_per_cell,
                    float typical,
                    std::int8_t* soft) const;

private:
    std::span<const int> d_at;
    std::array<float, most_pilots> d_phase{};
    cell_row d_response;
};

/// Half the distance between the points of a constellation of unit power.
float half_spacing(int bits_per_cell);

} // namespace gr::mcaloha::phy
