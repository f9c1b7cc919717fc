// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::mcaloha::virtual_usrp {

/// Returns when no other thread of this process has work to do, or at the deadline.
///
/// A receiver calls it before it lets time pass. By then the host has answered all that
/// it has heard, so a slow or loaded machine looks to the radio like a fast one.
void wait_for_idle_host(std::chrono::steady_clock::time_point deadline);

} // namespace gr::mcaloha::virtual_usrp
