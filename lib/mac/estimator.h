// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mcaloha/policy.h>

#include <vector>

namespace gr::mcaloha::mac {

/// What a user knows about one slot. Bit k of a mask is channel k. A slot of which
/// nothing was learned (lost beacon, overflow, downlink) gets no report at all.
struct slot_report {
    std::uint64_t known = 0; ///< the bit of the channel that it sent on is ignored
    std::uint64_t idle = 0;
    int sent_on = no_channel;
    std::optional<bool> delivered; ///< none if the acknowledgement was lost
    bool had_data = true;
};

/// Slots of one channel, counted.
struct channel_counts {
    int known = 0; ///< the user did not send here, and knows whether others did
    int idle = 0;  ///< of those
    int sent = 0;
    int judged = 0;    ///< of those, the ones whose fate is known
    int delivered = 0; ///< of those
};

/// Many slot reports at once.
struct slot_counts {
    std::vector<channel_counts> channels;
    int slots = 0;
    int had_data = 0;

    void add(const slot_report& slot);
    void clear();
    double backlog() const
    {
        return slots > 0 ? static_cast<double>(had_data) / slots : 1.0;
    }
};

/// Turns counts of slots into v(k) and b(k). A channel with no samples keeps its values.
class estimator
{
public:
    explicit estimator(int channels);

    void update(const slot_counts& counts);
    /// Takes true values instead.
    void set(std::span<const double> others_idle, const strategy& own);

    std::span<const double> others_idle() const { return d_others_idle; }
    std::span<const double> idle() const { return d_idle; }

private:
    std::vector<double> d_others_idle;
    std::vector<double> d_idle;
};

} // namespace gr::mcaloha::mac
