// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip_routes.h"

#include <gtest/gtest.h>

namespace gr::mcaloha::link {
namespace {

using hops = ip_routes::next_hops;
constexpr hops host_only{ .host = true };
constexpr hops everywhere{ .host = true, .downlink = all_nodes };

/// From 10.0.0.source to 10.0.0.destination.
bytes ipv4(std::uint8_t source, std::uint8_t destination)
{
    return { 0x45, 0, 0,  20, 0, 0,      0,  0, 64, 17,
             0,    0, 10, 0,  0, source, 10, 0, 0,  destination };
}

bytes ipv6(int source, int destination)
{
    bytes packet(40);
    packet[0] = 0x60;
    packet[8] = packet[24] = 0xfd;
    for (int byte = 0; byte < 4; ++byte) {
        packet[23 - byte] = source >> 8 * byte & 0xff;
        packet[39 - byte] = destination >> 8 * byte & 0xff;
    }
    return packet;
}

TEST(ip_routes, asks_all_nodes_until_one_has_answered)
{
    for (const auto& [out, back] :
         { std::pair(ipv4(1, 2), ipv4(2, 1)), std::pair(ipv6(1, 2), ipv6(2, 1)) }) {
        ip_routes routes;
        EXPECT_EQ(routes.from_host(out, 0), hops{ .downlink = all_nodes });
        EXPECT_EQ(routes.from_node(7, back, 0), host_only);
        EXPECT_EQ(routes.from_host(out, 0), hops{ .downlink = 7 });
    }
}

TEST(ip_routes, passes_packets_from_node_to_node_without_the_host)
{
    ip_routes routes;
    EXPECT_EQ(routes.from_node(7, ipv4(2, 3), 0), everywhere);
    EXPECT_EQ(routes.from_node(8, ipv4(3, 2), 0), hops{ .downlink = 7 });
    routes.from_host(ipv4(2, 3), 0); // the host has forwarded the first
    EXPECT_EQ(routes.from_node(8, ipv4(3, 2), 0), hops{ .downlink = 7 });
}

TEST(ip_routes, follows_an_address_to_another_node_and_forgets_a_silent_one)
{
    ip_routes routes;
    routes.from_node(7, ipv4(2, 1), 0);
    routes.from_node(9, ipv4(2, 1), 1);
    EXPECT_EQ(routes.from_host(ipv4(1, 2), 2), hops{ .downlink = 9 });
    EXPECT_EQ(routes.from_host(ipv4(1, 2), 2 + ip_routes::lifetime_s),
              hops{ .downlink = all_nodes });
}

TEST(ip_routes, spends_little_downlink_on_a_destination_that_never_answers)
{
    ip_routes routes;
    int asked = 0;
    for (int packet = 0; packet < 640; ++packet) {
        const hops next = routes.from_node(7, ipv4(2, 99), 0).value();
        EXPECT_TRUE(next.host);
        asked += next.downlink.has_value();
    }
    EXPECT_EQ(asked, 16);
}

TEST(ip_routes, sends_every_multicast_everywhere)
{
    bytes four = ipv4(2, 1);
    bytes six = ipv6(2, 1);
    four[16] = 224;
    six[24] = 0xff;
    ip_routes routes;
    for (int packet = 0; packet < 3; ++packet) {
        EXPECT_EQ(routes.from_node(7, four, 0), everywhere);
        EXPECT_EQ(routes.from_node(7, six, 0), everywhere);
    }
}

TEST(ip_routes, takes_nothing_but_whole_ip_packets)
{
    ip_routes routes;
    for (bytes packet : { ipv4(1, 2), ipv6(1, 2) }) {
        for (int size = 0; size < std::ssize(packet); ++size) {
            EXPECT_FALSE(
                routes.from_node(7, bytes(packet.begin(), packet.begin() + size), 0));
        }
        packet.push_back(0);
        EXPECT_FALSE(routes.from_host(packet, 0));
    }
    EXPECT_EQ(routes.size(), 0U);
}

TEST(ip_routes, holds_a_bounded_table)
{
    ip_routes routes;
    for (int source = 0; source < 70'000; ++source) {
        routes.from_node(7, ipv6(source, 1), 0);
        ASSERT_LE(routes.size(), ip_routes::max_addresses);
    }
}

} // namespace
} // namespace gr::mcaloha::link
