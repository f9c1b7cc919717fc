// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/mcaloha/station_config.h>

namespace gr::mcaloha {

/// A whole gateway, between a radio's source and its sink. See docs/blocks.md.
///
/// Streams: received samples with `rx_time` tags in; timed bursts out.
/// Messages in: `send` (PDUs for one node or all). Out: `received` (PDUs from the nodes),
/// `reports` (the fate of each PDU sent) and `status`.
class gateway : public virtual hier_block2
{
public:
    using sptr = std::shared_ptr<gateway>;

    /// Throws std::invalid_argument for a setting out of range.
    static sptr make(const gateway_config& config);
};

} // namespace gr::mcaloha
