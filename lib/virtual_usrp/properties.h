// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/hardware.h"

#include <uhd/property_tree.hpp>

namespace gr::mcaloha::virtual_usrp {

/// Fills the tree through which UHD's multi_usrp and uhd_usrp_probe work a device.
void add_properties(::uhd::property_tree& tree, const std::shared_ptr<hardware>& radio);

} // namespace gr::mcaloha::virtual_usrp
