// SPDX-License-Identifier: GPL-3.0-or-later
#include "record/sigmf_writer.h"

#include "base/refuse.h"

#include <volk/volk.h>

#include <utility>

namespace gr::mcaloha::record {
namespace {

/// A file with no name beside the recording, where there is room; /tmp may be memory.
binary_file nameless_file(const std::filesystem::path& beside)
{
    const std::string path = beside.string() + ".packets";
    binary_file file(path, "w+b");
    std::filesystem::remove(path);
    return file;
}

} // namespace

sigmf_writer::sigmf_writer(const std::filesystem::path& base, recording_info info)
    : d_paths(base),
      d_meta{ std::move(info), std::nullopt, { capture{} } },
      d_data(d_paths.data, "wb"),
      d_packets(nameless_file(d_paths.meta)),
      d_integers(d_meta.info.format == sample_format::ci16_le ? 1 << 15 : 0)
{
    if (std::filesystem::is_directory(d_paths.meta)) {
        refuse("cannot write {}: it is a folder", d_paths.meta.string());
    }
    write_meta(false);
}

sigmf_writer::~sigmf_writer()
{
    try {
        close();
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
    }
}

void sigmf_writer::write(std::int64_t time, std::span<const sample> samples)
{
    const std::scoped_lock lock(d_mutex);
    if (samples.empty()) {
        return;
    }
    if (!d_first_time) {
        d_first_time = time;
        write_meta(false);
    }
    time -= *d_first_time;
    const capture& last = d_meta.captures.back();
    const std::int64_t due = last.time + d_recorded - last.position;
    if (time > due) {
        d_meta.captures.push_back({ d_recorded, time });
        write_meta(false);
    } else {
        samples = samples.subspan(std::min(due - time, std::ssize(samples)));
    }
    write_samples(samples);
    d_recorded += std::ssize(samples);
}

void sigmf_writer::write_samples(std::span<const sample> samples)
{
    if (d_meta.info.format == sample_format::cf32_le) {
        d_data.write(std::as_bytes(samples));
        return;
    }
    while (!samples.empty()) {
        const std::size_t count = std::min(samples.size(), d_integers.size() / 2);
        volk_32f_s32f_convert_16i(d_integers.data(),
                                  reinterpret_cast<const float*>(samples.data()),
                                  integer_full_scale, 2 * count);
        d_data.write(std::as_bytes(std::span(d_integers).first(2 * count)));
        samples = samples.subspan(count);
    }
}

void sigmf_writer::mark_frame(frame_mark mark)
{
    const std::scoped_lock lock(d_mutex);
    if (!d_mark) {
        d_mark = mark;
        write_meta(false);
    }
}

void sigmf_writer::annotate(const packet& decoded)
{
    const std::scoped_lock lock(d_mutex);
    d_packets.write(std::as_bytes(std::span(&decoded, 1)));
}

void sigmf_writer::close()
{
    const std::scoped_lock lock(d_mutex);
    if (!std::exchange(d_closed, true)) {
        d_data.flush();
        write_meta(true);
    }
}

void sigmf_writer::write_meta(bool annotated)
{
    if (d_mark && d_first_time) {
        d_meta.mark = { d_mark->frame, d_mark->time - *d_first_time };
    }
    const std::string draft = d_paths.meta.string() + ".part";
    binary_file file(draft, "wb");
    file.write(d_meta.opening());
    if (annotated) {
        d_packets.rewind();
        std::string_view separator = "\n    ";
        for (packet decoded;
             d_packets.read(std::as_writable_bytes(std::span(&decoded, 1))) > 0;) {
            if (const auto text = d_meta.annotation(decoded, d_recorded)) {
                file.write(std::exchange(separator, ",\n    "));
                file.write(*text);
            }
        }
    }
    file.write(sigmf_meta::closing);
    file.flush();
    std::filesystem::rename(draft, d_paths.meta);
}

} // namespace gr::mcaloha::record
