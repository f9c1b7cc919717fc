// SPDX-License-Identifier: GPL-3.0-or-later
#include "record/sigmf_reader.h"

#include <volk/volk.h>

namespace gr::mcaloha::record {
namespace {

constexpr std::size_t integer_sample_bytes = 2 * sizeof(std::int16_t);

} // namespace

sigmf_reader::sigmf_reader(const std::filesystem::path& base)
    : d_meta(sigmf_meta::read(sigmf_paths(base).meta)),
      d_data(sigmf_paths(base).data, "rb"),
      d_integers(info().format == sample_format::ci16_le ? 1 << 15 : 0)
{
    d_size = std::filesystem::file_size(sigmf_paths(base).data) /
             (d_integers.empty() ? sizeof(sample) : integer_sample_bytes);
    // Straight from the system into the caller's memory, with no copy between.
    std::setvbuf(d_data.handle(), nullptr, _IONBF, 0);
    find_capture();
}

std::int64_t sigmf_reader::time() const
{
    const capture& current = d_meta.captures[d_capture];
    return current.time + d_position - current.position;
}

std::size_t sigmf_reader::read(std::span<sample> out)
{
    const bool last = d_capture + 1 == d_meta.captures.size();
    const std::int64_t end =
        last ? d_size : std::min(d_size, d_meta.captures[d_capture + 1].position);
    const std::size_t count =
        read_samples(out.first(std::min(std::ssize(out), end - d_position)));
    d_position += count;
    find_capture();
    return count;
}

std::size_t sigmf_reader::read_samples(std::span<sample> out)
{
    if (d_integers.empty()) {
        return d_data.read(std::as_writable_bytes(out)) / sizeof(sample);
    }
    const auto raw =
        std::span(d_integers).first(std::min(d_integers.size(), 2 * out.size()));
    const std::size_t count =
        d_data.read(std::as_writable_bytes(raw)) / integer_sample_bytes;
    volk_16i_s32f_convert_32f(reinterpret_cast<float*>(out.data()), raw.data(),
                              integer_full_scale, 2 * count);
    return count;
}

void sigmf_reader::find_capture()
{
    while (d_capture + 1 < d_meta.captures.size() &&
           d_meta.captures[d_capture + 1].position <= d_position) {
        ++d_capture;
    }
}

} // namespace gr::mcaloha::record
