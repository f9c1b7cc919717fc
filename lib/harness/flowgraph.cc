// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness/flowgraph.h"

#include "blocks/streams.h"

#include <gnuradio/block.h>

#include <future>

namespace gr::mcaloha::harness {

class flowgraph::tap_block : public block
{
public:
    tap_block() : block("tap", complex_streams(0), complex_streams(0)) {}

    pmt::pmt_t add_port(handler on_message)
    {
        auto port = pmt::intern(std::to_string(d_ports.size()));
        d_ports.emplace_back(
            port, [this, on_message = std::move(on_message)](const auto& message) {
                guarded([&] { on_message(message); });
            });
        message_port_register_in(port);
        set_msg_handler(port, d_ports.back().second);
        return port;
    }

    /// The scheduler ends this block with the first of its producers, so the rest is
    /// still queued.
    void drain()
    {
        for (const auto& [port, on_message] : d_ports) {
            while (const auto message = delete_head_nowait(port)) {
                on_message(message);
            }
        }
    }

    /// Does nothing after a failure, and tells whether all is well.
    bool guarded(const std::function<void()>& action)
    {
        const std::scoped_lock lock(d_mutex);
        try {
            if (!d_error) {
                action();
            }
        } catch (...) {
            d_error = std::current_exception();
        }
        return !d_error;
    }

    void throw_failure() const
    {
        if (d_error) {
            std::rethrow_exception(d_error);
        }
    }

private:
    std::vector<std::pair<pmt::pmt_t, handler>> d_ports;
    std::mutex d_mutex;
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

void flowgraph::fail(std::exception_ptr error)
{
    d_tap->guarded([&] { std::rethrow_exception(std::move(error)); });
}

void flowgraph::run(const std::function<bool()>& poll)
{
    d_top->start();
    auto ended = std::async(std::launch::async, [this] { d_top->wait(); });
    while (ended.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
        bool goes_on = false;
        if (!d_tap->guarded([&] { goes_on = poll(); }) || !goes_on) {
            d_top->stop();
            break;
        }
    }
    ended.get();
    d_tap->drain();
    d_tap->throw_failure();
}

} // namespace gr::mcaloha::harness
