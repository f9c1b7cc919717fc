// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <benchmark/benchmark.h>

namespace gr::mcaloha {

/// Reports a total over all iterations as a rate for each CPU second. scripts/bench
/// compares by the counters "payload_bits" and "samples".
inline void report_rate(benchmark::State& state, const char* counter, double total)
{
    state.counters[counter] = benchmark::Counter(total, benchmark::Counter::kIsRate);
}

} // namespace gr::mcaloha
