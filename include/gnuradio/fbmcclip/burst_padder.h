// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fbmcclip/api.h>

namespace gr::fbmcclip
{

/// Tagged bursts in, and a steady stream out: zeros come whenever no burst is there, and never
/// inside one. So a driver that sends only whole buffers, or that must not run dry, holds no burst
/// back. The radio behind it sets the pace.
///
/// A burst ends at `tx_eob`, or where its length tag says. Those tags, `tx_sob` and `tx_time` are
/// left out, as the stream has no end. Other tags stay on their samples.
class FBMCCLIP_API burst_padder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_padder>;

    /// Two of SoapyHackRF's buffers.
    static constexpr int64_t DEFAULT_FLUSH_SAMPLES = 1 << 18;

    /// A radio that stops drops its queue. So when the input ends, zeros follow until the last
    /// burst is due to have left at `sample_rate`, and then `flush_samples` more.
    static sptr make(double sample_rate,
                     int64_t flush_samples = DEFAULT_FLUSH_SAMPLES,
                     const std::string& length_tag_key = "packet_len");
};

} // namespace gr::fbmcclip
