// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/shared_air.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cmath>

namespace gr::mcaloha::virtual_usrp {
namespace {

constexpr std::int64_t default_step_ns = 5'000'000;
constexpr std::int64_t shortest_step_ns = 100'000;
constexpr std::int64_t no_limit = INT64_MAX;
/// How long a radio may be silent before the others ask the kernel whether it lives.
constexpr std::int64_t roll_call_ns = 50'000'000;

std::int64_t to_ns(double seconds) { return std::llround(seconds * 1e9); }
double to_seconds(std::int64_t ns) { return static_cast<double>(ns) / 1e9; }

std::int64_t wall_ns(wall_clock::time_point time = wall_clock::now())
{
    return std::chrono::nanoseconds(time.time_since_epoch()).count();
}

} // namespace

wall_clock::time_point deadline_after(double timeout_s)
{
    return wall_clock::now() + std::chrono::nanoseconds(to_ns(std::min(timeout_s, 1e6)));
}

shared_air::shared_air(const device_args& args) : d_file(args.air)
{
    air_memory& air = d_file.memory();
    if (args.step_ms) {
        air.step_ns = to_ns(*args.step_ms / 1e3);
    }
    if (args.speed) {
        air.speed = *args.speed;
    }
    std::int64_t unset = 0;
    air.next_step_ns.compare_exchange_strong(unset, wall_ns());

    seat& own = own_seat();
    own.patience_ns = to_ns(args.patience_s);
    own.first_segment = own.segments_sent.load();
    release(own.receiving);
    release(own.sending);
}

shared_air::~shared_air()
{
    release(own_seat().receiving);
    release(own_seat().sending);
}

double shared_air::now_s()
{
    advance();
    return to_seconds(memory().now_ns);
}

std::int64_t shared_air::step_ns() const
{
    const std::int64_t step = memory().step_ns;
    return step > 0 ? step : default_step_ns;
}

double shared_air::step_s() const { return to_seconds(step_ns()); }

double shared_air::settled_s()
{
    // The time first, then the holds; a sender goes the other way round. So either it
    // finds its packet late, or we find its hold.
    advance();
    const std::int64_t now = memory().now_ns;
    return to_seconds(std::min(now, limit_ns(&seat::sending)));
}

void shared_air::hold_at(hold& own, double limit_s)
{
    const std::int64_t old_limit = own.limit_ns.exchange(to_ns(limit_s));
    const bool held = own.renewed_ns.exchange(wall_ns()) != 0;
    after_moving_hold(held ? old_limit : no_limit);
}

void shared_air::renew(hold& own)
{
    std::int64_t renewed = own.renewed_ns;
    if (renewed != 0) { // unless another thread releases it meanwhile
        own.renewed_ns.compare_exchange_strong(renewed, wall_ns());
    }
}

void shared_air::release(hold& own)
{
    if (own.renewed_ns.exchange(0) != 0) {
        after_moving_hold(own.limit_ns);
    }
}

void shared_air::after_moving_hold(std::int64_t old_limit_ns)
{
    if (old_limit_ns < memory().now_ns) {
        wake_all();
    }
    advance();
}

bool shared_air::wait_past(double time_s, wall_clock::time_point deadline, hold& own)
{
    air_memory& air = d_file.memory();
    while (true) {
        renew(own);
        const std::uint32_t seen = air.changes;
        const std::int64_t wall = wall_ns();
        if (settled_s() > time_s) {
            return true;
        }
        std::int64_t nap = std::min(
            { wall_ns(deadline) - wall, roll_call_ns, own_seat().patience_ns / 2 });
        if (nap <= 0) {
            return false;
        }
        if (const std::int64_t to_step = air.next_step_ns - wall; to_step > 0) {
            nap = std::min(nap, to_step);
        }
        const timespec timeout{ .tv_sec = 0, .tv_nsec = nap };
        syscall(SYS_futex, &air.changes, FUTEX_WAIT, seen, &timeout, nullptr, 0);
    }
}

std::int64_t shared_air::limit_ns(hold seat::*kind) const
{
    const std::int64_t wall = wall_ns();
    std::int64_t limit = no_limit;
    for (int index = 0; index < memory().seats_used; ++index) {
        const seat& radio = memory().seats[index];
        const std::int64_t renewed = (radio.*kind).renewed_ns;
        const std::int64_t silence = wall - renewed;
        if (renewed != 0 && silence < radio.patience_ns &&
            (silence < roll_call_ns || d_file.is_taken(index))) {
            limit = std::min(limit, (radio.*kind).limit_ns.load());
        }
    }
    return limit;
}

void shared_air::advance()
{
    air_memory& air = d_file.memory();
    std::int64_t now = air.now_ns;
    const std::int64_t due = air.next_step_ns;
    const std::int64_t wall = wall_ns();
    if (wall < due) {
        return;
    }
    const std::int64_t limit =
        std::min(limit_ns(&seat::receiving), limit_ns(&seat::sending));
    // A hold may date from before another radio made the steps longer.
    const std::int64_t step =
        std::clamp<std::int64_t>(limit - now, shortest_step_ns, step_ns());
    double speed = air.speed > 0 ? air.speed.load() : 1.0;
    if (limit == no_limit) { // nobody streams, and a host may be polling for a PPS edge
        speed = std::min(speed, 1.0);
    }
    const auto pace = static_cast<std::int64_t>(static_cast<double>(step) / speed);
    const std::int64_t steps = std::min((wall - due) / pace + 1, (limit - now) / step);
    if (steps > 0 && air.now_ns.compare_exchange_strong(now, now + steps * step)) {
        // Time that was lost to a slow host is not made up afterwards.
        air.next_step_ns = std::max(due + steps * pace, wall);
        wake_all();
    }
}

void shared_air::wake_all()
{
    air_memory& air = d_file.memory();
    ++air.changes;
    syscall(SYS_futex, &air.changes, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

} // namespace gr::mcaloha::virtual_usrp
