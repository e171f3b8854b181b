// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Compares two streams of bits, one a byte. It queues whichever is ahead, so one source can feed
/// both it and a transmitter. An optional output gives the bit error rate after each frame.
class FBMCCLIP_API ber_sink : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<ber_sink>;

    struct settings {
        std::optional<int64_t> frame_bits; ///< Else the link's `info_bits`, or 1024 without one.

        /// The flowgraph ends with the frame that reaches `max_bits`, or all of `min_errors`,
        /// `min_frames` and `min_frame_errors`. 0 sets no such end.
        int64_t min_errors = 0;
        int64_t min_frames = 0;
        int64_t max_bits = 0;

        int64_t window_frames = 0; ///< The output covers this many of the last frames; 0 for all.
        int64_t min_frame_errors = 0;
    };

    /// Bits count at once, and frames when they are whole. Each start of a flowgraph counts anew.
    struct tally {
        uint64_t bits;
        uint64_t bit_errors;
        uint64_t frames;
        uint64_t frame_errors;
        uint64_t squared_errors; ///< The sum over frames of their errors squared.
    };

    /// The link may be null.
    static sptr make(const link::sptr& link, const settings& settings);

    virtual tally counts() const = 0;

    /// NaN before the first bit.
    virtual double ber() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::fbmcclip
