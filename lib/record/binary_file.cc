// SPDX-License-Identifier: GPL-3.0-or-later
#include "record/binary_file.h"

#include "base/refuse.h"

#include <cstring>

namespace gr::mcaloha::record {

binary_file::binary_file(std::filesystem::path path, const char* mode)
    : d_path(std::move(path)), d_file(std::fopen(d_path.c_str(), mode), &std::fclose)
{
    // fopen() lets a folder be opened for reading.
    if (!d_file || std::filesystem::is_directory(d_path)) {
        refuse("cannot {} {}: {}", *mode == 'r' ? "read" : "write", d_path.string(),
               std::strerror(d_file ? EISDIR : errno));
    }
}

std::size_t binary_file::read(std::span<std::byte> out)
{
    const std::size_t count = std::fread(out.data(), 1, out.size(), handle());
    if (std::ferror(handle()) != 0) {
        fail("read");
    }
    return count;
}

void binary_file::write(std::span<const std::byte> bytes)
{
    if (!bytes.empty() && std::fwrite(bytes.data(), bytes.size(), 1, handle()) != 1) {
        fail("write");
    }
}

void binary_file::flush()
{
    if (std::fflush(handle()) != 0) {
        fail("write");
    }
}

void binary_file::rewind()
{
    flush();
    std::rewind(handle());
}

void binary_file::fail(std::string_view action) const
{
    throw std::runtime_error(
        fmt::format("cannot {} {}: {}", action, d_path.string(), std::strerror(errno)));
}

} // namespace gr::mcaloha::record
