// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/air_file.h"
#include "virtual_usrp/device_args.h"

#include <chrono>

namespace gr::mcaloha::virtual_usrp {

using wall_clock = std::chrono::steady_clock;

/// When one of UHD's timeouts ends.
wall_clock::time_point deadline_after(double timeout_s);

/// One radio's view of the air's time, which starts at 0 and passes in steps.
///
/// No process owns the time. Whoever looks at it takes the next step, if the wall clock
/// has got that far and no living radio holds it back.
class shared_air
{
public:
    explicit shared_air(const device_args& args);
    ~shared_air();

    const air_memory& memory() const { return d_file.memory(); }
    int own_index() const { return d_file.own_seat(); }
    seat& own_seat() { return d_file.memory().seats[own_index()]; }
    seat_rings& own_rings() { return d_file.memory().rings[own_index()]; }

    double now_s();
    double step_s() const;
    /// All that is sent before this time is in the rings. It is now, or just before.
    double settled_s();

    /// Keeps the time from passing `limit_s`, until the host is gone for its patience.
    void hold_at(hold& own, double limit_s);
    void renew(hold& own);
    void release(hold& own);

    /// Sleeps until settled_s() is past `time_s`, and renews `own`. False on timeout.
    bool wait_past(double time_s, wall_clock::time_point deadline, hold& own);

private:
    std::int64_t step_ns() const;
    /// The earliest limit of the living radios' holds of one kind.
    std::int64_t limit_ns(hold seat::*kind) const;
    void advance();
    void after_moving_hold(std::int64_t old_limit_ns);
    void wake_all();

    air_file d_file;
};

} // namespace gr::mcaloha::virtual_usrp
