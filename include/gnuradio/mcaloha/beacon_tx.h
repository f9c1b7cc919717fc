// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mcaloha/station_config.h>
#include <gnuradio/sync_block.h>

namespace gr::mcaloha {

/// Sends the gateway's beacons, and its downlink when there is data.
///
/// Streams: whole bursts out, tagged `tx_time` and `packet_len`.
/// Messages in: `send` (PDUs), `sync` (slot_timer), `occupancy` (channel_monitor) and
/// `packets` (aloha_rx). Out: `reports` and `status`.
class beacon_tx : public virtual sync_block
{
public:
    using sptr = std::shared_ptr<beacon_tx>;

    /// Throws std::invalid_argument for a setting out of range.
    static sptr make(const gateway_config& config);
};

} // namespace gr::mcaloha
