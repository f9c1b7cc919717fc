// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/random.h"

#include <cmath>
#include <numbers>

namespace gr::mcaloha {
namespace {

/// One step of SplitMix64.
std::uint64_t stir(std::uint64_t x)
{
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

} // namespace

rng::rng(std::uint64_t seed, std::string_view purpose, std::uint64_t index)
{
    std::uint64_t key = stir(seed);
    for (const char letter : purpose) {
        key = stir(key ^ static_cast<unsigned char>(letter));
    }
    key = stir(key) ^ index;
    for (auto& word : d_state) {
        word = key = stir(key);
    }
}

double rng::exponential() { return -std::log(1.0 - uniform()); }

double rng::normal()
{
    const double radius = std::sqrt(2.0 * exponential());
    return radius * std::cos(2.0 * std::numbers::pi * uniform());
}

} // namespace gr::mcaloha
