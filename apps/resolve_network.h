// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "config/schema.h"
#include "console.h"

namespace gr::mcaloha::app {

/// Resolves the settings of `sim` or `loopback`, and says if one that was given goes
/// unused.
void resolve_network(auto& config, const config::schema& flags)
{
    const bool has_snr_db = flags.given("snr-db") && !config.network.snr_db.empty();
    resolve(config);
    if (has_snr_db && config.network.snr_db.empty()) {
        warn("snr-db is not used: the SNR matrix takes its place");
    }
}

} // namespace gr::mcaloha::app
