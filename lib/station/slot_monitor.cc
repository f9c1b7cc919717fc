// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/slot_monitor.h"

#include "base/decibel.h"

namespace gr::mcaloha::station {

std::uint64_t occupancy::mask_of(std::int64_t slot, outcome wanted) const
{
    std::uint64_t mask = 0;
    for (int k = 0; k < std::ssize(floor); ++k) {
        mask |= std::uint64_t{ outcomes[index_of(slot, k)] == wanted } << k;
    }
    return mask;
}

slot_monitor::slot_monitor(const grid& layout, float busy_ratio)
    : d_grid(layout), d_busy_ratio(busy_ratio), d_floors(layout.channels())
{
    d_step.outcomes.resize(step_slots * layout.channels());
    d_step.power.resize(step_slots * layout.channels());
    d_step.floor.resize(layout.channels());
}

void slot_monitor::measure(const segment& part, std::span<const sample> cells)
{
    d_step.first_slot = part.slot - part.slot % step_slots;
    for (int k = 0; k < d_grid.channels(); ++k) {
        const float power = phy::channel_power(d_grid, cells, k);
        phy::noise_floor& floor = d_floors[k];
        if (part.kind == segment::quiet) {
            floor.measure(power);
            d_step.floor[k] = floor.mean();
            continue;
        }
        const auto at = d_step.index_of(part.slot, k);
        d_step.power[at] = power;
        const bool known =
            part.kind == segment::uplink && floor.known() && std::isfinite(power);
        d_step.outcomes[at] = !known ? outcome::unknown
                              : power > d_busy_ratio * floor.reference() ? outcome::busy
                                                                         : outcome::idle;
    }
}

float snr_db_of(float power, float floor)
{
    constexpr double least_snr = 0.01;
    return static_cast<float>(to_db(std::max(power / floor - 1.0, least_snr)));
}

} // namespace gr::mcaloha::station
