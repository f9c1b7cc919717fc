// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/packet_modulator.h"

#include "phy/code.h"
#include "phy/packet_format.h"

#include <algorithm>

namespace gr::mcaloha::phy {

void map_row(const std::uint8_t* bits, int bits_per_cell, sample* cells)
{
    // demap() backwards: each level mirrors the finer ones about the axis.
    std::array<std::int16_t, 2 * used_bins> axes{};
    for (int level = (bits_per_cell - 1) / 2, fold = 1; level >= 0; --level, fold *= 2) {
        for (std::size_t i = 0; i < axes.size(); ++i) {
            axes[i] = (1 - 2 * bits[level * axes.size() + i]) * (fold + axes[i]);
        }
    }
    const float along_i = half_spacing(bits_per_cell);
    const float along_q = bits_per_cell == 1 ? 0 : along_i;
    for (int bin = 0; bin < used_bins; ++bin) {
        cells[bin] = { axes[2 * bin] * along_i, axes[2 * bin + 1] * along_q };
    }
}

packet_modulator::packet_modulator()
    : d_message(ladder.back().packet_bytes()),
      d_codeword(codeword_bits(ladder.back().packet_bytes())),
      d_bits(punctured_place + 1)
{
}

void packet_modulator::run(packet_header header,
                           std::span<const std::uint8_t> payload,
                           sample* cells,
                           int stride)
{
    const int rung = header.rung;
    const mcs& format = ladder[rung];
    const auto message = std::span(d_message).first(format.packet_bytes());
    message[0] = header.sender >> 8;
    message[1] = header.sender & 0xff;
    message[2] = header.reply_rung;
    std::fill(std::ranges::copy(payload, message.begin() + packet_header_bytes).out,
              message.end(), 0);
    seal(message);
    encode(message, d_codeword);

    const int row_bits = 2 * used_bins * levels_of(format);
    std::uint8_t* bits = d_bits.data();
    std::fill_n(bits, data_symbols * row_bits, 0);
    const std::uint8_t* next = d_codeword.data();
#pragma GCC unroll 4
    for (const std::uint16_t place : bit_places(rung)) {
        bits[place] = *next++;
    }
    for (int n = 0; n < data_symbols; ++n) {
        sample* row = cells + data_symbol_at(n, packet_pilots_at) * stride;
        map_row(bits + n * row_bits, format.bits_per_cell, row);
    }

    const packet_pilots& pilots = known_packet_pilots();
    std::ranges::copy(pilots.first, cells + packet_pilots_at[0] * stride);
    std::ranges::copy(pilots.middle[rung], cells + packet_pilots_at[1] * stride);
    std::ranges::copy(pilots.last, cells + packet_pilots_at[2] * stride);
}

} // namespace gr::mcaloha::phy
