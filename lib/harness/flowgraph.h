// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/top_block.h>

/// The flowgraphs behind the commands, and the counting that turns their messages into
/// results.
namespace gr::mcaloha::harness {

/// A top block whose messages go to plain functions.
class flowgraph
{
public:
    using handler = std::function<void(const pmt::pmt_t&)>;

    /// Offline, a thread that is woken waits its turn, and so finds more to do at once.
    enum class pace { live, offline };

    flowgraph();

    top_block& top() { return *d_top; }

    /// Handlers are called by run(), in its caller's thread, as `poll` is.
    void tap(const basic_block_sptr& from, const pmt::pmt_t& port, handler on_message);

    /// Fails the run from a block's thread: run() stops the flowgraph and throws this.
    void fail(std::exception_ptr error);

    /// Runs until the flowgraph ends or `poll`, called at least twenty times a second,
    /// gives false. Every message that was sent has then been handled.
    void run(const std::function<bool()>& poll, pace how = pace::live);

private:
    class tap_block;

    top_block_sptr d_top;
    std::shared_ptr<tap_block> d_tap;
};

} // namespace gr::mcaloha::harness
