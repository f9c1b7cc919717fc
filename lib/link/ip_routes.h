// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/format.h"

#include <array>
#include <map>
#include <optional>

namespace gr::mcaloha::link {

/// Which station has which IP address, learned from source addresses as a bridge does.
class ip_routes
{
public:
    /// An address that has been silent for this long is forgotten.
    static constexpr double lifetime_s = 300;
    static constexpr std::size_t max_addresses = 1 << 16;

    struct next_hops {
        bool host = false;           ///< the gateway's own interface
        std::optional<int> downlink; ///< a node's address, or all_nodes

        bool operator==(const next_hops&) const = default;
    };

    /// Each gives none for bytes that are not one whole IP packet.
    std::optional<next_hops> from_host(byte_view packet, double now_s);
    std::optional<next_hops> from_node(int node, byte_view packet, double now_s);

    std::size_t size() const { return d_entries.size(); }

private:
    using ip_address = std::array<std::uint8_t, 16>; ///< IPv4 as mapped into IPv6
    enum class place { unknown, host, node };
    struct entry {
        place where = place::unknown;
        int node = 0;
        double since_s = 0;
        std::uint64_t misses = 0; ///< packets from nodes while the place is unknown
    };
    struct header {
        ip_address source;
        ip_address destination;
        bool to_group;
    };

    static std::optional<header> read_header(byte_view packet);
    entry& look_up(const ip_address& address, double now_s);

    std::map<ip_address, entry> d_entries;
};

} // namespace gr::mcaloha::link
