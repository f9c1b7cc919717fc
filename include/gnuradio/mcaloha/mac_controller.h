// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mcaloha/station_config.h>

namespace gr::mcaloha {

/// Runs a node's policy: finds u(k) and the rate for each channel, picks the channel and
/// the attempt probability, and draws the attempts.
///
/// Messages in: `sync` (slot_sync), `occupancy` (channel_monitor, if the monitor is the
/// node's) and `sent` (aloha_tx). Out: `grants` for aloha_tx, and `status` with the
/// strategy.
class mac_controller : public virtual block
{
public:
    using sptr = std::shared_ptr<mac_controller>;

    /// Throws std::invalid_argument for a setting out of range.
    static sptr make(const node_config& config);

    /// Starts another policy from scratch at the next beacon. Safe from any thread.
    virtual void set_policy(const policy_config& config) = 0;
};

} // namespace gr::mcaloha
