// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mcaloha/version.h>

namespace gr::mcaloha {

std::string_view version() { return MCALOHA_VERSION; }

} // namespace gr::mcaloha
