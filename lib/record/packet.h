// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::mcaloha::record {

/// What the gateway knows of a packet that it has decoded.
struct packet {
    std::int64_t slot = 0;
    int channel = 0;
    int sender = 0;
    double snr_db = 0;
};

} // namespace gr::mcaloha::record
