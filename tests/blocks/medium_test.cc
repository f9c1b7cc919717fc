// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/air_format.h"
#include "blocks/tags.h"

#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_source.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/mcaloha/medium.h>
#include <gnuradio/top_block.h>

#include <gtest/gtest.h>

namespace gr::mcaloha {
namespace {

constexpr double medium_rate_hz = 5e6;

/// The least that a station in lockstep does: a short burst and a horizon in each step.
class metronome : public block
{
public:
    metronome()
        : block("metronome",
                io_signature::make(1, 1, sizeof(sample)),
                io_signature::make(1, 1, sizeof(sample)))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& needed) override
    {
        needed[0] = d_pending > 0 ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& counts,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        std::vector<tag_t> times;
        get_tags_in_window(times, 0, 0, counts[0], tags::rx_time);
        if (!times.empty()) {
            d_origin = tags::from_time(times[0].value, medium_rate_hz);
        }
        const std::int64_t heard = nitems_read(0) + counts[0];
        consume_each(counts[0]);
        for (; d_planned < heard; d_planned += step) {
            const std::uint64_t at = nitems_written(0) + d_pending;
            const std::int64_t start = d_origin + d_planned + step;
            add_item_tag(0, at, tags::tx_time, tags::to_time(start, medium_rate_hz));
            add_item_tag(0, at, tags::packet_len, pmt::from_long(burst));
            add_item_tag(0, at + burst, tags::tx_horizon, pmt::from_uint64(start + step));
            d_pending += burst + 1;
        }
        const int count = std::min(room, d_pending);
        std::fill_n(static_cast<sample*>(outputs[0]), count, 0.5F);
        d_pending -= count;
        return count;
    }

    static constexpr int step = 20000;
    static constexpr int burst = 300;

private:
    std::int64_t d_origin = 0;
    std::int64_t d_planned = 0;
    int d_pending = 0;
};

/// A medium with a recorder on each output.
struct medium_bench {
    explicit medium_bench(const medium_config& config) : air(medium::make(config))
    {
        for (int port = 0; port <= config.users; ++port) {
            heard.push_back(gr::blocks::vector_sink_c::make());
            graph->connect(air, port, heard.back(), 0);
        }
    }

    void add_metronomes()
    {
        for (int port = 0; port < std::ssize(heard); ++port) {
            const auto station = gnuradio::make_block_sptr<metronome>();
            graph->connect(air, port, station, 0);
            graph->connect(station, 0, air, port);
        }
    }

    /// The samples that a station's own bursts fill.
    std::vector<int> loud(int port) const
    {
        std::vector<int> times;
        const auto samples = heard[port]->data();
        for (int i = 0; i < std::ssize(samples); ++i) {
            if (std::abs(samples[i]) > 0.4) {
                times.push_back(i);
            }
        }
        return times;
    }

    top_block_sptr graph = make_top_block("medium");
    medium::sptr air;
    std::vector<gr::blocks::vector_sink_c::sptr> heard;
};

} // namespace

TEST(medium_block, ends_by_itself_with_the_same_bits_whatever_the_scheduler_does)
{
    const medium_config config{ .users = 3,
                                .snr_db = { 20, 10, 30, 5 },
                                .duration_s = 0.14,
                                .impairments = { .clock_ppm = 20,
                                                 .start_spread_s = 0.01,
                                                 .time_origin_s = 2e9,
                                                 .multipath = delay_profile::epa },
                                .interferers = { { .channels = { 2 } } } };
    medium_bench freely(config), in_crumbs(config);
    freely.add_metronomes();
    freely.graph->run();
    in_crumbs.add_metronomes();
    in_crumbs.graph->run(997);

    EXPECT_EQ(freely.heard[0]->data().size(), 700000);
    EXPECT_EQ(freely.loud(0).size(), 34 * metronome::burst);
    for (int port = 0; port <= config.users; ++port) {
        EXPECT_TRUE(freely.heard[port]->data() == in_crumbs.heard[port]->data());
        EXPECT_EQ(freely.loud(port).at(0), metronome::step);
        const auto marks = freely.heard[port]->tags();
        ASSERT_EQ(marks.size(), 2);
        EXPECT_EQ(marks[1].offset, 0);
        EXPECT_EQ(marks[1].key, tags::rx_lockstep);
    }
}

TEST(medium_block, takes_plain_streams_and_goes_on_after_bad_or_late_bursts)
{
    const auto tag = [](std::uint64_t offset, const pmt::pmt_t& key,
                        const pmt::pmt_t& value) {
        tag_t made;
        made.offset = offset;
        made.key = key;
        made.value = value;
        return made;
    };
    const auto at = [&](std::uint64_t offset, std::int64_t time) {
        return tag(offset, tags::tx_time, tags::to_time(time, medium_rate_hz));
    };
    const std::vector<tag_t> marks{
        at(0, 30000),
        tag(0, tags::packet_len, pmt::from_long(100)), // cut short by the next
        at(2, 20000),                                  // late
        at(4, 40000),
        tag(4, tags::packet_len, pmt::from_long(-1)),
        tag(4, tags::channel, pmt::from_long(99)),
        tag(5, tags::tx_time, pmt::intern("soon")), // so it follows the one before
    };
    medium_bench bench({ .duration_s = 0.02 });
    bench.graph->connect(
        gr::blocks::vector_source_c::make(std::vector<sample>(6, 1), false, 1, marks), 0,
        bench.air, 0);
    bench.graph->connect(gr::blocks::null_source::make(sizeof(sample)), 0, bench.air, 1);
    bench.graph->run();
    EXPECT_EQ(bench.loud(0), (std::vector{ 30000, 30001, 40000, 40001 }));
}

TEST(medium_block, ends_an_endless_run_on_request_or_when_nobody_listens)
{
    medium_bench asked({});
    asked.add_metronomes();
    asked.graph->start();
    asked.air->finish();
    asked.graph->wait();
    EXPECT_EQ(asked.heard[0]->data().size(), asked.heard[1]->data().size());

    const auto graph = make_top_block("unheard");
    const auto air = medium::make({});
    const auto heard = gr::blocks::vector_sink_c::make();
    for (const int port : { 0, 1 }) {
        const auto head = gr::blocks::head::make(sizeof(sample), port == 0 ? 900000 : 10);
        graph->connect(gr::blocks::null_source::make(sizeof(sample)), 0, air, port);
        graph->connect(air, port, head, 0);
        graph->connect(head, 0, port == 0 ? heard : gr::blocks::vector_sink_c::make(), 0);
    }
    graph->run();
    EXPECT_EQ(heard->data().size(), 900000);
}

} // namespace gr::mcaloha
