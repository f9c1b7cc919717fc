// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "record/binary_file.h"
#include "record/packet.h"

#include <string>

namespace gr::mcaloha::record {

/// Writes PDUs as pcapng that Wireshark takes apart with no plug-in: each channel is an
/// interface, and each PDU an Ethernet frame from an address made of its sender's.
/// A PDU is whole in the file once written, so a named pipe shows them live.
class pcap_writer
{
public:
    /// Refuses a path that cannot be written.
    pcap_writer(const std::filesystem::path& path, int channels);

    /// `last` is the packet that completed the PDU. Wireshark shows times from 1970.
    void write(double time_s, const packet& last, std::span<const std::uint8_t> pdu);

private:
    void write_block(std::uint32_t type);

    binary_file d_file;
    std::string d_body;
};

} // namespace gr::mcaloha::record
