// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "console.h"

#include "config/output_file.h"
#include "sim/simulator.h"

#include <iostream>

namespace gr::mcaloha::app {
namespace {

int run_sim(arguments& args)
{
    sim::sim_config config;
    std::string json_path;
    auto flags = config::schema::of(config);
    flags.add({ .name = "json",
                .help = "Write the result here; - is standard output",
                .placeholder = "FILE" },
              json_path);
    args.parse_with_file(flags);
    resolve(config);

    std::optional<config::output_file> json;
    if (!json_path.empty()) {
        json.emplace(json_path);
    }

    catch_stop_signals();
    sim::simulator network(config);
    for (progress_bar progress(config.network.slots, "slots");
         !network.done() && !stop_requested();) {
        network.advance();
        progress.update(network.slot());
    }

    const sim::result run = network.report();
    if (json) {
        write_json(json->stream(), run, config::schema::of(config));
        json->commit();
    }
    if (!json || !json->is_standard_output()) {
        write_table(std::cout, run);
    }
    return 0;
}

const command sim_command{ "sim", "Simulate the network slot by slot, without I/Q",
                           run_sim,
                           "Example:\n"
                           "  mcaloha sim --users 30 --policy fair --snr-db 20,20,10,10 "
                           "--fading rayleigh --warmup 20000" };

} // namespace
} // namespace gr::mcaloha::app
