// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/air_format.h"

#include <gnuradio/io_signature.h>

namespace gr::mcaloha {

inline io_signature::sptr complex_streams(int count)
{
    return io_signature::make(count, count, count > 0 ? sizeof(sample) : 0);
}

/// For a block's output. With GNU Radio's 8,192 samples, waking threads costs more than
/// the work.
inline constexpr int stream_buffer_samples = 1 << 16;

} // namespace gr::mcaloha
