// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/block_registry.h>

namespace gr::mcaloha {

/// A message output that remembers its subscribers. message_port_pub() looks each one up
/// in a list of all blocks, every time, so a network's work would grow with the square of
/// its nodes.
class outbox
{
public:
    outbox(basic_block& owner, pmt::pmt_t port) : d_owner(owner), d_port(std::move(port))
    {
        owner.message_port_register_out(d_port);
    }

    void publish(const pmt::pmt_t& message)
    {
        // Any change of the connections makes a new list.
        if (auto list = d_owner.message_subscribers(d_port); list != d_list) {
            d_list = list;
            d_targets.clear();
            for (; pmt::is_pair(list); list = pmt::cdr(list)) {
                d_targets.emplace_back(
                    global_block_registry.block_lookup(pmt::caar(list)), pmt::cdar(list));
            }
        }
        for (const auto& [target, port] : d_targets) {
            if (const auto block = target.lock()) {
                block->post(port, message);
            }
        }
    }

private:
    basic_block& d_owner;
    pmt::pmt_t d_port;
    pmt::pmt_t d_list;
    std::vector<std::pair<std::weak_ptr<basic_block>, pmt::pmt_t>> d_targets;
};

} // namespace gr::mcaloha
