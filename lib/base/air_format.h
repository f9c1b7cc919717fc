// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>

/// The dimensions of the air format, which every layer shares. See docs/air-format.md.
namespace gr::mcaloha {

using sample = std::complex<float>;

inline constexpr int air_version = 1;
inline constexpr int max_channels = 64;

/// Nodes have the addresses 0 to max_address.
inline constexpr int max_address = 0xfffe;
inline constexpr int gateway_address = 0xffff;

inline constexpr int channel_bins = 64; ///< FFT bins from one channel to the next
inline constexpr int used_bins = 56;    ///< subcarriers of a channel; the rest is guard

inline constexpr int burst_symbols = 35;
inline constexpr int slot_symbols = burst_symbols + 1; ///< one symbol of guard time
inline constexpr int frame_slots = 32;
inline constexpr int step_slots = 8; ///< stations report and plan once in a step
inline constexpr int beacon_symbols = 72;
inline constexpr int quiet_symbols = 6;

/// The RMS amplitude of every burst. It is five standard deviations of I or Q from
/// burst_limit, so clipping puts less than -70 dB into other channels.
inline constexpr float burst_rms = 0.22F;
inline constexpr float burst_limit = 0.8F;
/// Zeros that end each burst, to flush a radio's filters.
inline constexpr int burst_tail_samples = 48;

/// Where everything lies in frequency and time for K channels. Times are in samples.
///
/// A frame is: preamble, beacon, one guard symbol, quiet period, one guard symbol, slots.
class grid
{
public:
    /// Refuses a count outside 1 to max_channels.
    explicit grid(int channels);

    int channels() const { return d_channels; }
    int fft_size() const { return d_fft_size; }
    int prefix_samples() const { return d_fft_size / 10; }
    int symbol_samples() const { return d_fft_size + prefix_samples(); }
    /// Subcarriers of all channels together.
    int subcarriers() const { return d_channels * used_bins; }

    /// A channel's lowest subcarrier, counted from DC. DC always lies between two
    /// channels.
    int first_bin(int channel) const
    {
        return (channel - d_channels / 2) * channel_bins + (channel_bins - used_bins) / 2;
    }
    /// The same as an index into an FFT's output.
    int first_index(int channel) const
    {
        return (first_bin(channel) + d_fft_size) % d_fft_size;
    }
    /// In cycles for each sample.
    double centre_frequency(int channel) const
    {
        return (first_bin(channel) + (used_bins - 1) / 2.0) / d_fft_size;
    }

    /// From the start of a frame to the parts of it.
    int beacon_offset() const { return d_preamble_symbols * symbol_samples(); }
    int quiet_offset() const
    {
        return beacon_offset() + (beacon_symbols + 1) * symbol_samples();
    }
    int slot_offset(int slot_in_frame) const
    {
        return quiet_offset() + (quiet_symbols + 1) * symbol_samples() +
               slot_in_frame * slot_samples();
    }

    int slot_samples() const { return slot_symbols * symbol_samples(); }
    int frame_samples() const { return slot_offset(frame_slots); }

    /// From the start of frame 0 to the start of a slot.
    std::int64_t slot_start(std::int64_t slot) const
    {
        return slot / frame_slots * frame_samples() +
               slot_offset(static_cast<int>(slot % frame_slots));
    }
    /// Air time for each slot, with its share of beacon and quiet period.
    double mean_slot_s(double rate_hz) const
    {
        return frame_samples() / (frame_slots * rate_hz);
    }

private:
    int d_channels;
    int d_fft_size;
    int d_preamble_symbols;
};

} // namespace gr::mcaloha
