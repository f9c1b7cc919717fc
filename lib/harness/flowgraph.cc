// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/flowgraph.h"

#include "blocks/streams.h"

#include <gnuradio/block.h>

#include <sched.h>

#include <future>

namespace gr::mcaloha::harness {

/// Collects messages without waking a thread for each, and goes on collecting after the
/// scheduler has ended it, which it does with the first of its producers.
class flowgraph::tap_block : public block
{
public:
    tap_block() : block("tap", complex_streams(0), complex_streams(0)) {}

    pmt::pmt_t add_port(handler on_message)
    {
        auto port = pmt::intern(std::to_string(d_handlers.size()));
        d_handlers[port.get()] = std::move(on_message);
        message_port_register_in(port);
        return port;
    }

    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        const auto found = d_handlers.find(port.get());
        if (found == d_handlers.end()) {
            block::post(port, message);
            return;
        }
        const std::scoped_lock lock(d_mutex);
        d_waiting.emplace_back(&found->second, std::move(message));
    }

    void fail(std::exception_ptr error)
    {
        const std::scoped_lock lock(d_mutex);
        d_error = d_error ? d_error : std::move(error);
    }

    /// Calls the handlers, or throws what a block has failed with.
    void deliver()
    {
        std::unique_lock lock(d_mutex);
        if (d_error) {
            std::rethrow_exception(d_error);
        }
        const auto messages = std::exchange(d_waiting, {});
        lock.unlock();
        for (const auto& [on_message, message] : messages) {
            (*on_message)(message);
        }
    }

private:
    std::map<const pmt::pmt_base*, handler> d_handlers;
    std::mutex d_mutex;
    std::vector<std::pair<const handler*, pmt::pmt_t>> d_waiting;
    std::exception_ptr d_error;
};

flowgraph::flowgraph()
    : d_top(make_top_block("mcaloha")), d_tap(gnuradio::make_block_sptr<tap_block>())
{
}

void flowgraph::tap(const basic_block_sptr& from,
                    const pmt::pmt_t& port,
                    handler on_message)
{
    d_top->msg_connect(from, port, d_tap, d_tap->add_port(std::move(on_message)));
}

void flowgraph::fail(std::exception_ptr error) { d_tap->fail(std::move(error)); }

void flowgraph::run(const std::function<bool()>& poll, pace how)
{
    std::async(std::launch::async, [&] {
        if (how == pace::offline) { // the blocks' threads inherit this
            const sched_param none{};
            sched_setscheduler(0, SCHED_BATCH, &none);
        }
        d_top->start();
    }).get();
    auto ended = std::async(std::launch::async, [this] { d_top->wait(); });
    // An offline run makes so many messages that they would leave the cache.
    const std::chrono::milliseconds interval(how == pace::offline ? 5 : 50);
    try {
        while (ended.wait_for(interval) != std::future_status::ready) {
            d_tap->deliver();
            if (!poll()) {
                d_top->stop();
                break;
            }
        }
    } catch (...) {
        d_top->stop();
        throw;
    }
    ended.get();
    d_tap->deliver();
}

} // namespace gr::mcaloha::harness
