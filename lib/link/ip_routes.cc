// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip_routes.h"

#include <algorithm>
#include <bit>

namespace gr::mcaloha::link {
namespace {

constexpr std::size_t ipv4_header_bytes = 20;
constexpr std::size_t ipv6_header_bytes = 40;

/// The destination may lie beyond the gateway and never answer, so nodes are asked less
/// and less often.
bool is_worth_asking_all(std::uint64_t misses)
{
    return std::has_single_bit(misses) || misses % 64 == 0;
}

} // namespace

std::optional<ip_routes::header> ip_routes::read_header(byte_view packet)
{
    const auto length_at = [&](int at) -> std::size_t {
        return packet[at] << 8 | packet[at + 1];
    };
    const auto address_at = [&](int at, int size) {
        ip_address address{};
        address[10] = address[11] = 0xff;
        std::copy_n(&packet[at], size, address.end() - size);
        return address;
    };
    if (packet.size() >= ipv4_header_bytes && packet[0] >> 4 == 4 &&
        length_at(2) == packet.size()) {
        return header{ address_at(12, 4), address_at(16, 4), packet[16] >= 224 };
    }
    if (packet.size() >= ipv6_header_bytes && packet[0] >> 4 == 6 &&
        length_at(4) + ipv6_header_bytes == packet.size()) {
        return header{ address_at(8, 16), address_at(24, 16), packet[24] == 0xff };
    }
    return {};
}

ip_routes::entry& ip_routes::look_up(const ip_address& address, double now_s)
{
    if (d_entries.size() == max_addresses && !d_entries.contains(address)) {
        d_entries.clear(); // those in use are back with their next packet
    }
    const entry fresh{ .since_s = now_s };
    entry& found = d_entries.try_emplace(address, fresh).first->second;
    if (now_s - found.since_s > lifetime_s) {
        found = fresh;
    }
    return found;
}

std::optional<ip_routes::next_hops> ip_routes::from_host(byte_view packet, double now_s)
{
    const auto ip = read_header(packet);
    if (!ip) {
        return {};
    }
    // A host that forwards also sends packets whose source is a node.
    if (entry& source = look_up(ip->source, now_s); source.where != place::node) {
        source = { .where = place::host, .since_s = now_s };
    }
    const entry& destination = look_up(ip->destination, now_s);
    const bool known = !ip->to_group && destination.where == place::node;
    return next_hops{ .downlink = known ? destination.node : all_nodes };
}

std::optional<ip_routes::next_hops>
ip_routes::from_node(int node, byte_view packet, double now_s)
{
    const auto ip = read_header(packet);
    if (!ip) {
        return {};
    }
    look_up(ip->source, now_s) = { .where = place::node, .node = node, .since_s = now_s };
    if (ip->to_group) {
        return next_hops{ .host = true, .downlink = all_nodes };
    }
    entry& destination = look_up(ip->destination, now_s);
    if (destination.where == place::node) {
        return next_hops{ .downlink = destination.node };
    }
    if (destination.where == place::unknown &&
        is_worth_asking_all(++destination.misses)) {
        return next_hops{ .host = true, .downlink = all_nodes };
    }
    return next_hops{ .host = true };
}

} // namespace gr::mcaloha::link
