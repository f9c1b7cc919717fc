// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <deque>

/// The message ports of the stations' blocks, and what passes between those blocks alone.
namespace gr::mcaloha::ports {

inline const pmt::pmt_t send = pmt::intern("send");
inline const pmt::pmt_t received = pmt::intern("received");
inline const pmt::pmt_t reports = pmt::intern("reports");
inline const pmt::pmt_t status = pmt::intern("status");
inline const pmt::pmt_t occupancy = pmt::intern("occupancy");

// These carry C++ values, whose layout is free to change.
inline const pmt::pmt_t sync = pmt::intern("sync");
inline const pmt::pmt_t packets = pmt::intern("packets");
inline const pmt::pmt_t grants = pmt::intern("grants");
inline const pmt::pmt_t sent = pmt::intern("sent");

template <typename Value>
pmt::pmt_t wrap(Value value)
{
    return pmt::make_any(std::move(value));
}

/// Throws if the message holds anything else.
template <typename Value>
Value unwrap(const pmt::pmt_t& message)
{
    return boost::any_cast<Value>(pmt::any_ref(message));
}

/// The reports of one block of the receive chain, one for each step. A tick says how many
/// steps came before it, so their order is the same whichever thread runs first.
template <typename Report>
class step_reports
{
public:
    void push(Report report) { d_waiting.push_back(std::move(report)); }

    bool has(std::int64_t steps) const
    {
        return d_taken + std::ssize(d_waiting) >= steps;
    }
    std::int64_t taken() const { return d_taken; }

    Report take()
    {
        Report report = std::move(d_waiting.front());
        d_waiting.pop_front();
        ++d_taken;
        return report;
    }

private:
    std::deque<Report> d_waiting;
    std::int64_t d_taken = 0;
};

} // namespace gr::mcaloha::ports
