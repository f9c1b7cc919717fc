// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/output_file.h"

#include "base/refuse.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <iostream>

namespace gr::mcaloha::config {

namespace {

namespace fs = std::filesystem;

fs::path draft_beside(const fs::path& target)
{
    static std::atomic<int> drafts = 0;
    return target.parent_path() / fmt::format(".mcaloha-{}-{}.part", getpid(), drafts++);
}

/// Without this, a power cut after the rename can leave an empty file.
bool reaches_disk(const fs::path& path)
{
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    const bool synced = descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL);
    close(descriptor);
    return synced;
}

} // namespace

output_file::output_file(std::string path) : d_path(std::move(path)), d_target(d_path)
{
    if (is_standard_output()) {
        return;
    }
    std::error_code ignored;
    const auto status = fs::status(d_target, ignored);
    if (fs::is_directory(status) || !d_target.has_filename()) {
        refuse("cannot write '{}': it names a folder, not a file", d_path);
    }
    if (access(d_path.c_str(), W_OK) != 0 && errno != ENOENT) {
        refuse("cannot write {}: {}", d_path, std::strerror(errno));
    }
    if (fs::is_other(status) || d_path == "/dev/stdout" || d_path == "/dev/stderr") {
        return;
    }
    if (fs::exists(status)) {
        d_target = fs::canonical(d_target);
    }
    // The trial draft goes at once, so that a run that is killed leaves nothing behind.
    d_draft = draft_beside(d_target);
    if (!std::ofstream(d_draft)) {
        refuse("cannot write {}: {}", d_path, std::strerror(errno));
    }
    fs::remove(d_draft, ignored);
}

output_file::~output_file()
{
    std::error_code ignored;
    fs::remove(d_draft, ignored);
}

std::ostream& output_file::stream()
{
    if (is_standard_output()) {
        return std::cout;
    }
    if (!d_stream.is_open()) {
        const bool direct = d_draft.empty();
        d_stream.open(direct ? d_target : d_draft,
                      std::ios::binary | (direct ? std::ios::app : std::ios::trunc));
        if (!d_stream) {
            fail();
        }
    }
    return d_stream;
}

void output_file::commit()
{
    if (!stream().flush()) {
        fail();
    }
    if (d_draft.empty()) {
        return;
    }
    d_stream.close();
    std::error_code ignored;
    if (const auto older = fs::status(d_target, ignored); fs::exists(older)) {
        fs::permissions(d_draft, older.permissions(), ignored);
    }
    if (!d_stream || !reaches_disk(d_draft) ||
        std::rename(d_draft.c_str(), d_target.c_str()) != 0) {
        fail();
    }
}

void output_file::fail() const
{
    throw std::runtime_error(fmt::format(
        "cannot write {}: {}", is_standard_output() ? "standard output" : d_path,
        std::strerror(errno)));
}

} // namespace gr::mcaloha::config
