// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/idle_host.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <mutex>
#include <string_view>
#include <thread>
#include <vector>

namespace gr::mcaloha::virtual_usrp {
namespace {

constexpr const char* task_folder = "/proc/self/task";

/// The kernel's state of each thread. The files stay open: opening costs most.
class thread_states
{
public:
    ~thread_states() { forget(); }

    bool others_are_busy()
    {
        struct stat folder = {};
        if (stat(task_folder, &folder) == 0 && folder.st_nlink != d_folder_links) {
            list();
            d_folder_links = folder.st_nlink; // follows the count of threads
        }
        const pid_t self = gettid();
        return std::any_of(d_threads.begin(), d_threads.end(), [&](const task& thread) {
            return thread.id != self && is_busy(thread);
        });
    }

private:
    struct task {
        pid_t id;
        int file;
    };

    bool is_busy(const task& thread)
    {
        std::array<char, 64> text; // "id (name) state ..."
        const ssize_t size = pread(thread.file, text.data(), text.size(), 0);
        if (size <= 0) { // it has ended, and another may have begun
            d_folder_links = 0;
            return true;
        }
        const std::string_view line(text.data(), size);
        const char state = line[line.rfind(')') + 2];
        return state == 'R' || state == 'D';
    }

    void list()
    {
        forget();
        std::error_code ignored;
        for (const auto& entry :
             std::filesystem::directory_iterator(task_folder, ignored)) {
            const int file = open((entry.path() / "stat").c_str(), O_RDONLY | O_CLOEXEC);
            if (file >= 0) {
                d_threads.push_back({ std::stoi(entry.path().filename()), file });
            }
        }
    }

    void forget()
    {
        for (const task& thread : d_threads) {
            close(thread.file);
        }
        d_threads.clear();
    }

    std::vector<task> d_threads;
    nlink_t d_folder_links = 0;
};

} // namespace

void wait_for_idle_host(std::chrono::steady_clock::time_point deadline)
{
    using namespace std::chrono_literals;
    // One watcher at a time, or two radios in one process would wait for each other.
    static std::mutex watcher;
    static thread_states threads;
    const std::scoped_lock lock(watcher);

    auto nap = 100us;
    // Twice, because work can pass to a thread that has just been looked at.
    for (int idle_looks = 0;
         idle_looks < 2 && std::chrono::steady_clock::now() < deadline;) {
        if (threads.others_are_busy()) {
            idle_looks = 0;
            std::this_thread::sleep_for(nap);
            nap = std::min(2 * nap, 1000us);
        } else {
            ++idle_looks;
        }
    }
}

} // namespace gr::mcaloha::virtual_usrp
