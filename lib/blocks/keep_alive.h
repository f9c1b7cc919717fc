// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

namespace gr::mcaloha {

/// gr-uhd's sink and gr-network's TUN block publish from a thread of their own until they
/// are destroyed, and end the process if their subscriber has gone first. This makes such
/// a block an owner of its subscriber.
inline void keep_alive(basic_block& publisher, basic_block_sptr subscriber)
{
    const pmt::pmt_t port = pmt::intern("keep_alive");
    publisher.message_port_register_in(port);
    publisher.set_msg_handler(port,
                              [owned = std::move(subscriber)](const pmt::pmt_t&) {});
}

} // namespace gr::mcaloha
