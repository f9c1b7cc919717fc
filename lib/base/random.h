// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace gr::mcaloha {

/// Blackman and Vigna's xoshiro256++ with its own distributions: those of <random> differ
/// between standard libraries, and a seed must give the same result everywhere.
class rng
{
public:
    /// Generators that differ in purpose or index are independent, so that a draw added
    /// in one place moves no other.
    rng(std::uint64_t seed, std::string_view purpose, std::uint64_t index = 0);

    std::uint64_t bits()
    {
        auto& [a, b, c, d] = d_state;
        const std::uint64_t result = std::rotl(a + d, 23) + a;
        const std::uint64_t shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = std::rotl(d, 45);
        return result;
    }

    /// In [0, 1).
    double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
    double uniform(double low, double high) { return low + (high - low) * uniform(); }
    /// In [0, count).
    int below(int count) { return static_cast<int>(uniform() * count); }
    bool chance(double probability) { return uniform() < probability; }
    /// Mean 1.
    double exponential();
    /// Mean 0, variance 1.
    double normal();

private:
    std::array<std::uint64_t, 4> d_state;
};

} // namespace gr::mcaloha
