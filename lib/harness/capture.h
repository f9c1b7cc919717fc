// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "harness/capture_paths.h"
#include "harness/flowgraph.h"
#include "record/pcap_writer.h"
#include "record/sigmf_writer.h"

#include <gnuradio/mcaloha/station_config.h>

namespace gr::mcaloha::harness {

/// Keeps a gateway's samples as SigMF and its PDUs as pcap.
class capture
{
public:
    /// Refuses a path that cannot be written. `start_s` is the time in the pcap of frame
    /// 0.
    capture(const capture_paths& paths,
            const gateway_config& config,
            const record::recording_info& info,
            double start_s);

    /// Port 0 of `radio` feeds the gateway. The capture must outlive the run.
    void watch(flowgraph& graph,
               const basic_block_sptr& radio,
               const basic_block_sptr& gateway);

    void close();

private:
    void annotate(const pmt::pmt_t& status);
    void write_pdu(const pmt::pmt_t& pdu);

    gateway_config d_config;
    double d_start_s;
    std::optional<record::sigmf_writer> d_samples;
    std::optional<record::pcap_writer> d_pdus;
};

} // namespace gr::mcaloha::harness
