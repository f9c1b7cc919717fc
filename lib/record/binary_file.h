// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <bit>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <string_view>

namespace gr::mcaloha::record {

static_assert(std::endian::native == std::endian::little,
              "samples are stored as they are");

/// A file whose every failure names it and the cause. One that cannot be opened is bad
/// input; a failure after that is a std::runtime_error.
class binary_file
{
public:
    /// The mode is that of fopen().
    binary_file(std::filesystem::path path, const char* mode);

    /// Fewer bytes than asked for only at the end of the file.
    std::size_t read(std::span<std::byte> out);
    void write(std::span<const std::byte> bytes);
    void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
    /// Hands all to the system, where it outlives the process.
    void flush();
    void rewind();

    std::FILE* handle() { return d_file.get(); }

private:
    [[noreturn]] void fail(std::string_view action) const;

    std::filesystem::path d_path;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> d_file;
};

} // namespace gr::mcaloha::record
