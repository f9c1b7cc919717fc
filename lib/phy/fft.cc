// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fft.h"

#include <gnuradio/fft/fft.h>

#include <algorithm>

namespace gr::mcaloha::phy {

template <typename Plan>
void fft::make_plan(int size)
{
    const auto plan = std::make_shared<Plan>(size);
    d_execute = [plan] { plan->execute(); };
    d_in = std::span(plan->get_inbuf(), size);
    d_out = std::span(plan->get_outbuf(), size);
    std::ranges::fill(d_in, sample());
}

fft::fft(int size, direction way)
{
    if (way == forward) {
        make_plan<gr::fft::fft_complex_fwd>(size);
    } else {
        make_plan<gr::fft::fft_complex_rev>(size);
    }
}

} // namespace gr::mcaloha::phy
