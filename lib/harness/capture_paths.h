// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "config/schema.h"

namespace gr::mcaloha::harness {

/// Empty for none.
struct capture_paths {
    std::string record;
    std::string pcap;
};

void declare(config::schema& settings, capture_paths& paths);

} // namespace gr::mcaloha::harness
