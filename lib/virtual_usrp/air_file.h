// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <array>
#include <atomic>
#include <cstdint>
#include <string>

namespace gr::mcaloha::virtual_usrp {

inline constexpr int max_seats = 128;
inline constexpr std::size_t ring_samples = 1 << 20;
inline constexpr std::size_t ring_segments = 1 << 12;

/// A run of samples as it leaves an antenna. Times and frequencies are the air's.
struct segment {
    double start_s;
    double sample_s;
    double carrier_hz;
    float gain;
    std::uint32_t first; ///< index into the sender's ring; a segment never wraps
    std::uint32_t count;

    double end_s() const { return start_s + count * sample_s; }
};

/// Keeps the air's time from passing a limit, for as long as its owner renews it.
struct hold {
    std::atomic<std::int64_t> limit_ns;
    std::atomic<std::int64_t> renewed_ns; ///< wall clock; 0 holds nothing
};

/// One radio's place in the air. Only that radio writes to it.
struct alignas(64) seat {
    hold receiving;
    hold sending;
    std::atomic<std::int64_t> patience_ns;
    std::atomic<std::uint64_t> first_segment; ///< earlier ones are a former owner's
    std::atomic<std::uint64_t> segments_sent;
};

/// Half of each ring holds what is still to be sent, half what others may yet receive.
struct seat_rings {
    std::array<segment, ring_segments> segments;
    std::array<sample, ring_samples> samples;
};

/// All zeros is a valid empty air, and there is no mutex: a process may be killed or
/// stopped at any instruction and leave the others unharmed.
struct air_memory {
    std::atomic<std::int64_t> now_ns;
    std::atomic<std::int64_t> next_step_ns; ///< wall clock
    std::atomic<std::int64_t> step_ns;      ///< 0 for the default
    std::atomic<double> speed;              ///< 0 for the default
    std::atomic<std::uint32_t> changes;     ///< a futex
    std::atomic<int> seats_used;
    std::array<seat, max_seats> seats;
    std::array<seat_rings, max_seats> rings;
};

/// A seat in the named air of this user, in shared memory. Membership is a lock on the
/// file, which the kernel gives back when a process dies. The last to leave removes it.
class air_file
{
public:
    explicit air_file(const std::string& air);
    ~air_file();
    air_file(const air_file&) = delete;
    air_file& operator=(const air_file&) = delete;

    air_memory& memory() const { return *d_memory; }
    int own_seat() const { return d_seat; }
    bool is_taken(int seat) const;

private:
    void open();
    void take_seat();
    void leave();

    std::string d_path;
    int d_file = -1;
    int d_seat = 0;
    air_memory* d_memory = nullptr;
};

} // namespace gr::mcaloha::virtual_usrp
