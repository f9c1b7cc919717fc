// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sched.h>
#include <unistd.h>

#include <string>

namespace gr::mcaloha {

/// Where that is allowed, UHD has no network to search.
inline const bool has_no_network = unshare(CLONE_NEWNET) == 0;

/// Device arguments for an air that no other test shares.
inline std::string in_private_air(const std::string& more_args)
{
    return "type=virtual,patience_s=60,loop_delay=0,air=test-" +
           std::to_string(getpid()) + "," + more_args;
}

} // namespace gr::mcaloha
